// Starts a codec's worker: in a browser or Deno, in Node, or on the calling thread.
import type { CodecName } from '../../codecs/codec.ts';
import { CODECS } from '../../codecs/registry.ts';
import { nodeThreads } from './node-threads.ts';
import type { Message, Send } from './protocol.ts';

export interface Thread {
  readonly post: Send;
  /** Told whether replies are awaited. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

export interface ThreadListener {
  onMessage(message: Message): void;
  onDeath(reason: string): void;
}

export type Spawner = (listener: ThreadListener) => Thread;

/** A browser sends no event when a worker is killed, so this much silence from a busy one counts as death. */
const SILENT_SECONDS = 10;

export function spawnWebWorker(source: string, listener: ThreadListener): Thread {
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const worker = new Worker(url, { type: 'module', name: 'wavewall' });
  let silence = 0;
  let busy = false;
  // Counted in ticks, not by the clock, so that a page that was frozen does not blame its workers.
  const watchdog = setInterval(() => {
    if (busy && ++silence > SILENT_SECONDS) listener.onDeath('it stopped answering');
  }, 1000);
  worker.onmessage = (event) => {
    silence = 0;
    listener.onMessage(event.data);
  };
  worker.onerror = (event) => {
    event.preventDefault();
    listener.onDeath(event.message || 'it could not start; a Content Security Policy must allow "worker-src blob:"');
  };
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    setBusy: (value) => {
      busy = value;
    },
    terminate() {
      clearInterval(watchdog);
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}

function spawnNodeWorker(worker: import('node:worker_threads').Worker, listener: ThreadListener): Thread {
  worker.on('message', listener.onMessage);
  worker.on('error', (error) => listener.onDeath(error.message));
  worker.on('exit', () => listener.onDeath('it exited'));
  worker.unref();
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    // An idle worker must not keep the process alive.
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

export async function loadSpawner(name: CodecName, twins: boolean, inThread: boolean): Promise<Spawner> {
  const threads = nodeThreads();
  if (inThread || (!threads && typeof Worker === 'undefined')) {
    const [{ codec }, { serve }] = await Promise.all([CODECS[name].inThread(), import('./serve.ts')]);
    return (listener) => {
      const handle = serve(codec, listener.onMessage);
      const post: Send = (message) => queueMicrotask(handle.bind(null, message.slice()));
      return { post, setBusy() {}, terminate() {} };
    };
  }
  const source = (await CODECS[name].worker(twins)).default;
  if (!threads) return (listener) => spawnWebWorker(source, listener);
  return (listener) => spawnNodeWorker(new threads.Worker(source, { eval: true }), listener);
}
