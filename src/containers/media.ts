// What every container gives, whatever its format and wherever its bytes come from. Times are microseconds.
import type { CodecName } from '../codecs/codec.ts';

/** Bytes that can be read at any offset, such as a file on disk. */
export interface RandomAccessSource {
  readonly size: number;
  /** Up to `length` bytes at `offset`; fewer only at the end. */
  read(offset: number, length: number): Promise<Uint8Array>;
  close?(): void | Promise<void>;
}

/** A URL (`http`, `https`, `ws`, `wss`, `blob`; HLS too), a `File`, bytes, or a stream of bytes. */
export type Source =
  string | URL | Blob | ArrayBuffer | ArrayBufferView | ReadableStream<Uint8Array> | RandomAccessSource;

export interface SourceOptions {
  /** Sent with every HTTP request. */
  headers?: HeadersInit;
  credentials?: RequestCredentials;
  signal?: AbortSignal;
  /**
   * Whether a source that cannot seek sends at its own pace. By default a WebSocket and an HTTP response of unknown
   * length do, and a `ReadableStream` does not.
   */
  live?: boolean;
}

export interface OpenOptions extends SourceOptions {
  /** The page that HTTP requests name, when they are made from a worker. */
  referrer?: string;
}

export type OpenMedia = (source: Source, options: OpenOptions) => Promise<Media>;

export interface VideoPacket {
  kind: 'video';
  codec: CodecName | 'h265';
  /** One whole frame (both fields) with start codes. A key packet carries the parameter sets that it needs. */
  data: Uint8Array;
  /** When to show it, on a line that starts near 0 and has wraps and jumps taken out. Absent in raw streams. */
  timestamp?: number;
  /** When to decode it, on the same line; counted from the frame rate where the container has none. */
  decodeTime: number;
  /** Decoding can start here. */
  key: boolean;
  /** No other picture refers to this one. */
  disposable: boolean;
  /** An MP4's edit list cuts this frame: decode it, for others may refer to it, but do not show it. */
  hidden?: boolean;
}

export interface AudioPacket {
  kind: 'audio';
  /** `other` is sound that we recognise as such but cannot play. */
  codec: 'alaw' | 'ulaw' | 'aac' | 'svac' | 'other';
  /** For AAC, one raw frame with no ADTS header. */
  data: Uint8Array;
  timestamp: number;
  sampleRate: number;
  channels: number;
  /** AAC's AudioSpecificConfig. */
  description?: Uint8Array;
}

/** Bytes were lost or skipped after playing began. */
export interface DamagePacket {
  kind: 'damage';
  message: string;
}

/** Its `data` has a buffer of its own, which the reader does not use again. */
export type Packet = VideoPacket | AudioPacket | DamagePacket;

/** An opened source. Its first video packet is a key packet. */
export interface Media {
  /** `raw`, `mpeg-ps`, `rtp`, `mpeg-ts`, `flv`, `mp4` or `hls`. */
  readonly container: string;
  /** The source has no known end, and sends at its own pace. */
  readonly live: boolean;
  readonly seekable: boolean;
  /** Known or estimated length, which may be refined while reading; undefined when live or unknown. */
  readonly duration: number | undefined;
  /** The next packet, or undefined at the end. One call at a time. */
  read(): Promise<Packet | undefined>;
  /** The next packet, if it needs no waiting. This spares `read`'s promise. */
  take(): Packet | undefined;
  /** Moves so that the next video packet is the last key packet shown at or before `time` (or the first). */
  seek(time: number): Promise<void>;
  close(): void;
}
