// Raw streams. They have no clock and no index, so key frames are noted as they go by and frames are counted.
import { type Container, type Pass, StreamPass } from './container.ts';
import type { Frame, Sequence } from './framing/framer.ts';
import { type Entry, RawIndex } from './raw-index.ts';
import type { ByteSource } from './sources/byte-source.ts';
import { DEFAULT_FRAME_DURATION, Timeline } from './timeline.ts';
import { Tracks } from './tracks.ts';

/** How much is read to estimate the duration, and the most that a seek reads to count its way to the target. */
const READ_BYTES = {
  local: { survey: 2 ** 22, counted: 2 ** 28 },
  remote: { survey: 2 ** 19, counted: 2 ** 24 },
};
const FIRST_SEARCH_BYTES = 2 ** 20;

type Key = Omit<Entry, 'time'>;

export class RawContainer implements Container {
  readonly name = 'raw';
  readonly seekMargin = 0;
  readonly live: boolean;
  readonly seekable: boolean;
  private readonly source: ByteSource;
  private readonly index: RawIndex;
  private readonly readBytes: { survey: number; counted: number };

  constructor(source: ByteSource) {
    this.source = source;
    this.live = source.live;
    this.seekable = source.size !== undefined;
    this.index = new RawIndex(source.size ?? 0);
    this.readBytes = READ_BYTES[source.remote ? 'remote' : 'local'];
  }

  get duration(): number | undefined {
    return this.index.duration;
  }

  async start(time?: number): Promise<Pass> {
    if (time !== undefined) await this.leapTowards(time);
    const [before] = this.index.around(time ?? 0);
    // What precedes the first key frame may hold its parameter sets.
    const entry = before?.time ? before : undefined;
    const offset = entry?.offset ?? 0;
    const pass = this.passFrom(offset, entry?.time ?? 0, entry, () => {
      this.index.ended = true;
    });
    if (this.seekable) pass.tracks.onFrame = (frame) => this.note(frame, offset, pass.tracks.timeline.decodeTime);
    return pass;
  }

  async survey(): Promise<void> {
    if (!this.seekable) return;
    const pass = await this.start();
    while (pass.bytesRead < this.readBytes.survey && (await pass.advance())) pass.tracks.packets.length = 0;
  }

  private passFrom(offset: number, time: number, sequence: Sequence | undefined, end: () => void): Pass {
    const tracks = new Tracks(new Timeline().resume(time), { eager: this.source.messages, sequence });
    const push = (chunk: Uint8Array) => {
      tracks.video(chunk, 0, chunk.length);
      tracks.hint('likely', chunk.length);
    };
    return new StreamPass(this.source, offset, { push, end }, tracks);
  }

  private note({ key, codec, sets, position, end, frameRate }: Frame, base: number, time: number): void {
    const offset = base + position;
    this.index.pass(offset, time, base + end, time + (frameRate ? 1e6 / frameRate : DEFAULT_FRAME_DURATION));
    if (key) this.index.add({ offset, time, codec, sets });
  }

  /** Where counting up to `time` would read too much, finds a key frame just before its likely place, and dates it by that. */
  private async leapTowards(time: number): Promise<void> {
    const [before, after] = this.index.around(time);
    if (!before || after.time <= before.time) return;
    const bytesPerTime = (after.offset - before.offset) / (after.time - before.time);
    const target = Math.min(after.offset, Math.floor(before.offset + (time - before.time) * bytesPerTime));
    for (let back = FIRST_SEARCH_BYTES; target - back - before.offset > this.readBytes.counted; back *= 4) {
      const key = await this.firstKey(target - back, target, before);
      if (!key) continue;
      // Just before a known key frame, as when stepping backwards, an estimate would not join up with its time.
      const joins = after.offset < (this.source.size ?? 0) && after.offset - target < FIRST_SEARCH_BYTES;
      const counted = joins ? after.time - (await this.timeBetween(key, after.offset)) : before.time;
      const estimated = Math.floor(before.time + (key.offset - before.offset) / bytesPerTime);
      const entry = { ...key, time: counted > before.time ? counted : estimated };
      if (entry.time > time) continue;
      this.index.add(entry);
      return;
    }
  }

  private async timeBetween(key: Key, offset: number): Promise<number> {
    const pass = this.passFrom(key.offset, 0, key, () => {});
    let time: number | undefined;
    pass.tracks.onFrame = ({ position }) => {
      if (key.offset + position >= offset) time ??= pass.tracks.timeline.decodeTime;
    };
    while (time === undefined && (await pass.advance())) pass.tracks.packets.length = 0;
    return time ?? pass.tracks.timeline.decodeTime;
  }

  /** The first key frame that lies between two offsets. */
  private async firstKey(from: number, to: number, sequence: Sequence): Promise<Key | undefined> {
    const pass = this.passFrom(from, 0, sequence, () => {});
    let found: Key | undefined;
    pass.tracks.onFrame = ({ codec, sets, position }) => {
      found ??= { offset: from + position, codec, sets };
    };
    while (!found && from + pass.bytesRead < to && (await pass.advance()));
    return found && found.offset < to ? found : undefined;
  }
}
