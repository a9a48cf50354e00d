// The kinds of residual block, and the order in which each sends its coefficients (8.5.6, 8.5.7, 8.5.11.1).

// The first six are ctxBlockCat.
export const LUMA_DC = 0;
export const LUMA_AC = 1;
export const LUMA_4X4 = 2;
export const CHROMA_DC = 3;
export const CHROMA_AC = 4;
export const LUMA_8X8 = 5;
export const CHROMA_DC_422 = 6;
/** CAVLC sends an 8×8 block as four of 16 coefficients, interleaved. This is the first of their four kinds. */
export const LUMA_8X8_PART = 7;
export const BLOCK_KINDS = 11;

function zigZag(side: number): number[] {
  const diagonal = (position: number) => (position % side) + Math.floor(position / side);
  return Array.from({ length: side * side }, (_, position) => position).sort(
    (a, b) => diagonal(a) - diagonal(b) || (diagonal(a) & 1 ? a - b : b - a),
  );
}

export const ZIG_ZAG_4X4 = zigZag(4);
export const ZIG_ZAG_8X8 = zigZag(8);
const FIELD_4X4 = [0, 4, 1, 8, 12, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
const FIELD_8X8 = [
  0, 8, 16, 1, 9, 24, 32, 17, 2, 25, 40, 48, 56, 33, 10, 3, 18, 41, 49, 57, 26, 11, 4, 19, 34, 42, 50, 58, 27, 12, 5,
  20, 35, 43, 51, 59, 28, 13, 6, 21, 36, 44, 52, 60, 29, 14, 22, 37, 45, 53, 61, 30, 7, 15, 38, 46, 54, 62, 23, 31, 39,
  47, 55, 63,
];

/** The raster position of each coefficient that a kind of block can send, in the order sent. */
export function scanOf(kind: number, field: number): number[] {
  if (kind === CHROMA_DC) return [0, 1, 2, 3];
  if (kind === CHROMA_DC_422) return [0, 2, 1, 4, 6, 3, 5, 7];
  if (kind < LUMA_8X8) return (field ? FIELD_4X4 : ZIG_ZAG_4X4).slice(kind === LUMA_AC || kind === CHROMA_AC ? 1 : 0);
  const scan = field ? FIELD_8X8 : ZIG_ZAG_8X8;
  return kind === LUMA_8X8 ? scan : scan.filter((_, index) => index % 4 === kind - LUMA_8X8_PART);
}
