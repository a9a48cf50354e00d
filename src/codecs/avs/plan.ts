// The layout of the plan of one AVS+ frame or field, in 32-bit words. docs/avs.md describes it as a whole.
// Every UPPER_CASE number here is also a WGSL constant. Offsets count words from the start of the plan.

/** One of the `STRUCTURE_` values. */
export const HEADER_STRUCTURE = 0;
/** The size of this frame or field, in macroblocks. */
export const HEADER_MB_WIDTH = 1;
export const HEADER_MB_HEIGHT = 2;
/** 1 when the loop filter runs. */
export const HEADER_LOOP_FILTER = 3;
/** Signed. */
export const HEADER_ALPHA_OFFSET = 4;
export const HEADER_BETA_OFFSET = 5;
/** Two signed words, for Cb and Cr. */
export const HEADER_CHROMA_QP_DELTAS = 6;
export const HEADER_INTER_COUNT = 8;
/** The offset of the coded blocks of inter macroblocks: for each, its place and the offset of its coefficients. */
export const HEADER_RESIDUALS = 9;
export const HEADER_RESIDUAL_COUNT = 10;
/** The offset of one more offset than there are wavefront levels. They delimit each level's intra macroblocks' places. */
export const HEADER_LEVELS = 11;
export const HEADER_LEVEL_COUNT = 12;
/** The offset of a word for each macroblock row: the offset of its slice's prediction weights. */
export const HEADER_ROW_WEIGHTS = 13;
/** For each reference code, `slot | structure << 8`. */
export const HEADER_REFERENCES = 14;
/** The 64 quantisation weights, a byte each, row by row. */
export const HEADER_QUANT_WEIGHTS = 19;
/** Two words for each macroblock, in raster order: its `MB_` bits, then its motion or the offset of its record. */
export const MACROBLOCKS = 35;

export const STRUCTURE_FRAME = 0;
export const STRUCTURE_TOP = 1;
export const STRUCTURE_BOTTOM = 2;

export const MB_QP_MASK = 63;
/** Its record is a word with a bit for each coded block, followed by those blocks' coefficients. */
export const MB_INTRA = 1 << 6;
/** In the first row of a slice: its upper edge is not filtered. */
export const MB_SLICE_TOP = 1 << 7;
/** Inter: the record has a motion word for each 8×8 block. With neither this nor `MB_BI`, there is no record. */
export const MB_SPLIT = 1 << 8;
/** Inter: the record goes on with as many motion words again, for the second predictions. */
export const MB_BI = 1 << 9;
export const MB_WEIGHTED = 1 << 10;
/** Intra, 4:2:2: the upper chroma blocks' left edge goes on into the left macroblock's lower half. */
export const MB_READS_LOWER_LEFT = 1 << 10;
/** Intra: the neighbouring macroblocks that are available and that its modes read. */
export const MB_READS_LEFT = 1 << 11;
export const MB_READS_TOP = 1 << 12;
export const MB_READS_TOP_LEFT = 1 << 13;
export const MB_READS_TOP_RIGHT = 1 << 14;
/** Intra: three bits for each luma block's mode. */
export const MB_LUMA_MODES_SHIFT = 15;
/** Intra: two bits for the upper chroma blocks' mode, then two for the lower ones' (4:2:2). */
export const MB_CHROMA_MODES_SHIFT = 27;

/** Table 59, and the chroma mode that luma lacks. */
export const MODE_VERTICAL = 0;
export const MODE_HORIZONTAL = 1;
export const MODE_DC = 2;
export const MODE_DOWN_LEFT = 3;
export const MODE_DOWN_RIGHT = 4;
export const MODE_PLANE = 5;
/** Table 60: the `MODE_` value of each chroma mode, four bits each. */
export const CHROMA_MODES = MODE_DC | (MODE_HORIZONTAL << 4) | (MODE_VERTICAL << 8) | (MODE_PLANE << 12);

/**
 * A motion word is a signed x of 15 bits and y of 14, in quarter samples, over a reference code of 3. In a P
 * picture the code is the reference index; in a B picture it is twice the index, plus 1 for backward.
 */
export const MOTION_X_SHIFT = 17;
export const MOTION_Y_SHIFT = 3;
export const MOTION_REFERENCE_MASK = 7;
/** The code of the picture from which lost macroblocks are copied. */
export const REFERENCE_CONCEALMENT = 4;
export const REFERENCE_CODES = 5;
/** The whole motion word of a prediction that is not made. */
export const NO_MOTION = 6;

/** A place is `mbX | mbY << PLACE_Y_SHIFT | block << PLACE_BLOCK_SHIFT`, with blocks numbered as in 6.5. */
export const PLACE_MASK = 1023;
export const PLACE_Y_SHIFT = 10;
export const PLACE_BLOCK_SHIFT = 20;

/**
 * A block's coefficients open with `count | last scan position << BLOCK_LAST_SHIFT`. Each then has a word,
 * `level << COEFFICIENT_LEVEL_SHIFT | distance back from the last`, which the host can write as it reads.
 */
export const BLOCK_COUNT_MASK = 127;
export const BLOCK_LAST_SHIFT = 8;
export const COEFFICIENT_LEVEL_SHIFT = 16;

export function motionX(motion: number): number {
  return motion >> MOTION_X_SHIFT;
}

export function motionY(motion: number): number {
  return (motion << (32 - MOTION_X_SHIFT)) >> (32 - MOTION_X_SHIFT + MOTION_Y_SHIFT);
}

export function packMotion(x: number, y: number, reference: number): number {
  return (x << MOTION_X_SHIFT) | ((y << MOTION_Y_SHIFT) & ((1 << MOTION_X_SHIFT) - 1)) | reference;
}

/** The motion word of an inter macroblock's first (0) or second (1) prediction of an 8×8 luma block. */
export function blockMotion(words: Int32Array, macroblock: number, block: number, prediction: number): number {
  const info = words[macroblock];
  const second = words[macroblock + 1];
  if (prediction !== 0 && (info & MB_BI) === 0) return NO_MOTION;
  if (info & MB_SPLIT) return words[second + 4 * prediction + block];
  return info & MB_BI ? words[second + prediction] : second;
}
