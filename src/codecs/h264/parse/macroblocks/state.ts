// The working memory of slice decoding. A slice is decoded in one synchronous call, so all the parsers of a thread
// share it; and as module constants, these arrays cost the compiled code no look-up.
import { MAX_PICTURE_SIDE } from '../../../../limits.ts';
import { PlanWriter } from '../../plan-writer.ts';

// A record holds what a macroblock's later neighbours need of it.
/** `slice.firstTag` + the macroblock's index, which no other slice can have written. */
export const TAG = 0;
export const FLAGS = 1;
/** For Y, Cb and Cr, the coefficient counts along the right edge: a byte for each row of blocks. */
export const RIGHT_COUNTS = 2;
export const BOTTOM_COUNTS = 5;
/** With IS_NXN, the prediction modes plus 1 along the right edge, and above them the bottom edge: four bits each. */
export const EDGE_MODES = 8;
/** For each luma4x4BlkIdx and then each list: a vector, packed as in the plan, and its SIDE word. */
export const MOTION = 12;
export const SIDE = 1;
export const RECORD_WORDS = 80;

// FLAGS. Each is worded so that a macroblock which is not available adds nothing to a context.
/** The bits of a luma4x4BlkIdx that tell partitions apart. Motion is stored only where the others are 0. */
export const SPLIT_MASK = 15;
export const SPLIT_NONE = 0;
export const SPLIT_8X16 = 4;
export const SPLIT_16X8 = 8;
export const SPLIT_8X8 = 12;
export const SPLIT_4X4 = 15;
/** Six bits: coded_block_pattern. */
export const PATTERN_SHIFT = 4;
/** Three bits: the DC block of Y, Cb or Cr has coefficients. */
export const DC_CODED_SHIFT = 10;
export const AVAILABLE = 1 << 13;
export const NOT_SKIPPED = 1 << 14;
/** Neither B_Skip nor B_Direct_16x16. */
export const NOT_DIRECT = 1 << 15;
export const IS_NXN = 1 << 16;
/** Intra_16x16 or I_PCM. */
export const IS_WHOLE_INTRA = 1 << 17;
export const HAS_8X8_TRANSFORM = 1 << 18;
export const HAS_CHROMA_MODE = 1 << 19;
/** A field macroblock of an MBAFF frame. */
export const IS_FIELD = 1 << 20;

// A SIDE word: refIdx, the DIRECT bit, and the sizes of the two components of mvd.
export const REF_SHIFT = 20;
export const DIRECT = 1 << 18;
export const MVD_BITS = 9;
export const MVD_MASK = (1 << MVD_BITS) - 1;
export const LIST_UNUSED = -1 << REF_SHIFT;
export const NOT_AVAILABLE = -2 << REF_SHIFT;

/** Stands for the count of a block that is not available. */
export const NO_COUNT = 64;
export const EACH_BYTE = 0x01010101;

/** The record of every macroblock that is not available. */
export const NOWHERE = 0;
/** Five records in which MBAFF presents neighbours of the other kind, frame or field. */
export const SPARE_RECORDS = RECORD_WORDS;
const FIRST_ROW = 7 * RECORD_WORDS;
const ROW_WORDS = (MAX_PICTURE_SIDE / 16 + 1) * RECORD_WORDS;

/** The last four rows of macroblocks, each with a record that is never written at either end. */
export const records = new Int32Array(FIRST_ROW + 4 * ROW_WORDS);
records[NOWHERE + FLAGS] = 15 << PATTERN_SHIFT;
records.fill(NO_COUNT * EACH_BYTE, NOWHERE + RIGHT_COUNTS, NOWHERE + BOTTOM_COUNTS + 3);
records[NOWHERE + MOTION + SIDE] = NOT_AVAILABLE;
records[NOWHERE + MOTION + 2 + SIDE] = NOT_AVAILABLE;

export const IDLE_WRITER = new PlanWriter({ planBuffer: (words) => new Uint32Array(words) });

class SliceState {
  writer = IDLE_WRITER;
  type = 0;
  cabac = false;
  mbaff = false;
  widthInMbs = 0;
  /** Rows of 4×4 blocks in a macroblock's chroma: 0, 2 or 4. */
  chromaRows = 0;
  bitDepth = 0;
  transform8x8Mode = false;
  constrainedIntraPred = false;
  /** SPLIT_8X8 with direct_8x8_inference_flag, else SPLIT_4X4. */
  directSplit = 0;
  list0Length = 0;
  list1Length = 0;
  firstTag = 0;
  /** A row's place among the records is its number masked by this. Two rows stay in cache better than four. */
  rowMask = 0;
}

class MacroblockState {
  /** In the plan's macroblock table. */
  index = 0;
  x = 0;
  y = 0;
  /** QP'Y. */
  qp = 0;
  qpDelta = 0;
  /** 1 for a field macroblock of an MBAFF frame. */
  pairedField = 0;
  /** 1 for that, and in a field picture. */
  field = 0;
  // Records.
  here = 0;
  left = 0;
  above = 0;
  aboveLeft = 0;
  aboveRight = 0;
  /** Holds neighbour D of the partitions down the left edge. Outside MBAFF it is `left`. */
  leftDiagonal = 0;
}

export const slice = new SliceState();
export const mb = new MacroblockState();
/** 1 at 32 * list + index for each entry of the slice's lists that a macroblock has used. */
export const usedReferences = new Uint8Array(128);

let nextTag = 1;

/** Makes every macroblock decoded so far unavailable. */
export function forgetNeighbours(sizeInMbs: number): void {
  if (nextTag > 2 ** 29) {
    records.fill(0, FIRST_ROW);
    nextTag = 1;
  }
  // The margin keeps the tags of the rows above the picture clear of the last slice's.
  slice.firstTag = nextTag + 2 * slice.widthInMbs + 2;
  nextTag = slice.firstTag + sizeInMbs;
}

export function recordAt(x: number, y: number): number {
  return FIRST_ROW + Math.imul(y & slice.rowMask, ROW_WORDS) + Math.imul(x, RECORD_WORDS);
}

/** Where a block's motion for list 0 lies in a record. That for list 1 is two words on. */
export function motionAt(record: number, block: number): number {
  return record + MOTION + ((block & records[record + FLAGS]) << 2);
}

/** How many of the left and upper neighbours have a flag. */
export function neighboursWith(flag: number): number {
  return (records[mb.left + FLAGS] & flag ? 1 : 0) + (records[mb.above + FLAGS] & flag ? 1 : 0);
}

export function fillCounts(counts: number): void {
  const { here } = mb;
  records[here + RIGHT_COUNTS] = counts;
  records[here + RIGHT_COUNTS + 1] = counts;
  records[here + RIGHT_COUNTS + 2] = counts;
  records[here + BOTTOM_COUNTS] = counts;
  records[here + BOTTOM_COUNTS + 1] = counts;
  records[here + BOTTOM_COUNTS + 2] = counts;
}
