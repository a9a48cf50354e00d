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
/** How long unpaced streams wait for those still being parsed, counted from when the last one became ready. */
const GATHER_MS = 8;
/** The same for files, to which throughput is all that matters. */
const RECORDED_GATHER_MS = 1000;
/** The tick of a hidden page, which gets no animation frames. */
const HIDDEN_TICK_MS = 250;
const TIMER_TICK_MS = 16;
const RESOLVED = Promise.resolve();

export class Scheduler {
  gpu: Gpu | undefined;
  /** Oldest first. Replaced, never changed, as streams close while it is being walked. */
  streams: readonly Stream[] = [];
  readonly counts: SchedulerCounts = { ticks: 0, tickMs: 0, pictures: 0, dispatches: 0, uploadBytes: 0 };
  onSubmit: ((pictures: number, dispatches: number) => void) | undefined;
  readonly #tickers = new Set<(now: number) => void>();
  readonly #ready: Stream[] = [];
  /** Streams whose plans did not fit the last wave. They finish it before the others go on, and so keep in step. */
  #leftOver: readonly Stream[] = [];
  #poked = false;
  #throttled = false;
  #gathered = 0;
  #gatherTimer: ReturnType<typeof setTimeout> | undefined;
  #animationFrame: number | undefined;
  #tickTimer: ReturnType<typeof setInterval> | undefined;
  #tickWanted = false;
  #framesCome = false;

  /** Calls back once for each animation frame. What it draws shares the tick's submit. */
  onTick(callback: (now: number) => void): () => void {
    this.#tickers.add(callback);
    this.requestTick();
    return () => void this.#tickers.delete(callback);
  }

  readonly poke = (): void => {
    if (this.#poked) return;
    this.#poked = true;
    void RESOLVED.then(this.#onPoke);
  };

  readonly onWorkDone = (): void => {
    if (this.#throttled) this.poke();
  };

  stop(): void {
    this.#tickers.clear();
    this.#stopTicking();
    clearTimeout(this.#gatherTimer);
  }

  readonly #onPoke = () => {
    this.#poked = false;
    this.#run(this.#gatherUnpaced);
  };

  readonly #onGatherTimeout = () => {
    this.#gathered = 0;
    this.#run(() => this.#reconstruct(false, 1));
  };

  readonly #gatherUnpaced = () => this.#reconstruct(false, 0);

  readonly #onAnimationFrame = () => {
    this.#animationFrame = undefined;
    this.#framesCome = true;
    this.#tick();
  };

  /** One timer runs beside the animation frames, as setting one for each would cost more. */
  readonly #onTickTimer = () => {
    if (!this.#framesCome) this.#tick();
    this.#framesCome = false;
  };

  #tick(): void {
    const start = performance.now();
    this.#tickWanted = false;
    this.#run(() => {
      for (const callback of this.#tickers) guard(callback, start);
      this.#reconstruct(true, MAX_WAVES);
    });
    if (this.#tickers.size > 0) this.requestTick();
    if (!this.#tickWanted) this.#stopTicking();
    this.counts.ticks++;
    this.counts.tickMs += performance.now() - start;
  }

  readonly requestTick = (): void => {
    this.#tickWanted = true;
    this.#animationFrame ??= globalThis.requestAnimationFrame?.(this.#onAnimationFrame);
    const period = this.#animationFrame === undefined ? TIMER_TICK_MS : HIDDEN_TICK_MS;
    this.#tickTimer ??= setInterval(this.#onTickTimer, period);
  };

  #stopTicking(): void {
    if (this.#animationFrame !== undefined) cancelAnimationFrame(this.#animationFrame);
    clearInterval(this.#tickTimer);
    this.#animationFrame = this.#tickTimer = undefined;
  }

  #run(work: () => void): void {
    if (this.gpu) this.gpu.record(work);
    else work();
    this.streams.forEach(deliver);
  }

  /** The first `impatientWaves` go with whichever streams are ready; later ones only when none is expected. */
  #reconstruct(inTick: boolean, impatientWaves: number): void {
    const { gpu } = this;
    let involved = false;
    for (let wave = 0; ; wave++) {
      const finishing = this.#leftOver.length > 0;
      const count = this.#collectReady(inTick);
      if (!gpu || count === 0) break;
      this.#throttled = wave === MAX_WAVES || gpu.inFlight >= MAX_IN_FLIGHT;
      if (this.#throttled) break;
      if (!finishing && wave >= impatientWaves && this.streams.some(isExpected)) {
        this.#awaitStragglers(count);
        break;
      }
      this.#awaitStragglers(0);
      const added = this.#addWave(count);
      gpu.submission.endWave();
      involved ||= added > 0;
      this.#throttled = added < count;
      if (this.#throttled) break;
    }
    if (!gpu || !involved) return;
    this.#encode(gpu);
    if (this.#throttled) this.poke();
  }

  /** Moves every stream as far as it goes without the GPU, and returns how many it put in `#ready`. */
  #collectReady(inTick: boolean): number {
    const { streams } = this;
    let count = 0;
    for (let index = 0; index < streams.length; index++) {
      if (!streams[index].advance()) continue;
      if (inTick || !streams[index].paced) this.#ready[count++] = streams[index];
      else this.requestTick();
    }
    if (this.#leftOver.length === 0 || count === 0) return count;
    this.#leftOver = this.#ready.slice(0, count).filter((stream) => this.#leftOver.includes(stream));
    for (const [index, stream] of this.#leftOver.entries()) this.#ready[index] = stream;
    return this.#leftOver.length || count;
  }

  #addWave(count: number): number {
    let added = 0;
    while (added < count && this.#ready[added].submit()) added++;
    if (added < count || this.#leftOver.length > 0) this.#leftOver = this.#ready.slice(added, count);
    return added;
  }

  #awaitStragglers(ready: number): void {
    if (ready === this.#gathered) return;
    this.#gathered = ready;
    clearTimeout(this.#gatherTimer);
    if (ready === 0) return;
    const hurried = this.#ready.some((stream, index) => index < ready && !stream.recorded);
    this.#gatherTimer = setTimeout(this.#onGatherTimeout, hurried ? GATHER_MS : RECORDED_GATHER_MS);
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

const isExpected = (stream: Stream) => stream.expected;
const deliverFrom = (stream: Stream) => stream.deliver();
const deliver = (stream: Stream) => guard(deliverFrom, stream);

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
