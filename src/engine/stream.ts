// One camera or file in the engine: its queue of packets, its back-pressure, and its way back from a fault.
import type { StreamInfo } from '../codecs/codec.ts';
import type { KernelSet } from '../codecs/kernels.ts';
import { CODECS } from '../codecs/registry.ts';
import { asWavewallError, WavewallError } from '../errors.ts';
import { MAX_QUEUED_CHUNKS, MAX_UNIT_BYTES } from '../limits.ts';
import type { SecurityOptions } from '../security.ts';
import type { DecodedFrame, Frame } from './frame.ts';
import { overBudget } from './gpu/frame-store.ts';
import type { Gpu } from './gpu/gpu.ts';
import { StreamMemory } from './gpu/stream-memory.ts';
import { Parsing, type ParsingOptions } from './parsing.ts';
import { Queue } from './queue.ts';
import { type Chunk, type Packet, Replay } from './replay.ts';
import type { WorkerPool } from './workers/pool.ts';

export interface StreamOptions extends ParsingOptions {
  /** Reconstruct in the engine's ticks, with what is drawn, rather than as soon as possible. */
  paced?: boolean;
  security?: SecurityOptions;
  /** How many more frames would be taken now. Call `wake` when that rises from 0. */
  room(): number;
  onFrame(frame: Frame): void;
  /** The stream has ended for good. */
  onError(error: WavewallError): void;
  /** A device or a worker was lost, with all that was queued. Decoding resumes at the next key packet. */
  onInterrupt?(error: WavewallError): void;
  onDamage?(message: string): void;
  onDescribe?(info: StreamInfo): void;
  /** The backlog has fallen. */
  onProgress?(): void;
}

/** What a stream needs of the engine. */
export interface StreamHost {
  /** The device, or undefined for the twins. It waits while a lost device is being replaced. */
  backend(): Promise<Gpu | undefined>;
  pool(codec: ParsingOptions['codec'], twins: boolean): Promise<WorkerPool>;
  /** Something that the scheduler looks at has changed. */
  poke(): void;
  /** The same, when nothing could come of it before the next tick. */
  requestTick(): void;
  /** Ends the stream that began to use memory last, if that is not `asking`. */
  evictNewerThan(asking: Stream, error: WavewallError): boolean;
  forget(stream: Stream): void;
}

/** Chunks that each lane may parse ahead of reconstruction. Under the twins each is a whole frame's memory. */
export const PLANS_AHEAD = 8;
const FRAMES_AHEAD = 2;
const MAX_DEATHS_IN_A_ROW = 3;

export class Stream {
  readonly paced: boolean;
  readonly recorded: boolean;
  memory: StreamMemory | undefined;
  readonly #host: StreamHost;
  readonly #options: StreamOptions;
  readonly #waiting = new Queue<Chunk>();
  readonly #started = new Queue<Chunk>();
  #run: { parsing: Parsing; replay: Replay } | undefined;
  /** Opening, or waiting for memory; the token tells a stale completion from the current one. */
  #task: object | undefined;
  /** Frames and notices wait here until the commands that they follow have been submitted. */
  readonly #outbox = new Queue<DecodedFrame | (() => void)>();
  #framesInOutbox = 0;
  #progressed = false;
  /** It has stopped for want of room. */
  #held = false;
  readonly #spentPlans = new Queue<ArrayBuffer>();
  #lanes: number | undefined;
  #nextId = 0;
  #deaths = 0;
  #needsKey = false;
  #ended: WavewallError | undefined;

  constructor(host: StreamHost, options: StreamOptions) {
    this.#host = host;
    this.#options = options;
    this.#lanes = options.lanes;
    this.paced = options.paced ?? false;
    this.recorded = options.recorded ?? false;
  }

  /** Packets pushed and not yet reconstructed. */
  get backlog(): number {
    return this.#waiting.length + this.#started.length;
  }

  /** It will have a picture for the GPU shortly, so a batch does well to wait for it. */
  get expected(): boolean {
    if (this.paced) return false;
    return this.#task !== undefined || (Boolean(this.#run?.parsing.busy) && !this.#started.first?.steps);
  }

