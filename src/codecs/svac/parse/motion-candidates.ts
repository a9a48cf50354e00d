// The two candidate motion vectors of a block (5.3.5.2.1, 5.3.10.4). Vectors are packed as in the plan.
import { packVector } from '../planning/plan-writer.ts';
import { CANDIDATE_BORDER, candidatePositions, MV_MODE_CONTEXT_BY_WEIGHT } from '../readings.ts';
import {
  type BlockMap,
  COMPOUND,
  NO_BLOCK,
  RECORD_INFO,
  RECORD_VECTORS,
  RECORD_WORDS,
  REF_MASK,
  SPLIT,
  WEIGHT_SHIFT,
} from './block-map.ts';
import type { Cursor } from './cursor.ts';
import { clamp, INTRA_FRAME, OPTIONAL_REF } from './syntax.ts';

const POSITION_COUNT = 8;

const positionsAt = (widthLog2: number, heightLog2: number): number =>
  (widthLog2 * 8 + heightLog2) * 2 * POSITION_COUNT;

const POSITIONS = new Int8Array(positionsAt(8, 0));
for (let widthLog2 = 2; widthLog2 <= 7; widthLog2++) {
  for (let heightLog2 = Math.max(2, widthLog2 - 1); heightLog2 <= Math.min(7, widthLog2 + 1); heightLog2++) {
    POSITIONS.set(candidatePositions(1 << widthLog2, 1 << heightLog2), positionsAt(widthLog2, heightLog2));
  }
}

export const vectorX = (vector: number): number => (vector << 16) >> 16;
export const vectorY = (vector: number): number => vector >> 16;

/** Where `quarters` keeps the vector of quarter 1 or 2 for the first reference; the second's is the next word. */
export const quarterAt = (record: number, quarter: number): number => record - RECORD_WORDS + 2 * (quarter - 1);

/** Which of a block's references `ref` is, or -1. */
function sideOf(info: number, ref: number): number {
  if ((info & REF_MASK) === ref) return 0;
  return ref === OPTIONAL_REF && (info & COMPOUND) !== 0 && (info & REF_MASK) !== INTRA_FRAME ? 1 : -1;
}

export class MotionCandidates {
  /** PMV[0] and PMV[1], after `find`. */
  nearest = 0;
  near = 0;
  private readonly cursor: Cursor;
  private found = 0;
  private wanted = 0;

  constructor(cursor: Cursor) {
    this.cursor = cursor;
  }

  modeContext(): number {
    const { cursor } = this;
    const { records } = cursor.blocks;
    const positions = positionsAt(cursor.widthLog2, cursor.heightLog2);
    const first = records[this.neighbour(positions) + RECORD_INFO];
    const second = records[this.neighbour(positions + 2) + RECORD_INFO];
    return MV_MODE_CONTEXT_BY_WEIGHT[(first >> WEIGHT_SHIFT) + (second >> WEIGHT_SHIFT)];
  }

  /** Finds the first `wanted` candidates for `ref`. `quarter` is -1 unless they are for part of a split block. */
  find(ref: number, wanted: number, quarter: number): void {
    this.nearest = 0;
    this.near = 0;
    this.found = 0;
    this.wanted = wanted;
    if (!this.searchSameRef(ref, quarter)) this.searchOtherRefs(ref);
    this.nearest = this.clampToPicture(this.nearest);
    this.near = this.clampToPicture(this.near);
  }

  /** The record at the position that starts at `POSITIONS[at]`. */
  private neighbour(at: number): number {
    const { tile, blocks } = this.cursor;
    const row = this.cursor.row + POSITIONS[at];
    const column = this.cursor.column + POSITIONS[at + 1];
    const inside = row >= tile.top && row < tile.bottom && column >= tile.left && column < tile.right;
    return inside ? blocks.cells[row * blocks.stride + column] : NO_BLOCK;
  }

  /** True once there are enough. */
  private add(vector: number): boolean {
    if (this.found === 0) this.nearest = vector;
    else if (vector === this.nearest) return false;
    else this.near = vector;
    return ++this.found === this.wanted;
  }

