// The slices of a frame or field, gathered before any is decoded.
import { I_SLICE, type SliceHeader } from '../headers/slice-header.ts';
import type { Reference } from './frame.ts';

const SMALLEST_BUFFER_BITS = 8;
const MAX_POOLED_BYTES = 16 * 2 ** 20;

export interface UnitBuffer {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export interface Slice {
  readonly header: SliceHeader;
  /** The NAL unit, without emulation prevention, in its first `length` bytes. */
  readonly buffer: UnitBuffer;
  readonly length: number;
  /** RefPicList0 and RefPicList1. */
  readonly lists: [Reference[], Reference[]];
  /** For each list, a bit for each entry that had no picture and was given another. */
  readonly missing: [number, number];
}

export interface CodedPicture {
  /** Of the first slice. */
  readonly header: SliceHeader;
  readonly slices: Slice[];
  readonly chunkId: number;
  /** From the SEI messages before it, or -1. */
  readonly recoveryFrameCnt: number;
  readonly picStruct: number;
}

export function isIntra(picture: CodedPicture): boolean {
  return picture.slices.every((slice) => slice.header.sliceType === I_SLICE);
}

/** Recycles buffers whose sizes are powers of two. */
export class UnitBuffers {
  private readonly free: UnitBuffer[][] = Array.from({ length: 32 }, () => []);
  private pooledBytes = 0;

  take(size: number): UnitBuffer {
    const bits = Math.max(32 - Math.clz32(size - 1), SMALLEST_BUFFER_BITS);
    const recycled = this.free[bits].pop();
    if (recycled) {
      this.pooledBytes -= recycled.bytes.length;
      return recycled;
    }
    const memory = new ArrayBuffer(1 << bits);
    return { bytes: new Uint8Array(memory), view: new DataView(memory) };
  }

  give(buffer: UnitBuffer): void {
    if (this.pooledBytes + buffer.bytes.length > MAX_POOLED_BYTES) return;
    this.pooledBytes += buffer.bytes.length;
    this.free[31 - Math.clz32(buffer.bytes.length)].push(buffer);
  }

  giveAll(picture: CodedPicture): void {
    for (const slice of picture.slices) this.give(slice.buffer);
  }
}
