// The layout of an H.264 picture plan, in 32-bit words. Each UPPER_CASE number here is a WGSL constant too.
//
//   header | macroblock table | slices' tables and records, as decoded | slices | work lists | coefficients
//
// A plan covers a frame or one field. Offsets count words from the start of the plan.

// Header.
export const PLAN_STRUCTURE = 0;
export const PLAN_WIDTH_IN_MBS = 1;
/** Of the field, in a field picture. */
export const PLAN_HEIGHT_IN_MBS = 2;
/** Three signed order counts, for implicit weights: the picture's, its top field's and its bottom field's. */
export const PLAN_ORDER_COUNTS = 3;
/** The offset of the slice records. */
export const PLAN_SLICES = 6;
// A work list holds positions, each mbY << 16 | mbX.
/** The number of levels in the intra wavefront. */
export const PLAN_LEVEL_COUNT = 7;
/** The offset of level count + 1 offsets, between which lie the positions of each level's intra macroblocks. */
export const PLAN_LEVELS = 8;
/** The offset and the length of the list of inter macroblocks that are not still. */
export const PLAN_MOVING = 9;
/** The same for the macroblocks that may have an edge to filter. In MBAFF, that is all of them or none. */
export const PLAN_FILTERED = 11;
/** Outside MBAFF, how many at the start of that list may have an edge inside them. */
export const PLAN_INNER_COUNT = 13;
/** How many at the start of those may have a luma edge inside an 8×8 quadrant. */
export const PLAN_FINE_COUNT = 14;
export const PLAN_STILL_COUNT = 15;
/** The offset of the coefficients. On the GPU, deblocking's working memory then takes their place. */
export const PLAN_COEFFICIENTS = 16;
export const PLAN_MACROBLOCKS = 18;

export const STRUCTURE_FRAME = 0;
export const STRUCTURE_MBAFF = 1;
export const STRUCTURE_TOP_FIELD = 2;
export const STRUCTURE_BOTTOM_FIELD = 3;

// The macroblock table is in raster order whatever the slice groups: a macroblock's index is
// mbY * width + mbX. In MBAFF, mbY is twice the pair's row, plus 1 for the bottom macroblock.
export const MB_WORDS = 2;
export const MB_INFO = 0;
/** A plain macroblock's vector; for any other kind, the offset of its record. */
export const MB_DATA = 1;

// MB_INFO.
export const INFO_KIND_MASK = 7;
/** transform_size_8x8_flag. */
export const INFO_TRANSFORM_8X8 = 1 << 3;
/** mb_field_decoding_flag, in MBAFF alone. */
export const INFO_FIELD = 1 << 4;
/** Six bits: QP'Y, which is QPY + QpBdOffsetY. */
export const INFO_QP_SHIFT = 5;
/** Two bits: a SHAPE. */
export const INFO_SHAPE_SHIFT = 11;
/** The record has motion for list 1 after that for list 0. */
export const INFO_TWO_LISTS = 1 << 13;
/** A plain macroblock that is a mere copy of the same place in its reference. The work lists set this. */
export const INFO_STILL = 1 << 14;
/** Sixteen bits: the index of the slice's record. */
export const INFO_SLICE_SHIFT = 16;

/** Not decoded. A finished plan has none. */
export const KIND_MISSING = 0;
/** One vector, refIdxL0 0, no list 1 and no residual, as in P_Skip. It has no record. */
export const KIND_PLAIN = 1;
export const KIND_INTER = 2;
/** The first intra kind. */
export const KIND_INTRA_4X4 = 4;
export const KIND_INTRA_8X8 = 5;
export const KIND_INTRA_16X16 = 6;
export const KIND_PCM = 7;

// A list has 1 << 2 * shape vectors: one, one for each 8×8 quadrant, or one for each luma4x4BlkIdx.
export const SHAPE_16X16 = 0;
export const SHAPE_8X8 = 1;
export const SHAPE_4X4 = 2;

// A macroblock's record. If it has coefficients, the word before it is their offset from PLAN_COEFFICIENTS.
/** The RESIDUAL fields | a bit for each luma4x4BlkIdx that has coefficients (all four of an 8×8 transform). */
export const MB_RESIDUAL = 0;
export const RESIDUAL_COUNT_SHIFT = 16;
export const RESIDUAL_COUNT_MASK = 1023;
/** Each coefficient fits 16 bits, and they go two to a word, the first in the low half. */
export const RESIDUAL_NARROW = 1 << 26;
export const RESIDUAL_HAS_CHROMA = 1 << 27;
/**
 * Inter: for each list, a word of four refIdx bytes (quadrant 0 lowest, NO_REFERENCE where the list is unused),
 * then its vectors, each y << 16 | x & 0xffff in quarter samples. A field macroblock of MBAFF has field refIdx.
 */
