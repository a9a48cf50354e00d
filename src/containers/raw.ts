// Raw streams. They have no clock and no index, so key frames are noted as they go by and frames are counted.
import { type Container, type Pass, StreamPass } from './container.ts';
import type { Frame, Sequence } from './framing/framer.ts';
import type { ByteSource } from './sources/byte-source.ts';
import { DEFAULT_FRAME_DURATION, Timeline } from './timeline.ts';
import { Tracks } from './tracks.ts';

/** Beyond this many, every other entry is dropped, so memory does not follow length. */
const MAX_ENTRIES = 4096;
/** How much is read to estimate the duration. */
const SURVEY_BYTES = { local: 2 ** 22, remote: 2 ** 19 };

interface Entry extends Sequence {
  offset: number;
  time: number;
}

export class RawContainer implements Container {
  readonly name = 'raw';
  readonly seekMargin = 0;
  readonly live: boolean;
  readonly seekable: boolean;
  private readonly source: ByteSource;
  private entries: Entry[] = [];
  private spacing = 0;
  /** The end of the furthest frame seen. */
  private readonly reached = { offset: 0, time: 0, end: false };

  constructor(source: ByteSource) {
    this.source = source;
    this.live = source.live;
    this.seekable = source.size !== undefined;
  }

  get duration(): number | undefined {
    const { size } = this.source;
    const { offset, time, end } = this.reached;
    if (size === undefined || offset === 0) return undefined;
    const first = this.entries[0]?.offset ?? 0;
    return Math.round(end ? time : (time * (size - first)) / (offset - first));
  }

  async start(time?: number): Promise<Pass> {
    const { source } = this;
    const entry = time === undefined ? undefined : this.entries.findLast((each, i) => i > 0 && each.time <= time);
    const offset = entry?.offset ?? 0;
    const tracks = new Tracks(new Timeline().resume(entry?.time ?? 0), { eager: source.messages, sequence: entry });
    if (this.seekable) tracks.onFrame = (frame) => this.note(frame, offset, tracks.timeline.decodeTime);
    const parser = {
      push(chunk: Uint8Array) {
        tracks.video(chunk, 0, chunk.length);
        tracks.hint('likely', chunk.length);
      },
      end: () => {
        this.reached.end = true;
      },
    };
    return new StreamPass(source, offset, parser, tracks);
  }

  async survey(): Promise<void> {
    if (!this.seekable) return;
    const pass = await this.start();
    const enough = SURVEY_BYTES[this.source.remote ? 'remote' : 'local'];
    while (pass.bytesRead < enough && (await pass.advance())) pass.tracks.packets.length = 0;
  }

  private note({ key, codec, sets, position, end, frameRate }: Frame, base: number, time: number): void {
    if (base + end <= this.reached.offset) return;
    this.reached.offset = base + end;
    this.reached.time = time + (frameRate ? 1e6 / frameRate : DEFAULT_FRAME_DURATION);
    const last = this.entries.at(-1);
    const offset = base + position;
    if (!key || (last && offset - last.offset < this.spacing)) return;
    if (this.entries.push({ offset, time, codec, sets }) > MAX_ENTRIES) {
      this.entries = this.entries.filter((_, i) => i % 2 === 0);
      this.spacing = offset / this.entries.length;
    }
  }
}
