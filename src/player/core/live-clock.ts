const BUCKETS = 8;
const SHORTEST_WINDOW = 3e6;
/** Time to decode a picture and meet the next refresh. */
const MARGIN = 40_000;
/** How much faster or slower than real time the clock may run to reach its place; too little to see. */
const SLEW = 0.05;
/** Waiting for the beat of a slower camera would add too much delay. */
const LONGEST_BEAT = 50_000;
/** A clock leaves its beat for the one before only when that is this many beats late, so that it does not waver. */
const BEAT_SLACK = 1.25;

/**
 * Says which moment of a live stream to show. A packet's transit is its arrival time less its own time. The clock
 * runs just behind the slowest recent transit, so that motion is smooth, but never more than `maxDelay` behind the
 * fastest, so that a burst after a stall is skipped. All times are microseconds.
 */
export class LiveClock {
  /** Pictures wait for a beat that all cameras of one frame rate share, so that a wall is drawn once for them all. */
  keepsBeat = false;
  readonly #maxDelay: number;
  readonly #bucketSpan: number;
  readonly #fastest = new Float64Array(BUCKETS).fill(Infinity);
  readonly #slowest = new Float64Array(BUCKETS).fill(-Infinity);
  #bucket = 0;
  #bucketEnd = -Infinity;
  #edgeTransit = 0;
  #wantedTransit = 0;
  #transit: number | undefined;
  #lastRead = 0;
  #lastDecodeTime = -Infinity;
  #meanInterval = 40_000;

  constructor(maxDelay: number) {
    this.#maxDelay = maxDelay;
    this.#bucketSpan = Math.max(SHORTEST_WINDOW, 3 * maxDelay) / BUCKETS;
  }

  arrived(decodeTime: number, now: number): void {
    const elapsed = Math.min(BUCKETS, Math.ceil((now - this.#bucketEnd) / this.#bucketSpan));
    for (let i = 0; i < elapsed; i++) {
      this.#bucket = (this.#bucket + 1) % BUCKETS;
      this.#fastest[this.#bucket] = Infinity;
      this.#slowest[this.#bucket] = -Infinity;
      this.#bucketEnd = now + this.#bucketSpan;
    }
    const transit = now - decodeTime;
    this.#fastest[this.#bucket] = Math.min(this.#fastest[this.#bucket], transit);
    this.#slowest[this.#bucket] = Math.max(this.#slowest[this.#bucket], transit);
    let fastest = Infinity;
    let slowest = -Infinity;
    for (let i = 0; i < BUCKETS; i++) {
      fastest = Math.min(fastest, this.#fastest[i]);
      slowest = Math.max(slowest, this.#slowest[i]);
    }
    this.#edgeTransit = fastest;
    const interval = decodeTime - this.#lastDecodeTime;
    if (interval > 0 && interval < 1e6) this.#meanInterval += (interval - this.#meanInterval) / 16;
    this.#lastDecodeTime = decodeTime;
    const most = fastest + this.#maxDelay;
    const needed = Math.min(slowest + Math.max(MARGIN, this.#maxDelay / 10), most);
    const onBeat = this.keepsBeat ? this.#roundToBeat(decodeTime, needed) : needed;
    this.#wantedTransit = onBeat <= most ? onBeat : needed;
    if (this.#transit === undefined) {
      this.#transit = this.#wantedTransit;
      this.#lastRead = now;
    }
  }

  /** The stream time to show now. */
  time(now: number): number {
    if (this.#transit === undefined) return -Infinity;
    const reach = Math.max(0, now - this.#lastRead) * SLEW;
    this.#lastRead = now;
    const slewed = this.#transit + Math.max(-reach, Math.min(reach, this.#wantedTransit - this.#transit));
    this.#transit = Math.max(this.#edgeTransit, Math.min(slewed, this.#edgeTransit + this.#maxDelay));
    return now - this.#transit;
  }

  /** How long ago a picture with this time would have come by the fastest recent path. */
  age(time: number, now: number): number {
    return Math.max(0, now - this.#edgeTransit - time);
  }

  /** A transit of at least `needed` that makes this picture due on the beat. */
  #roundToBeat(decodeTime: number, needed: number): number {
    const beat = 1e6 / Math.round(1e6 / this.#meanInterval);
    if (beat > LONGEST_BEAT) return needed;
    const held = Math.round((decodeTime + this.#wantedTransit) / beat) * beat - decodeTime;
    if (held >= needed && held < needed + BEAT_SLACK * beat) return held;
    return Math.ceil((decodeTime + needed) / beat) * beat - decodeTime;
  }
}
