// One stream's way from packets to steps: through the security gate, to as many lanes as its pictures deserve.
import type { CodecName, StreamInfo } from '../codecs/codec.ts';
import type { KernelSet } from '../codecs/kernels.ts';
import { CODECS } from '../codecs/registry.ts';
import { asWavewallError, type WavewallError } from '../errors.ts';
import type { ClearChunk, SecurityGate } from '../security.ts';
import { Queue } from './queue.ts';
import type { Chunk } from './replay.ts';
import { Lanes } from './workers/lanes.ts';
import type { WorkerPool } from './workers/pool.ts';
import type { Step } from './workers/protocol.ts';

export interface ParsingOptions {
  codec: CodecName;
  /** SVAC: leave out temporal layers above this one. */
  maxTemporalLayer?: number;
  /** SVAC: decode the base spatial layer alone. */
  baseLayerOnly?: boolean;
  /** The whole input is at hand, so holding a frame back delays no one. */
  recorded?: boolean;
  /** Workers that share the stream. By default one, and for pictures above 1440p those that are idle. */
  lanes?: number;
}

export interface ParsingParts {
  readonly pool: WorkerPool;
  /** Absent when the twins reconstruct. */
  readonly kernels: KernelSet | undefined;
  readonly gate: SecurityGate | undefined;
}

export interface ParsingListener {
  /** The oldest chunk without `steps` has them now. */
  onParsed(): void;
  onDeath(error: WavewallError): void;
}

const LANES_ABOVE_AREA = 2560 * 1440;
const MAX_LANES = 4;

export class Parsing {
  readonly #options: ParsingOptions;
  readonly #parts: ParsingParts;
  readonly #listener: ParsingListener;
  readonly #sent = new Queue<Chunk>();
  #lanes: Lanes;
  #mayWiden: boolean;
  #gating = false;
  #ended = false;

  constructor(options: ParsingOptions, parts: ParsingParts, listener: ParsingListener) {
    this.#options = options;
    this.#parts = parts;
    this.#listener = listener;
    const shareable = CODECS[options.codec].hasLanes && parts.kernels !== undefined;
    this.#mayWiden = shareable && options.lanes === undefined;
    this.#lanes = this.#openLanes(shareable ? (options.lanes ?? 1) : 1);
  }

  get lanes(): number {
    return this.#lanes.count;
  }

  /** False while the gate waits for a key, and after a refusal. */
  get accepting(): boolean {
    return !this.#gating && !this.#ended;
  }

  /** A worker has chunks of this stream. */
  get busy(): boolean {
    return this.#sent.length > 0;
  }

  send(chunk: Chunk): void {
    const { gate } = this.#parts;
    try {
      const passed = chunk.packet ? (gate?.pass(chunk.packet.data) ?? chunk.packet) : gate?.finish();
      if (!(passed instanceof Promise)) {
        this.#forward(chunk, passed as ClearChunk | undefined);
        return;
      }
      this.#gating = true;
      passed.then(
        (clear) => {
          this.#gating = false;
          if (this.#ended) return;
          this.#forward(chunk, clear as ClearChunk | undefined);
          this.#listener.onParsed();
        },
        (error) => this.#refuse(chunk, error),
      );
    } catch (error) {
      this.#refuse(chunk, error);
    }
  }

  readonly recycle = (buffer: ArrayBuffer): void => this.#lanes.recycle(buffer);

  close(): void {
    this.#ended = true;
    this.#lanes.close();
    // No signature can come any more, so frames that wait for one get their verdict.
    if (!this.#gating) Promise.resolve(this.#parts.gate?.finish()).catch(() => {});
  }

  #refuse(chunk: Chunk, error: unknown): void {
    this.#ended = true;
    chunk.steps = [];
    chunk.error = asWavewallError(error);
    queueMicrotask(this.#listener.onParsed);
  }

  #forward(chunk: Chunk, clear: ClearChunk | undefined): void {
    chunk.data = clear?.data;
    chunk.verdict = clear?.verdict;
    this.#sent.push(chunk);
    this.#post(chunk);
  }

  #post({ data, id }: Chunk): void {
    if (data) this.#lanes.push(data, id);
    else this.#lanes.flush();
  }

  #openLanes(lanes: number): Lanes {
    const { maxTemporalLayer, baseLayerOnly, recorded } = this.#options;
    return new Lanes(this.#parts.pool, { lanes, maxTemporalLayer, baseLayerOnly, recorded }, this.#parts.kernels, {
      onSteps: (steps, error) => this.#receive(steps, error),
      onDeath: this.#listener.onDeath,
    });
  }

  #receive(steps: Step[], error: WavewallError | undefined): void {
    const first = this.#mayWiden && steps.find((step) => step.op === 'describe');
    this.#mayWiden = false;
    if (first && this.#widen(first.info)) return;
    const chunk = this.#sent.shift() as Chunk;
    chunk.steps = steps;
    chunk.error = error;
    chunk.data = undefined;
    this.#listener.onParsed();
  }

  /** The size is known only from the first reply, so a large stream starts again from its first chunk. */
  #widen({ width, height }: StreamInfo): boolean {
    const lanes = Math.min(MAX_LANES, this.#parts.pool.idle + 1);
    if (width * height <= LANES_ABOVE_AREA || lanes === 1) return false;
    this.#lanes.close();
    this.#lanes = this.#openLanes(lanes);
    for (const chunk of this.#sent.toArray()) this.#post(chunk);
    return true;
  }
}
