// Where the texts are silent, wrong or at odds about syntax, the reading chosen; docs/svac.md gives the reasons.
// The parser and the test encoder both follow this file. Readings about pixels are in pixel-readings.ts.

// Confirmed on a camera.

/** Camera: VP9's mv_mode probabilities by context, in place of tables 72 to 74. */
// biome-ignore format: one context a group
export const MV_MODE_PROBS = [2, 173, 34,  7, 145, 85,  7, 166, 63,  7, 94, 66,  8, 64, 46,  17, 81, 31,  25, 29, 30];

/** What each of the first two candidate blocks adds to the sum that picks the mv_mode context. */
export const MODE_WEIGHTS = { intra: 9, zero: 3, new: 1, predicted: 0 };
export const MV_MODE_CONTEXT_BY_WEIGHT = Uint8Array.of(2, 3, 4, 1, 3, 0, 0, 0, 0, 5, 5, 0, 5, 0, 0, 0, 0, 0, 6);

/** The value of uv_fllow_y_flag after which chroma_intra_mode is read. The semantics say 0. */
export const CHROMA_MODE_FOLLOWS_FLAG = 1;

/**
 * How many bits of an arithmetic-coded unit may be unread after its last element, the stop byte included. The camera
 * leaves 7 to 14 in parameter sets and 15 to 22 in tiles; get_left_ae_bits() describes 17 to 24.
 */
export const MIN_UNREAD_BITS = 7;
export const MAX_UNREAD_BITS = 24;

// Confirmed for the square sizes from 16 to 64 only.

/** mv_ref_blocks as (row, column) pairs in 8×8 cells, by block size. Both scans have lost it; these are VP9's. */
// biome-ignore format: one position a group
const VP9_CANDIDATE_POSITIONS: Record<string, number[]> = {
  '8x8':   [-1,0,  0,-1,  -1,-1,  -2,0,   0,-2,   -2,-1,  -1,-2,  -2,-2],
  '8x16':  [0,-1,  -1,0,  1,-1,   -1,-1,  0,-2,   -2,0,   -2,-1,  -1,-2],
  '16x8':  [-1,0,  0,-1,  -1,1,   -1,-1,  -2,0,   0,-2,   -1,-2,  -2,-1],
  '16x16': [-1,0,  0,-1,  -1,1,   1,-1,   -1,-1,  -3,0,   0,-3,   -3,-3],
  '16x32': [0,-1,  -1,0,  2,-1,   -1,-1,  -1,1,   0,-3,   -3,0,   -3,-3],
  '32x16': [-1,0,  0,-1,  -1,2,   -1,-1,  1,-1,   -3,0,   0,-3,   -3,-3],
  '32x32': [-1,1,  1,-1,  -1,2,   2,-1,   -1,-1,  -3,0,   0,-3,   -3,-3],
  '32x64': [0,-1,  -1,0,  4,-1,   -1,2,   -1,-1,  0,-3,   -3,0,   2,-1],
  '64x32': [-1,0,  0,-1,  -1,4,   2,-1,   -1,-1,  -3,0,   0,-3,   -1,2],
  '64x64': [-1,3,  3,-1,  -1,4,   4,-1,   -1,-1,  -1,0,   0,-1,   -1,6],
};

/** Blocks below 8×8 take their cell's positions; blocks above 64×64 double those of the block half their size. */
export function candidatePositions(width: number, height: number): number[] {
  if (width > 64 || height > 64) return candidatePositions(width / 2, height / 2).map((offset) => 2 * offset);
  return VP9_CANDIDATE_POSITIONS[width < 8 || height < 8 ? '8x8' : `${width}x${height}`];
}

// Not confirmed.

/** The filter that interp_filter names, as an interp_filter_mode. The camera's 1 is Regular, as in VP9's header. */
export const FILTER_BY_INTERP_FILTER = [1, 0, 2, 3];

/** interp_filter_mode's tree of 5.4.2.4.3. Table 111 is no prefix code. */
export const INTERP_FILTER_TREE = Int8Array.of(0, 2, 4, -2, -1, -3);

/** The context of interp_filter_mode when neighbours are missing or disagree. The text's 3 is a filter's own. */
export const NO_FILTER_CONTEXT = 4;

/**
 * The bin that means PARTITION_SPLIT where a block overhangs the picture: 0 in tables 98 and 99, 1 in VP9, whose
 * probabilities they keep. A key picture that parses only with the other value switches the parser to it.
 */
export const EDGE_SPLIT_BIN = 0;

/** Candidates are clamped to point at most this far outside the picture, in eighths, as in VP9. The text is silent. */
export const CANDIDATE_BORDER = 16 * 8;

/** Eighth-sample precision needs a candidate shorter than this, in eighths. The text's "8" is whole samples. */
export const HIGH_PRECISION_LIMIT = 8 * 8;

/** Table 69 has four rows for five contexts. The fifth is VP9's. */
export const LAST_COMP_INTER_PROB = 41;

/** Probability updates for each compound reference context: table 70's three columns. Table 10 shows one. */
export const COMP_REF_UPDATES = 3;

/** ref_deltas and mode_deltas after a key picture: VP9's, and 0 for the two references that no syntax can set. */
export const DEFAULT_REF_DELTAS = [1, 0, -1, -1, 0, 0];
export const DEFAULT_MODE_DELTAS = [0, 0];

/** The width of seg_feature_data for quantiser, filter level, reference and skip: VP9's, widened for five references. */
export const SEGMENT_FEATURE_BITS = [8, 6, 3, 0];

/** rem_pred_intra_mode has 32 values, though 5.4.2.3 lists it among the flags. */
export const REM_INTRA_MODE_BITS = 5;

/** The sign of each sao_edge_offset, which is coded unsigned: valleys rise and peaks fall. */
export const SAO_EDGE_SIGNS = [1, 1, -1, -1];

/** Table 17 reads alf_ctu_enable for every plane. Its probabilities exist only for planes that have ALF on. */
export const ALF_FLAG_FOR_DISABLED_PLANES = false;

/** QPIndex restarts with each WPP row, as with each tile, since otherwise they could not be parsed in parallel. */
export const WPP_ROW_RESTARTS_QUANTISER = true;

/** The base layer's width or height. The text gives the ratio and no rounding. */
export function baseLayerSide(side: number, [larger, smaller]: readonly number[]): number {
  return Math.max(1, Math.floor((side * smaller) / larger));
}