export const MB_MOTION = 1;
export const NO_REFERENCE = 0xff;
/** Intra: intra_chroma_pred_mode | Intra16x16PredMode << 2 | the NEIGHBOUR bits. */
export const MB_INTRA = 1;
/** Two words of Intra4x4PredMode, four bits for each luma4x4BlkIdx; Intra8x8PredMode i stands at index 4i. */
export const MB_INTRA_MODES = 2;
export const INTRA_RECORD_WORDS = 4;

// Neighbours that intra prediction may read. The halves of the left one differ only in MBAFF.
export const NEIGHBOUR_LEFT_UPPER = 1 << 4;
export const NEIGHBOUR_LEFT_LOWER = 1 << 5;
export const NEIGHBOUR_ABOVE = 1 << 6;
export const NEIGHBOUR_ABOVE_RIGHT = 1 << 7;
export const NEIGHBOUR_ABOVE_LEFT = 1 << 8;
/** Intra 8×8 may read the luma sample at (-1, 7), the third block's corner, even without the rest of the left. */
export const NEIGHBOUR_LEFT_MIDDLE = 1 << 9;

// A coefficient is its quantised level << LEVEL_SHIFT | its index. Blocks come in the order of the bitstream,
// which is that of their indices; within a block any order will do. Positions are after the inverse scan.
export const LEVEL_SHIFT = 10;
export const INDEX_MASK = (1 << LEVEL_SHIFT) - 1;
/** + 4 * row + column of the Intra 16×16 DC matrix. */
export const INDEX_LUMA_DC = 48;
/** + 16 * luma4x4BlkIdx + 4 * y + x, or + 64 * luma8x8BlkIdx + 8 * y + x. */
export const INDEX_LUMA = 64;
/** + 8 * iCbCr + 2 * row + column of the chroma DC matrix. */
export const INDEX_CHROMA_DC = 320;
/** + 128 * iCbCr + 16 * chroma4x4BlkIdx + 4 * y + x. The blocks are in raster order, two to a row. */
export const INDEX_CHROMA = 336;

// A slice's record.
export const SLICE_WORDS = 4;
/** Bytes, from the lowest: FilterOffsetA, FilterOffsetB, then the Cb and Cr QP offsets; all signed. */
export const SLICE_OFFSETS = 0;
/** See the MODE constants. */
export const SLICE_MODES = 1;
/** The offset of the scaling matrices, a byte an entry in raster order: six of 4×4, then two of 8×8. */
export const SLICE_SCALING = 2;
/** The offset of list 0's entries, which list 1's follow. */
export const SLICE_REFERENCES = 3;
export const SCALING_WORDS = 56;

// SLICE_MODES.
/** Two bits: disable_deblocking_filter_idc. */
export const MODE_DEBLOCKING_MASK = 3;
/** Two bits: a WEIGHTING. */
export const MODE_WEIGHTING_SHIFT = 2;
/** Three bits each: luma_log2_weight_denom and chroma_log2_weight_denom. */
export const MODE_LUMA_DENOM_SHIFT = 4;
export const MODE_CHROMA_DENOM_SHIFT = 7;
export const MODE_CONSTRAINED_INTRA = 1 << 10;
/** Stands in for lost macroblocks, which predict from no neighbour and copy either field exactly. */
export const MODE_CONCEALED = 1 << 11;
/** A byte for each list: its length. */
export const MODE_LENGTHS_SHIFT = 16;

export const WEIGHTING_DEFAULT = 0;
export const WEIGHTING_EXPLICIT = 1;
export const WEIGHTING_IMPLICIT = 2;

// An entry of a reference list. In MBAFF the entries are frames.
export const REFERENCE_WORDS = 4;
/** slot << 1 | 1 for a bottom field, with REFERENCE_LONG_TERM. */
export const REFERENCE_PICTURE = 0;
export const REFERENCE_PICTURE_MASK = 127;
export const REFERENCE_LONG_TERM = 1 << 7;
/**
 * Explicit: for Y, Cb and Cr, offset << 16 | weight & 0xffff, the offset not yet scaled to the bit depth.
 * Implicit: three order counts, as in PLAN_ORDER_COUNTS.
 */
export const REFERENCE_WEIGHTS = 1;
