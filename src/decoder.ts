import type { CodecName } from './codecs/codec.ts';
import type { SvacOptions } from './decode.ts';
import { type DecoderChunk, type DecoderConfig, type Framing, readConfig, withStartCodes } from './decoder-config.ts';
import { acquireEngine, type Engine, type EngineOptions } from './engine/engine.ts';
import type { Frame } from './engine/frame.ts';
import type { Packet } from './engine/replay.ts';
import type { Stream } from './engine/stream.ts';
import { asWavewallError, WavewallError } from './errors.ts';
import { MAX_QUEUED_CHUNKS } from './limits.ts';

/** What a `VideoFrame` has no place for. */
export type FrameDetails = Pick<Frame, 'key' | 'damaged' | 'fieldOrder' | 'metadata' | 'verified'>;

interface CommonInit extends EngineOptions, SvacOptions {
  /** After an error the decoder is closed, as in WebCodecs. Damaged input is no error: see `FrameDetails`. */
  error(error: WavewallError): void;
}

export interface VideoFrameInit extends CommonInit {
  /** Outputs are WebCodecs frames, read back from the GPU. Node, which has none, gets wavewall's own. */
  frames?: 'webcodecs';
  output(frame: VideoFrame, details: FrameDetails): void;
}

export interface OwnFrameInit extends CommonInit {
  /** Outputs are wavewall's own frames, which stay on the GPU. */
  frames: 'wavewall';
  output(frame: Frame, details: FrameDetails): void;
}

export type DecoderInit = VideoFrameInit | OwnFrameInit;

type Command = { codec: CodecName; packet: Packet } | { flushed(): void };

/** Frames on their way from the GPU to `output`. */
const MAX_CONVERTING = 3;

/** WebCodecs' `VideoDecoder`, for H.264, AVS+ and SVAC. */
export class Decoder extends EventTarget {
  /** Called, like the `dequeue` event, when `decodeQueueSize` has fallen. */
  ondequeue: ((event: Event) => void) | null = null;
  readonly #init: DecoderInit;
  #engine: Promise<Engine> | undefined;
  #framing: Framing | undefined;
  #closed = false;
  #needsKey = true;
  #commands: Command[] = [];
  #open: { codec: CodecName; stream: Stream } | undefined;
  /** Replaced by `reset`, which tells work begun before it to stop. */
  #epoch = { running: false, converting: 0, flushing: 0, outputs: Promise.resolve() };
  readonly #abortFlushes = new Set<(error: WavewallError) => void>();

  static async isConfigSupported<Config extends DecoderConfig>(
    config: Config,
  ): Promise<{ supported: boolean; config: Config }> {
    try {
      readConfig(config);
      return { supported: true, config };
    } catch (error) {
      if (asWavewallError(error).code === 'invalid-argument') throw error;
      return { supported: false, config };
    }
  }

  constructor(init: DecoderInit) {
    super();
    if (typeof init?.output !== 'function' || typeof init.error !== 'function') {
      throw new WavewallError('invalid-argument', 'a decoder needs an output and an error callback');
    }
    this.#init = init;
    this.addEventListener('dequeue', (event) => this.ondequeue?.(event));
  }

