// The stream's own matrix and range. Primaries and transfer are left to the display, as for any SDR video.
import type { Colour } from '../codecs/codec.ts';
import type { PictureFormat } from '../codecs/picture.ts';

const BT709 = 1;
const BT601 = 6;
const IDENTITY = 0;
const YCGCO = 8;
/** Kr and Kb by matrix, from ITU-T H.273 table 4. */
const LUMA_WEIGHTS: Readonly<Record<number, readonly [number, number]>> = {
  1: [0.2126, 0.0722],
  4: [0.3, 0.11],
  5: [0.299, 0.114],
  6: [0.299, 0.114],
  7: [0.212, 0.087],
  9: [0.2627, 0.0593],
  10: [0.2627, 0.0593],
};

/** A stream that names no usable matrix is taken as BT.709 from 720 rows up, and as BT.601 below. */
export function effectiveMatrix({ matrix }: Colour, height: number): number {
  if (matrix !== IDENTITY && (matrix === YCGCO || matrix in LUMA_WEIGHTS)) return matrix;
  return height >= 720 ? BT709 : BT601;
}

/** How much of Cb and of Cr goes into R, G and B. */
function chromaWeights(matrix: number): number[][] {
  if (matrix === YCGCO) {
    return [
      [-1, 1],
      [1, 0],
      [-1, -1],
    ];
  }
  const [red, blue] = LUMA_WEIGHTS[matrix];
  const green = 1 - red - blue;
  return [
    [0, 2 * (1 - red)],
    [(-2 * blue * (1 - blue)) / green, (-2 * red * (1 - red)) / green],
    [2 * (1 - blue), 0],
  ];
}

/** Writes three rows of four that take (Y, Cb, Cr, 1), as stored, to R, G and B between 0 and 1. */
export function writeColourMatrix(rows: Float32Array, colour: Colour, format: PictureFormat, height: number): void {
  const unit = 2 ** (format.bitDepth - 8);
  const full = 2 ** format.bitDepth - 1;
  const luma = 1 / (colour.fullRange ? full : 219 * unit);
  const chroma = format.chroma === '4:0:0' ? 0 : 1 / (colour.fullRange ? full : 224 * unit);
  const black = colour.fullRange ? 0 : 16 * unit;
  for (const [row, [cb, cr]] of chromaWeights(effectiveMatrix(colour, height)).entries()) {
    rows[row * 4] = luma;
    rows[row * 4 + 1] = cb * chroma;
    rows[row * 4 + 2] = cr * chroma;
    rows[row * 4 + 3] = -black * luma - (cb + cr) * chroma * 128 * unit;
  }
}
