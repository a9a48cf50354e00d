// The tables of reconstruction, shared by the kernels and their twins.

const NORM_ADJUST_4X4_CLASSES = [
  [10, 16, 13],
  [11, 18, 14],
  [13, 20, 16],
  [14, 23, 18],
  [16, 25, 20],
  [18, 29, 23],
];
const NORM_ADJUST_8X8_CLASSES = [
  [20, 18, 32, 19, 25, 24],
  [22, 19, 35, 21, 28, 26],
  [26, 23, 42, 24, 33, 31],
  [28, 25, 45, 26, 35, 33],
  [32, 28, 51, 30, 40, 38],
  [36, 32, 58, 34, 46, 43],
];
/** The class of each position, which repeats every four rows and columns. */
const CLASS_4X4 = [0, 2, 0, 2, 2, 1, 2, 1, 0, 2, 0, 2, 2, 1, 2, 1];
const CLASS_8X8 = [0, 3, 4, 3, 3, 1, 5, 1, 4, 5, 2, 5, 3, 1, 5, 1];

/** normAdjust4x4 (8.5.9) at 16 * (qP % 6) + position. */
export const NORM_ADJUST_4X4 = Uint8Array.from(
  { length: 6 * 16 },
  (_, i) => NORM_ADJUST_4X4_CLASSES[i >> 4][CLASS_4X4[i & 15]],
);

/** normAdjust8x8 at 64 * (qP % 6) + position. */
export const NORM_ADJUST_8X8 = Uint8Array.from(
  { length: 6 * 64 },
  (_, i) => NORM_ADJUST_8X8_CLASSES[i >> 6][CLASS_8X8[((i >> 1) & 12) | (i & 3)]],
);

const HIGH_CHROMA_QPS = [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39];

/** QPC by qPI (Table 8-15). */
export const CHROMA_QP = Uint8Array.from({ length: 52 }, (_, qp) => (qp < 30 ? qp : HIGH_CHROMA_QPS[qp - 30]));

// Tables 8-16 and 8-17, from index 16; below that, nothing is filtered.
const ALPHAS = [
  4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144,
  162, 182, 203, 226, 255, 255,
];
const BETAS = [
  2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17,
  18, 18,
];
const TC0_BY_STRENGTH = [
  [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13],
  [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 8, 10, 11, 12, 13, 15, 17],
  [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25],
];

/** By indexA: α′ in the low byte, then five bits of t′C0 for each of the strengths 1, 2 and 3. */
export const ALPHA_AND_TC0 = Int32Array.from({ length: 52 }, (_, index) =>
  index < 16
    ? 0
    : TC0_BY_STRENGTH.reduce((word, row, i) => word | (row[index - 16] << (8 + 5 * i)), ALPHAS[index - 16]),
);

/** β′ by indexB. */
export const BETA = Uint8Array.from({ length: 52 }, (_, index) => (index < 16 ? 0 : BETAS[index - 16]));
