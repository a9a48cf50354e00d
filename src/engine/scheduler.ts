// Decides when the streams' pictures go to the GPU: together, so that they share dispatches and one submit.
import { asWavewallError } from '../errors.ts';
import type { Gpu } from './gpu/gpu.ts';
import type { Stream } from './stream.ts';

export interface SchedulerCounts {
  ticks: number;
  /** Milliseconds that ticks have taken on this thread, callbacks included. */
  tickMs: number;
  pictures: number;
  dispatches: number;
  uploadBytes: number;
}

/** More than this waiting on the device would only add latency. */
const MAX_IN_FLIGHT = 3;
/** Pictures of one stream in one submit: enough for 16 times normal speed. */
const MAX_WAVES = 8;
/** How long unpaced streams wait for one that is still being parsed. */
const GATHER_MS = 100;
/** The tick of a hidden page, which gets no animation frames. */
const HIDDEN_TICK_MS = 250;
const TIMER_TICK_MS = 16;

export class Scheduler {
  gpu: Gpu | undefined;
  /** Oldest first. */
  readonly streams = new Set<Stream>();
  readonly counts: SchedulerCounts = { ticks: 0, tickMs: 0, pictures: 0, dispatches: 0, uploadBytes: 0 };
  onSubmit: ((pictures: number, dispatches: number) => void) | undefined;
  readonly #tickers = new Set<(now: number) => void>();
  readonly #ready: Stream[] = [];
  #poked = false;
  #gatherTimer: ReturnType<typeof setTimeout> | undefined;
  #animationFrame: number | undefined;
  #tickTimer: ReturnType<typeof setTimeout> | undefined;

  /** Calls back once for each animation frame. What it draws shares the tick's submit. */
  onTick(callback: (now: number) => void): () => void {
    this.#tickers.add(callback);
    this.#requestTick();
    return () => void this.#tickers.delete(callback);
  }

  readonly poke = (): void => {
    if (this.#poked) return;
    this.#poked = true;
    queueMicrotask(this.#onPoke);
  };

  stop(): void {
    this.#tickers.clear();
    this.#cancelTick();
    clearTimeout(this.#gatherTimer);
  }

  readonly #onPoke = () => {
    this.#poked = false;
    this.#run(this.#gatherUnpaced);
  };

  readonly #onGatherTimeout = () => {
    this.#gatherTimer = undefined;
    this.#run(() => this.#reconstruct(false, 1));
  };

  readonly #gatherUnpaced = () => this.#reconstruct(false, 0);

  readonly #tick = () => {
    const start = performance.now();
    this.#cancelTick();
    this.#run(() => {
      for (const callback of this.#tickers) guard(callback, start);
      this.#reconstruct(true, MAX_WAVES);
    });
    if (this.#tickers.size > 0) this.#requestTick();
    this.counts.ticks++;
    this.counts.tickMs += performance.now() - start;
  };

  #requestTick(): void {
    if (this.#tickTimer !== undefined) return;
    this.#animationFrame = globalThis.requestAnimationFrame?.(this.#tick);
    this.#tickTimer = setTimeout(this.#tick, this.#animationFrame === undefined ? TIMER_TICK_MS : HIDDEN_TICK_MS);
  }

  #cancelTick(): void {
    if (this.#animationFrame !== undefined) cancelAnimationFrame(this.#animationFrame);
    clearTimeout(this.#tickTimer);
    this.#animationFrame = this.#tickTimer = undefined;
  }

  #run(work: () => void): void {
    if (this.gpu) this.gpu.record(work);
    else work();
    for (const stream of this.streams) guard(deliver, stream);
  }

  /** The first `impatientWaves` go with whichever streams are ready; later ones only when none is expected. */
  #reconstruct(inTick: boolean, impatientWaves: number): void {
    const { gpu } = this;
    const ready = this.#ready;
    let involved = false;
    for (let wave = 0; ; wave++) {
      let expected = false;
      ready.length = 0;
      for (const stream of this.streams) {
        if (!stream.advance()) expected ||= !stream.paced && stream.expected;
        else if (inTick || !stream.paced) ready.push(stream);
        else this.#requestTick();
      }
      if (!gpu || ready.length === 0 || wave === MAX_WAVES || gpu.inFlight >= MAX_IN_FLIGHT) break;
      if (expected && wave >= impatientWaves) {
        this.#gatherTimer ??= setTimeout(this.#onGatherTimeout, GATHER_MS);
        break;
      }
      clearTimeout(this.#gatherTimer);
      this.#gatherTimer = undefined;
      let added = false;
      for (const stream of ready) added = stream.submit() || added;
      gpu.submission.endWave();
      if (!added) break;
      involved = true;
    }
    if (gpu && involved) this.#encode(gpu);
  }

  #encode(gpu: Gpu): void {
    const { submission } = gpu;
    try {
      gpu.store.encodeClears(gpu.encoder);
      submission.encode(gpu.encoder);
    } catch (error) {
      gpu.fail(asWavewallError(error));
      return;
    }
    this.counts.pictures += submission.pictures;
    this.counts.dispatches += submission.dispatches;
    this.counts.uploadBytes += submission.uploadBytes;
    this.onSubmit?.(submission.pictures, submission.dispatches);
  }
}

const deliver = (stream: Stream) => stream.deliver();

/** A caller's callback that throws must not stop the other streams; the exception still surfaces. */
function guard<Argument>(callback: (argument: Argument) => void, argument: Argument): void {
  try {
    callback(argument);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}