  push(packet: Packet): void {
    if (this.#ended || (this.#needsKey && !packet.key)) return;
    this.#needsKey = false;
    if (packet.data.length > MAX_UNIT_BYTES) {
      this.fail(new WavewallError('limit-exceeded', 'a coded picture is larger than the limit of 64 MiB'));
    } else if (this.backlog >= MAX_QUEUED_CHUNKS) {
      this.fail(new WavewallError('limit-exceeded', `more than ${MAX_QUEUED_CHUNKS} pictures wait to be decoded`));
    } else this.#enqueue({ id: this.#nextId++, packet });
  }

  /** Resolves when every frame of what was pushed has been given to `onFrame`. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#ended) reject(this.#ended);
      else this.#enqueue({ id: this.#nextId++, packet: undefined, settle: { resolve, reject } });
    });
  }

  /** Forgets everything, parameter sets included. */
  reset(reason = new WavewallError('invalid-state', 'the decoder was reset')): void {
    for (const chunk of [...this.#started.drain(), ...this.#waiting.drain()]) chunk.settle?.reject(reason);
    for (const item of this.#outbox.drain()) if (typeof item !== 'function') item.close();
    if (this.#run && this.#run.parsing.lanes > 1) this.#lanes = this.#run.parsing.lanes;
    this.#run?.parsing.close();
    this.#run?.replay.close();
    this.#run = this.#task = undefined;
    this.#spentPlans.drain();
    this.#framesInOutbox = 0;
  }

  wake(): void {
    if (!this.#held) return;
    this.#held = false;
    this.#host.poke();
  }

  close(reason = new WavewallError('invalid-state', 'the decoder was closed')): void {
    if (this.#ended) return;
    this.#ended = reason;
    this.reset(reason);
    this.memory?.close();
    this.#host.forget(this);
  }

  fail(error: WavewallError): void {
    if (this.#ended) return;
    this.close(error);
    this.#options.onError(error);
  }

  interrupt(error: WavewallError): void {
    if (!this.#run) return;
    if (this.#options.onInterrupt) {
      this.reset(error);
      this.#needsKey = true;
      this.#options.onInterrupt(error);
    } else this.fail(error);
  }

  /** Does all that needs no GPU. True when it has stopped at a picture that is ready for `submit`. */
  advance(): boolean {
    try {
      while (this.#run && !this.#task) {
        const chunk = this.#started.first;
        if (!chunk?.steps) break;
        const stop = this.#run.replay.run(chunk, chunk.steps, this.#hasRoom);
        if (stop === 'job') return true;
        this.#held ||= stop === 'held';
        if (stop === 'memory') void this.#grow();
        if (stop !== 'done') break;
        const { error, settle } = chunk;
        if (error) return this.#failInTurn(error);
        if (settle) this.#outbox.push(settle.resolve);
        this.#started.shift();
        this.#progressed = true;
        this.#deaths = 0;
      }
    } catch (error) {
      this.#failInTurn(asWavewallError(error));
    }
    return false;
  }

  /** Adds the ready picture to the device's submission, if there is space. */
  submit(): boolean {
    const replay = this.#run?.replay;
    const plan = replay?.plan;
    if (!plan || !replay.submit()) return false;
    this.#spentPlans.push(plan.words.buffer);
    return true;
  }

  /** After the submit: hands over what came out, and keeps the workers fed. */
  deliver(): void {
    while (this.#spentPlans.length > 0) this.#run?.parsing.recycle(this.#spentPlans.shift() as ArrayBuffer);
    // Frames that waited here counted against the room.
    if (this.#framesInOutbox > 0) this.wake();
    while (this.#outbox.length > 0) {
      const item = this.#outbox.shift() as DecodedFrame | (() => void);
      if (typeof item === 'function') item();
      else {
        this.#framesInOutbox--;
        this.#options.onFrame(item);
      }
    }
    this.#feed();
    if (!this.#progressed) return;
    this.#progressed = false;
    this.#options.onProgress?.();
  }

  readonly #hasRoom = () => Number(this.#options.room()) > this.#framesInOutbox;

  /** Frames made before the error still come out. */
  #failInTurn(error: WavewallError): false {
    this.#task = {};
    this.#outbox.push(() => this.fail(error));
    return false;
  }

  #enqueue(chunk: Chunk): void {
    this.#waiting.push(chunk);
    if (this.#run) this.#feed();
    else if (!this.#task) void this.#open();
  }

  #feed(): void {
    const parsing = this.#run?.parsing;
    // A file's chunks go several to a message, since waking a thread costs a good part of a small picture's time.
    if (this.recorded && this.memory && parsing?.lanes === 1 && this.#started.length > PLANS_AHEAD / 2) return;
    while (parsing?.accepting && this.#waiting.length > 0) {
      const limit = this.memory ? PLANS_AHEAD * parsing.lanes : Math.min(FRAMES_AHEAD, Number(this.#options.room()));
      this.#held ||= limit < FRAMES_AHEAD;
      if (this.#started.length >= limit) return;
      const chunk = this.#waiting.shift() as Chunk;
      this.#started.push(chunk);
      parsing.send(chunk);
    }
  }

  async #open(): Promise<void> {
    const task = {};
    this.#task = task;
    const { codec, security } = this.#options;
    try {
      const gpu = await this.#host.backend();
      const [pool, kernels, gate] = await Promise.all([
        this.#host.pool(codec, !gpu),
        gpu && CODECS[codec].gpu().then((module) => module.kernels),
        CODECS[codec].gate?.(security),
      ]);
      if (this.#task !== task) return;
      if (gpu?.fault) return this.#open();
      if (this.memory?.gpu !== gpu) {
        this.memory?.close();
        this.memory = gpu && new StreamMemory(gpu);
      }
      const onParsed = this.paced && gpu ? this.#host.requestTick : this.#host.poke;
      const listener = { onParsed, onDeath: (error: WavewallError) => this.#surviveDeath(error) };
      const parsing = new Parsing({ ...this.#options, lanes: this.#lanes }, { pool, kernels, gate }, listener);
      this.#run = { parsing, replay: this.#createReplay(parsing, kernels) };
      this.#task = undefined;
      this.#feed();
    } catch (error) {
      if (this.#task === task) this.fail(asWavewallError(error));
    }
  }

  #createReplay(parsing: Parsing, kernels: KernelSet | undefined): Replay {
    return new Replay(this.memory && kernels && { memory: this.memory, kernels }, {
      describe: (info) => {
        this.#admit(info);
        this.#outbox.push(() => this.#options.onDescribe?.(info));
      },
      damage: (message) => this.#outbox.push(() => this.#options.onDamage?.(message)),
      frame: (frame) => {
        this.#framesInOutbox++;
        this.#outbox.push(frame);
      },
      recycle: parsing.recycle,
    });
  }

  /** Refuses a sequence that cannot fit, before any of it is allocated. */
  #admit({ width, height, chroma, bitDepth, pictures }: StreamInfo): void {
    if (!this.memory) return;
    const { store } = this.memory.gpu;
    const samples = width * height * { '4:0:0': 1, '4:2:0': 1.5, '4:2:2': 2 }[chroma];
    const needed = pictures * samples * (bitDepth > 8 ? 2 : 1);
    if (needed > this.memory.bytes && store.usedBytes - this.memory.bytes + needed > store.budget) {
      throw overBudget(store.budget);
    }
  }

  async #grow(): Promise<void> {
    const task = {};
    this.#task = task;
    try {
      await this.memory?.grow();
    } catch (cause) {
      const error = asWavewallError(cause, 'out-of-memory');
      if (this.#task === task && !this.#host.evictNewerThan(this, error)) this.fail(error);
    }
    if (this.#task !== task) return;
    this.#task = undefined;
    this.#host.poke();
  }

  #surviveDeath(error: WavewallError): void {
    if (++this.#deaths >= MAX_DEATHS_IN_A_ROW) this.fail(error);
    else this.interrupt(error);
  }
}
