// Motion vector prediction (8.4.1.1, 8.4.1.3). Blocks are luma4x4BlkIdx, and widths count blocks.
import { blockAt, blockColumn, blockRow } from '../../blocks.ts';
import * as S from './state.ts';
import { mb, motionAt, records } from './state.ts';

// The bits of a luma4x4BlkIdx that give its column and its row.
const COLUMN_BITS = 5;
const ROW_BITS = 10;

export function packVector(x: number, y: number): number {
  return (y << 16) | (x & 0xffff);
}

export function vectorX(vector: number): number {
  return (vector << 16) >> 16;
}

export function vectorY(vector: number): number {
  return vector >> 16;
}

/** Neighbour A: where its motion for list 0 lies in the records. */
export function motionLeftOf(block: number): number {
  const column = block & COLUMN_BITS;
  return motionAt(column ? mb.here : mb.left, ((column - 1) & COLUMN_BITS) | (block & ROW_BITS));
}

/** Neighbour B. */
export function motionAbove(block: number): number {
  const row = block & ROW_BITS;
  return motionAt(row ? mb.here : mb.above, ((row - 2) & ROW_BITS) | (block & COLUMN_BITS));
}

/** Neighbour C, or D where that is not available. */
export function motionDiagonalTo(block: number, width: number): number {
  const column = blockColumn(block);
  const row = blockRow(block);
  const right = blockAt((column + width) & 3, (row - 1) & 3);
  const left = blockAt((column - 1) & 3, (row - 1) & 3);
  if (row === 0) {
    const record = column + width < 4 ? mb.above : mb.aboveRight;
    return record !== S.NOWHERE ? motionAt(record, right) : motionAt(column ? mb.above : mb.aboveLeft, left);
  }
  if (column + width < 4 && right < block) return motionAt(mb.here, right);
  return motionAt(column ? mb.here : mb.leftDiagonal, left);
}

/** The same for a whole macroblock. */
export function motionDiagonalToWhole(): number {
  return mb.aboveRight !== S.NOWHERE ? motionAt(mb.aboveRight, 10) : motionAt(mb.aboveLeft, 15);
}

export function refAt(motion: number): number {
  return records[motion + S.SIDE] >> S.REF_SHIFT;
}

function median(a: number, b: number, c: number): number {
  const excess = (a - b) & ((a - b) >> 31);
  return Math.max(b + excess, Math.min(a - excess, c));
}

/** The prediction from the motion of neighbours A, B and C (8.4.1.3.1). */
export function predictVector(ref: number, a: number, b: number, c: number): number {
  const vectorA = records[a];
  const vectorB = records[b];
  const vectorC = records[c];
  if (vectorA === vectorB && vectorA === vectorC) return vectorA;
  const matches = (refAt(a) === ref ? 1 : 0) | (refAt(b) === ref ? 2 : 0) | (refAt(c) === ref ? 4 : 0);
  if (matches === 1) return vectorA;
  if (matches === 2) return vectorB;
  if (matches === 4) return vectorC;
  if (matches === 0 && records[b + S.SIDE] === S.NOT_AVAILABLE && records[c + S.SIDE] === S.NOT_AVAILABLE) {
    return vectorA;
  }
  return packVector(
    median(vectorX(vectorA), vectorX(vectorB), vectorX(vectorC)),
    median(vectorY(vectorA), vectorY(vectorB), vectorY(vectorC)),
  );
}

/** The vector of P_Skip. */
export function predictSkipVector(): number {
  if (mb.left === S.NOWHERE || mb.above === S.NOWHERE) return 0;
  const a = motionAt(mb.left, 5);
  if ((records[a] | refAt(a)) === 0) return 0;
  const b = motionAt(mb.above, 10);
  if ((records[b] | refAt(b)) === 0) return 0;
  return predictVector(0, a, b, motionDiagonalToWhole());
}
