// Turns the pictures that are due into uploads and dispatches. A wave has at most one picture of each stream.
import { type Plan, SLOT_COUNT } from '../../codecs/codec.ts';
import type { Batch, Job, KernelSet } from '../../codecs/kernels.ts';
import { type PictureFormat, sameFormat } from '../../codecs/picture.ts';
import { MAX_PLAN_BYTES } from '../../limits.ts';
import { addressOf, type Block, type FrameStore } from './frame-store.ts';
import * as layout from './layout.ts';
import { Pipelines, type Program } from './pipelines.ts';

export interface Placed {
  readonly format: PictureFormat;
  readonly block: Block;
}

/** Times kernels, by giving each dispatch a pass of its own. */
export interface PassTimer {
  timestampWrites(kernel: string): GPUComputePassTimestampWrites | undefined;
}

interface RecordedJob extends Job {
  readonly record: number;
  readonly planOffset: number;
}

interface Group {
  readonly program: Program;
  readonly jobs: RecordedJob[];
}

const SLOT_TABLE_WORDS = SLOT_COUNT * layout.SLOT_WORDS;
/** WebGPU's default alignment of a dynamic offset, in words. */
const DISPATCH_ALIGNMENT = 64;
const MAX_GRID_WIDTH = 65535;
/** Plans beyond this share of the store's size wait for the next submit, as when many key frames come at once. */
const PLAN_SHARE = 1 / 6;

const packSize = ({ width, height }: PictureFormat) => width | (height << 16);
const spanOf = (kernels: KernelSet, job: Job) => Math.max(job.plan.length, kernels.writtenPlanWords?.(job) ?? 0);

function withRoom(words: Uint32Array<ArrayBuffer>, needed: number): Uint32Array<ArrayBuffer> {
  if (needed <= words.length) return words;
  const larger = new Uint32Array(needed * 2);
  larger.set(words);
  return larger;
}

export class Submission implements Batch {
  jobs: RecordedJob[] = [];
  timer: PassTimer | undefined;
  pictures = 0;
  dispatches = 0;
  uploadBytes = 0;
  readonly #device: GPUDevice;
  readonly #store: FrameStore;
  readonly #pipelines: Pipelines;
  /** The first `#groupCount` are in use. */
  readonly #groups: Group[] = [];
  #groupCount = 0;
  #waveStart = 0;
  #planWords = 0;
  #records = 0;
  /** Each picture's slot table. They are uploaded behind the plans. */
  #slots = new Uint32Array(4096);
  /** The pictures' records, then the dispatches: the structs of shaders/common/work.wgsl. */
  #parameters = new Uint32Array(4096);
  #parameterWords = 0;
  #program: Program | undefined;
  readonly #dispatchPrograms: Program[] = [];
  readonly #dispatchKernels: string[] = [];
  readonly #dispatchOffsets: number[] = [];
  readonly #offset = new Uint32Array(1);
  #planBuffer: GPUBuffer | undefined;
  #parameterBuffer: GPUBuffer | undefined;
  #bufferVersion = 0;

  constructor(device: GPUDevice, store: FrameStore) {
    this.#device = device;
    this.#store = store;
    this.#pipelines = new Pipelines(device, store);
  }

