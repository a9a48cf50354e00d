// Every stream's pictures and working memory, in one space of word addresses over a few large buffers.
import { WavewallError } from '../../errors.ts';

/** A run of words. Its address changes when its bank is resized, which never happens while commands are encoded. */
export interface Block {
  readonly bank: Bank;
  offset: number;
  readonly words: number;
}

export interface Bank {
  /** The word address of its start. */
  readonly base: number;
  buffer: GPUBuffer;
  /** In order of offset. */
  readonly blocks: Block[];
  used: number;
}

/** The default limit of eight storage buffers, less the plans and the tables. */
export const MAX_BANKS = 6;
const ALIGNMENT = 64;
/** Spare room saves resizes in a large store; in a small one it would be too little for a picture. */
const SLACK = 0.05;
const SLACK_FROM_BLOCKS = 24;

const align = (words: number) => Math.ceil(words / ALIGNMENT) * ALIGNMENT;
const addUsed = (sum: number, bank: Bank) => sum + bank.used * 4;
const addAllocated = (sum: number, bank: Bank) => sum + bank.buffer.size;
export const addressOf = (block: Block): number => block.bank.base + block.offset;

export class FrameStore {
  /** One is added when the others are full; the kernels are then compiled again. */
  readonly banks: Bank[] = [];
  readonly bankShift: number;
  readonly budget: number;
  /** Changes whenever a bank's buffer does. */
  version = 0;
  readonly #device: GPUDevice;
  readonly #uncleared = new Set<Block>();
  /** Blocks freed while commands that use them are being encoded. */
  readonly #leaving: Block[] = [];
  #encoding = false;
  #resizing: Promise<unknown> = Promise.resolve();

  constructor(device: GPUDevice, budget: number, bankBytes = 2 ** 30) {
    const { maxStorageBufferBindingSize, maxBufferSize } = device.limits;
    this.#device = device;
    this.bankShift = Math.floor(Math.log2(Math.min(maxStorageBufferBindingSize, maxBufferSize, bankBytes))) - 2;
    this.budget = Math.min(budget, MAX_BANKS * 4 * 2 ** this.bankShift);
    this.#addBank();
  }

  get usedBytes(): number {
    return this.banks.reduce(addUsed, 0);
  }

  get allocatedBytes(): number {
    return this.banks.reduce(addAllocated, 0);
  }

  /** A block that will be zeroed before its first use, or undefined if `reserve` has to make room. */
  allocate(size: number): Block | undefined {
    const words = align(size);
    for (const bank of this.banks) {
      let offset = 0;
      let index = 0;
      for (; index < bank.blocks.length && bank.blocks[index].offset - offset < words; index++) {
        offset = bank.blocks[index].offset + bank.blocks[index].words;
      }
      if ((offset + words) * 4 > bank.buffer.size) continue;
      const block = { bank, offset, words };
      bank.blocks.splice(index, 0, block);
      bank.used += words;
      this.#uncleared.add(block);
      return block;
    }
    return undefined;
  }

  /** Allocates, growing the store if need be. Rejects with `out-of-memory`, and then nothing has changed. */
  reserve(size: number): Promise<Block> {
    const words = align(size);
    return this.#inTurn(async () => {
      for (;;) {
        const block = this.allocate(words);
        if (block) return block;
        const bank = this.#bankWithRoom(words);
        const needed = bank.used + words;
        const others = (this.allocatedBytes - bank.buffer.size) / 4;
        const slack = bank.blocks.length >= SLACK_FROM_BLOCKS ? needed * SLACK : 0;
        const roomy = Math.min(align(needed + slack), 2 ** this.bankShift, Math.floor(this.budget / 4 - others));
        await this.#resize(bank, Math.max(needed, roomy));
      }
    });
  }

  free(block: Block): void {
    this.#uncleared.delete(block);
    if (this.#encoding) this.#leaving.push(block);
    else {
      block.bank.blocks.splice(block.bank.blocks.indexOf(block), 1);
      block.bank.used -= block.words;
    }
  }

  write(block: Block, words: Uint32Array<ArrayBuffer>): void {
    this.#uncleared.delete(block);
    this.#device.queue.writeBuffer(block.bank.buffer, block.offset * 4, words);
  }

  /** Gives back the memory of banks that have become much too large. */
  trim(): Promise<void> {
    return this.#inTurn(async () => {
      for (const bank of this.banks) {
        const words = align(Math.max(1, bank.used * (1 + SLACK)));
        // Without memory for the smaller buffer, the larger one stays.
        if (words * 4 < bank.buffer.size * 0.85) await this.#resize(bank, words).catch(() => {});
      }
    });
  }

  /** Until `endEncoding`, a freed block is not handed to another stream. */
  beginEncoding(): void {
    this.#encoding = true;
  }

  endEncoding(): void {
    this.#encoding = false;
    while (this.#leaving.length > 0) this.free(this.#leaving.pop() as Block);
  }

  /** Zeroes new blocks, so that none shows what another stream left there. */
  encodeClears(encoder: GPUCommandEncoder): void {
    if (this.#uncleared.size === 0) return;
    for (const block of this.#uncleared) encoder.clearBuffer(block.bank.buffer, block.offset * 4, block.words * 4);
    this.#uncleared.clear();
  }

  destroy(): void {
    for (const bank of this.banks) bank.buffer.destroy();
  }

  #inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#resizing.then(task);
    this.#resizing = result.catch(() => {});
    return result;
  }

  #bankWithRoom(words: number): Bank {
    const fits = (bank: Bank) => bank.used + words <= 2 ** this.bankShift;
    if (words <= 2 ** this.bankShift && this.usedBytes + words * 4 <= this.budget) {
      if (!this.banks.some(fits) && this.banks.length < MAX_BANKS) this.#addBank();
      const bank = this.banks.find(fits);
      if (bank) return bank;
    }
    throw overBudget(this.budget);
  }

  #addBank(): void {
    const base = this.banks.length * 2 ** this.bankShift;
    this.banks.push({ base, buffer: this.#createBuffer(ALIGNMENT / 4), blocks: [], used: 0 });
    this.version++;
  }

  #createBuffer(words: number): GPUBuffer {
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    return this.#device.createBuffer({ label: 'wavewall frames', size: words * 4, usage });
  }

  /** Moves a bank's blocks, packed together, into a buffer of another size. */
  async #resize(bank: Bank, words: number): Promise<void> {
    this.#device.pushErrorScope('out-of-memory');
    const buffer = this.#createBuffer(words);
    if (await this.#device.popErrorScope()) {
      throw new WavewallError('out-of-memory', 'the GPU has no memory left for another picture');
    }
    // More may have been allocated during the wait.
    if (bank.used > words) return buffer.destroy();
    const encoder = this.#device.createCommandEncoder();
    let offset = 0;
    for (const block of bank.blocks) {
      encoder.copyBufferToBuffer(bank.buffer, block.offset * 4, buffer, offset * 4, block.words * 4);
      block.offset = offset;
      offset += block.words;
    }
    if (offset > 0) this.#device.queue.submit([encoder.finish()]);
    bank.buffer.destroy();
    bank.buffer = buffer;
    this.version++;
  }
}

export function overBudget(budget: number): WavewallError {
  const mebibytes = Math.round(budget / 2 ** 20);
  return new WavewallError('out-of-memory', `this stream does not fit the GPU memory budget of ${mebibytes} MiB`);
}
