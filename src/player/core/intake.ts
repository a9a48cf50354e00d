// The packets between a source and its decoder: which are decoded, and which are left out to keep up.
import type { VideoPacket } from '../../containers/media.ts';
import type { Shedding } from '../types.ts';
import type { Arrival } from './decoding.ts';

/** A queue that cannot push back on its source is emptied past these, and starts again at a key packet. */
const MAX_BYTES = 64 * 2 ** 20;
const MAX_PACKETS = 4096;

/** The part of `Decoding` that packets go to. */
export interface Outlet {
  readonly inFlight: readonly Arrival[];
  readonly drained: boolean;
  readonly productive: boolean;
  offer(arrival: Arrival): boolean;
  drain(): void;
  reset(): void;
}

export function showTime(packet: VideoPacket): number {
  return packet.timestamp ?? packet.decodeTime;
}

export class Intake {
  /** The latest decoding time and showing time that have arrived. */
  newestDecodeTime = -Infinity;
  newestShowTime = -Infinity;
  /** The latest showing time of anything left out. */
  skippedUpTo = -Infinity;
  readonly #outlet: Outlet;
  readonly #onSkip: (packet: VideoPacket) => void;
  #queue: Arrival[] = [];
  #keys = 0;
  #bytes = 0;
  #needsKey = true;

  constructor(outlet: Outlet, onSkip: (packet: VideoPacket) => void) {
    this.#outlet = outlet;
    this.#onSkip = onSkip;
  }

  get length(): number {
    return this.#queue.length;
  }

  /** A recording should not be read further for now. */
  get halfFull(): boolean {
    return this.#bytes > MAX_BYTES / 2 || this.#queue.length > MAX_PACKETS / 2;
  }

  /** The packet that has waited longest to become a picture. */
  get oldest(): Arrival | undefined {
    return this.#outlet.inFlight[0] ?? this.#queue[0];
  }

  add(packet: VideoPacket, now: number): void {
    if (this.#queue.length >= MAX_PACKETS || this.#bytes > MAX_BYTES) {
      while (this.#queue.length > 0) this.#skip();
      this.#needsKey = true;
    }
    this.#queue.push({ packet, at: now });
    this.#bytes += packet.data.length;
    if (packet.key) this.#keys++;
    this.newestDecodeTime = Math.max(this.newestDecodeTime, packet.decodeTime);
    this.newestShowTime = Math.max(this.newestShowTime, showTime(packet));
  }

  /** Hands over what `shedding` allows until the decoder has `depth` packets. */
  pump(shedding: Shedding, depth: number): void {
    if (shedding === 'hidden') return;
    const outlet = this.#outlet;
    while (this.#queue.length > 0) {
      const { key, disposable } = this.#queue[0].packet;
      if (!key && (this.#needsKey || outlet.drained || shedding === 'key-frames-only')) {
        this.#needsKey = true;
        outlet.drain();
        this.#skip();
      } else if (!key && disposable && shedding === 'non-reference') {
        this.#skip();
      } else if (this.#needsKey && !outlet.drained) {
        outlet.drain();
        return;
      } else if (outlet.inFlight.length < depth && outlet.offer(this.#queue[0])) {
        this.#needsKey = false;
        this.#take();
      } else {
        return;
      }
    }
  }

  /** Jumps to the last key packet that is due at `time`, if there is one. */
  jumpTo(time: number): boolean {
    if (this.#keys === 0) return false;
    const index = this.#queue.findLastIndex(({ packet }) => packet.key && showTime(packet) <= time);
    if (index < 0) return false;
    const abandons = this.#outlet.productive && this.#outlet.inFlight.length > 0;
    if (index === 0 && !abandons) return false;
    for (let i = 0; i < index; i++) this.#skip();
    // A decoder that is still on its first picture is left to finish it, or a slow one would never show any.
    if (this.#outlet.productive) {
      for (const { packet } of this.#outlet.inFlight) this.#onSkip(packet);
      this.#outlet.reset();
    }
    this.#needsKey = true;
    return true;
  }

  clear(): void {
    this.#queue = [];
    this.#keys = this.#bytes = 0;
    this.#needsKey = true;
    this.newestDecodeTime = this.newestShowTime = this.skippedUpTo = -Infinity;
    this.#outlet.reset();
  }

  #take(): VideoPacket {
    const { packet } = this.#queue.shift() as Arrival;
    this.#bytes -= packet.data.length;
    if (packet.key) this.#keys--;
    return packet;
  }

  #skip(): void {
    const packet = this.#take();
    this.skippedUpTo = Math.max(this.skippedUpTo, showTime(packet));
    this.#onSkip(packet);
  }
}
