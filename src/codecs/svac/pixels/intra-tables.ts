// The constants of angular and plane prediction (5.3.4.6).
import { MODE_COUNT, MODE_HORIZONTAL, MODE_VERTICAL } from '../plan.ts';

// Table 41's multipliers and shifts as 256ths, by a mode's distance from the vertical or the horizontal. The same
// directions lie either side of both.
const SLOPES = [0, 24, 48, 80, 112, 160, 208, 256, 352, 512, 704];
const INVERSE_SLOPES = [0, 2736, 1368, 820, 576, 416, 315, 256, 186, 128, 93];

export const MODE_DIAGONAL = 20;

function slopesByMode(nearVertical: number[], nearHorizontal: number[]): Int16Array {
  return Int16Array.from({ length: MODE_COUNT }, (_, mode) =>
    mode <= MODE_DIAGONAL
      ? (nearVertical[Math.abs(mode - MODE_VERTICAL)] ?? 0)
      : nearHorizontal[Math.abs(mode - MODE_HORIZONTAL)],
  );
}

/** How far a mode's direction moves along the row above for each row down, in 256ths of a sample. */
export const SLOPE_ALONG_ABOVE = slopesByMode(SLOPES, INVERSE_SLOPES);
/** The same along the column to the left, for each column across. */
export const SLOPE_ALONG_LEFT = slopesByMode(INVERSE_SLOPES, SLOPES);

/** ib_mult and ib_shift, by transform size. */
export const PLANE_MULTIPLIERS = Int8Array.of(13, 17, 5, 11);
export const PLANE_SHIFTS = Int8Array.of(7, 10, 11, 15);
