// WebCodecs' VideoDecoder behind the interface of the engine's streams. Loaded only for H.265, or on request.
import type { VideoPacket } from '../../containers/media.ts';
import { WavewallError } from '../../errors.ts';
import { codecStringOf } from './codec-string.ts';
import type { DecoderListener, PictureDecoder } from './decoding.ts';

const NAMES = { h264: 'H.264', h265: 'H.265' };
/** Key frames in a row that gave no picture, after which the stream is refused. */
const MAX_FAILURES = 4;
/** No stream reorders further than this, so an older time belongs to a picture that never came out. */
const MAX_UNCLAIMED_TIMES = 32;

export class BrowserDecoder implements PictureDecoder {
  readonly #codec: 'h264' | 'h265';
  readonly #listener: DecoderListener;
  #decoder: VideoDecoder | undefined;
  #codecString = '';
  #waiting: VideoPacket[] = [];
  /** A raw stream has times only in decoding order; its pictures take them in turn as they come out. */
  #unclaimedTimes: number[] = [];
  #flushed: (() => void) | undefined;
  #flushing = false;
  #failures = 0;

  constructor(codec: 'h264' | 'h265', listener: DecoderListener) {
    if (typeof VideoDecoder === 'undefined') {
      const why = globalThis.isSecureContext ? 'this browser lacks' : 'browsers offer only to https:// pages';
      throw new WavewallError('unsupported-codec', `${NAMES[codec]} needs WebCodecs, which ${why}`);
    }
    this.#codec = codec;
    this.#listener = listener;
  }

  get backlog(): number {
    return this.#waiting.length + (this.#decoder?.decodeQueueSize ?? 0);
  }

  push(packet: VideoPacket): void {
    this.#waiting.push(packet);
    this.wake();
  }

  /** Feeds it only as fast as pictures are taken: a hardware decoder stops when too many of its frames are held. */
  wake(): void {
    while (this.#waiting.length > 0 && this.#listener.room() > (this.#decoder?.decodeQueueSize ?? 0)) {
      this.#decode(this.#waiting.shift() as VideoPacket);
    }
    const flushed = this.#flushed;
    if (!flushed || this.#flushing || this.#waiting.length > 0) return;
    this.#flushing = true;
    Promise.resolve(this.#decoder?.flush()).then(flushed, flushed);
  }

  flush(): Promise<void> {
    return new Promise((resolve) => {
      this.#flushed = resolve;
      this.wake();
    });
  }

  reset(): void {
    this.#waiting = [];
    this.#unclaimedTimes = [];
    this.#codecString = '';
    this.#flushed?.();
    this.#flushed = undefined;
    this.#flushing = false;
    if (this.#decoder?.state === 'configured') this.#decoder.reset();
  }

  close(): void {
    this.reset();
    this.#discardDecoder();
  }

  #decode(packet: VideoPacket): void {
    try {
      if (packet.key) this.#configure(packet.data);
      if (this.#decoder?.state !== 'configured') return;
      const { key, data, timestamp = packet.decodeTime } = packet;
      if (packet.timestamp === undefined && this.#unclaimedTimes.push(timestamp) > MAX_UNCLAIMED_TIMES) {
        this.#unclaimedTimes.shift();
      }
      this.#decoder.decode(new EncodedVideoChunk({ type: key ? 'key' : 'delta', timestamp, data }));
    } catch (error) {
      this.#fail(error as Error);
    }
  }

  #configure(data: Uint8Array): void {
    const found = codecStringOf(this.#codec, data);
    if (!found || found.codec === this.#codecString) return;
    if (!this.#decoder) {
      this.#decoder = new VideoDecoder({ output: (frame) => this.#output(frame), error: (error) => this.#fail(error) });
      this.#decoder.ondequeue = () => {
        this.wake();
        this.#listener.onProgress();
      };
    }
    this.#codecString = found.codec;
    this.#decoder.configure({ codec: found.codec, optimizeForLatency: true });
    this.#listener.onDescribe({ profile: found.profile ?? found.codec });
  }

  #output(frame: VideoFrame): void {
    this.#failures = 0;
    const timestamp = this.#unclaimedTimes.shift() ?? frame.timestamp;
    if (timestamp === frame.timestamp) {
      this.#listener.onFrame(frame);
      return;
    }
    this.#listener.onFrame(new VideoFrame(frame, { timestamp }));
    frame.close();
  }

  #fail(cause: Error): void {
    const stream = `${NAMES[this.#codec]} (${this.#codecString})`;
    this.#discardDecoder();
    if (cause.name === 'NotSupportedError' || cause.name === 'OperationError') {
      const message = `this browser cannot decode ${stream}; set the camera to H.264, or use a browser that can`;
      this.#listener.onError(new WavewallError('unsupported-codec', message, { cause }));
    } else if (++this.#failures >= MAX_FAILURES) {
      const message = `the browser's decoder refused this ${stream}: ${cause.message}`;
      this.#listener.onError(new WavewallError('damaged', message, { cause }));
    } else {
      // It has no concealment to offer; the next key packet makes a new decoder.
      this.#listener.onDamage(`the browser's decoder failed: ${cause.message}`);
      queueMicrotask(() => {
        this.wake();
        this.#listener.onProgress();
      });
    }
  }

  #discardDecoder(): void {
    if (this.#decoder && this.#decoder.state !== 'closed') this.#decoder.close();
    this.#decoder = undefined;
    this.#codecString = '';
    this.#unclaimedTimes = [];
  }
}
