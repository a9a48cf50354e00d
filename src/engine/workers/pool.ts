// One codec's workers, and which session runs on which.
import type { ParserOptions } from '../../codecs/codec.ts';
import { WavewallError } from '../../errors.ts';
import type { Reply, Request } from './protocol.ts';
import type { Spawner, Thread } from './spawn.ts';

export interface SessionListener {
  onReply(reply: Reply): void;
  onDeath(error: WavewallError): void;
}

/** One parser in one worker. */
export interface Session {
  push(chunkId: number, input: ArrayBuffer, length: number, spare: readonly ArrayBuffer[]): void;
  flush(): void;
  close(): void;
}

interface Member {
  readonly thread: Thread;
  readonly sessions: Map<number, SessionListener>;
  awaited: number;
}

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
    const ask = (request: Request, transfer: ArrayBuffer[]) => {
      if (member.awaited++ === 0) member.thread.setBusy(true);
      member.thread.post(request, transfer);
    };
    member.sessions.set(session, listener);
    member.thread.post({ type: 'open', session, options, twins }, []);
    return {
      push: (chunkId, input, length, spare) =>
        ask({ type: 'push', session, chunkId, input, length, spare }, [input].concat(spare)),
      flush: () => ask({ type: 'flush', session }, []),
      close() {
        if (member.sessions.delete(session)) member.thread.post({ type: 'close', session }, []);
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
    const member: Member = {
      sessions: new Map(),
      awaited: 0,
      thread: this.#spawn({
        onReply: (reply) => {
          if (--member.awaited === 0) member.thread.setBusy(false);
          member.sessions.get(reply.session)?.onReply(reply);
        },
        onDeath: (reason) => this.#bury(member, reason),
      }),
    };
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
