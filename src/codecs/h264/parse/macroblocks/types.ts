// The meanings of mb_type and sub_mb_type (Tables 7-11 to 7-18).
import { SPLIT_8X8, SPLIT_8X16, SPLIT_16X8, SPLIT_NONE } from './state.ts';

export const I_NXN = 0;
export const I_PCM = 25;
export const FIRST_INTRA_IN_P = 5;
export const FIRST_INTRA_IN_B = 23;
export const P_8X8_REF0 = 4;

// The lists that a partition uses. Direct prediction names none.
const L0 = 1;
const L1 = 2;
const BI = 3;
export const LISTS_SHIFT = 4;

function partitions(split: number, first: number, second = 0): number {
  return split | ((first | (second << 2)) << LISTS_SHIFT);
}

const B_PAIRS = [
  [L0, L0],
  [L1, L1],
  [L0, L1],
  [L1, L0],
  [L0, BI],
  [L1, BI],
  [BI, L0],
  [BI, L1],
  [BI, BI],
];

/** By mb_type: a SPLIT, then two bits for the lists of each of up to two partitions. */
export const P_TYPES = [
  partitions(SPLIT_NONE, L0),
  partitions(SPLIT_16X8, L0, L0),
  partitions(SPLIT_8X16, L0, L0),
  SPLIT_8X8,
  SPLIT_8X8,
];
export const B_TYPES = [
  ...[0, L0, L1, BI].map((lists) => partitions(SPLIT_NONE, lists)),
  ...B_PAIRS.flatMap(([first, second]) => [SPLIT_16X8, SPLIT_8X16].map((split) => partitions(split, first, second))),
  SPLIT_8X8,
];

// Like a SPLIT, the bits of a luma4x4BlkIdx that tell a quadrant's partitions apart.
export const SUB_4X8 = 1;
const SUB_8X4 = 2;
export const SUB_4X4 = 3;

/** By sub_mb_type: how the quadrant is split, then its lists. */
export const P_SUB_TYPES = [0, SUB_8X4, SUB_4X8, SUB_4X4].map((split) => partitions(split, L0));
export const B_SUB_TYPES = [
  ...[0, L0, L1, BI].map((lists) => partitions(0, lists)),
  ...[L0, L1, BI].flatMap((lists) => [SUB_8X4, SUB_4X8].map((split) => partitions(split, lists))),
  ...[L0, L1, BI].map((lists) => partitions(SUB_4X4, lists)),
];
