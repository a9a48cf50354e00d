// One codec's workers, and which session runs on which.
import type { ParserOptions } from '../../codecs/codec.ts';
import { WavewallError } from '../../errors.ts';
import { Outbox } from './outbox.ts';
import { CLOSE, FLUSH, type Message, PUSH, RECYCLE, REPLY_END, START } from './protocol.ts';
import type { Spawner, Thread } from './spawn.ts';

export interface SessionListener {
  /** The reply starts at `at`. */
  onReply(message: Message, at: number): void;
  onDeath(error: WavewallError): void;
}

/** One parser in one worker. */
export interface Session {
  push(chunkId: number, input: ArrayBuffer, length: number): void;
  recycle(buffer: ArrayBuffer): void;
  flush(): void;
  close(): void;
}

interface Member {
  readonly thread: Thread;
  readonly outbox: Outbox;
  readonly sessions: Map<number, SessionListener>;
  awaited: number;
}

const RESOLVED = Promise.resolve();

export class WorkerPool {
  readonly capacity: number;
  readonly #spawn: Spawner;
  readonly #members = new Set<Member>();
  #nextSession = 0;

  constructor(spawn: Spawner, capacity: number) {
    this.#spawn = spawn;
    this.capacity = capacity;
  }

  get size(): number {
    return this.#members.size;
  }

  /** Workers, started or not, that no session uses. */
  get idle(): number {
    return this.capacity - [...this.#members].filter((member) => member.sessions.size > 0).length;
  }

  open(options: ParserOptions, twins: boolean, listener: SessionListener): Session {
    const member = this.#leastBusy();
    const session = this.#nextSession++;
    const { items, transfer, flush } = member.outbox;
    // What is asked of one worker in one turn of the event loop goes together.
    const request = (type: number) => {
      if (items.length === 0) void RESOLVED.then(flush);
      if ((type === PUSH || type === FLUSH) && member.awaited++ === 0) member.thread.setBusy(true);
      items.push(type, session);
    };
    member.sessions.set(session, listener);
    request(START);
    items.push(options, twins);
    return {
      push(chunkId, input, length) {
        request(PUSH);
        items.push(chunkId, input, length);
        transfer.push(input);
      },
      recycle(buffer) {
        request(RECYCLE);
        items.push(buffer);
        transfer.push(buffer);
      },
      flush: () => request(FLUSH),
      close() {
        if (member.sessions.delete(session)) request(CLOSE);
      },
    };
  }

  close(): void {
    const members = [...this.#members];
    this.#members.clear();
    for (const member of members) member.thread.terminate();
  }

  #leastBusy(): Member {
    const best = [...this.#members].sort((a, b) => a.sessions.size - b.sessions.size)[0];
    if (best && (best.sessions.size === 0 || this.#members.size >= this.capacity)) return best;
    const thread = this.#spawn({
      onMessage: (message) => {
        for (let at = 0; at < message.length; at = message[at + REPLY_END] as number) {
          if (--member.awaited === 0) thread.setBusy(false);
          member.sessions.get(message[at] as number)?.onReply(message, at);
        }
      },
      onDeath: (reason) => this.#bury(member, reason),
    });
    const member: Member = { thread, outbox: new Outbox(thread.post), sessions: new Map(), awaited: 0 };
    this.#members.add(member);
    return member;
  }

  /** The next session to open starts its replacement. */
  #bury(member: Member, reason: string): void {
    if (!this.#members.delete(member)) return;
    member.thread.terminate();
    const error = new WavewallError('worker-failed', `a decoding worker failed: ${reason}`);
    for (const listener of member.sessions.values()) listener.onDeath(error);
  }
}
