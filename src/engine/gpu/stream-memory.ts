// One stream's share of the frame store. Its blocks are recycled among its own pictures and no one else's.
import { createGreyPicture, type Picture, type PictureFormat, pictureBytes } from '../../codecs/picture.ts';
import { Queue } from '../queue.ts';
import { StoredPicture } from '../stored-picture.ts';
import type { Block } from './frame-store.ts';
import type { Gpu } from './gpu.ts';

const MAX_SPARE_BLOCKS = 8;

export class GpuPicture extends StoredPicture {
  readonly block: Block;
  readonly gpu: Gpu;
  readonly #memory: StreamMemory;

  constructor(format: PictureFormat, block: Block, memory: StreamMemory) {
    super(format);
    this.block = block;
    this.gpu = memory.gpu;
    this.#memory = memory;
    this.gpu.retain();
  }

  override read<Result>(use: (picture: Picture) => Result): Promise<Result> {
    return this.gpu.read(this.block, this.format, use);
  }

  protected override free(): void {
    this.#memory.recycle(this.block);
    this.gpu.release();
  }
}

export class StreamMemory {
  readonly gpu: Gpu;
  scratch: Block | undefined;
  /** Bytes of the store that this stream holds. */
  bytes = 0;
  /** The most pictures that it has held at once, in bytes. */
  peakPictureBytes = 0;
  #pictureBytes = 0;
  readonly #spare = new Queue<Block>();
  #reserved: Block | undefined;
  #missingWords = 0;
  #closed = false;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** Undefined when the store has to grow first: call `grow`, then ask again. */
  picture(format: PictureFormat, grey: boolean): GpuPicture | undefined {
    const words = pictureBytes(format) / 4;
    // Grey is written ahead of the commands being encoded, which may still use a spare block.
    const block = (grey ? undefined : this.#takeSpare(words)) ?? this.#allocate(words);
    if (!block) return undefined;
    if (grey) this.gpu.store.write(block, new Uint32Array(createGreyPicture(format).samples.buffer as ArrayBuffer));
    this.#pictureBytes += block.words * 4;
    this.peakPictureBytes = Math.max(this.peakPictureBytes, this.#pictureBytes);
    return new GpuPicture(format, block, this);
  }

  /** False when the store has to grow first. */
  ensureScratch(words: number): boolean {
    if (words <= (this.scratch?.words ?? 0)) return true;
    if (this.scratch) this.#free(this.scratch);
    this.scratch = this.#allocate(Math.ceil(words * 1.03));
    return this.scratch !== undefined;
  }

  /** Makes room for the request that last failed. */
  async grow(): Promise<void> {
    this.dropSpare();
    const block = await this.gpu.store.reserve(this.#missingWords);
    this.bytes += block.words * 4;
    if (this.#reserved) this.#free(this.#reserved);
    this.#reserved = block;
    if (this.#closed) this.close();
  }

  recycle(block: Block): void {
    this.#pictureBytes -= block.words * 4;
    this.#spare.push(block);
    if (this.#closed) this.close();
    else if (this.#spare.length > MAX_SPARE_BLOCKS) this.#free(this.#spare.shift() as Block);
  }

  dropSpare(): void {
    for (const block of this.#spare.drain()) this.#free(block);
  }

  /** Pictures that frames still hold are freed as those close. */
  close(): void {
    this.#closed = true;
    this.dropSpare();
    if (this.scratch) this.#free(this.scratch);
    if (this.#reserved) this.#free(this.#reserved);
    this.scratch = this.#reserved = undefined;
    if (this.bytes === 0) this.gpu.trimSoon();
  }

  #takeSpare(words: number): Block | undefined {
    for (let tries = this.#spare.length; tries > 0; tries--) {
      const block = this.#spare.shift() as Block;
      if (fits(block, words)) return block;
      this.#spare.push(block);
    }
    return undefined;
  }

  #allocate(words: number): Block | undefined {
    const reserved = this.#reserved;
    this.#reserved = undefined;
    if (reserved && fits(reserved, words)) return reserved;
    if (reserved) this.#free(reserved);
    const block = this.gpu.store.allocate(words);
    if (block) this.bytes += block.words * 4;
    else this.#missingWords = words;
    return block;
  }

  #free(block: Block): void {
    this.bytes -= block.words * 4;
    this.gpu.store.free(block);
  }
}

/** Blocks are rounded up to the store's alignment. */
function fits(block: Block, words: number): boolean {
  return block.words >= words && block.words < words + 64;
}
