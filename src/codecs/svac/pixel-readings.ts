// Where the texts are silent or wrong about pixels, the reading chosen; docs/svac.md lists them. The numbers and
// flags are WGSL constants too, and the functions run in the plan writer, so a change here reaches both engines.
import { MODE_COUNT, MODE_TM, RESIDUAL_ADST_COLUMNS, RESIDUAL_ADST_ROWS } from './plan.ts';

/**
 * The transform of an intra luma block below 32×32, by mode. Neither text says. The scan rule of 5.3.6.3 implies the
 * one-way ADSTs; TM and the modes between those two ranges take both, as their counterparts do in VP9.
 */
export const LUMA_TRANSFORM_BY_MODE = Int32Array.from({ length: MODE_COUNT }, (_, mode) => {
  if (mode === MODE_TM) return RESIDUAL_ADST_COLUMNS | RESIDUAL_ADST_ROWS;
  return (mode >= 9 && mode <= 23 ? RESIDUAL_ADST_COLUMNS : 0) | (mode >= 18 && mode <= 31 ? RESIDUAL_ADST_ROWS : 0);
});

/** As in VP9: the luma size, or the largest that fits the chroma block. `width` and `height` are luma, at least 8. */
export function chromaTransformSize(txSize: number, width: number, height: number, chromaShiftY: number): number {
  return Math.min(txSize, 29 - Math.clz32(Math.min(width >> 1, height >> chromaShiftY)));
}

/** 5.3.6.4.2 halves a 32×32 coefficient with a shift, which would round negative ones down. VP9 halves the magnitude. */
export const HALVE_TOWARDS_ZERO = true;

/**
 * Neither text gives chroma a vector under blocks below 8×8. As in VP9 it is the mean of the luma vectors that it
 * covers; if not, the first of them.
 */
export const AVERAGE_SPLIT_CHROMA_VECTORS = true;

/** 5.3.7.1 spares the inner edges of any skipped block; VP9, only those of an inter block. */
export const DEBLOCK_INSIDE_SKIPPED_INTRA = true;

/** 5.3.7.2 c): 4×4 transforms get the longer filter at multiples of this, counted in their own plane as in VP9. */
export const LONG_FILTER_GRID = 32;

/** Edges are filtered CTU by CTU (5.3.7.1), not all the picture's vertical ones first. */
export const DEBLOCK_BY_CTU = true;

/** 5.3.9.5 prints a factor of 2 on the outer ALF taps, which would break the unit gain that 5.3.9.2 sets up. */
export const ALF_OUTER_TAP_GAIN = 1;

/** (x, y) of ALF taps 0 to 8; each also applies mirrored. Table 59 has lost a row, so these follow figure 21. */
export const ALF_TAP_OFFSETS = Int8Array.of(0, 3, 0, 2, 1, 1, 0, 1, -1, 1, 4, 0, 3, 0, 2, 0, 1, 0);

const ALF_REGION_ORDER = [0, 1, 4, 5, 15, 2, 3, 6, 14, 11, 10, 7, 13, 12, 9, 8];

/** Which quarter of the picture a CTU starts in. 5.3.9.4 measures in half CTUs, in both texts; so does this. */
function alfQuarter(position: number, extent: number, ctuLog2: number): number {
  const unit = ctuLog2 - 1;
  const interval = ((((extent + (1 << unit) - 1) >> unit) + 1) >> 2) << unit;
  return interval === 0 ? 3 : Math.min(3, Math.floor(position / interval));
}

/** The index into alf_coeff_idx_tab for the CTU at luma position (x, y). */
export function alfRegion(x: number, y: number, width: number, height: number, ctuLog2: number): number {
  return ALF_REGION_ORDER[alfQuarter(y, height, ctuLog2) * 4 + alfQuarter(x, width, ctuLog2)];
}
