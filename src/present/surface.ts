// A canvas that shows frames, whichever engine made them, and that survives the loss of the device.

import type { Engine } from '../engine/engine.ts';
import { DecodedFrame, type Frame } from '../engine/frame.ts';
import { HostPicture } from '../engine/stored-picture.ts';
import { WavewallError } from '../errors.ts';
import { CanvasPainter, contextOf, createContext } from './canvas-painter.ts';
import { GpuPainter } from './gpu-painter.ts';
import type { Layer } from './layers.ts';

export type { Layer } from './layers.ts';

export function createSurface(canvas: HTMLCanvasElement, engine: Engine): Surface {
  return new Surface(canvas, engine);
}

export class Surface {
  readonly #canvas: HTMLCanvasElement;
  readonly #engine: Engine;
  #painter: GpuPainter | CanvasPainter | undefined;
  /** A canvas keeps its first kind of context for life, so the other kind is drawn on this one, laid over it. */
  #cover: HTMLCanvasElement | undefined;

  constructor(canvas: HTMLCanvasElement, engine: Engine) {
    this.#canvas = canvas;
    this.#engine = engine;
    this.#choosePainter();
  }

  /** Replaces all that the canvas shows; later layers lie on top. At most once in a tick. */
  draw(layers: readonly Layer[]): void {
    this.#choosePainter();
    if (this.#cover) this.#alignCover(this.#cover);
    this.#painter?.draw(layers);
  }

  /** The layers as a PNG. */
  async snapshot(layers: readonly Layer[], width: number, height: number): Promise<Blob> {
    const onHost = await Promise.all(
      layers.map(async (layer) => {
        if ('image' in layer) return layer;
        const [frame, previous] = await Promise.all([
          copyToHost(layer.frame),
          layer.previous && copyToHost(layer.previous),
        ]);
        return { ...layer, frame, previous };
      }),
    );
    const context = createContext(width, height);
    const painter = new CanvasPainter(context);
    painter.draw(onHost);
    painter.close();
    const blob = await new Promise<Blob | null>((resolve) => context.canvas.toBlob(resolve, 'image/png'));
    if (!blob) throw new WavewallError('out-of-memory', `the browser could not make a ${width}×${height} PNG`);
    return blob;
  }

  close(): void {
    this.#painter?.close();
    this.#cover?.remove();
    this.#painter = this.#cover = undefined;
  }

  #choosePainter(): void {
    const { gpu, kind } = this.#engine;
    const painter = this.#painter;
    if (
      kind === 'cpu' ? painter instanceof CanvasPainter : !gpu || (painter instanceof GpuPainter && painter.gpu === gpu)
    )
      return;
    this.close();
    if (gpu)
      this.#painter = new GpuPainter(this.#canvas.getContext('webgpu') ? this.#canvas : this.#createCover(), gpu);
    else
      this.#painter = new CanvasPainter(
        contextOf(this.#canvas) ?? (contextOf(this.#createCover()) as CanvasRenderingContext2D),
      );
  }

  #createCover(): HTMLCanvasElement {
    this.#cover = document.createElement('canvas');
    this.#cover.ariaHidden = 'true';
    Object.assign(this.#cover.style, { position: 'absolute', pointerEvents: 'none' });
    return this.#cover;
  }

  #alignCover(cover: HTMLCanvasElement): void {
    const canvas = this.#canvas;
    if (canvas.nextSibling !== cover) canvas.after(cover);
    if (cover.width !== canvas.width) cover.width = canvas.width;
    if (cover.height !== canvas.height) cover.height = canvas.height;
    const wanted = canvas.getBoundingClientRect();
    const actual = cover.getBoundingClientRect();
    const { style } = cover;
    const moved = (from: string, by: number) => `${(Number.parseFloat(from) || 0) + by}px`;
    style.marginLeft = moved(style.marginLeft, wanted.left - actual.left);
    style.marginTop = moved(style.marginTop, wanted.top - actual.top);
    style.width = `${wanted.width}px`;
    style.height = `${wanted.height}px`;
  }
}

/** The copy belongs to no pool, so it need not be closed. */
async function copyToHost(frame: Frame | VideoFrame): Promise<Frame | VideoFrame> {
  if (!(frame instanceof DecodedFrame)) return frame;
  const { stored, facts } = frame;
  const samples = await stored.read((picture) => picture.samples.slice().buffer);
  return new DecodedFrame(new HostPicture(stored.format, samples, () => {}), facts);
}
