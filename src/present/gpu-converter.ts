// Runs convert.wgsl: from the frame store to an RGBA texture, with no readback.
import code from '../../shaders/present/convert.wgsl?raw';
import type { DecodedFrame } from '../engine/frame.ts';
import type { Gpu } from '../engine/gpu/gpu.ts';
import { GpuPicture } from '../engine/gpu/stream-memory.ts';
import { WavewallError } from '../errors.ts';
import {
  ADDRESS,
  CONVERSION_BYTES,
  Conversion,
  PREVIOUS_ADDRESS,
  type Rendition,
  usablePrevious,
  WHOLE,
} from './conversion.ts';

export const TEXTURE_FORMAT = 'rgba8unorm';

const pipelines = new WeakMap<GPUDevice, GPURenderPipeline>();

function pipelineFor(device: GPUDevice): GPURenderPipeline {
  let pipeline = pipelines.get(device);
  if (!pipeline) {
    const module = device.createShaderModule({ label: 'convert', code });
    pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, entryPoint: 'cover' },
      fragment: { module, entryPoint: 'main', targets: [{ format: TEXTURE_FORMAT }] },
    });
    pipelines.set(device, pipeline);
  }
  return pipeline;
}

export function isOn(gpu: Gpu, frame: DecodedFrame): boolean {
  return frame.stored instanceof GpuPicture && frame.stored.gpu === gpu;
}

export function createImageTexture(device: GPUDevice, width: number, height: number): GPUTexture {
  const { TEXTURE_BINDING, RENDER_ATTACHMENT, COPY_SRC, COPY_DST } = GPUTextureUsage;
  const usage = TEXTURE_BINDING | RENDER_ATTACHMENT | COPY_SRC | COPY_DST;
  return device.createTexture({ size: [width, height], format: TEXTURE_FORMAT, usage });
}

/** Has one set of parameters on the device, so it converts at most once in a submit. */
export class GpuConverter {
  readonly #gpu: Gpu;
  readonly #parameters: GPUBuffer;
  readonly #conversion = new Conversion();
  #bound: { current: GPUBuffer; previous: GPUBuffer; group: GPUBindGroup } | undefined;

  constructor(gpu: Gpu) {
    this.#gpu = gpu;
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    this.#parameters = gpu.device.createBuffer({ size: CONVERSION_BYTES, usage });
  }

  /** Only inside the device's `record`, with frames that lie on it. */
  convert(rendition: Rendition, view: GPUTextureView): void {
    const { device, encoder } = this.#gpu;
    const pipeline = pipelineFor(device);
    const block = (rendition.frame.stored as GpuPicture).block;
    const previousBlock = ((usablePrevious(rendition) ?? rendition.frame).stored as GpuPicture).block;
    const conversion = this.#conversion.set(rendition);
    conversion.integers[ADDRESS] = block.offset;
    conversion.integers[PREVIOUS_ADDRESS] = previousBlock.offset;
    device.queue.writeBuffer(this.#parameters, 0, conversion.floats);
    const current = block.bank.buffer;
    const previous = previousBlock.bank.buffer;
    if (this.#bound?.current !== current || this.#bound.previous !== previous) {
      const entries = [this.#parameters, current, previous].map((buffer, binding) => ({
        binding,
        resource: { buffer },
      }));
      this.#bound = {
        current,
        previous,
        group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
      };
    }
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.#bound.group);
    pass.draw(3);
    pass.end();
  }

  destroy(): void {
    this.#parameters.destroy();
  }
}

export function toTexture(frame: DecodedFrame): GPUTexture {
  const { stored, width, height } = frame;
  if (!(stored instanceof GpuPicture))
    throw new WavewallError('no-gpu', 'the twins decoded this frame, so it has no texture');
  const { gpu } = stored;
  if (gpu.fault) throw gpu.fault;
  const texture = createImageTexture(gpu.device, width, height);
  const converter = new GpuConverter(gpu);
  gpu.record(() => {
    converter.convert({ frame, source: WHOLE, width, height }, texture.createView());
    gpu.afterSubmit(() => converter.destroy());
  });
  return texture;
}
