// The page's end of a source that the receiver's worker reads.
import type { Media, Packet } from '../../containers/media.ts';
import { Queue } from '../../engine/queue.ts';
import type { Refusal } from '../../engine/workers/protocol.ts';
import { WavewallError } from '../../errors.ts';
import { CLOSE, ENDED, PACKET, SEEK, SOUGHT, TAKEN, TRAITS, WINDOW, weightOf } from './protocol.ts';

export class RemoteMedia implements Media {
  container = '';
  live = false;
  seekable = false;
  duration: number | undefined;
  readonly #ask: (type: number, value?: number) => void;
  readonly #packets = new Queue<Packet>();
  #used = 0;
  /** What arrives until the worker has moved is from the old place. */
  #seeking = false;
  #ended = false;
  #closed = false;
  #failure: Refusal | undefined;
  #workerFailure: Refusal | undefined;
  #wake: (() => void) | undefined;

  constructor(ask: (type: number, value?: number) => void) {
    this.#ask = ask;
  }

  async opened(): Promise<void> {
    while (!this.container && !this.#closed) await this.#change();
  }

  take(): Packet | undefined {
    const packet = this.#packets.shift();
    if (packet) this.#use(packet);
    return packet;
  }

  async read(): Promise<Packet | undefined> {
    while (this.#packets.length === 0 && !this.#ended && !this.#closed) await this.#change();
    return this.take();
  }

  /** One call at a time, and not during a `read`. */
  async seek(time: number): Promise<void> {
    while (this.take());
    this.#seeking = true;
    this.#ended = false;
    this.#failure = undefined;
    this.#ask(SEEK, time);
    while (this.#seeking && !this.#closed) await this.#change();
  }

  readonly close = (): void => {
    if (!this.#closed) this.#ask(CLOSE);
    this.#closed = true;
    this.#packets.drain();
    this.#wake?.();
  };

  receive(type: number, value: unknown): void {
    if (type === TRAITS) Object.assign(this, value);
    else if (type === SOUGHT) this.#seeking = false;
    else if (!this.#seeking) this.#accept(type, value);
    else if (type === PACKET) this.#use(value as Packet);
    this.#wake?.();
  }

  loseWorker(failure: Refusal): void {
    this.#workerFailure = failure;
    this.#wake?.();
  }

  #accept(type: number, value: unknown): void {
    if (type === PACKET) this.#packets.push(value as Packet);
    else if (type === ENDED) this.#ended = true;
    else this.#failure = value as Refusal;
  }

  #use(packet: Packet): void {
    this.#used += weightOf(packet);
    if (this.#used < WINDOW / 2) return;
    this.#ask(TAKEN, this.#used);
    this.#used = 0;
  }

  /** A failure shows only to one who would have to wait, so the packets before it are still given. */
  #change(): Promise<void> {
    const failure = this.#failure ?? this.#workerFailure;
    if (failure) throw new WavewallError(failure.code, failure.message);
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
