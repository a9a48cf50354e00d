// Plays a parser's recorded steps against storage: binds slots, spreads damage, hands out jobs and makes frames.
import { type FrameInfo, type Plan, SLOT_COUNT, type StreamInfo } from '../codecs/codec.ts';
import type { KernelSet } from '../codecs/kernels.ts';
import { type PictureFormat, sameFormat } from '../codecs/picture.ts';
import type { VideoPacket } from '../containers/media.ts';
import { WavewallError } from '../errors.ts';
import type { Verdict } from '../security.ts';
import { DecodedFrame } from './frame.ts';
import { FrameClock } from './frame-clock.ts';
import type { GpuPicture, StreamMemory } from './gpu/stream-memory.ts';
import { HostPicture } from './stored-picture.ts';
import type { ReconstructStep, Step } from './workers/protocol.ts';

export type Packet = Pick<VideoPacket, 'data' | 'timestamp' | 'decodeTime' | 'key' | 'hidden'> & { duration?: number };

/** A packet, or with none a flush, on its way through the engine. */
export interface Chunk {
  readonly id: number;
  readonly packet: Packet | undefined;
  /** The packet's bytes once decrypted. */
  data?: Uint8Array;
  verdict?: Verdict;
  steps?: Step[];
  error?: WavewallError;
  settle?: { resolve(): void; reject(error: WavewallError): void };
}

export interface ReplayListener {
  describe(info: StreamInfo): void;
  damage(message: string): void;
  frame(frame: DecodedFrame): void;
  recycle(buffer: ArrayBuffer): void;
}

/** Where `run` stopped: at the chunk's end, at a picture that the GPU must make, or for want of memory. */
export type Stop = 'done' | 'job' | 'memory';

interface Binding {
  readonly format: PictureFormat;
  readonly chunk: Chunk;
  /** Placed when first needed, after the steps before have released what they can. */
  stored: GpuPicture | undefined;
  grey: boolean;
  damaged: boolean;
}

export class Replay {
  readonly #gpu: { memory: StreamMemory; kernels: KernelSet } | undefined;
  readonly #listener: ReplayListener;
  readonly #slots: (Binding | undefined)[] = new Array(SLOT_COUNT).fill(undefined);
  readonly #clock = new FrameClock();
  #chunk: Chunk | undefined;
  #next = 0;

  /** With no `gpu`, the workers have run the twins and the outputs bring their samples. */
  constructor(gpu: { memory: StreamMemory; kernels: KernelSet } | undefined, listener: ReplayListener) {
    this.#gpu = gpu;
    this.#listener = listener;
  }

  /** The plan at which `run` stopped. */
  get plan(): Plan {
    return this.#job.plan as Plan;
  }

  get #job(): ReconstructStep {
    return this.#chunk?.steps?.[this.#next] as ReconstructStep;
  }

  /** Goes on from where it stopped in this chunk. */
  run(chunk: Chunk, steps: Step[], mayReconstruct: () => boolean): Stop | 'held' {
    if (chunk !== this.#chunk) {
      this.#chunk = chunk;
      this.#next = 0;
      if (chunk.packet) this.#clock.addChunk(chunk.packet.decodeTime, steps.some(isOpen));
    }
    for (; this.#next < steps.length; this.#next++) {
      const step = steps[this.#next];
      if (step.op === 'reconstruct' && this.#gpu && step.plan) {
        if (!mayReconstruct()) return 'held';
        return this.#prepare(step, step.plan) ? 'job' : 'memory';
      }
      if (!this.#apply(step, chunk)) return 'memory';
    }
    chunk.steps = [];
    return 'done';
  }

  /** Adds the picture at which `run` stopped to the device's submission, if there is space. */
  submit(): boolean {
    const step = this.#job;
    const { memory, kernels } = this.#gpu as { memory: StreamMemory; kernels: KernelSet };
    const target = this.#bound(step.target).stored as GpuPicture;
    const { submission } = memory.gpu;
    if (!submission.accepts(kernels, { plan: this.plan, format: target.format })) return false;
    submission.add(kernels, this.plan, target, memory.scratch, step.references, this.#slots);
    this.#spreadDamage(step);
    this.#next++;
    return true;
  }

  close(): void {
    for (let slot = 0; slot < SLOT_COUNT; slot++) this.#bind(slot, undefined);
  }

  #apply(step: Step, chunk: Chunk): boolean {
    switch (step.op) {
      case 'describe':
        this.#clock.frameRate = step.info.frameRate;
        this.#listener.describe(step.info);
        break;
      case 'open':
        this.#bind(step.slot, { format: step.format, chunk, stored: undefined, grey: false, damaged: false });
        break;
      case 'substitute': {
        const source = this.#slots[step.source];
        const stored = source && sameFormat(source.format, step.format) ? source.stored?.retain() : undefined;
        this.#bind(step.slot, { format: step.format, chunk, stored, grey: true, damaged: true });
        break;
      }
      case 'reconstruct':
        this.#spreadDamage(step);
        break;
      case 'output':
        return this.#output(this.#bound(step.slot), step.info, step.samples, chunk);
      case 'release':
        this.#bind(step.slot, undefined);
        break;
      case 'damage':
        this.#listener.damage(step.message);
    }
    return true;
  }

  #prepare(step: ReconstructStep, plan: Plan): boolean {
    const target = this.#bound(step.target);
    for (let at = 0; at < step.references.length; at++) {
      const reference = this.#slots[step.references[at]];
      if (reference && !this.#place(reference)) return false;
    }
    const words = this.#gpu?.kernels.scratchWords?.({ plan, format: target.format }) ?? 0;
    return this.#place(target) && Boolean(this.#gpu?.memory.ensureScratch(words));
  }

  #place(binding: Binding): boolean {
    binding.stored ??= this.#gpu?.memory.picture(binding.format, binding.grey);
    return binding.stored !== undefined;
  }

  #spreadDamage({ target, references, damaged }: ReconstructStep): void {
    const binding = this.#bound(target);
    binding.damaged ||= damaged;
    for (let at = 0; at < references.length; at++) binding.damaged ||= this.#slots[references[at]]?.damaged ?? true;
  }

  #output(binding: Binding, info: FrameInfo, samples: ArrayBuffer | undefined, current: Chunk): boolean {
    if (!samples && !this.#place(binding)) return false;
    const { packet, verdict } = info.chunkId === current.id ? current : binding.chunk;
    const duration = packet?.duration ?? this.#clock.durationOf(info.fieldCount);
    const timestamp = this.#clock.claim(packet?.timestamp, duration);
    if (packet?.hidden) return true;
    const stored = samples
      ? new HostPicture(binding.format, samples, this.#listener.recycle)
      : (binding.stored as GpuPicture).retain();
    this.#listener.frame(new DecodedFrame(stored, { info, timestamp, duration, damaged: binding.damaged, verdict }));
    return true;
  }

  #bind(slot: number, binding: Binding | undefined): void {
    this.#slots[slot]?.stored?.release();
    this.#slots[slot] = binding;
  }

  #bound(slot: number): Binding {
    const binding = this.#slots[slot];
    if (!binding) throw new WavewallError('internal', `the parser used picture slot ${slot} without opening it`);
    return binding;
  }
}

const isOpen = (step: Step) => step.op === 'open';
