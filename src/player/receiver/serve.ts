// The worker's side: reads and demuxes each source, and sends the packets of all of them together.
import type { Media, OpenMedia, Packet } from '../../containers/media.ts';
import { Outbox } from '../../engine/workers/outbox.ts';
import type { Message, Refusal, Send } from '../../engine/workers/protocol.ts';
import { asWavewallError } from '../../errors.ts';
import {
  type Address,
  ENDED,
  FAILED,
  OPEN,
  PACKET,
  SEEK,
  SOUGHT,
  TAKEN,
  TRAITS,
  type Traits,
  WINDOW,
  weightOf,
} from './protocol.ts';

/** Less than a frame of a camera's. The page's thread is then woken every other tick, however many cameras there are. */
const GATHER_MS = 32;

type Report = (type: number, value?: Traits | Packet | Refusal) => void;

class Link {
  readonly #abort = new AbortController();
  readonly #report: Report;
  #traits: Traits | undefined;
  #unused = 0;
  #seekTo: number | undefined;
  #wake: (() => void) | undefined;

  constructor(open: OpenMedia, address: Address, report: Report) {
    const { signal } = this.#abort;
    this.#report = (type, value) => signal.aborted || report(type, value);
    open(address.url, { ...address, signal }).then(this.#pump, this.#fail);
  }

  taken(weight: number): void {
    this.#unused -= weight;
    this.#wake?.();
  }

  seek(time: number): void {
    this.#seekTo = time;
    this.#wake?.();
  }

  close(): void {
    this.#abort.abort();
    this.#wake?.();
  }

  readonly #pump = async (media: Media) => {
    let stopped = false;
    this.#describe(media);
    while (!this.#abort.signal.aborted) {
      const time = this.#seekTo;
      try {
        if (time !== undefined) {
          this.#seekTo = undefined;
          stopped = false;
          await media.seek(time).finally(() => this.#report(SOUGHT));
        } else if (stopped || this.#unused >= WINDOW) {
          await new Promise<void>((resolve) => {
            this.#wake = resolve;
          });
        } else {
          const packet = media.take() ?? (await media.read());
          stopped = !packet;
          if (packet) this.#unused += weightOf(packet);
          this.#describe(media);
          this.#report(packet ? PACKET : ENDED, packet);
        }
      } catch (error) {
        stopped = true;
        this.#fail(error);
      }
    }
  };

  #describe({ container, live, seekable, duration }: Media): void {
    const known = this.#traits;
    if (known && known.live === live && known.seekable === seekable && known.duration === duration) return;
    this.#traits = { container, live, seekable, duration };
    this.#report(TRAITS, this.#traits);
  }

  readonly #fail = (error: unknown) => {
    const { code, message } = asWavewallError(error);
    this.#report(FAILED, { code, message });
  };
}

/** Returns the function that handles each message. */
export function serveSources(open: OpenMedia, send: Send): (message: Message) => void {
  const links = new Map<number, Link>();
  const { items, transfer, flush } = new Outbox(send);

  const reporter =
    (id: number): Report =>
    (type, value) => {
      if (items.length === 0) setTimeout(flush, GATHER_MS);
      items.push(type, id, value);
      if (value && 'data' in value) transfer.push(value.data.buffer as ArrayBuffer);
    };

  return ([type, id, value]) => {
    const link = links.get(id as number);
    if (type === OPEN) links.set(id as number, new Link(open, value as Address, reporter(id as number)));
    else if (type === TAKEN) link?.taken(value as number);
    else if (type === SEEK) link?.seek(value as number);
    else if (links.delete(id as number)) link?.close();
  };
}
