// What later blocks and the next picture need to know of a picture's blocks: one record for each.
import type { Area } from './picture-header.ts';
import type { Geometry } from './sequence.ts';

export const RECORD_WORDS = 4;
export const RECORD_INFO = 0;
/** A packed vector for each reference: its last quarter's, for a split block. An intra block has four modes here. */
export const RECORD_VECTORS = 1;

// The fields of `RECORD_INFO`. The first reference and the compound flag together are the block's "kind".
export const REF_MASK = 7;
export const COMPOUND = 8;
export const KIND_MASK = 15;
/** The kind of a block that is not available: compound with no reference. */
export const UNAVAILABLE = COMPOUND;
export const SKIP_SHIFT = 4;
export const SEGMENT_PREDICTED_SHIFT = 5;
/** Two bits each. */
export const TX_SHIFT = 6;
export const FILTER_SHIFT = 8;
/** Three bits each: log2 of the size in samples. */
export const WIDTH_SHIFT = 10;
export const HEIGHT_SHIFT = 13;
/** A block below 8×8. */
export const SPLIT = 1 << 16;
/** The top field: the block's weight in the mv_mode context. */
export const WEIGHT_SHIFT = 17;

/** The record of every block that is not available. */
export const NO_BLOCK = 0;

export class BlockMap {
  readonly stride: number;
  /** For each 8×8 cell, where its block's record starts. */
  readonly cells: Int32Array;
  /** A record lies at its block's first cell, so tiles can be parsed in any order. */
  readonly records: Int32Array;

  constructor({ columns, rows }: Geometry) {
    this.stride = columns;
    this.cells = new Int32Array(columns * rows);
    this.records = new Int32Array((columns * rows + 1) * RECORD_WORDS);
    this.records[NO_BLOCK] = UNAVAILABLE | (7 << WIDTH_SHIFT) | (7 << HEIGHT_SHIFT);
  }

  /** Gives these cells to one block, and returns where its record starts. */
  claim(first: number, columns: number, rows: number): number {
    const { cells, stride } = this;
    const record = (first + 1) * RECORD_WORDS;
    for (let start = first; start < first + rows * stride; start += stride) {
      for (let cell = start; cell < start + columns; cell++) cells[cell] = record;
    }
    return record;
  }

  clear({ left, top, right, bottom }: Area): void {
    for (let row = top; row < bottom; row++) {
      this.cells.fill(NO_BLOCK, row * this.stride + left, row * this.stride + right);
    }
  }
}
