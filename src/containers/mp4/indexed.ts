// A plain MP4 file in a source that can seek: samples are fetched where its index says.
import { NO_BYTES } from '../bytes.ts';
import type { Container, Pass } from '../container.ts';
import type { Sequence } from '../framing/framer.ts';
import { type ByteSource, readExactly } from '../sources/byte-source.ts';
import { Timeline } from '../timeline.ts';
import { Tracks } from '../tracks.ts';
import { checkSampleSize } from './boxes.ts';
import type { Movie } from './movie.ts';
import { SampleTables, TableCursor } from './sample-tables.ts';
import { microseconds, type SampleCursor, SampleSender } from './samples.ts';

const BLOCK_BYTES = 2 ** 18;
const MAX_SAMPLES_A_STEP = 64;
/** Tracks are read in the file's order while they are this close in time, and otherwise in the order of time. */
const MAX_SKEW = 1.5e6;

const timeOf = (cursor: SampleCursor) => microseconds(cursor.track, cursor.dts);

interface Block {
  offset: number;
  bytes: Uint8Array;
}

class IndexedPass implements Pass {
  readonly tracks: Tracks;
  readonly fromStart: boolean;
  bytesRead = 0;
  private readonly source: ByteSource;
  private readonly sender: SampleSender;
  private cursors: SampleCursor[];
  /** The last block read for the video and for the sound, which may lie far apart. */
  private readonly blocks: Block[] = [0, 1].map(() => ({ offset: 0, bytes: NO_BYTES }));

  constructor(source: ByteSource, cursors: SampleCursor[], tracks: Tracks, fromStart: boolean) {
    this.source = source;
    this.cursors = cursors;
    this.tracks = tracks;
    this.fromStart = fromStart;
    this.sender = new SampleSender(tracks);
  }

  async advance(): Promise<boolean> {
    for (let count = 0; count < MAX_SAMPLES_A_STEP; count++) {
      const sample = this.nextSample();
      if (!sample) {
        this.tracks.framer.finish();
        return false;
      }
      const { offset, size } = sample;
      const fileSize = this.source.size ?? 0;
      // An index that names more bytes than the file has is naming the same ones again.
      if (offset >= fileSize + (size ? 0 : 1) || this.bytesRead > 2 * fileSize) {
        this.cursors = this.cursors.filter((cursor) => cursor !== sample);
        if (sample.track.video.length > 0) this.tracks.lose('the MP4 file ends before its last samples');
        continue;
      }
      checkSampleSize(size);
      const end = Math.min(offset + size, fileSize);
      let block = this.blocks.find((each) => offset >= each.offset && end <= each.offset + each.bytes.length);
      if (!block) {
        if (count > 0) break;
        block = { offset, bytes: await readExactly(this.source, offset, Math.max(size, BLOCK_BYTES)) };
        this.blocks[sample.track.video.length > 0 ? 0 : 1] = block;
      }
      const start = offset - block.offset;
      this.sender.send(sample, block.bytes, start, Math.min(start + size, block.bytes.length), offset, true);
      this.bytesRead += end - offset;
      sample.next();
    }
    return true;
  }

  private nextSample(): SampleCursor | undefined {
    if (this.cursors.some((cursor) => cursor.done)) this.cursors = this.cursors.filter((cursor) => !cursor.done);
    const [first, second] = this.cursors;
    if (!second) return first;
    const skew = timeOf(first) - timeOf(second);
    return (Math.abs(skew) > MAX_SKEW ? skew : first.offset - second.offset) <= 0 ? first : second;
  }
}

export class IndexedMp4 implements Container {
  readonly name = 'mp4';
  readonly live = false;
  readonly seekable = true;
  readonly seekMargin = 0;
  readonly duration: number;
  private readonly source: ByteSource;
  private readonly tables: SampleTables[];
  private sequence: Sequence | undefined;

  constructor(source: ByteSource, movie: Movie) {
    this.source = source;
    this.tables = movie.tracks.map((track) => new SampleTables(track));
    const [video] = this.tables;
    const end = Math.min(video.length + new TableCursor(video).delay, video.track.edits.at(-1)?.end ?? Infinity);
    this.duration = Math.max(0, Math.round(microseconds(video.track, end)));
  }

  async start(time = Number.NEGATIVE_INFINITY): Promise<Pass> {
    const [video, audio] = this.tables;
    const indexAt = (tables: SampleTables, at: number) =>
      tables.indexAt(((at - tables.track.shift) * tables.track.timescale) / 1e6 + 0.5);
    const index = Math.max(0, video.syncBefore(indexAt(video, time)));
    const cursors = [new TableCursor(video, index)];
    if (audio) cursors.push(new TableCursor(audio, index > 0 ? indexAt(audio, timeOf(cursors[0])) : 0));
    const tracks = new Tracks(new Timeline(), { sequence: index > 0 ? this.sequence : undefined });
    return new IndexedPass(this.source, cursors, tracks, index === 0);
  }

  async survey(first: Tracks): Promise<void> {
    this.sequence = first.sequence;
  }
}
