// A WebSocket's binary messages, in a bounded queue: a socket cannot be told to wait.
import { WavewallError } from '../../errors.ts';
import { MAX_QUEUED_CHUNKS, MAX_UNIT_BYTES } from '../../limits.ts';
import { asBytes, describeUrl, type Pieces } from './byte-source.ts';

const NORMAL_CLOSURE = 1000;
const NO_STATUS = 1005;

export function webSocketPieces(url: URL): Pieces {
  const failed = (what: string) => new WavewallError('source-failed', `${describeUrl(url)} ${what}`);
  if (typeof WebSocket === 'undefined') throw failed('needs a WebSocket, which this runtime lacks');
  let socket: WebSocket;
  try {
    socket = new WebSocket(url);
  } catch {
    // The platform's message would quote the whole URL.
    throw failed('was refused by the browser; an https page needs wss');
  }
  socket.binaryType = 'arraybuffer';
  const queue: Uint8Array[] = [];
  let queuedBytes = 0;
  let opened = false;
  let ended = false;
  let failure: WavewallError | undefined;
  let wake: (() => void) | undefined;

  const end = (error?: WavewallError) => {
    if (ended) return;
    ended = true;
    failure = error;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    wake?.();
  };
  const dropped = () => failed(opened ? 'dropped the connection' : 'could not be reached');
  socket.onopen = () => {
    opened = true;
  };
  socket.onerror = () => end(dropped());
  socket.onclose = ({ code }) => end(code === NORMAL_CLOSURE || code === NO_STATUS ? undefined : dropped());
  socket.onmessage = ({ data }) => {
    // Relays send status as text beside the media.
    const bytes = asBytes(data);
    if (!bytes) return;
    queuedBytes += bytes.length;
    if (queue.push(bytes) > MAX_QUEUED_CHUNKS || queuedBytes > MAX_UNIT_BYTES) {
      queue.length = 0;
      end(failed('sends faster than it is being read'));
    }
    wake?.();
  };

  return {
    async next() {
      while (queue.length === 0 && !ended) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      const bytes = queue.shift();
      if (!bytes && failure) throw failure;
      queuedBytes -= bytes?.length ?? 0;
      return bytes;
    },
    close() {
      queue.length = 0;
      end();
    },
  };
}
