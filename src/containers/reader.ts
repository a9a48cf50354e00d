// Hands out a container's packets, and seeks in any container by reading on from a point before the target.
import { asWavewallError, WavewallError } from '../errors.ts';
import type { Container, Pass } from './container.ts';
import type { Media, Packet } from './media.ts';
import { within } from './sources/byte-source.ts';
import { MAX_REORDER } from './timeline.ts';

/** How many frames a live source may send without parameter sets before we say so: 20 s at 25 frames a second. */
const MAX_FRAMES_WITHOUT_SETS = 500;
/** How much of any source is searched for them. */
const MAX_SEARCH_BYTES = 48 * 2 ** 20;
/** A seek keeps what it has read since the key frame, up to this much; beyond that it reads it again. */
const MAX_KEPT_BYTES = 32 * 2 ** 20;

export class MediaReader implements Media {
  private readonly format: Container;
  private readonly release: () => void;
  private readonly signal: AbortSignal | undefined;
  private pass!: Pass;
  /** Packets taken from the pass, last first. */
  private ready: Packet[] = [];
  private advancing: Promise<void> | undefined;
  private ended = false;
  private closed = false;
  private failure: unknown;
  private seeks = 0;
  private seeking: Promise<void> | undefined;

  constructor(format: Container, release: () => void, signal?: AbortSignal) {
    this.format = format;
    this.release = release;
    this.signal = signal;
  }

  get container(): string {
    return this.format.name;
  }

  get live(): boolean {
    return this.format.live;
  }

  get seekable(): boolean {
    return this.format.seekable;
  }

  get duration(): number | undefined {
    return this.format.duration;
  }

  /** Reads as far as the first key frame, so that input we cannot play is refused here. */
  async open(): Promise<void> {
    this.pass = await this.format.start();
    const { tracks } = this.pass;
    while (!tracks.sequence) {
      if (this.failure) throw this.failure;
      const { codec, units } = tracks.framer;
      const frames = tracks.stampCount || units / 4;
      const enough = this.pass.bytesRead > MAX_SEARCH_BYTES || (this.live && frames > MAX_FRAMES_WITHOUT_SETS);
      if (this.ended || (enough && !codec)) throw tracks.failure(this.container);
      await this.advance();
    }
    await this.format.survey?.(tracks);
  }

  take(): Packet | undefined {
    if (this.seeking || this.closed || this.signal?.aborted) return undefined;
    const { ready } = this;
    const { tracks } = this.pass;
    if (ready.length === 0 && tracks.packets.length > 0) {
      this.ready = tracks.packets.reverse();
      tracks.packets = ready;
    }
    return this.ready.pop();
  }

  async read(): Promise<Packet | undefined> {
    for (;;) {
      while (this.seeking) await this.seeking;
      this.signal?.throwIfAborted();
      if (this.closed) return undefined;
      const packet = this.take();
      if (packet) return packet;
      if (this.failure) throw this.failure;
      if (this.ended) return undefined;
      await this.advance();
    }
  }

  async seek(time: number): Promise<void> {
    if (!this.seekable) throw new WavewallError('invalid-state', 'this source cannot seek');
    if (Number.isNaN(time)) throw new WavewallError('invalid-argument', 'the time to seek to is not a number');
    const ticket = ++this.seeks;
    const done = Promise.all([this.seeking, this.advancing]).then(() => this.moveTo(time, ticket));
    const seeking = done.then(() => {
      if (this.seeking === seeking) this.seeking = undefined;
    });
    this.seeking = seeking;
    await done;
    this.signal?.throwIfAborted();
    if (this.failure && !this.closed) throw this.failure;
  }

  close(): void {
    this.closed = true;
    this.ready = [];
    this.release();
  }

  /** Waits for more input, or for the silence that shows a frame to be whole. It never rejects. */
  private async advance(): Promise<void> {
    const { pass } = this;
    this.advancing ??= pass.advance().then(
      (more) => {
        this.advancing = undefined;
        this.ended = !more;
      },
      (error) => {
        this.advancing = undefined;
        this.failure = asWavewallError(error);
      },
    );
    const { framer } = pass.tracks;
    const { patience } = framer;
    if (patience === undefined) return this.advancing;
    if (!(await within(patience, this.advancing)) && framer.patience !== undefined) framer.obeyHint();
  }

  private async moveTo(time: number, ticket: number): Promise<void> {
    const wanted = () => ticket === this.seeks && !this.closed;
    const target = Math.max(0, Math.min(time, Number.MAX_SAFE_INTEGER));
    try {
      for (let margin = this.format.seekMargin; wanted(); margin = 2 * margin + 2e6) {
        // An estimated duration may fall short, so it only picks the place to start.
        const from = Math.min(target, this.duration ?? target) - margin;
        let found = await this.findKey(from, target, wanted);
        if (typeof found === 'number') found = await this.findKey(from, found, wanted, true);
        if (found !== false) return;
      }
    } catch (error) {
      this.ready = [];
      this.pass.tracks.packets = [];
      this.failure = asWavewallError(error);
    }
  }

  /**
   * Reads on from `from` and leaves `ready` at the last key frame shown by `target`. Gives false if there is none
   * but may be one earlier, or the key frame's time if it lies too far back to have been kept.
   */
  private async findKey(from: number, target: number, wanted: () => boolean, exact = false): Promise<boolean | number> {
    const pass = await this.format.start(from);
    const { tracks } = pass;
    let kept: Packet[] = [];
    let keptBytes = 0;
    let keyTime: number | undefined;
    let more = true;
    let passed = false;
    this.ready = [];
    while (more && !passed && wanted()) {
      more = await pass.advance();
      for (const packet of tracks.packets) {
        if (packet.kind === 'video' && !passed) {
          const shown = packet.timestamp ?? packet.decodeTime;
          if (packet.key && (shown <= target || (pass.fromStart && keyTime === undefined))) {
            keyTime = shown;
            kept = [];
            keptBytes = 0;
          }
          passed = Math.min(shown, packet.decodeTime) > target || (packet.key && shown >= target);
        }
        if (packet.kind !== 'damage') keptBytes += packet.data.length;
        if (keptBytes <= MAX_KEPT_BYTES || exact) kept.push(packet);
      }
      tracks.packets = [];
      passed ||= !pass.fromStart && !tracks.sequence && tracks.timeline.decodeTime > target + MAX_REORDER;
    }
    if (keyTime === undefined && !pass.fromStart) return false;
    if (keyTime !== undefined && keptBytes > MAX_KEPT_BYTES && !exact) return keyTime;
    this.pass = pass;
    this.ready = kept.reverse();
    this.ended = !more;
    this.failure = undefined;
    return true;
  }
}