  get state(): 'unconfigured' | 'configured' | 'closed' {
    if (this.#closed) return 'closed';
    return this.#framing ? 'configured' : 'unconfigured';
  }

  /** Chunks given and not yet decoded. */
  get decodeQueueSize(): number {
    const waiting = this.#commands.filter((command) => 'packet' in command).length;
    return waiting + Math.max(0, (this.#open?.stream.backlog ?? 0) - this.#epoch.flushing);
  }

  /** A codec that is not supported is reported to `error`. The next chunk must be a key chunk. */
  configure(config: DecoderConfig): void {
    if (this.#closed) throw new WavewallError('invalid-state', 'the decoder is closed');
    try {
      this.#framing = readConfig(config);
      this.#needsKey = true;
    } catch (cause) {
      const error = asWavewallError(cause);
      if (error.code === 'invalid-argument') throw error;
      queueMicrotask(() => this.#fail(error));
    }
  }

  decode(chunk: DecoderChunk): void {
    const framing = this.#configured();
    const key = chunk.type === 'key';
    if (this.#needsKey && !key)
      throw new WavewallError('invalid-argument', 'a key chunk must come first after configure');
    this.#needsKey = false;
    const { timestamp } = chunk;
    const data = withStartCodes(chunk, framing);
    this.#enqueue({
      codec: framing.codec,
      packet: { data, key, timestamp, decodeTime: timestamp, duration: chunk.duration ?? undefined },
    });
  }

  /** Resolves when every frame has been output. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#configured();
      this.#abortFlushes.add(reject);
      this.#enqueue({
        flushed: () => {
          this.#abortFlushes.delete(reject);
          resolve();
        },
      });
    });
  }

  /** Drops all that is queued, and the configuration. */
  reset(): void {
    if (this.#closed) throw new WavewallError('invalid-state', 'the decoder is closed');
    this.#reset(new WavewallError('invalid-state', 'the decoder was reset'));
  }

  close(): void {
    this.#close(new WavewallError('invalid-state', 'the decoder was closed'));
  }

  #configured(): Framing {
    if (!this.#framing) throw new WavewallError('invalid-state', `the decoder is ${this.state}`);
    return this.#framing;
  }

  #reset(reason: WavewallError): void {
    this.#open?.stream.close();
    this.#open = this.#framing = undefined;
    this.#commands = [];
    this.#epoch = { running: false, converting: 0, flushing: 0, outputs: Promise.resolve() };
    for (const abort of this.#abortFlushes) abort(reason);
    this.#abortFlushes.clear();
  }

  #close(reason: WavewallError): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#reset(reason);
    this.#engine?.then((engine) => engine.release()).catch(() => {});
  }

  #fail(error: WavewallError): void {
    if (this.#closed) return;
    this.#close(error);
    this.#init.error(error);
  }

  #enqueue(command: Command): void {
    if (this.#commands.push(command) > MAX_QUEUED_CHUNKS) {
      this.#fail(new WavewallError('limit-exceeded', `more than ${MAX_QUEUED_CHUNKS} pictures wait to be decoded`));
    } else if (!this.#epoch.running) void this.#run();
  }

  async #run(): Promise<void> {
    const epoch = this.#epoch;
    epoch.running = true;
    try {
      while (epoch === this.#epoch && this.#commands.length > 0) {
        const command = this.#commands[0];
        if ('packet' in command && command.codec === this.#open?.codec) {
          this.#commands.shift();
          this.#open.stream.push(command.packet);
          continue;
        }
        this.#engine ??= acquireEngine(this.#init);
        epoch.flushing = 1;
        const [engine] = await Promise.all([this.#engine, this.#open?.stream.flush()]);
        epoch.flushing = 0;
        await epoch.outputs;
        if (epoch !== this.#epoch) return;
        if ('packet' in command) this.#openStream(engine, command.codec);
        else {
          this.#commands.shift();
          command.flushed();
        }
      }
    } catch (error) {
      if (epoch === this.#epoch) this.#fail(asWavewallError(error));
    }
    epoch.running = false;
  }

  #openStream(engine: Engine, codec: CodecName): void {
    const { security, maxTemporalLayer, baseLayerOnly } = this.#init;
    this.#open?.stream.close();
    const stream = engine.openStream({
      codec,
      security,
      maxTemporalLayer,
      baseLayerOnly,
      room: () => MAX_CONVERTING - this.#epoch.converting,
      onFrame: (frame) => this.#output(frame),
      onError: (error) => this.#fail(error),
      onProgress: () => this.dispatchEvent(new Event('dequeue')),
    });
    this.#open = { codec, stream };
  }

  #output(frame: Frame): void {
    const epoch = this.#epoch;
    const { key, damaged, fieldOrder, metadata, verified } = frame;
    const own = this.#init.frames === 'wavewall' || typeof VideoFrame === 'undefined';
    const converted = own ? frame : frame.toVideoFrame().catch((error) => this.#fail(asWavewallError(error)));
    if (!own) frame.close();
    epoch.converting++;
    const delivered = epoch.outputs.then(async () => {
      const output = await converted;
      epoch.converting--;
      this.#open?.stream.wake();
      if (epoch !== this.#epoch) output?.close();
      else this.#init.output(output as Frame & VideoFrame, { key, damaged, fieldOrder, metadata, verified });
    });
    // An exception from the caller's `output` surfaces as unhandled, and does not stop the later frames.
    epoch.outputs = new Promise((resolve) => void delivered.finally(resolve));
  }
}
