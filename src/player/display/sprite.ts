import type { Rect } from '../../codecs/codec.ts';
import type { Layer } from '../../present/surface.ts';

/** A 2D canvas that is painted, and so uploaded, only when what it shows has changed. */
export class Sprite {
  #context: CanvasRenderingContext2D | undefined;
  #key: unknown;
  #version = 0;

  get width(): number {
    return this.#context?.canvas.width ?? 0;
  }

  get height(): number {
    return this.#context?.canvas.height ?? 0;
  }

  /** Calls `painter` unless `key` is as before. The painter starts with `resize`. */
  paint(key: unknown, painter: (context: CanvasRenderingContext2D) => void): this {
    if (key === this.#key && this.#context) return this;
    this.#context ??= document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
    this.#key = key;
    this.#version++;
    painter(this.#context);
    return this;
  }

  at(x: number, y: number): Layer {
    const { width, height } = this;
    const image = this.#context?.canvas as HTMLCanvasElement;
    return { image, version: this.#version, destination: { x: Math.round(x), y: Math.round(y), width, height } };
  }

  /** Browsers are slow to collect a canvas's memory unless it is shrunk. */
  release(): void {
    if (this.#context) this.#context.canvas.width = this.#context.canvas.height = 0;
    this.#context = undefined;
  }
}

/** Clears a canvas and gives it this size. */
export function resize(context: CanvasRenderingContext2D, width: number, height: number): void {
  const { canvas } = context;
  const [across, down] = [Math.max(1, Math.ceil(width)), Math.max(1, Math.ceil(height))];
  if (canvas.width === across && canvas.height === down) {
    context.clearRect(0, 0, across, down);
  } else {
    canvas.width = across;
    canvas.height = down;
  }
}

const swatches = new Map<string, Sprite>();

/** A rectangle of a CSS colour: one pixel, stretched. */
export function fill(colour: string, destination: Rect): Layer {
  const swatch = swatches.get(colour) ?? new Sprite();
  swatches.set(colour, swatch);
  swatch.paint(colour, (context) => {
    resize(context, 1, 1);
    context.fillStyle = colour;
    context.fillRect(0, 0, 1, 1);
  });
  return { ...swatch.at(0, 0), destination };
}
