// One stream's parsers. Each lane gets every chunk; their replies are joined into one list of steps.
import type { ParserOptions, Plan } from '../../codecs/codec.ts';
import type { KernelSet } from '../../codecs/kernels.ts';
import { WavewallError } from '../../errors.ts';
import { BufferPool } from '../buffer-pool.ts';
import type { Session, WorkerPool } from './pool.ts';
import {
  type Message,
  REPLY_END,
  REPLY_INPUT,
  REPLY_REFUSAL,
  REPLY_STEPS,
  type ReconstructStep,
  type Refusal,
  type Step,
} from './protocol.ts';
import { StepReader } from './wire.ts';

export interface LanesListener {
  /** One call for each chunk or flush, in order. */
  onSteps(steps: Step[], error: WavewallError | undefined): void;
  onDeath(error: WavewallError): void;
}

interface Lane {
  readonly session: Session;
  readonly reader: StepReader;
  readonly replies: { steps: Step[]; error: WavewallError | undefined }[];
  readonly spare: ArrayBuffer[];
}

const MAX_SPARE = 16;
const isReconstruct = (step: Step): step is ReconstructStep => step.op === 'reconstruct';

export class Lanes {
  readonly #lanes: Lane[];
  readonly #inputs = new BufferPool();
  readonly #kernels: KernelSet | undefined;
  readonly #listener: LanesListener;
  readonly #madeBy = new WeakMap<ArrayBuffer, Lane>();

  /** With no `kernels`, the workers run the twins too. */
  constructor(
    pool: WorkerPool,
    options: Omit<ParserOptions, 'lane'>,
    kernels: KernelSet | undefined,
    listener: LanesListener,
  ) {
    this.#kernels = kernels;
    this.#listener = listener;
    this.#lanes = Array.from({ length: options.lanes }, (_, lane) => ({
      reader: new StepReader(),
      replies: [],
      spare: [],
      session: pool.open({ ...options, lane }, !kernels, {
        onReply: (message, at) => this.#receive(this.#lanes[lane], message, at),
        onDeath: listener.onDeath,
      }),
    }));
  }

  get count(): number {
    return this.#lanes.length;
  }

  push(data: Uint8Array, chunkId: number): void {
    for (const lane of this.#lanes) {
      const input = this.#inputs.take(data.length);
      new Uint8Array(input).set(data);
      while (lane.spare.length > 0) lane.session.recycle(lane.spare.pop() as ArrayBuffer);
      lane.session.push(chunkId, input, data.length);
    }
  }

  flush(): void {
    for (const lane of this.#lanes) lane.session.flush();
  }

  /** Sends a plan's or a frame's buffer home with the next chunk. */
  recycle(buffer: ArrayBuffer): void {
    const lane = this.#lanes.length === 1 ? this.#lanes[0] : this.#madeBy.get(buffer);
    if (lane && lane.spare.length < MAX_SPARE) lane.spare.push(buffer);
  }

  close(): void {
    for (const lane of this.#lanes) lane.session.close();
  }

  #receive(from: Lane, message: Message, at: number): void {
    const input = message[at + REPLY_INPUT] as ArrayBuffer | undefined;
    if (input) this.#inputs.give(input);
    const own = from.reader.read(message, at + REPLY_STEPS, message[at + REPLY_END] as number);
    const refusal = message[at + REPLY_REFUSAL] as Refusal | undefined;
    const refused = refusal && new WavewallError(refusal.code, refusal.message, { cause: refusal.stack });
    if (this.#lanes.length === 1) {
      this.#listener.onSteps(own, refused);
      return;
    }
    from.replies.push({ steps: own, error: refused });
    if (this.#lanes.some((lane) => lane.replies.length === 0)) return;
    const replies = this.#lanes.flatMap((lane) => lane.replies.splice(0, 1));
    const error = replies.find((each) => each.error)?.error;
    const steps = error ? [] : this.#join(replies);
    if (steps) this.#listener.onSteps(steps, error);
    else this.#listener.onSteps([], new WavewallError('internal', 'the parsers of one stream disagree'));
  }

  #join(replies: Lane['replies']): Step[] | undefined {
    const pictures = replies.map((reply) => reply.steps.filter(isReconstruct));
    if (pictures.some((list) => list.length !== pictures[0].length)) return undefined;
    for (const [index, joined] of pictures[0].entries()) {
      const parts: Plan[] = [];
      const references = new Set<number>();
      for (const [lane, list] of pictures.entries()) {
        const { plan, damaged, references: read } = list[index];
        joined.damaged ||= damaged;
        if (!plan) continue;
        parts.push(plan);
        this.#madeBy.set(plan.words.buffer, this.#lanes[lane]);
        for (const slot of read) references.add(slot);
      }
      const plan = parts.length > 1 ? this.#kernels?.mergePlans?.(parts) : parts[0];
      if (!plan) return undefined;
      for (const part of parts) if (part.words.buffer !== plan.words.buffer) this.recycle(part.words.buffer);
      joined.plan = plan;
      joined.references = [...references];
    }
    const steps = replies[0].steps;
    for (const reply of replies.slice(1)) {
      for (const step of reply.steps) {
        if (step.op !== 'damage') continue;
        if (!steps.some((known) => known.op === 'damage' && known.message === step.message)) steps.unshift(step);
      }
    }
    return steps;
  }
}
