// The motion that a reference frame keeps for direct prediction (8.4.1.2.1), taken from its finished plans.
// Macroblocks lie as in an MBAFF frame: those of a field picture are on every other row.
import * as P from '../../plan.ts';
import type { Slice } from './coded-picture.ts';

/** COLOCATED_FIELD, and how far to shift a luma4x4BlkIdx right to index the vectors. */
export const COLOCATED_LAYOUT = 0;
export const COLOCATED_SHIFT_MASK = 7;
export const COLOCATED_FIELD = 8;
/** For each quadrant: its reference's `key` << 1 | 1 if refIdxCol is 0; or COLOCATED_INTRA. */
export const COLOCATED_REFERENCES = 1;
export const COLOCATED_INTRA = -2;
export const COLOCATED_VECTORS = 5;
export const COLOCATED_WORDS = 21;

/** Marks every macroblock as intra. */
export function clearMotion(motion: Int32Array, sizeInMbs: number): void {
  for (let mb = 0; mb < sizeInMbs; mb++) storeWhole(motion, mb * COLOCATED_WORDS, 0, COLOCATED_INTRA, 0);
}

/** `slices` are in the order of the plan's slice records. */
export function storeMotion(motion: Int32Array, plan: Int32Array, slices: readonly Slice[]): void {
  const structure = plan[P.PLAN_STRUCTURE];
  const width = plan[P.PLAN_WIDTH_IN_MBS];
  const isField = structure >= P.STRUCTURE_TOP_FIELD;
  let entry = P.PLAN_MACROBLOCKS;
  for (let y = 0; y < plan[P.PLAN_HEIGHT_IN_MBS]; y++) {
    const row = isField ? 2 * y + structure - P.STRUCTURE_TOP_FIELD : y;
    for (let x = 0; x < width; x++, entry += P.MB_WORDS) {
      const at = (row * width + x) * COLOCATED_WORDS;
      const info = plan[entry + P.MB_INFO];
      const kind = info & P.INFO_KIND_MASK;
      const sliceIndex = info >>> P.INFO_SLICE_SHIFT;
      const field = isField || info & P.INFO_FIELD ? COLOCATED_FIELD : 0;
      const parity = info & P.INFO_FIELD ? row & 1 : -1;
      if (kind >= P.KIND_INTRA_4X4 || kind === P.KIND_MISSING || sliceIndex >= slices.length) {
        storeWhole(motion, at, field, COLOCATED_INTRA, 0);
      } else if (kind === P.KIND_PLAIN) {
        storeWhole(motion, at, field, referenceWord(slices[sliceIndex], 0, 0, parity), plan[entry + P.MB_DATA]);
      } else {
        const shape = (info >> P.INFO_SHAPE_SHIFT) & 3;
        motion[at + COLOCATED_LAYOUT] = field | (4 - 2 * shape);
        storeQuadrants(motion, at, plan, plan[entry + P.MB_DATA] + P.MB_MOTION, shape, slices[sliceIndex], parity);
      }
    }
  }
}

function storeWhole(motion: Int32Array, at: number, field: number, reference: number, vector: number): void {
  motion[at + COLOCATED_LAYOUT] = field | 4;
  motion[at + COLOCATED_REFERENCES] = reference;
  motion[at + COLOCATED_VECTORS] = vector;
}

function storeQuadrants(
  motion: Int32Array,
  at: number,
  plan: Int32Array,
  record: number,
  shape: number,
  slice: Slice,
  parity: number,
): void {
  const vectors = 1 << (2 * shape);
  const each = shape === P.SHAPE_4X4 ? 4 : 1;
  for (let quadrant = 0; quadrant < Math.min(vectors, 4); quadrant++) {
    const list = ((plan[record] >> (8 * quadrant)) & 255) === P.NO_REFERENCE ? 1 : 0;
    const from = record + list * (1 + vectors);
    motion[at + COLOCATED_REFERENCES + quadrant] = referenceWord(
      slice,
      list,
      (plan[from] >> (8 * quadrant)) & 255,
      parity,
    );
    for (let i = quadrant * each; i < (quadrant + 1) * each; i++)
      motion[at + COLOCATED_VECTORS + i] = plan[from + 1 + i];
  }
}

/** `parity` is that of a field macroblock in MBAFF, whose refIdx counts fields; otherwise -1. */
function referenceWord(slice: Slice, list: number, refIdx: number, parity: number): number {
  const entries = slice.lists[list];
  const key = parity < 0 ? entries[refIdx].key : entries[refIdx >> 1].key | (parity ^ (refIdx & 1));
  return (key << 1) | (refIdx === 0 ? 1 : 0);
}
