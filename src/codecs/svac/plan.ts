// The layout of an SVAC picture plan, in 32-bit words. Every constant here is also a WGSL constant.
// planning/plan-writer.ts writes it; docs/svac-plan.md explains it.

// The header.

/** The picture's true size, width | height << 16. The stored picture is that rounded up to multiples of 8. */
export const PLAN_SIZE = 0;
/** `STAGE_*` bits. */
export const PLAN_STAGES = 1;
/** log2 of the CTU size: 6 or 7. */
export const PLAN_CTU_LOG2 = 2;
export const PLAN_SHARPNESS = 3;
/** Four signed words added to a block's quantiser index: luma DC, luma AC, chroma DC, chroma AC. */
export const PLAN_Q_DELTAS = 4;
/** With `STAGE_UPSAMPLE`: the base layer's slot, and its true size as in `PLAN_SIZE`. */
export const PLAN_BASE_SLOT = 8;
export const PLAN_BASE_SIZE = 9;
/** Where each list starts, from the start of the plan. One more entry than there are lists marks the end. */
export const PLAN_LISTS = 10;

export const STAGE_DEBLOCK = 1;
export const STAGE_SAO = 2;
export const STAGE_ALF = 4;
/** The picture is the base layer enlarged (5.3.10.2), and every list is empty. */
export const STAGE_UPSAMPLE = 8;

// The lists, in the order in which they follow the header.

/** The first of five lists of blocks, which end at `LIST_SPLIT_VECTORS`. It holds those that are intra. */
export const LIST_BLOCKS = 0;
/** Two lists, small blocks and then large: those that copy one reference, unmoved and inside the true picture. */
export const LIST_STILL_BLOCKS = 1;
/** Two lists likewise, of all the other blocks. */
export const LIST_MOVING_BLOCKS = 3;
/** Eight vectors for each split block: its four 4×4 quarters in raster order, then those of the second reference. */
export const LIST_SPLIT_VECTORS = 5;
export const LIST_COEFFICIENTS = 6;
/** Eight lists of coded transform blocks: `LIST_RESIDUALS + 2 * txSize` for intra blocks, the next one for inter. */
export const LIST_RESIDUALS = 7;
export const LIST_INTRA_BLOCKS = 15;
/** A word a step: how many of its group's intra blocks, taken in order, the step predicts. */
export const LIST_INTRA_STEPS = 16;
/** Sorted by level. */
export const LIST_INTRA_GROUPS = 17;
/** For each level, the index of its first group; then the number of groups. */
export const LIST_INTRA_LEVELS = 18;
/** In raster order; empty without SAO and ALF. */
export const LIST_CTUS = 19;
/** Empty without ALF. */
export const LIST_ALF_FILTERS = 20;
export const LIST_COUNT = 21;

export const PLAN_HEADER_WORDS = PLAN_LISTS + LIST_COUNT + 1;

// A block. Blocks cover each 8×8 cell of the stored picture exactly once, and may overhang its right and bottom.

export const BLOCK_WORDS = 4;
/** The most cells in a small block. Eight small blocks share a workgroup, and a large one has its own. */
export const SMALL_BLOCK_CELLS = 4;
/** In cells: x (10 bits), y (10), width - 1 (4), height - 1 (4). Then the two tile edge flags. */
export const BLOCK_AREA = 0;
export const AREA_Y_SHIFT = 10;
export const AREA_WIDTH_SHIFT = 20;
export const AREA_HEIGHT_SHIFT = 24;
export const AREA_AT_TILE_LEFT = 1 << 28;
export const AREA_AT_TILE_TOP = 1 << 29;
/** Deblocking level (6 bits), then the `INFO_*` fields. */
export const BLOCK_INFO = 1;
/** Two bits each: 0 for 4×4 up to 3 for 32×32. */
export const INFO_TX_SHIFT = 6;
export const INFO_CHROMA_TX_SHIFT = 8;
/** Two bits: Regular, Smooth-1, Sharp, Smooth-2. */
export const INFO_FILTER_SHIFT = 10;
/** Six bits each: the slots of the first and second reference. */
export const INFO_SLOT_SHIFT = 12;
export const INFO_SECOND_SLOT_SHIFT = 18;
export const INFO_COMPOUND = 1 << 24;
/** Transform edges inside the block are not deblocked. */
export const INFO_SKIP = 1 << 25;
export const INFO_INTRA = 1 << 26;
/** An 8×8 block with a vector for each quarter. Its first vector word is an index into `LIST_SPLIT_VECTORS`. */
export const INFO_SPLIT = 1 << 27;
/** Concealed with nothing to copy from: mid-grey. */
export const INFO_GREY = 1 << 28;
/** A vector for each reference, in eighths of a luma sample: x & 0xffff | y << 16. */
export const BLOCK_VECTORS = 2;

