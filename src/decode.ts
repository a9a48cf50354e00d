// From a source to frames, as fast as the caller takes them.
import type { CodecName, StreamInfo } from './codecs/codec.ts';
import type { Media, Source, SourceOptions, VideoPacket } from './containers/media.ts';
import { openOnDemand } from './containers/on-demand.ts';
import { acquireEngine, type Engine, type EngineOptions } from './engine/engine.ts';
import type { Frame } from './engine/frame.ts';
import { Queue } from './engine/queue.ts';
import type { Stream } from './engine/stream.ts';
import { WavewallError } from './errors.ts';
import type { SecurityOptions } from './security.ts';

/** Options that only SVAC streams heed. */
export interface SvacOptions {
  /** Keys for an encrypted or signed stream. */
  security?: SecurityOptions;
  /** Leave out temporal layers above this one. */
  maxTemporalLayer?: number;
  /** Decode the base spatial layer alone. */
  baseLayerOnly?: boolean;
}

export interface DecodeOptions extends EngineOptions, SourceOptions, SvacOptions {
  /** Told of input that was skipped or concealed. Decoding goes on, and the frames it touches are marked `damaged`. */
  onDamage?(message: string): void;
  /** Told what the stream is, before its first frame and whenever that changes. */
  onInfo?(info: StreamInfo): void;
}

export interface MediaDecodeOptions extends DecodeOptions {
  lanes?: number;
}

export type PacketSource = Pick<Media, 'read' | 'close'> & Partial<Pick<Media, 'seekable' | 'take'>>;

const PACKETS_AHEAD = 32;
/** Counting the one that the caller is busy with. */
const FRAMES_AHEAD = 2;

/**
 * Decodes a file, URL, bytes or stream, and yields its frames in display order. Close each frame when done with it.
 * Throws a `WavewallError` when the input is refused, and the reason of `options.signal` when that aborts.
 */
export async function* decode(source: Source, options: DecodeOptions = {}): AsyncGenerator<Frame, void, void> {
  const engine = await acquireEngine(options);
  try {
    yield* decodeMedia(await openOnDemand(source, options), engine, options);
  } finally {
    engine.release();
  }
}

/** Closes `media` at the end. */
export async function* decodeMedia(
  media: PacketSource,
  engine: Engine,
  options: MediaDecodeOptions,
): AsyncGenerator<Frame, void, void> {
  const reading = new Reading(media, engine, options);
  try {
    for (;;) {
      const frame = reading.take();
      if (frame) yield frame;
      else if (reading.failure) throw reading.failure;
      else if (reading.finished) return;
      else await reading.change();
    }
  } finally {
    reading.close();
  }
}

/** Feeds the engine in the background, and holds the few frames that are ready. */
class Reading {
  failure: unknown;
  finished = false;
  readonly #media: PacketSource;
  readonly #engine: Engine;
  readonly #options: MediaDecodeOptions;
  readonly #frames = new Queue<Frame>();
  #stream: Stream | undefined;
  #codec: CodecName | undefined;
  #wakeCaller: (() => void) | undefined;
  #wakeFeeder: (() => void) | undefined;
  #firstDamage: string | undefined;
  #anyFrame = false;
  /** A frame keeps its room until the caller asks again, or the store would grow just before that frame is closed. */
  #lent = false;

  constructor(media: PacketSource, engine: Engine, options: MediaDecodeOptions) {
    this.#media = media;
    this.#engine = engine;
    this.#options = options;
    options.signal?.addEventListener('abort', this.#abort);
    this.#feed().then(() => this.#end(), this.#end);
  }

  take(): Frame | undefined {
    if (this.#lent) this.#stream?.wake();
    const frame = this.#frames.shift();
    this.#lent = frame !== undefined;
    return frame;
  }

  change(): Promise<void> {
    return new Promise(this.#keepCallerWaiting);
  }

  close(): void {
    this.#end();
    this.#options.signal?.removeEventListener('abort', this.#abort);
    for (const frame of this.#frames.drain()) frame.close();
    this.#stream?.close();
    this.#media.close();
  }

  readonly #keepCallerWaiting = (resolve: () => void) => {
    this.#wakeCaller = resolve;
  };

  readonly #abort = () => {
    this.#end(this.#options.signal?.reason);
    this.close();
  };

  readonly #end = (failure?: unknown) => {
    if (!this.finished) this.failure = failure;
    this.finished = true;
    this.#wakeCaller?.();
    this.#wakeFeeder?.();
  };

  readonly #reportDamage = (message: string) => {
    this.#firstDamage ??= message;
    this.#options.onDamage?.(message);
  };

  async #feed(): Promise<void> {
    try {
      for (;;) {
        const packet = this.#media.take?.() ?? (await this.#media.read());
        if (!packet || this.finished) break;
        if (packet.kind === 'damage') this.#reportDamage(packet.message);
        if (packet.kind !== 'video') continue;
        const stream = packet.codec === this.#codec ? (this.#stream as Stream) : await this.#switchTo(packet.codec);
        stream.push(packet);
        while (stream.backlog >= PACKETS_AHEAD && !this.finished) {
          await new Promise<void>((resolve) => {
            this.#wakeFeeder = resolve;
          });
        }
      }
    } finally {
      // Also when the source fails: what came before that still comes out.
      await this.#stream?.flush();
    }
    if (!this.#anyFrame) {
      throw new WavewallError(
        'damaged',
        `no picture could be decoded${this.#firstDamage ? `: ${this.#firstDamage}` : ''}`,
      );
    }
  }

  async #switchTo(codec: VideoPacket['codec']): Promise<Stream> {
    if (codec === 'h265') {
      throw new WavewallError('unsupported-codec', 'H.265 is not decoded here; the player shows it through WebCodecs');
    }
    await this.#stream?.flush();
    this.#stream?.close();
    const { security, maxTemporalLayer, baseLayerOnly, lanes, onInfo } = this.#options;
    this.#codec = codec;
    this.#stream = this.#engine.openStream({
      codec,
      security,
      maxTemporalLayer,
      baseLayerOnly,
      lanes,
      recorded: this.#media.seekable,
      room: () => FRAMES_AHEAD - this.#frames.length - Number(this.#lent),
      onFrame: (frame) => {
        this.#anyFrame = true;
        this.#frames.push(frame);
        this.#wakeCaller?.();
      },
      onError: this.#end,
      onDamage: this.#reportDamage,
      onDescribe: onInfo,
      // Topping up several packets at a time saves a promise for each.
      onProgress: () => (this.#stream?.backlog ?? 0) <= PACKETS_AHEAD / 2 && this.#wakeFeeder?.(),
    });
    return this.#stream;
  }
}
