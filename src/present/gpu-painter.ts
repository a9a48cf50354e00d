// Draws layers on a WebGPU canvas, in the tick's own submit.
import code from '../../shaders/present/compose.wgsl?raw';
import type { Rect } from '../codecs/codec.ts';
import { DecodedFrame } from '../engine/frame.ts';
import type { Gpu } from '../engine/gpu/gpu.ts';
import { WavewallError } from '../errors.ts';
import { type Rendition, WHOLE } from './conversion.ts';
import { createImageTexture, GpuConverter, isOn } from './gpu-converter.ts';
import { type Contents, contentsOf, type Layer, renditionOf, snapped, type Tile, TileCache } from './layers.ts';

interface GpuTile extends Tile {
  readonly texture: GPUTexture;
  readonly view: GPUTextureView;
  readonly group: GPUBindGroup;
  converter?: GpuConverter;
}

interface Quad {
  readonly layer: Layer;
  readonly contents: Contents;
  readonly destination: Rect;
  readonly source: Rect;
  readonly rendition?: Rendition;
}

const QUAD_FLOATS = 8;
const OVER: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one-minus-src-alpha' };

/** True if it differs from what was there. */
function writeRectangle(floats: Float32Array, at: number, rect: Rect, across: number, down: number): boolean {
  const x = floats[at];
  const y = floats[at + 1];
  const width = floats[at + 2];
  const height = floats[at + 3];
  floats[at] = rect.x / across;
  floats[at + 1] = rect.y / down;
  floats[at + 2] = rect.width / across;
  floats[at + 3] = rect.height / down;
  return floats[at] !== x || floats[at + 1] !== y || floats[at + 2] !== width || floats[at + 3] !== height;
}

export class GpuPainter {
  readonly gpu: Gpu;
  readonly #context: GPUCanvasContext;
  readonly #pipeline: GPURenderPipeline;
  readonly #sampler: GPUSampler;
  readonly #tiles = new TileCache<GpuTile>();
  readonly #quads: Quad[] = [];
  #rectangles = new Float32Array(0);
  #rectangleBuffer: GPUBuffer | undefined;

