// MP4 read from start to end: fragmented files, live streams, and plain files from a source that cannot seek.
import { WavewallError } from '../../errors.ts';
import { MAX_BOX_BYTES } from '../../limits.ts';
import { ByteQueue, copyOf, u32 } from '../bytes.ts';
import type { ClockedFormat } from '../clock-map.ts';
import type { StreamParser, StreamSink } from '../container.ts';
import { checkBoxSize, checkSampleSize, LONG_HEADER_BYTES, missingIndex, readBoxHeader } from './boxes.ts';
import { readFragment } from './fragment.ts';
import { type Movie, readMovie, type Track } from './movie.ts';
import { SampleTables, TableCursor } from './sample-tables.ts';
import { type SampleCursor, SampleSender } from './samples.ts';

/** The clock has 64 bits and never wraps, but a live one jumps like any other. */
export const MP4_PERIOD = 2 ** 60;
const MOOF = 0x6d6f6f66;
const MFHD = 0x6d666864;
const TOP_LEVEL = /^(ftyp|styp|moov|moof|mdat|mfra|sidx|ssix|free|skip|wide|emsg|prft|uuid|meta|udta|pdin)$/;
/** After the first fragment, a box of an unknown type that is longer than this is taken for damage. */
const MAX_STRANGE_BOX_BYTES = 2 ** 16;

/** Offsets here count from the start of the source. */
export class Mp4Parser implements StreamParser {
  movie: Movie | undefined;
  private readonly sink: StreamSink;
  private readonly queue: ByteQueue;
  private readonly sender: SampleSender;
  private readonly nextTimes = new Map<Track, number>();
  private cursors: SampleCursor[] = [];
  private nextBox: number;
  private inStep: boolean;
  /** The box that the cursors came from. */
  private indexOffset = 0;
  /** Where samples that came before the index begin. */
  private unindexed: number | undefined;
  /** Samples may not overlap, so that a small file cannot name the same bytes without end. */
  private sentUpTo = 0;

  constructor(sink: StreamSink, offset: number, movie?: Movie) {
    this.sink = sink;
    this.queue = new ByteQueue(offset);
    this.sender = new SampleSender(sink);
    this.movie = movie;
    this.nextBox = offset;
    this.inStep = offset === 0;
  }

  push(chunk: Uint8Array): void {
    const { queue } = this;
    queue.append(chunk);
    while (this.step(false));
    const wanted = Math.min(this.unindexed ?? this.nextBox, this.nextSample()?.offset ?? this.nextBox);
    queue.start = Math.max(queue.start, Math.min(wanted - queue.base, queue.end));
    if (this.unindexed !== undefined && queue.length > MAX_BOX_BYTES) {
      const advice = 'serve it with range requests, or move the index to the front';
      throw new WavewallError('limit-exceeded', `the MP4 file is too large to hold until its index comes: ${advice}`);
    }
  }

  end(): void {
    while (this.step(true));
    if (!this.movie) throw missingIndex();
    if (this.cursors.some((cursor) => !cursor.done && cursor.track.video.length > 0)) {
      this.sink.lose('the MP4 file ends before its last samples');
    }
  }

  private nextSample(): SampleCursor | undefined {
    let first: SampleCursor | undefined;
    for (const cursor of this.cursors) if (!cursor.done && !(first && first.offset <= cursor.offset)) first = cursor;
    return first;
  }

  /** False when it needs more bytes. */
  private step(last: boolean): boolean {
    const sample = this.nextSample();
    if (sample && sample.offset < this.nextBox) return this.readSample(sample, last);
    return this.inStep ? this.readBox() : this.findFragment();
  }

  private readSample(sample: SampleCursor, last: boolean): boolean {
    const { bytes, base, end } = this.queue;
    const start = sample.offset - base;
    if (sample.offset < this.sentUpTo || sample.offset + sample.size > this.nextBox) {
      this.cursors = this.cursors.filter((cursor) => cursor !== sample);
      if (sample.track.video.length > 0) this.sink.lose('MP4 samples are not where their index says');
      return true;
    }
    checkSampleSize(sample.size);
    if (start + sample.size > end && !(last && start < end)) return false;
    const plain = !this.movie?.fragmented;
    this.sender.send(sample, bytes, start, Math.min(end, start + sample.size), this.indexOffset, plain);
    this.sentUpTo = sample.offset + sample.size;
    sample.next();
    return true;
  }

  private readBox(): boolean {
    const { bytes, base, end } = this.queue;
    const offset = this.nextBox;
    const at = offset - base;
    if (at + 8 > end || (u32(bytes, at) === 1 && at + LONG_HEADER_BYTES > end)) return false;
    const header = readBoxHeader(bytes, at);
    const fragmented = this.movie?.fragmented;
    if (!header || (fragmented && header.size > MAX_STRANGE_BOX_BYTES && !TOP_LEVEL.test(header.type))) {
      if (fragmented) this.sink.lose('bytes that are no MP4 box were skipped');
      if (fragmented) this.inStep = false;
      else this.nextBox = Number.POSITIVE_INFINITY;
      return true;
    }
    const { type, size, headerBytes } = header;
    if (type === 'moov' || (type === 'moof' && this.movie)) {
      checkBoxSize(size);
      if (at + size > end) return false;
      const body = copyOf(bytes, at + headerBytes, at + size);
      this.indexOffset = offset;
      this.sentUpTo = this.unindexed ?? offset + size;
      if (type === 'moof' && this.movie) this.cursors = readFragment(this.movie, body, offset, this.nextTimes);
      else this.readIndex(body);
    } else if (type === 'moof') {
      throw new WavewallError('missing-parameters', 'the MP4 fragments come without their initialisation segment');
    } else if (type === 'mdat' && !this.movie) {
      this.unindexed ??= offset;
    }
    this.nextBox += size;
    return true;
  }

  private readIndex(moov: Uint8Array): void {
    this.movie = readMovie(moov);
    this.unindexed = undefined;
    this.nextTimes.clear();
    this.cursors = this.movie.tracks.map((track) => {
      const tables = new SampleTables(track);
      this.nextTimes.set(track, tables.length);
      return new TableCursor(tables);
    });
  }

  private findFragment(): boolean {
    const { bytes, base, end } = this.queue;
    this.cursors = [];
    let at = this.nextBox - base;
    for (; at + LONG_HEADER_BYTES <= end && !this.inStep; at++) {
      this.inStep = bytes[at + 4] === MOOF >> 24 && u32(bytes, at + 4) === MOOF && u32(bytes, at + 12) === MFHD;
    }
    this.nextBox = base + at - (this.inStep ? 1 : 0);
    return this.inStep;
  }
}

export function mp4Format(movie?: Movie): ClockedFormat {
  return { name: 'mp4', period: MP4_PERIOD, createParser: (sink, offset) => new Mp4Parser(sink, offset, movie) };
}
