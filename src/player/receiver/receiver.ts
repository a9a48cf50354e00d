// Opens a wall's URLs in a worker. Each network event would otherwise cost the page's thread a task of its own.
import type { Media, SourceOptions } from '../../containers/media.ts';
import { headersOf, resolveUrl } from '../../containers/sources/address.ts';
import type { Message } from '../../engine/workers/protocol.ts';
import { type Spawner, spawnWebWorker, type Thread } from '../../engine/workers/spawn.ts';
import { type Address, CLOSE, OPEN } from './protocol.ts';
import { RemoteMedia } from './remote-media.ts';

async function loadSpawner(): Promise<Spawner> {
  const { default: source } = await import('./worker.ts?bundled');
  return (listener) => spawnWebWorker(source, listener);
}

export class Receiver {
  readonly #load: () => Promise<Spawner>;
  readonly #links = new Map<number, RemoteMedia>();
  #thread: Thread | undefined;
  #answered = false;
  #nextId = 0;

  constructor(load = loadSpawner) {
    this.#load = load;
  }

  async open(url: string | URL, { headers, credentials, live, signal }: SourceOptions): Promise<Media> {
    // A worker started from a blob would send no referrer, and servers that guard against hot links want one.
    const referrer = globalThis.location?.href;
    const address: Address = {
      url: resolveUrl(url).href,
      headers: [...headersOf(headers)],
      credentials,
      live,
      referrer,
    };
    const spawn = await this.#load();
    signal?.throwIfAborted();
    const thread = this.#thread ?? this.#start(spawn);
    const id = this.#nextId++;
    const media: RemoteMedia = new RemoteMedia((type, value) => {
      if (type === CLOSE) this.#links.delete(id);
      thread.post([type, id, value], []);
    });
    this.#links.set(id, media);
    thread.post([OPEN, id, address], []);
    signal?.addEventListener('abort', media.close);
    try {
      await media.opened();
      signal?.throwIfAborted();
      return media;
    } catch (error) {
      media.close();
      throw error;
    }
  }

  /** Its sources must have been closed or aborted. */
  close(): void {
    this.#thread?.terminate();
    this.#thread = undefined;
  }

  #start(spawn: Spawner): Thread {
    this.#answered = false;
    this.#thread = spawn({ onMessage: this.#receive, onDeath: this.#bury });
    this.#thread.setBusy(true);
    return this.#thread;
  }

  readonly #receive = (message: Message) => {
    this.#answered = true;
    for (let at = 0; at < message.length; at += 3) {
      this.#links.get(message[at + 1] as number)?.receive(message[at] as number, message[at + 2]);
    }
  };

  /** To its cameras it is a dropped link, and the first to call again starts another. */
  readonly #bury = (reason: string) => {
    this.close();
    const code = this.#answered ? 'source-failed' : 'worker-failed';
    for (const media of this.#links.values())
      media.loseWorker({ code, message: `the worker that reads it failed: ${reason}` });
  };
}
