// The worker's side: one codec's parsers, a session for each stream.
import type { Codec, Parser } from '../../codecs/codec.ts';
import { asWavewallError } from '../../errors.ts';
import { nodeThreads } from './node-threads.ts';
import type { Reply, Request, Send } from './protocol.ts';
import { RecordingSink } from './recording-sink.ts';
import { TwinSink } from './twin-sink.ts';

type WorkerCodec = Pick<Codec, 'createParser'> & Partial<Codec>;

const RETIRED = -1;

/** Returns the function that handles each request. */
export function serve(codec: WorkerCodec, send: Send<Reply>): (request: Request) => void {
  const sessions = new Map<number, { parser: Parser; sink: RecordingSink }>();
  // The last parser to close stays here. If its objects' shapes were collected, the code optimised for them would go too,
  // and the next stream or seek would start slowly.
  const retire = (id: number) => {
    const session = sessions.get(id);
    if (!session) return;
    sessions.delete(id);
    session.sink.dropBuffers();
    sessions.set(RETIRED, session);
  };
  return (request) => {
    const id = request.session;
    if (request.type === 'open') {
      const sink = request.twins && codec.createTwin ? new TwinSink(codec.createTwin()) : new RecordingSink();
      sessions.set(id, { parser: codec.createParser(sink, request.options), sink });
      return;
    }
    if (request.type === 'close') {
      retire(id);
      return;
    }
    const session = sessions.get(id);
    if (!session) return send({ session: id, items: [] }, []);
    const { parser, sink } = session;
    const reply: Reply = { session: id, items: sink.items, input: undefined };
    try {
      if (request.type === 'push') {
        for (const buffer of request.spare) sink.recycle(buffer);
        reply.input = request.input;
        sink.transfer.push(request.input);
        parser.push(new Uint8Array(request.input, 0, request.length), request.chunkId);
      } else parser.flush();
    } catch (cause) {
      const { code, message } = asWavewallError(cause);
      reply.error = { code, message, stack: cause instanceof Error ? cause.stack : undefined };
      sessions.delete(id);
    }
    send(reply, sink.transfer);
    sink.clear();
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
