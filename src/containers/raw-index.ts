// The key frames that are known in a raw stream. Their times are counted in frames, or after a leap, estimated from bytes.
import type { Sequence } from './framing/framer.ts';

/** Beyond this many, every other entry is dropped, so memory does not follow length. */
const MAX_ENTRIES = 4096;
/** Two counts of the same frames differ by less than this many microseconds. */
const ROUNDING = 1000;

export interface Place {
  offset: number;
  time: number;
}

export type Entry = Place & Sequence;

export class RawIndex {
  /** Some pass has come to the end of the stream. */
  ended = false;
  private readonly size: number;
  /** In order of offset, and so of time. */
  private entries: Entry[] = [];
  private spacing = 0;
  /** The end of the furthest frame seen. */
  private readonly reached: Place = { offset: 0, time: 0 };

  constructor(size: number) {
    this.size = size;
  }

  get duration(): number | undefined {
    const { offset, time } = this.reached;
    if (offset === 0) return undefined;
    return Math.round(this.ended ? time : time + (this.size - offset) * this.timePerByte);
  }

  private get timePerByte(): number {
    return this.reached.time / (this.reached.offset - (this.entries[0]?.offset ?? 0));
  }

  /** The last entry at or before `time`, and the next one or the end. */
  around(time: number): [before: Entry | undefined, after: Place] {
    const at = this.entries.findLastIndex((entry) => entry.time <= time);
    return [this.entries[at], this.entries[at + 1] ?? { offset: this.size, time: this.duration ?? 0 }];
  }

  /** Call for every frame read. If the count has run into estimated times, those give way. */
  pass(offset: number, time: number, end: number, endTime: number): void {
    const { entries, reached } = this;
    const at = this.firstFrom(offset);
    const next = entries[at];
    if (next && (next.offset === offset || next.time <= time)) {
      const shift = Math.round(time + (next.offset - offset) * this.timePerByte - next.time);
      if (Math.abs(shift) > ROUNDING) for (const place of [...entries.slice(at), reached]) place.time += shift;
    }
    if (end <= reached.offset) return;
    reached.offset = end;
    reached.time = endTime;
  }

  add(entry: Entry): void {
    const at = this.firstFrom(entry.offset);
    const crowded = at > 0 && entry.offset - this.entries[at - 1].offset < this.spacing;
    if (crowded || this.entries[at]?.offset === entry.offset) return;
    this.entries.splice(at, 0, entry);
    if (entry.offset > this.reached.offset) Object.assign(this.reached, { offset: entry.offset, time: entry.time });
    if (this.entries.length <= MAX_ENTRIES) return;
    this.entries = this.entries.filter((_, i) => i % 2 === 0);
    this.spacing = this.reached.offset / this.entries.length;
  }

  private firstFrom(offset: number): number {
    let low = 0;
    for (let high = this.entries.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.entries[middle].offset < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
