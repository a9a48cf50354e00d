// A canvas that shows frames, whichever engine made them, and that survives the loss of the device.

import type { Engine } from '../engine/engine.ts';
import { DecodedFrame, type Frame } from '../engine/frame.ts';
import { HostPicture } from '../engine/stored-picture.ts';
import { asWavewallError, WavewallError } from '../errors.ts';
import type { CanvasPainter } from './canvas-painter.ts';
import { GpuPainter } from './gpu-painter.ts';
import type { Layer } from './layers.ts';

export type { Layer } from './layers.ts';

type CanvasPainting = typeof import('./canvas-painter.ts');

/** Only the twins and snapshots need it, so a page with WebGPU seldom loads it. */
let canvasPainting: CanvasPainting | undefined;

export async function loadCanvasPainting(): Promise<CanvasPainting> {
  canvasPainting ??= await import('./canvas-painter.ts').catch((error) =>
    Promise.reject<CanvasPainting>(asWavewallError(error)),
  );
  return canvasPainting;
}

/** `redraw` is called when a draw had to be left out, and can now be made. */
export function createSurface(canvas: HTMLCanvasElement, engine: Engine, redraw = () => {}): Surface {
  return new Surface(canvas, engine, redraw);
}

export class Surface {
  readonly #canvas: HTMLCanvasElement;
  readonly #engine: Engine;
  readonly #redraw: () => void;
  #painter: GpuPainter | CanvasPainter | undefined;
  /** A canvas keeps its first kind of context for life, so the other kind is drawn on this one, laid over it. */
  #cover: HTMLCanvasElement | undefined;

  constructor(canvas: HTMLCanvasElement, engine: Engine, redraw: () => void) {
    this.#canvas = canvas;
    this.#engine = engine;
    this.#redraw = redraw;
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
    const { CanvasPainter, createContext } = await loadCanvasPainting();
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
    const paintedOn = painter instanceof GpuPainter ? painter.gpu : undefined;
    if (kind === 'cpu' ? painter && !paintedOn : !gpu || paintedOn === gpu) return;
    this.close();
    if (gpu) {
      this.#painter = new GpuPainter(this.#canvas.getContext('webgpu') ? this.#canvas : this.#createCover(), gpu);
    } else if (canvasPainting) {
      const { CanvasPainter, contextOf } = canvasPainting;
      const context = contextOf(this.#canvas) ?? (contextOf(this.#createCover()) as CanvasRenderingContext2D);
      this.#painter = new CanvasPainter(context);
    } else {
      // The twins are downloaded now too, and it is they that report a failure.
      loadCanvasPainting().then(this.#redraw, () => {});
    }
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
