// Walks a track's sample tables (ISO/IEC 14496-12, 8.6 and 8.7) where they lie, with no object for each sample.
import { i32, u16, u32, u64 } from '../bytes.ts';
import { find } from './boxes.ts';
import type { Track } from './movie.ts';
import type { SampleCursor } from './samples.ts';

/** Sound stored a sample to a byte or two is sent in runs of up to this many samples. */
const PCM_RUN = 2048;
const MAX_PCM_SAMPLE_BYTES = 8;

/** The entries that a table holds, however many it claims. */
function entryCount(table: Uint8Array, entryBytes: number, headerBytes = 8): number {
  return Math.max(0, Math.min(u32(table, headerBytes - 4), Math.floor((table.length - headerBytes) / entryBytes)));
}

/** A table of (count, value) pairs, read forwards. Past its end the last value holds. */
class Runs {
  value = 0;
  /** Of the values passed. */
  sum = 0;
  private readonly table: Uint8Array;
  private readonly end: number;
  private at = 8;
  private left = 0;

  constructor(table: Uint8Array) {
    this.table = table;
    this.end = 8 + 8 * entryCount(table, 8);
    this.skip(0);
  }

  skip(count: number): void {
    let rest = count;
    for (; rest >= this.left && this.at < this.end; this.at += 8) {
      this.sum += this.left * this.value;
      rest -= this.left;
      this.left = u32(this.table, this.at);
      this.value = i32(this.table, this.at + 4);
    }
    this.sum += rest * this.value;
    this.left -= rest;
  }

  /** Moves to the last sample before which the sum is no more than `limit`, and gives its index. */
  seek(limit: number): number {
    let index = 0;
    while (this.at < this.end && this.sum + this.left * this.value <= limit) {
      index += this.left;
      this.skip(this.left);
    }
    return index + (this.value > 0 ? Math.max(0, Math.floor((limit - this.sum) / this.value)) : 0);
  }
}

export class SampleTables {
  readonly track: Track;
  readonly count: number;
  readonly chunkCount: number;
  /** 0 where sizes differ. */
  readonly uniformSize: number;
  readonly stts: Uint8Array;
  readonly ctts: Uint8Array;
  readonly stsc: Uint8Array;
  private readonly stss: Uint8Array;
  private readonly sizes: Uint8Array;
  private readonly sizeBits: number;
  private readonly offsets: Uint8Array;
  private readonly wideOffsets: boolean;

  constructor(track: Track) {
    const table = (type: string) => find(track.tables, type);
    this.track = track;
    this.stts = table('stts');
    this.ctts = table('ctts');
    this.stsc = table('stsc');
    this.stss = table('stss');
    const compact = table('stz2');
    this.sizes = compact.length > 0 ? compact : table('stsz');
    this.sizeBits = compact.length > 0 ? compact[7] || 32 : 32;
    this.uniformSize = compact.length > 0 ? 0 : u32(this.sizes, 4);
    this.count = this.uniformSize > 0 ? u32(this.sizes, 8) : entryCount(this.sizes, this.sizeBits / 8, 12);
    this.wideOffsets = table('co64').length > 0;
    this.offsets = table(this.wideOffsets ? 'co64' : 'stco');
    this.chunkCount = entryCount(this.offsets, this.wideOffsets ? 8 : 4);
  }

  /** In ticks. */
  get length(): number {
    const durations = new Runs(this.stts);
    durations.skip(this.count);
    return durations.sum;
  }

  sizeOf(index: number): number {
    const { sizes, sizeBits } = this;
    if (sizeBits === 32) return this.uniformSize || u32(sizes, 12 + 4 * index);
    const bit = index * sizeBits;
    return ((u16(sizes, 12 + (bit >>> 3)) << (bit & 7)) & 0xffff) >> (16 - sizeBits);
  }

  chunkOffset(chunk: number): number {
    return this.wideOffsets ? u64(this.offsets, 8 + 8 * chunk) : u32(this.offsets, 8 + 4 * chunk);
  }

  /** The last sample decoded at or before `ticks`. */
  indexAt(ticks: number): number {
    return Math.max(0, Math.min(new Runs(this.stts).seek(ticks), this.count - 1));
  }

  /** The last sync sample at or before `index`, or -1. */
  syncBefore(index: number): number {
    const { stss } = this;
    let high = entryCount(stss, 4);
    if (high === 0) return index;
    let low = 0;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (u32(stss, 8 + 4 * middle) <= index + 1) low = middle + 1;
      else high = middle;
    }
    return low === 0 ? -1 : u32(stss, 4 + 4 * low) - 1;
  }

  /** Whether the file singles this sample out. Without a table it claims them all, which devices do falsely. */
  isSync(index: number): boolean {
    return this.stss.length > 8 && this.syncBefore(index) === index;
  }
}

export class TableCursor implements SampleCursor {
  readonly track: Track;
  done = false;
  offset = 0;
  size = 0;
  description = 0;
  private readonly tables: SampleTables;
  private readonly durations: Runs;
  private readonly delays: Runs;
  private readonly pcm: boolean;
  private index = 0;
  /** The samples being sent as one. */
  private run = 1;
  private chunk = -1;
  private leftInChunk = 0;
  /** The next entry of stsc. */
  private entry = 0;
  private perChunk = 0;

  constructor(tables: SampleTables, index = 0) {
    this.tables = tables;
    this.track = tables.track;
    this.durations = new Runs(tables.stts);
    this.delays = new Runs(tables.ctts);
    this.pcm = this.track.audio.length > 0 && tables.uniformSize > 0 && tables.uniformSize <= MAX_PCM_SAMPLE_BYTES;
    this.skip(index);
  }

  get dts(): number {
    return this.durations.sum;
  }

  get delay(): number {
    return this.delays.value;
  }

  get sync(): boolean {
    return this.tables.isSync(this.index);
  }

  next(): void {
    this.skip(this.run);
  }

  private skip(count: number): void {
    const { tables } = this;
    this.durations.skip(count);
    this.delays.skip(count);
    this.index += count;
    let rest = count;
    while (rest >= this.leftInChunk && this.chunk < tables.chunkCount) {
      rest -= this.leftInChunk;
      this.nextChunk();
    }
    this.done = this.index >= tables.count || this.chunk >= tables.chunkCount;
    if (this.done) return;
    this.leftInChunk -= rest;
    if (tables.uniformSize > 0) this.offset += rest * tables.uniformSize;
    else for (; rest > 0; rest--) this.offset += tables.sizeOf(this.index - rest);
    this.run = this.pcm ? Math.min(PCM_RUN, this.leftInChunk, tables.count - this.index) : 1;
    this.size = this.run * tables.sizeOf(this.index);
  }

  private nextChunk(): void {
    const { stsc } = this.tables;
    this.chunk++;
    for (; this.entry < entryCount(stsc, 12) && u32(stsc, 8 + 12 * this.entry) <= this.chunk + 1; this.entry++) {
      this.perChunk = u32(stsc, 12 + 12 * this.entry);
      this.description = u32(stsc, 16 + 12 * this.entry) - 1;
    }
    this.leftInChunk = this.perChunk;
    this.offset = this.tables.chunkOffset(this.chunk);
  }
}
