// The worker's side: one codec's parsers, a session for each stream.
import type { Codec, Parser, ParserOptions } from '../../codecs/codec.ts';
import { asWavewallError } from '../../errors.ts';
import { nodeThreads } from './node-threads.ts';
import { Outbox } from './outbox.ts';
import {
  FLUSH,
  type Message,
  PUSH,
  RECYCLE,
  REPLY_END,
  REPLY_REFUSAL,
  type Refusal,
  type Send,
  START,
} from './protocol.ts';
import { RecordingSink } from './recording-sink.ts';
import { TwinSink } from './twin-sink.ts';

type WorkerCodec = Pick<Codec, 'createParser'> & Partial<Codec>;

const RETIRED = -1;
/** Replies wait for the rest of a message's requests only while those have taken less than this. */
const GATHER_MS = 5;

/** Returns the function that handles each message. */
export function serve(codec: WorkerCodec, send: Send): (message: Message) => void {
  const sessions = new Map<number, { parser: Parser; sink: RecordingSink }>();
  const outbox = new Outbox(send);

  const start = (id: number, options: ParserOptions, twins: boolean) => {
    const sink = twins && codec.createTwin ? new TwinSink(outbox, codec.createTwin()) : new RecordingSink(outbox);
    sessions.set(id, { parser: codec.createParser(sink, options), sink });
  };

  // The last parser to close stays here. If its objects' shapes were collected, the code optimised for them would go too,
  // and the next stream or seek would start slowly.
  const retire = (id: number) => {
    const session = sessions.get(id);
    if (!session) return;
    sessions.delete(id);
    session.sink.dropBuffers();
    sessions.set(RETIRED, session);
  };

  /** With no `input`, it flushes. */
  const parse = (id: number, chunkId: number, input: ArrayBuffer | undefined, length: number) => {
    const { items } = outbox;
    const reply = items.length;
    const parser = sessions.get(id)?.parser;
    items.push(id, input, undefined, 0);
    if (input) outbox.transfer.push(input);
    try {
      if (input) parser?.push(new Uint8Array(input, 0, length), chunkId);
      else parser?.flush();
    } catch (cause) {
      const { code, message } = asWavewallError(cause);
      const refusal: Refusal = { code, message, stack: cause instanceof Error ? cause.stack : undefined };
      items[reply + REPLY_REFUSAL] = refusal;
      sessions.delete(id);
    }
    items[reply + REPLY_END] = items.length;
  };

  return (message) => {
    let since = performance.now();
    for (let at = 0; at < message.length; ) {
      const type = message[at++];
      const id = message[at++] as number;
      if (type === PUSH) parse(id, message[at++] as number, message[at++] as ArrayBuffer, message[at++] as number);
      else if (type === FLUSH) parse(id, 0, undefined, 0);
      else if (type === START) start(id, message[at++] as ParserOptions, message[at++] as boolean);
      else if (type === RECYCLE) {
        const buffer = message[at++] as ArrayBuffer;
        sessions.get(id)?.sink.recycle(buffer);
      } else retire(id);
      if (type === PUSH && at < message.length && performance.now() - since > GATHER_MS) {
        outbox.flush();
        since = performance.now();
      }
    }
    outbox.flush();
  };
}

export function serveInWorker(codec: WorkerCodec): void {
  const port = nodeThreads()?.parentPort;
  if (port) port.on('message', serve(codec, port.postMessage.bind(port)));
  else {
    const handle = serve(codec, (reply, transfer) => self.postMessage(reply, { transfer }));
    self.onmessage = (event) => handle(event.data);
  }
}