/** A coefficient is `level << COEFFICIENT_LEVEL_SHIFT | row * size + column`, not yet dequantised. */
export const COEFFICIENT_LEVEL_SHIFT = 10;

// The first word of a residual or an intra block: x / 4 (11 bits) and y / 4 (11) in its plane, then the plane (2).

export const PLACE_Y_SHIFT = 11;
export const PLACE_PLANE_SHIFT = 22;

// A residual: a transform block with at least one coefficient.

export const RESIDUAL_WORDS = 3;
export const RESIDUAL_ADST_COLUMNS = 1 << 24;
export const RESIDUAL_ADST_ROWS = 1 << 25;
/** Its coefficients go two to a word. */
export const RESIDUAL_NARROW_SHIFT = 26;
/** The index of its first word in `LIST_COEFFICIENTS`. */
export const RESIDUAL_FIRST = 1;
/** The number of coefficients | quantiser index << 16. */
export const RESIDUAL_COUNT = 2;

// An intra block: one transform block's prediction.

export const INTRA_WORDS = 3;
export const INTRA_TX_SHIFT = 24;
/** Six bits: a luma mode of table 39, for chroma too. */
export const INTRA_MODE_SHIFT = 26;
/**
 * A byte each: how many samples to read above (from the block's left end), how many to the left (from its top),
 * whether to read the corner, and the block's first lane in its step. The last sample read repeats; an edge of
 * which none is read is mid-grey.
 */
export const INTRA_EDGES = 1;
/** 1 + its index among the intra residuals of its size, or 0 if it has none. */
export const INTRA_RESIDUAL = 2;

export const MODE_DC = 0;
export const MODE_TM = 1;
export const MODE_PLANE = 2;
export const MODE_VERTICAL = 13;
export const MODE_HORIZONTAL = 27;
export const MODE_COUNT = 37;

// An intra group: the intra blocks of one CTU, sorted into steps. Groups of one level are independent of each other,
// and so are the blocks of one step.

export const GROUP_WORDS = 4;
export const GROUP_FIRST_BLOCK = 0;
export const GROUP_FIRST_STEP = 1;
export const GROUP_STEPS = 2;
export const GROUP_LEVEL = 3;
/** A step has at most this many lanes, one for each 4×4 samples. */
export const STEP_LANES = 64;
/** Every 4×4 block of a 4:2:2 128×128 CTU in a step of its own. */
export const MAX_GROUP_STEPS = 2048;

// A CTU's filter parameters: a word for each plane, then one for the CTU.

export const CTU_WORDS = 4;
/** A plane's word holds the SAO mode (2 bits), the first band or the edge type (5), four signed offsets (6 each). */
export const SAO_OFF = 0;
export const SAO_BAND = 1;
export const SAO_EDGE = 2;
export const SAO_CLASS_SHIFT = 2;
export const SAO_OFFSETS_SHIFT = 7;
/** The top bit of a plane's word. */
export const CTU_ALF_SHIFT = 31;
/** The luma ALF filter's index (4 bits), then which of the CTU's sides are its tile's. */
export const CTU_SHARED = 3;
export const CTU_AT_TILE_LEFT = 16;
export const CTU_AT_TILE_RIGHT = 32;
export const CTU_AT_TILE_TOP = 64;
export const CTU_AT_TILE_BOTTOM = 128;

/** Sixteen luma filters, then U's and V's; ten signed words each, the centre tap last and already adjusted. */
export const ALF_FILTER_WORDS = 10;
export const ALF_LUMA_FILTERS = 16;

// Not in the plan: the word that deblocking expands for each 8×8 cell. Deblocking level (6 bits), these flags
// for luma, and the same shifted for chroma.

export const CELL_LEFT_EDGE = 1 << 6;
export const CELL_TOP_EDGE = 1 << 7;
export const CELL_TX_4X4 = 1 << 8;
export const CELL_CHROMA_SHIFT = 3;

export function listStart(words: Uint32Array | Int32Array, list: number): number {
  return words[PLAN_LISTS + list];
}

export function listWords(words: Uint32Array | Int32Array, list: number): number {
  return words[PLAN_LISTS + list + 1] - words[PLAN_LISTS + list];
}

export const areaColumn = (area: number): number => area & 1023;
export const areaRow = (area: number): number => (area >> AREA_Y_SHIFT) & 1023;
export const areaColumns = (area: number): number => ((area >> AREA_WIDTH_SHIFT) & 15) + 1;
export const areaRows = (area: number): number => ((area >> AREA_HEIGHT_SHIFT) & 15) + 1;

/** In samples. */
export const placeX = (place: number): number => (place & 2047) << 2;
export const placeY = (place: number): number => ((place >> PLACE_Y_SHIFT) & 2047) << 2;
