// A canvas on the shared engine: its size, whether it can be seen, and the beat that its cameras move to.
import { acquireEngine, type Engine } from '../../engine/engine.ts';
import { WavewallError } from '../../errors.ts';
import { createSurface, type Layer, loadCanvasPainting, type Surface } from '../../present/surface.ts';
import { stringsFor } from '../strings.ts';
import type { DisplayOptions } from '../types.ts';
import { CanvasSize } from './canvas-size.ts';

/** Labels, visibility and load are looked at this often; it is also the beat when there are no animation frames. */
const REVIEW_MS = 200;

export interface Performer {
  /** Moves every clock. */
  update(now: number): void;
  review(now: number): void;
  /** The device has gone, and with it every picture that it held. */
  loseDevice(): void;
  /** What to draw, or undefined when it is what was drawn last and `force` is false. */
  compose(force: boolean): Layer[] | undefined;
}

export class Stage {
  readonly canvas: HTMLCanvasElement;
  readonly size: CanvasSize;
  /** Rejects when the engine or the canvas cannot be had; each camera then reports it. */
  readonly ready: Promise<Engine>;
  engine: Engine | undefined;
  strings;
  closed = false;
  readonly #performer: Performer;
  readonly #observer: IntersectionObserver;
  readonly #timer: ReturnType<typeof setInterval>;
  #surface: Surface | undefined;
  #stopTicks: (() => void) | undefined;
  /** The device, or the kind of engine while there is none. */
  #backend: unknown;
  #intersects = true;
  #updatedAt = 0;
  #reviewedAt = 0;
  #stale = true;

  constructor(canvas: HTMLCanvasElement, options: DisplayOptions, performer: Performer) {
    if (typeof canvas?.getContext !== 'function' || !canvas.style) {
      throw new WavewallError('invalid-argument', 'the first argument must be a <canvas> element');
    }
    this.canvas = canvas;
    this.strings = stringsFor(canvas);
    this.size = new CanvasSize(canvas);
    this.#performer = performer;
    this.#observer = new IntersectionObserver(
      (entries) => {
        this.#intersects = entries[entries.length - 1].isIntersecting;
        this.invalidate();
      },
      { rootMargin: '25%' },
    );
    this.#observer.observe(canvas);
    this.#timer = setInterval(() => {
      if (performance.now() - this.#updatedAt > REVIEW_MS / 2) this.#advance();
    }, REVIEW_MS);
    this.ready = this.#start(options);
    this.ready.catch(() => {});
  }

  /** A canvas outside the document counts as seen: its owner must be drawing it somewhere else. */
  get visible(): boolean {
    return !document.hidden && (this.#intersects || !this.canvas.isConnected);
  }

  /** Something other than a picture has changed. */
  invalidate(): void {
    this.#stale = true;
    this.#reviewedAt = -Infinity;
  }

  async snapshot(layers: Layer[], width: number, height: number): Promise<Blob> {
    if (!this.#surface) throw new WavewallError('invalid-state', 'there is no picture to take a snapshot of');
    return this.#surface.snapshot(layers, width, height);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearInterval(this.#timer);
    this.#observer.disconnect();
    this.#stopTicks?.();
    this.#surface?.close();
    this.size.close();
    this.engine?.release();
    this.engine = this.#surface = undefined;
  }

  async #start({ engine: kind, device, workers, gpuMemoryBudget }: DisplayOptions): Promise<Engine> {
    const engine = await acquireEngine({ engine: kind, device, workers, gpuMemoryBudget });
    try {
      if (engine.kind === 'cpu') await loadCanvasPainting();
      if (this.closed) throw new WavewallError('invalid-state', 'closed before the engine started');
      this.#surface = createSurface(this.canvas, engine, () => this.invalidate());
    } catch (error) {
      engine.release();
      throw error;
    }
    this.engine = engine;
    this.#stopTicks = engine.onTick(() => this.#tick());
    return engine;
  }

  #advance(): void {
    const now = performance.now();
    this.#updatedAt = now;
    this.#performer.update(now);
    if (now - this.#reviewedAt >= REVIEW_MS) {
      this.#reviewedAt = now;
      this.strings = stringsFor(this.canvas);
      this.#performer.review(now);
    }
  }

  #tick(): void {
    const { visible, engine } = this;
    const backend = engine?.gpu ?? engine?.kind;
    if (backend !== this.#backend) {
      if (typeof this.#backend === 'object') this.#performer.loseDevice();
      this.#backend = backend;
      this.invalidate();
    }
    if (visible && this.size.apply()) this.invalidate();
    this.#advance();
    if (!visible) return;
    const layers = this.#performer.compose(this.#stale);
    this.#stale = false;
    if (layers) this.#surface?.draw(layers);
  }
}
