// The seams between a format, the packets that it gives, and the reader that hands them out.
import type { EndHint } from './framing/frame-ends.ts';
import type { AudioPacket } from './media.ts';
import type { ByteSource } from './sources/byte-source.ts';
import type { Stamp } from './timeline.ts';
import type { Tracks } from './tracks.ts';

/** Where a format's parser sends what it finds. Times are the container's own, in microseconds. */
export interface StreamSink {
  /** The container's word on the video: a `VideoCodec`, or the name of a codec that we lack. */
  declare(codec: string): void;
  /** Times for the next frame to begin. */
  stamp(stamp: Stamp): void;
  /** Any run of start-code units. It is copied at once. */
  video(bytes: Uint8Array, start: number, end: number): void;
  hint(kind: EndHint, size?: number): void;
  /** Sound that follows on from the packet before it has the timestamp NaN. */
  audio(packet: AudioPacket): void;
  /** Video is missing at this point. */
  lose(message: string): void;
}

/** A format that is read from start to end, and can be joined at any byte. */
export interface StreamParser {
  push(chunk: Uint8Array): void;
  end(): void;
}

/** One run through a source, from its start or from a seek. */
export interface Pass {
  readonly tracks: Tracks;
  /** It began at the start, so there is no earlier place to look for a key frame. */
  readonly fromStart: boolean;
  readonly bytesRead: number;
  /** Reads a little more into `tracks`; false at the end. */
  advance(): Promise<boolean>;
}

export interface Container {
  readonly name: string;
  readonly live: boolean;
  readonly seekable: boolean;
  readonly duration: number | undefined;
  /** How long before a seek's target to begin looking for its key frame. */
  readonly seekMargin: number;
  /** Begins at the start, or at a point shown no later than about `time`. */
  start(time?: number): Promise<Pass>;
  /** Learns the duration, once the first pass has reached a key frame. */
  survey?(first: Tracks): Promise<void>;
}

const FIRST_READ_BYTES = 2 ** 16;
const LARGEST_READ_BYTES = 2 ** 19;

/** Feeds a parser from some offset on. Reads start small, so that a seek costs little. */
export class Feeder {
  bytesRead = 0;
  private readonly source: ByteSource;
  private readonly offset: number;
  private readonly parser: StreamParser;

  constructor(source: ByteSource, offset: number, parser: StreamParser) {
    this.source = source;
    this.offset = offset;
    this.parser = parser;
  }

  async advance(): Promise<boolean> {
    const length = Math.min(Math.max(this.bytesRead, FIRST_READ_BYTES), LARGEST_READ_BYTES);
    const chunk = await this.source.read(this.offset + this.bytesRead, length);
    this.bytesRead += chunk.length;
    if (chunk.length > 0) this.parser.push(chunk);
    else this.parser.end();
    return chunk.length > 0;
  }
}

export class StreamPass extends Feeder implements Pass {
  readonly tracks: Tracks;
  readonly fromStart: boolean;

  constructor(source: ByteSource, offset: number, parser: StreamParser, tracks: Tracks) {
    const end = () => {
      parser.end();
      tracks.framer.finish();
    };
    super(source, offset, { push: (chunk) => parser.push(chunk), end });
    this.tracks = tracks;
    this.fromStart = offset === 0;
  }
}
