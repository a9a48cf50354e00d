// Turns what a camera does into the events of `<video>`, in its order, and settles the promises that wait on them.
import type { Playback, PlaybackEvent } from './core/playback.ts';
import { emit } from './events.ts';

const TIMEUPDATE_MS = 250;

interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

/** Lives as long as one source. */
export class MediaEvents {
  readonly #target: EventTarget;
  readonly #waiters = { playing: [] as Waiter[], seeked: [] as Waiter[] };
  #size = '';
  #duration: number | undefined;
  #time = 0;
  #timeReportedAt = 0;

  constructor(target: EventTarget) {
    this.#target = target;
    emit(target, 'loadstart');
  }

  /** Rejects on an error. That also fires `error`, so a caller need not handle the promise. */
  until(event: 'playing' | 'seeked'): Promise<void> {
    const promise = new Promise<void>((resolve, reject) => this.#waiters[event].push({ resolve, reject }));
    promise.catch(() => {});
    return promise;
  }

  /** Lets go of those who wait for something that is no longer coming. */
  release(event?: 'playing' | 'seeked'): void {
    for (const name of event ? [event] : (['playing', 'seeked'] as const)) {
      for (const waiter of this.#waiters[name].splice(0)) waiter.resolve();
    }
  }

  report(playback: Playback, event: PlaybackEvent, detail?: string): void {
    const target = this.#target;
    if (event === 'open') {
      this.#checkDuration(playback);
    } else if (event === 'frame') {
      this.#checkPicture(playback);
      emit(target, 'frame');
    } else if (event === 'landed') {
      emit(target, 'timeupdate');
      emit(target, 'seeked');
      this.release('seeked');
    } else if (event === 'damage') {
      emit(target, 'damage', detail);
    } else if (event === 'error') {
      emit(target, 'error', playback.error);
      for (const waiters of Object.values(this.#waiters)) {
        for (const waiter of waiters.splice(0)) waiter.reject(playback.error);
      }
    } else if (event === 'signature') {
      emit(target, 'signaturechange');
    } else {
      this.#changeState(playback);
    }
  }

  /** Call often: it reports what changes by degrees. */
  poll(playback: Playback, now: number): void {
    if (now - this.#timeReportedAt < TIMEUPDATE_MS) return;
    this.#timeReportedAt = now;
    this.#checkDuration(playback);
    if (playback.time !== this.#time && playback.picture && !playback.seeking) emit(this.#target, 'timeupdate');
    this.#time = playback.time;
  }

  #changeState(playback: Playback): void {
    const { state } = playback;
    emit(this.#target, 'statechange');
    if (state === 'playing') {
      emit(this.#target, 'playing');
      this.release('playing');
    } else if (state === 'waiting' || state === 'reconnecting' || state === 'recovering') {
      emit(this.#target, 'waiting');
    } else if (state === 'ended') {
      this.#checkDuration(playback);
      emit(this.#target, 'timeupdate');
      if (!playback.paused) emit(this.#target, 'pause');
      playback.paused = true;
      emit(this.#target, 'ended');
      this.release();
    }
  }

  #checkDuration({ duration }: Playback): void {
    if (duration === undefined || duration === this.#duration) return;
    this.#duration = duration;
    emit(this.#target, 'durationchange');
  }

  #checkPicture({ picture }: Playback): void {
    const size = `${picture?.displayWidth}x${picture?.displayHeight}`;
    if (size === this.#size) return;
    const events = this.#size ? ['resize'] : ['resize', 'loadedmetadata', 'loadeddata', 'canplay'];
    this.#size = size;
    for (const event of events) emit(this.#target, event);
  }
}