  get allocatedBytes(): number {
    return (this.#planBuffer?.size ?? 0) + (this.#parameterBuffer?.size ?? 0);
  }

  get empty(): boolean {
    return this.#groupCount === 0;
  }

  /** Whether this plan may still join. The plan buffer grows for one large plan, and otherwise with the store. */
  accepts(kernels: KernelSet, job: Job): boolean {
    const share = Math.min(this.#store.usedBytes * PLAN_SHARE, MAX_PLAN_BYTES / 2);
    const limit = Math.max(share, this.#planBuffer?.size ?? 0);
    const words = this.#planWords + spanOf(kernels, job) + (this.#records + 1) * SLOT_TABLE_WORDS;
    return this.empty || (words * 4 <= limit && this.#records < layout.MAX_PICTURES);
  }

  /** Notes where the picture and its references lie now; the stream is free to move on. */
  add(
    kernels: KernelSet,
    plan: Plan,
    target: Placed,
    scratch: Block | undefined,
    references: readonly number[],
    slots: readonly ({ readonly stored: Placed | undefined } | undefined)[],
  ): void {
    const { format } = target;
    const record = this.#records++;
    this.#writeRecord(plan, target, scratch ?? target.block);
    this.#slots = withRoom(this.#slots, this.#records * SLOT_TABLE_WORDS);
    for (let slot = 0; slot < SLOT_COUNT; slot++) this.#writeSlot(record, slot, target, target);
    for (let at = 0; at < references.length; at++) {
      this.#writeSlot(record, references[at], slots[references[at]]?.stored ?? target, target);
    }

    const job = { plan, format, record, planOffset: this.#planWords };
    this.#planWords += spanOf(kernels, job);
    const program = this.#pipelines.program(kernels, kernels.variant(job), format);
    let at = this.#waveStart;
    while (at < this.#groupCount && this.#groups[at].program !== program) at++;
    if (at === this.#groupCount) this.#groups[this.#groupCount++] = { program, jobs: [job] };
    else this.#groups[at].jobs.push(job);
  }

  endWave(): void {
    this.#waveStart = this.#groupCount;
  }

  dispatch(kernel: string, workgroups: (job: Job) => number, argument = 0): void {
    const at = Math.ceil(this.#parameterWords / DISPATCH_ALIGNMENT) * DISPATCH_ALIGNMENT;
    const rows = at + layout.dispatchWords;
    this.#parameters = withRoom(this.#parameters, rows + layout.rowWords * this.jobs.length);
    const parameters = this.#parameters;
    let row = rows;
    let total = 0;
    for (let index = 0; index < this.jobs.length; index++) {
      const job = this.jobs[index];
      const count = workgroups(job);
      if (count === 0) continue;
      parameters[row] = total;
      parameters[row + 1] = job.record;
      row += layout.rowWords;
      total += count;
    }
    if (total === 0) return;
    parameters[at] = (row - rows) / layout.rowWords;
    parameters[at + 1] = total;
    parameters[at + 2] = Math.ceil(total / Math.ceil(total / MAX_GRID_WIDTH));
    parameters[at + 3] = argument;
    parameters[at + 4] = this.#planWords;
    this.#parameterWords = row;
    this.#dispatchOffsets[this.dispatches] = at;
    this.#dispatchPrograms[this.dispatches] = this.#program as Program;
    this.#dispatchKernels[this.dispatches++] = kernel;
  }

  /** Uploads and encodes all that was added, and starts afresh. The counts then describe this submission. */
  encode(encoder: GPUCommandEncoder): void {
    this.pictures = this.dispatches = 0;
    try {
      for (let index = 0; index < this.#groupCount; index++) {
        const { program, jobs } = this.#groups[index];
        this.#program = program;
        this.jobs = jobs;
        this.pictures += jobs.length;
        program.kernels.schedule(this, program.variant);
      }
      this.#upload();
      this.#encodeDispatches(encoder);
    } finally {
      this.#groupCount = this.#waveStart = this.#planWords = this.#records = this.#parameterWords = 0;
    }
  }

  /** Frees the upload buffers; the next picture makes new ones. */
  trim(): void {
    this.#planBuffer?.destroy();
    this.#parameterBuffer?.destroy();
    this.#planBuffer = this.#parameterBuffer = undefined;
  }

  destroy(): void {
    this.trim();
    this.#pipelines.destroy();
  }

  #writeRecord(plan: Plan, target: Placed, scratch: Block): void {
    const at = this.#parameterWords;
    this.#parameterWords += layout.pictureRecordWords;
    this.#parameters = withRoom(this.#parameters, this.#parameterWords);
    const parameters = this.#parameters;
    parameters[at] = packSize(target.format);
    parameters[at + 1] = this.#planWords;
    parameters[at + 2] = addressOf(scratch);
    parameters[at + 3] = addressOf(target.block);
    const repeated = Math.min(plan.length, layout.RECORDED_PLAN_WORDS);
    for (let word = 0; word < repeated; word++) parameters[at + 4 + word] = plan.words[word];
  }

  #writeSlot(record: number, slot: number, picture: Placed, target: Placed): void {
    const entry = record * SLOT_TABLE_WORDS + slot * layout.SLOT_WORDS;
    const { chroma, bitDepth } = target.format;
    // A picture with other samples is shorter than its size would tell the kernels.
    const readable = picture.format.chroma === chroma && picture.format.bitDepth === bitDepth ? picture : target;
    const sameSize = picture === target || sameFormat(picture.format, target.format) ? picture : target;
    this.#slots[entry + layout.SLOT_SAME_SIZE_ADDRESS] = addressOf(sameSize.block);
    this.#slots[entry + layout.SLOT_ADDRESS] = addressOf(readable.block);
    this.#slots[entry + layout.SLOT_SIZE] = packSize(readable.format);
  }

  #upload(): void {
    const { queue } = this.#device;
    const slotWords = this.#records * SLOT_TABLE_WORDS;
    const planBytes = (this.#planWords + slotWords) * 4;
    const parameterBytes = Math.max(layout.recordsBytes, this.#parameterWords * 4 + layout.dispatchBytes);
    this.#planBuffer = this.#sized(this.#planBuffer, planBytes, GPUBufferUsage.STORAGE);
    this.#parameterBuffer = this.#sized(this.#parameterBuffer, parameterBytes, GPUBufferUsage.UNIFORM);
    this.uploadBytes = (slotWords + this.#parameterWords) * 4;
    for (let index = 0; index < this.#groupCount; index++) {
      const { jobs } = this.#groups[index];
      for (let at = 0; at < jobs.length; at++) {
        const { plan, planOffset } = jobs[at];
        queue.writeBuffer(this.#planBuffer, planOffset * 4, plan.words, 0, plan.length);
        this.uploadBytes += plan.length * 4;
      }
    }
    queue.writeBuffer(this.#planBuffer, this.#planWords * 4, this.#slots, 0, slotWords);
    queue.writeBuffer(this.#parameterBuffer, 0, this.#parameters, 0, this.#parameterWords);
  }

  #sized(buffer: GPUBuffer | undefined, bytes: number, usage: number): GPUBuffer {
    if (buffer && buffer.size >= bytes) return buffer;
    buffer?.destroy();
    this.#bufferVersion++;
    const size = Math.ceil((bytes * 1.03 + 1) / 4096) * 4096;
    return this.#device.createBuffer({ label: 'wavewall plans', size, usage: usage | GPUBufferUsage.COPY_DST });
  }

  #encodeDispatches(encoder: GPUCommandEncoder): void {
    const parameters = this.#parameterBuffer as GPUBuffer;
    const plans = this.#planBuffer as GPUBuffer;
    let pass: GPUComputePassEncoder | undefined;
    let current: GPUComputePipeline | undefined;
    for (let index = 0; index < this.dispatches; index++) {
      const name = this.#dispatchKernels[index];
      const kernel = this.#pipelines.kernel(this.#dispatchPrograms[index], name);
      const { pipeline } = kernel;
      if (!pass || (this.timer && pipeline !== current)) {
        pass?.end();
        pass = encoder.beginComputePass(this.timer && { timestampWrites: this.timer.timestampWrites(name) });
      }
      if (pipeline !== current) pass.setPipeline(pipeline);
      current = pipeline;
      const at = this.#dispatchOffsets[index];
      this.#offset[0] = at * 4;
      const group = this.#pipelines.bindGroup(kernel, parameters, plans, this.#bufferVersion);
      pass.setBindGroup(0, group, this.#offset, 0, 1);
      const width = this.#parameters[at + 2];
      pass.dispatchWorkgroups(width, Math.ceil(this.#parameters[at + 1] / width));
    }
    pass?.end();
  }
}
