// Where in a file each time lies, for formats that have a clock but no index. It is learnt by sampling the file.
import { Feeder, type StreamParser, type StreamSink } from './container.ts';
import type { ByteSource } from './sources/byte-source.ts';
import { DEFAULT_FRAME_DURATION, Jumps, MAX_GAP, MAX_REORDER, type Stamp, Timeline, unwrap } from './timeline.ts';

export interface ClockedFormat {
  readonly name: string;
  /** The clock wraps after this many microseconds. */
  readonly period: number;
  /** A parser for the bytes from `offset` on, which may be the middle of a packet. */
  createParser(sink: StreamSink, offset: number): StreamParser;
}

/** A stretch this short is read rather than divided. */
const SHORT_BYTES = 2 ** 18;
/** How far one sample of the file reads in search of stamps. */
const MAX_PROBE_BYTES = 2 ** 25;
const MAX_ANCHORS = 1024;
/** Samples of the file to begin with, and the most that one search for jumps may add. */
const EFFORT = { local: { parts: 16, probes: 256 }, remote: { parts: 3, probes: 32 } };
/** A stretch whose clock runs this many times faster than a neighbour's, byte for byte, may hide a jump. */
const SUSPECT_PACE = 3;
/** A seek is content to start this long before the time asked for. */
const NEAR_ENOUGH = 1e6;
const MAX_SEEK_PROBES = 48;

const clockOf = (stamp: Stamp): number => stamp.dts ?? stamp.pts;
const ignore = () => {};

export class ClockMap {
  readonly jumps = new Jumps();
  private readonly source: ByteSource;
  private readonly format: ClockedFormat;
  /** Stamps known to be sound, in the file's order. The first is the first key frame's. */
  private anchors: Stamp[] = [];
  private firstTime = 0;
  /** From the last anchor to the end of the last frame. */
  private tail: number | undefined;
  private probesLeft = 0;

  constructor(source: ByteSource, format: ClockedFormat) {
    this.source = source;
    this.format = format;
  }

  get duration(): number | undefined {
    if (this.tail === undefined) return undefined;
    return Math.max(0, Math.round((this.times().at(-1) ?? 0) + this.tail));
  }

  /** Samples the file from `first`, which is decoded at `firstTime`, to its end. */
  async survey(first: Stamp, firstTime: number, size: number): Promise<void> {
    this.anchors = [first];
    this.firstTime = firstTime;
    const last = await this.findEnd(first, size);
    if (!last) return;
    // All of a fragment's frames have its offset.
    if (last.offset === first.offset) {
      this.tail = (this.tail ?? 0) + this.elapsed(first, last);
      return;
    }
    this.anchors.push(last);
    const { parts, probes } = this.effort;
    this.probesLeft = parts + probes;
    await this.findJumps(first, last, parts);
  }

  /** A place that is decoded at or a little before `time`; undefined if only the start will do. */
  async locate(time: number): Promise<{ offset: number; time: number } | undefined> {
    this.probesLeft = this.effort.probes;
    if (this.anchors.length > MAX_ANCHORS) {
      this.anchors = this.anchors.filter((_, i, all) => i % 2 === 0 || i === all.length - 1);
    }
    // No stamp lies between this offset and the anchor after it.
    let barren = Number.POSITIVE_INFINITY;
    for (let probes = 0; ; probes++) {
      const times = this.times();
      const after = times.findIndex((each) => each > time);
      const index = (after < 0 ? times.length : after) - 1;
      if (index < 0) return undefined;
      const [low, high] = [this.anchors[index], this.anchors[index + 1]];
      const span = high ? Math.min(high.offset, barren) - low.offset : 0;
      if (span <= SHORT_BYTES || time - times[index] <= NEAR_ENOUGH || probes === MAX_SEEK_PROBES) {
        return index === 0 ? undefined : { offset: low.offset, time: times[index] };
      }
      // Guessing from the bit rate is quick where it is even, and halving is sure where it is not.
      const guess = (time - NEAR_ENOUGH / 2 - times[index]) / (times[index + 1] - times[index]);
      const offset = low.offset + Math.ceil(span * (probes % 3 === 2 ? 0.5 : guess));
      const middle = await this.addAnchor(offset, high.offset);
      if (!middle) barren = offset;
      else if (this.elapsed(low, middle) < -MAX_REORDER) await this.findJumps(low, middle, 2);
      else if (this.elapsed(middle, high) < -MAX_REORDER) await this.findJumps(middle, high, 2);
    }
  }

  private get effort() {
    return EFFORT[this.source.remote ? 'remote' : 'local'];
  }

  private elapsed(from: Stamp, to: Stamp): number {
    const jumped = this.jumps.upTo(to.offset) - this.jumps.upTo(from.offset);
    return unwrap(clockOf(to) - clockOf(from) - jumped, this.format.period);
  }

