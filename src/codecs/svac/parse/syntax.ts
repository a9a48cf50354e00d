// The standard's names for values, and its binarisation trees (5.4.2.4.3).
import { WavewallError } from '../../../errors.ts';

/** What rbsp_trailing_bits() is after arithmetic-coded data, which ends on a byte. */
export const STOP_BYTE = 0x80;

// ref_frame. Reference `n` is entry `n - 1` of the reference picture set.
export const INTRA_FRAME = 0;
export const DYNAMIC_REF = 1;
export const STATIC_REF = 2;
export const OPTIONAL_REF = 3;
export const DYNAMIC_REF_1 = 4;
export const DYNAMIC_REF_2 = 5;
export const MAX_REFS = 5;
/** What a compound block's first reference can be, in the order of table 109. Its second is OPTIONAL_REF. */
export const COMPOUND_REFS = Uint8Array.of(DYNAMIC_REF, STATIC_REF, DYNAMIC_REF_1, DYNAMIC_REF_2);

export const SINGLE_REFERENCE = 0;
export const COMPOUND_REFERENCE = 1;
export const REFERENCE_MODE_SELECT = 2;

export const TX_32X32 = 3;
export const TX_MODE_SELECT = 4;

export const PARTITION_NONE = 0;
export const PARTITION_HORZ = 1;
export const PARTITION_VERT = 2;
export const PARTITION_SPLIT = 3;

// mv_mode, numbered by the ones in its code.
export const ZEROMV = 0;
export const NEARESTMV = 1;
export const NEARMV = 2;
export const NEWMV = 3;

// mv_joint, table 112.
export const MV_JOINT_HNZVNZ = 0;
export const MV_JOINT_HNZVZ = 1;
export const MV_JOINT_HZVNZ = 2;

export const SEGMENT_COUNT = 8;
export const SEG_LVL_ALT_Q = 0;
export const SEG_LVL_ALT_LF = 1;
export const SEG_LVL_REF_FRAME = 2;
export const SEG_LVL_SKIP = 3;

/** dqp_abs is unary up to this, then Exp-Golomb. */
export const DQP_UNARY_BINS = 7;

export const SEGMENT_TREE = Int8Array.of(2, 4, 6, 8, 10, 12, 0, -1, -2, -3, -4, -5, -6, -7);
// biome-ignore format: one line
export const MV_CLASS_TREE = Int8Array.of(0, 2, -1, 4, 6, 8, -2, -3, 10, 12, -4, -5, -6, 14, 16, 18, -7, -8, -9, -10);
export const TOKEN_TREE = Int8Array.of(2, 6, -2, 4, -3, -4, 8, 10, -5, -6, 12, 14, -7, -8, -9, -10);

export function damaged(message: string): WavewallError {
  return new WavewallError('damaged', message);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}
