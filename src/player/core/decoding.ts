// One camera's decoder, whichever kind its codec needs, and the bookkeeping of breaks in what it is given.
import type { StreamInfo } from '../../codecs/codec.ts';
import type { VideoPacket } from '../../containers/media.ts';
import type { Engine } from '../../engine/engine.ts';
import type { Frame } from '../../engine/frame.ts';
import { asWavewallError, type WavewallError } from '../../errors.ts';
import type { PlaybackOptions } from '../types.ts';

export type Picture = Frame | VideoFrame;

export interface DecoderListener {
  /** How many more pictures would be taken now. */
  room(): number;
  onFrame(picture: Picture): void;
  onDamage(message: string): void;
  /** What was in flight is lost; decoding resumes at the next key packet. */
  onInterrupt(error: WavewallError): void;
  onError(error: WavewallError): void;
  onDescribe(info: Pick<StreamInfo, 'profile'>): void;
  onProgress(): void;
}

/** What the engine's streams and the wrapper round WebCodecs have in common. */
export interface PictureDecoder {
  readonly backlog: number;
  push(packet: VideoPacket): void;
  flush(): Promise<void>;
  reset(): void;
  wake(): void;
  close(): void;
}

export interface Arrival {
  readonly packet: VideoPacket;
  /** `performance.now()` when it was read. */
  readonly at: number;
}

export class Decoding {
  usesWebCodecs = false;
  /** A picture has come out since the last reset, so the decoder is not merely slow to start. */
  productive = false;
  readonly #engine: Promise<Engine>;
  readonly #options: PlaybackOptions;
  readonly #listener: DecoderListener;
  #decoder: PictureDecoder | undefined;
  #codec: VideoPacket['codec'] | undefined;
  #inFlight: Arrival[] = [];
  /** Opening or draining; the token tells a stale completion from the current one. */
  #task: object | undefined;
  #fresh = true;

  constructor(engine: Promise<Engine>, options: PlaybackOptions, listener: DecoderListener) {
    this.#engine = engine;
    this.#options = options;
    this.#listener = {
      ...listener,
      onFrame: (picture) => {
        this.productive = true;
        listener.onFrame(picture);
      },
    };
  }

  /** The packets given to the decoder and not yet reconstructed, oldest first. */
  get inFlight(): readonly Arrival[] {
    const backlog = this.#decoder?.backlog ?? 0;
    while (this.#inFlight.length > backlog) this.#inFlight.shift();
    return this.#inFlight;
  }

  /** Everything given has come out, and the next packet must be a key packet. */
  get drained(): boolean {
    return this.#fresh;
  }

  /** False when the packet has to wait; `onProgress` tells when to try again. */
  offer(arrival: Arrival): boolean {
    if (this.#task) return false;
    if (arrival.packet.codec !== this.#codec || !this.#decoder) {
      if (this.#fresh) void this.#open(arrival.packet.codec);
      else this.drain();
      return false;
    }
    this.#fresh = false;
    this.#inFlight.push(arrival);
    this.#decoder.push(arrival.packet);
    return true;
  }

  /** Lets out every picture and then forgets the references, so that a break after them is not taken for damage. */
  drain(): void {
    const decoder = this.#decoder;
    if (this.#fresh || this.#task || !decoder) return;
    const task = {};
    this.#task = task;
    const finish = () => {
      if (this.#task !== task) return;
      this.reset();
      this.#listener.onProgress();
    };
    // A failure reaches the listener by its own way.
    decoder.flush().then(finish, finish);
  }

  reset(): void {
    if (this.#fresh) return;
    this.#task = undefined;
    this.#fresh = true;
    this.productive = false;
    this.#inFlight = [];
    this.#decoder?.reset();
  }

  wake(): void {
    this.#decoder?.wake();
  }

  /** Frees the decoder. The next packet opens another. */
  close(): void {
    this.#decoder?.close();
    this.#decoder = this.#codec = this.#task = undefined;
    this.#fresh = true;
    this.productive = false;
    this.#inFlight = [];
  }

  async #open(codec: VideoPacket['codec']): Promise<void> {
    this.close();
    const task = {};
    this.#task = task;
    try {
      const { webCodecs, security, maxTemporalLayer, baseLayerOnly } = this.#options;
      const engine = await this.#engine;
      if (codec === 'h265' || (codec === 'h264' && webCodecs && typeof VideoDecoder !== 'undefined')) {
        const { BrowserDecoder } = await import('./browser-decoder.ts');
        if (this.#task !== task) return;
        this.#decoder = new BrowserDecoder(codec, this.#listener);
        this.usesWebCodecs = true;
      } else {
        if (this.#task !== task) return;
        const layers = { maxTemporalLayer, baseLayerOnly };
        this.#decoder = engine.openStream({ codec, paced: true, security, ...layers, ...this.#listener });
        this.usesWebCodecs = false;
      }
      this.#codec = codec;
      this.#task = undefined;
      this.#listener.onProgress();
    } catch (error) {
      if (this.#task === task) this.#listener.onError(asWavewallError(error));
    }
  }
}