  private times(): number[] {
    let time = this.firstTime;
    return this.anchors.map((anchor, i, all) => {
      if (i > 0) time += this.elapsed(all[i - 1], anchor);
      return time;
    });
  }

  /** The video's stamps from `offset` on, until `enough` says so. */
  private async scan(offset: number, enough: (stamps: Stamp[]) => boolean): Promise<Stamp[]> {
    const stamps: Stamp[] = [];
    const stamp = (next: Stamp) => {
      if (next.pts !== stamps.at(-1)?.pts) stamps.push(next);
    };
    const sink = { stamp, declare: ignore, video: ignore, hint: ignore, audio: ignore, lose: ignore };
    const feeder = new Feeder(this.source, offset, this.format.createParser(sink, offset));
    while (!enough(stamps) && feeder.bytesRead < MAX_PROBE_BYTES && (await feeder.advance()));
    return stamps;
  }

  /** Whether a stamp agrees with the next, so that it is not one frame's freak. */
  private isSound(stamp: Stamp, neighbour: Stamp | undefined): boolean {
    return neighbour !== undefined && Math.abs(this.elapsed(stamp, neighbour)) <= MAX_GAP;
  }

  private async addAnchor(offset: number, limit: number): Promise<Stamp | undefined> {
    const sound = (stamps: Stamp[]) => stamps.find((stamp, i) => this.isSound(stamp, stamps[i + 1]));
    const anchor = sound(await this.scan(offset, (stamps) => stamps.length > 3 || sound(stamps) !== undefined));
    if (!anchor || anchor.offset >= limit) return undefined;
    const index = this.anchors.findIndex((each) => each.offset >= anchor.offset);
    if (this.anchors[index].offset > anchor.offset) this.anchors.splice(index, 0, anchor);
    return anchor;
  }

  private async findEnd(first: Stamp, size: number): Promise<Stamp | undefined> {
    for (let length = SHORT_BYTES / 2; length <= MAX_PROBE_BYTES; length *= 4) {
      const whole = size - length <= first.offset;
      const all = await this.scan(whole ? 0 : size - length, () => false);
      const stamps = all.filter((stamp) => stamp.offset >= first.offset);
      const index = stamps.findLastIndex((stamp, i) => this.isSound(stamp, stamps[i - 1]));
      if (index < 0 && !whole) continue;
      const last = stamps[index] ?? first;
      // With B pictures, the last frame sent is not the last shown.
      const shown = stamps.slice(Math.max(0, index - 16), index + 1);
      const leads = shown.map(({ pts }) => unwrap(pts - clockOf(last), this.format.period));
      const [latest = 0, before] = leads.filter((lead) => Math.abs(lead) <= MAX_GAP).sort((a, b) => b - a);
      this.tail = latest + (before === undefined ? DEFAULT_FRAME_DURATION : latest - before);
      return last;
    }
    return undefined;
  }

  /** Divides a stretch, and goes on into each part whose clock runs backwards or suspiciously fast. */
  private async findJumps(from: Stamp, to: Stamp, parts: number): Promise<void> {
    const span = to.offset - from.offset;
    const points = [from];
    for (let part = 1; part < parts && span > SHORT_BYTES; part++) {
      if (this.probesLeft-- <= 0) return;
      const offset = from.offset + Math.floor((span * part) / parts);
      if (offset <= points[points.length - 1].offset) continue;
      const anchor = await this.addAnchor(offset, to.offset);
      if (anchor) points.push(anchor);
    }
    if (points.length === 1) return this.readThrough(from, to);
    points.push(to);
    const times = points.slice(1).map((point, i) => this.elapsed(points[i], point));
    const paces = times.map((time, i) => time / (points[i + 1].offset - points[i].offset));
    const usual = paces.filter((pace) => pace > 0).sort((a, b) => a - b);
    const limit = SUSPECT_PACE * usual[(usual.length - 1) >> 1];
    for (const [i, time] of times.entries()) {
      const suspect = time < -MAX_REORDER || (time > MAX_GAP && paces[i] > limit);
      if (suspect) await this.findJumps(points[i], points[i + 1], 3);
    }
  }

  /** Follows the clock as playing would, which notes its jumps. */
  private async readThrough(from: Stamp, to: Stamp): Promise<void> {
    // It takes the stamp after a jump to show that the jump lasts.
    const passed = (stamps: Stamp[]) => (stamps.at(-2)?.offset ?? 0) > to.offset;
    const timeline = new Timeline(this.format.period, this.jumps);
    for (const stamp of await this.scan(from.offset, passed)) timeline.place(stamp, undefined, false);
  }
}
