import type { Send } from './protocol.ts';

/** Gathers requests or replies into one message. Each message costs the page's thread a task, or waking a worker. */
export class Outbox {
  readonly items: unknown[] = [];
  /** The buffers among `items`. */
  readonly transfer: ArrayBuffer[] = [];
  readonly #send: Send;

  constructor(send: Send) {
    this.#send = send;
  }

  readonly flush = (): void => {
    const { items, transfer } = this;
    if (items.length === 0) return;
    this.#send(items, transfer);
    // Popping keeps their memory, where setting a length would not.
    while (items.length > 0) items.pop();
    while (transfer.length > 0) transfer.pop();
  };
}