  private searchSameRef(ref: number, quarter: number): boolean {
    const { cursor } = this;
    const { records } = cursor.blocks;
    const positions = positionsAt(cursor.widthLog2, cursor.heightLog2);
    for (let index = 0; index < POSITION_COUNT; index++) {
      const at = positions + 2 * index;
      const record = this.neighbour(at);
      const info = records[record + RECORD_INFO];
      const side = sideOf(info, ref);
      if (side < 0) continue;
      let vector = records[record + RECORD_VECTORS + side];
      if (quarter >= 0 && index < 2 && (info & SPLIT) !== 0) {
        const adjacent = quarter | (POSITIONS[at + 1] === 0 ? 2 : 1);
        if (adjacent < 3) vector = cursor.picture.quarters[quarterAt(record, adjacent) + side];
      }
      if (this.add(vector)) return true;
    }
    const { base, previous } = cursor.picture;
    if (base && this.addFromBaseLayer(base, ref)) return true;
    if (!previous) return false;
    const record = previous.cells[cursor.cell];
    const side = sideOf(previous.records[record + RECORD_INFO], ref);
    return side >= 0 && this.add(previous.records[record + RECORD_VECTORS + side]);
  }

  private addFromBaseLayer({ cells, records, stride }: BlockMap, ref: number): boolean {
    const column = this.cursor.column >> 1;
    const cell = (this.cursor.row >> 1) * stride + column;
    if (column >= stride || cell >= cells.length) return false;
    const side = sideOf(records[cells[cell] + RECORD_INFO], ref);
    if (side < 0) return false;
    const vector = records[cells[cell] + RECORD_VECTORS + side];
    return this.add(packVector(2 * vectorX(vector), 2 * vectorY(vector)));
  }

  private searchOtherRefs(ref: number): void {
    const { cursor } = this;
    const positions = positionsAt(cursor.widthLog2, cursor.heightLog2);
    for (let index = 0; index < POSITION_COUNT; index++) {
      if (this.addOtherRefs(cursor.blocks.records, this.neighbour(positions + 2 * index), ref)) return;
    }
    const { previous } = cursor.picture;
    if (previous) this.addOtherRefs(previous.records, previous.cells[cursor.cell], ref);
  }

  private addOtherRefs(records: Int32Array, record: number, ref: number): boolean {
    const info = records[record + RECORD_INFO];
    const firstRef = info & REF_MASK;
    if (firstRef === INTRA_FRAME) return false;
    const first = records[record + RECORD_VECTORS];
    if (firstRef !== ref && this.add(this.turnTowards(ref, firstRef, first))) return true;
    if ((info & COMPOUND) === 0 || ref === OPTIONAL_REF) return false;
    const second = records[record + RECORD_VECTORS + 1];
    return second !== first && this.add(this.turnTowards(ref, OPTIONAL_REF, second));
  }

  /** Reverses a vector if its reference and the other, `ref`, lie on opposite sides of this picture. */
  private turnTowards(ref: number, ownRef: number, vector: number): number {
    const { deltaPocs } = this.cursor.header;
    const opposite = (ref === OPTIONAL_REF || ownRef === OPTIONAL_REF) && deltaPocs[OPTIONAL_REF - 1] < 0;
    return opposite ? packVector(0 - vectorX(vector), 0 - vectorY(vector)) : vector;
  }

  private clampToPicture(vector: number): number {
    const { column, row, columns, rows, header } = this.cursor;
    const right = (header.geometry.columns - columns - column) * 64 + CANDIDATE_BORDER;
    const bottom = (header.geometry.rows - rows - row) * 64 + CANDIDATE_BORDER;
    return packVector(
      clamp(vectorX(vector), 0 - column * 64 - CANDIDATE_BORDER, right),
      clamp(vectorY(vector), 0 - row * 64 - CANDIDATE_BORDER, bottom),
    );
  }
}