  constructor(canvas: HTMLCanvasElement, gpu: Gpu) {
    const context = canvas.getContext('webgpu');
    if (!context) throw new WavewallError('invalid-argument', 'the canvas already has a context of another kind');
    const { device } = gpu;
    const format = navigator.gpu.getPreferredCanvasFormat();
    const module = device.createShaderModule({ label: 'compose', code });
    const attributes = [0, 1].map((at) => ({ shaderLocation: at, offset: at * 16, format: 'float32x4' as const }));
    context.configure({ device, format, alphaMode: 'opaque' });
    this.gpu = gpu;
    this.#context = context;
    this.#sampler = device.createSampler({ magFilter: 'linear', minFilter: 'linear' });
    this.#pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: {
        module,
        entryPoint: 'place',
        buffers: [{ arrayStride: QUAD_FLOATS * 4, stepMode: 'instance', attributes }],
      },
      fragment: { module, entryPoint: 'main', targets: [{ format, blend: { color: OVER, alpha: OVER } }] },
      primitive: { topology: 'triangle-strip' },
    });
  }

  draw(layers: readonly Layer[]): void {
    const { width, height } = this.#context.canvas;
    if (this.gpu.fault || width === 0 || height === 0) return;
    const quads = this.#quads;
    let count = 0;
    for (let index = 0; index < layers.length; index++) {
      const quad = quads[count]?.layer === layers[index] ? quads[count] : this.#quadOf(layers[index]);
      if (quad) quads[count++] = quad;
    }
    quads.length = count;
    this.gpu.record(() => {
      const wanted = quads.map((quad) => quad.contents);
      const tiles = this.#tiles.update(wanted, this.#createTile, this.#paint);
      const rectangles = this.#uploadRectangles(quads, width, height);
      const view = this.#context.getCurrentTexture().createView();
      const pass = this.gpu.encoder.beginRenderPass({
        colorAttachments: [{ view, loadOp: 'clear', clearValue: [0, 0, 0, 1], storeOp: 'store' }],
      });
      pass.setPipeline(this.#pipeline);
      pass.setVertexBuffer(0, rectangles);
      for (let index = 0; index < tiles.length; index++) {
        pass.setBindGroup(0, tiles[index].group);
        pass.draw(4, 1, 0, index);
      }
      pass.end();
    });
  }

  close(): void {
    this.gpu.record(() => {
      this.#tiles.clear();
      this.#quads.length = 0;
      this.gpu.afterSubmit(() => this.#rectangleBuffer?.destroy());
    });
  }

  /** Undefined for what cannot be drawn: an empty layer, a closed frame, or a frame of a lost device. */
  #quadOf(layer: Layer): Quad | undefined {
    if ('image' in layer)
      return this.#wholeQuad(layer, layer.image, layer.version, layer.image.width, layer.image.height);
    const { frame } = layer;
    if (!(frame instanceof DecodedFrame))
      return this.#wholeQuad(layer, frame, 0, frame.displayWidth, frame.displayHeight, layer.source);
    const destination = snapped(layer.destination);
    if (frame.closed || !isOn(this.gpu, frame) || !this.#fits(destination.width, destination.height)) return undefined;
    const { previous } = layer;
    const usable = previous instanceof DecodedFrame && !previous.closed && isOn(this.gpu, previous);
    const rendition = renditionOf(usable || !previous ? layer : { ...layer, previous: undefined }, destination);
    return { layer, contents: contentsOf(rendition), destination, source: WHOLE, rendition };
  }

  /** For what is uploaded at its own size, and scaled as it is drawn. */
  #wholeQuad(layer: Layer, subject: object, version: number, width: number, height: number, source = WHOLE) {
    if (!this.#fits(width, height)) return undefined;
    const contents = { subject, version, source: WHOLE, width, height };
    return { layer, contents, destination: snapped(layer.destination), source };
  }

  #fits(width: number, height: number): boolean {
    return Math.min(width, height) > 0 && Math.max(width, height) <= this.gpu.device.limits.maxTextureDimension2D;
  }

  readonly #createTile = (contents: Contents): GpuTile => {
    const texture = createImageTexture(this.gpu.device, contents.width, contents.height);
    const view = texture.createView();
    const entries = [view, this.#sampler].map((resource, binding) => ({ binding, resource }));
    const group = this.gpu.device.createBindGroup({ layout: this.#pipeline.getBindGroupLayout(0), entries });
    const free = () => {
      texture.destroy();
      tile.converter?.destroy();
    };
    const tile: GpuTile = { contents, texture, view, group, destroy: () => this.gpu.afterSubmit(free) };
    return tile;
  };

  readonly #paint = (tile: GpuTile, index: number): void => {
    const { rendition, contents } = this.#quads[index];
    if (rendition) {
      tile.converter ??= new GpuConverter(this.gpu);
      tile.converter.convert(rendition, tile.view);
      return;
    }
    const source = contents.subject as HTMLCanvasElement | VideoFrame;
    const destination = { texture: tile.texture, premultipliedAlpha: true };
    this.gpu.device.queue.copyExternalImageToTexture({ source }, destination, [contents.width, contents.height]);
  };

  #uploadRectangles(quads: Quad[], width: number, height: number): GPUBuffer {
    const { device } = this.gpu;
    if (!this.#rectangleBuffer || this.#rectangles.length < quads.length * QUAD_FLOATS) {
      const old = this.#rectangleBuffer;
      this.gpu.afterSubmit(() => old?.destroy());
      this.#rectangles = new Float32Array((quads.length * 2 + 1) * QUAD_FLOATS);
      const usage = GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST;
      this.#rectangleBuffer = device.createBuffer({ size: this.#rectangles.byteLength, usage });
    }
    let moved = false;
    for (let index = 0; index < quads.length; index++) {
      if (writeRectangle(this.#rectangles, index * QUAD_FLOATS, quads[index].destination, width, height)) moved = true;
      if (writeRectangle(this.#rectangles, index * QUAD_FLOATS + 4, quads[index].source, 1, 1)) moved = true;
    }
    if (moved) device.queue.writeBuffer(this.#rectangleBuffer, 0, this.#rectangles, 0, quads.length * QUAD_FLOATS);
    return this.#rectangleBuffer;
  }
}
