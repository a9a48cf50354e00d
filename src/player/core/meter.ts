// Counts what happens to one camera's pictures. Times are `performance.now()` unless they are the stream's.
import type { VideoPacket } from '../../containers/media.ts';
import type { SignatureState } from '../../security.ts';
import type { Picture } from './decoding.ts';
import { isOurs } from './reel.ts';

/** How long a loss, and a failed signature, stay on show. */
const DAMAGE_MS = 1000;
const INVALID_MS = 3000;
/** Microseconds of stream over which the bit rate is taken. */
const RATE_SPAN = 2e6;

export class Meter {
  framesShown = 0;
  framesDropped = 0;
  framesDamaged = 0;
  reconnects = 0;
  bitRate = 0;
  latency: number | undefined;
  #shownAt: number[] = [];
  #damagedUntil = 0;
  #invalidUntil = 0;
  #spanStart = Infinity;
  #spanBytes = 0;
  #measured = false;

  packet({ decodeTime, data }: VideoPacket): void {
    const span = decodeTime - this.#spanStart;
    if (span > 0 && (span >= RATE_SPAN || !this.#measured)) this.bitRate = Math.round((this.#spanBytes * 8e6) / span);
    if (span >= RATE_SPAN) this.#measured = true;
    if (span < 0 || span >= RATE_SPAN) {
      this.#spanStart = decodeTime;
      this.#spanBytes = 0;
    }
    this.#spanBytes += data.length;
  }

  /** The next packet does not follow the last. */
  cut(): void {
    this.#spanStart = Infinity;
  }

  /** Every decoded picture comes by, shown or not, so that a bad one is not missed for being late. */
  decoded(picture: Picture): void {
    if (!isOurs(picture)) return;
    if (picture.damaged) this.framesDamaged++;
    if (picture.signature === 'pending') void picture.verified.then(this.#noteVerdict);
    else this.#noteVerdict(picture.signature);
  }

  shown(now: number): void {
    this.framesShown++;
    this.#shownAt.push(now);
    this.frameRate(now);
  }

  lost(now: number): void {
    this.#damagedUntil = now + DAMAGE_MS;
  }

  frameRate(now: number): number {
    while (this.#shownAt[0] <= now - 1000) this.#shownAt.shift();
    return this.#shownAt.length;
  }

  damaged(picture: Picture | undefined, now: number): boolean {
    return now < this.#damagedUntil || (picture !== undefined && isOurs(picture) && picture.damaged);
  }

  /** `expected`: the caller gave a key, so a picture with no signature is news. */
  signature(picture: Picture | undefined, expected: boolean, now: number): SignatureState | undefined {
    if (!picture) return undefined;
    if (now < this.#invalidUntil) return 'invalid';
    const state = isOurs(picture) ? picture.signature : 'unsigned';
    return state === 'unsigned' && !expected ? undefined : state;
  }

  readonly #noteVerdict = (state: SignatureState): void => {
    if (state === 'invalid') this.#invalidUntil = performance.now() + INVALID_MS;
  };
}
