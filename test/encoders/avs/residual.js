// Quantisation and the transform, in both directions (9.2, 9.5.3 to 9.7). Blocks are 64 numbers, row by row.
import { CHROMA_QP, DEQUANT_SCALE, DEQUANT_SHIFT, INVERSE_SCAN, TRANSFORM } from '../../../src/codecs/avs/tables.ts';
import { blockOf, clip } from './prediction.js';

export const WEIGHTING_BASES = [
  [128, 98, 106, 116, 116, 128],
  [135, 143, 143, 160, 160, 213],
  [128, 98, 106, 116, 116, 128],
];

/** The upper left 6×6 of each model. The rest takes parameter 5. */
const WEIGHTING_MODELS = [
  '000444 003333 032211 432215 431155 431555',
  '000444 004444 032221 332215 332155 331555',
  '000443 004432 044321 443215 432155 321555',
].map((rows) => rows.split(' '));

/** The squared length of each basis vector. */
const NORMS = [512, 442, 464, 442, 512, 442, 464, 442];

export function weightingMatrix({ weightingQuant }) {
  if (!weightingQuant) return blockOf(() => 128);
  const { index, model, deltas } = weightingQuant;
  const parameters = WEIGHTING_BASES[index].map((base, i) => base + (index === 0 ? 0 : deltas[i]));
  return blockOf((x, y) => parameters[WEIGHTING_MODELS[model][y]?.[x] ?? 5]);
}

export function componentQp({ weightingQuant }, qp, component) {
  return component === 0 ? qp : CHROMA_QP[clip(qp + (weightingQuant?.chromaDeltas?.[component - 1] ?? 0), 0, 63)];
}

/** What one level is worth as a coefficient, at a weight of 128. */
export const stepSize = (qp) => DEQUANT_SCALE[qp] / 2 ** DEQUANT_SHIFT[qp];

export function dequantise(level, weight, qp) {
  return (
    (Math.floor((((level * weight) >> 3) * DEQUANT_SCALE[qp]) / 16) + 2 ** (DEQUANT_SHIFT[qp] - 1)) >> DEQUANT_SHIFT[qp]
  );
}

/** Multiplies each row by T8 (`inverse`) or by its transpose, and returns the result transposed. */
function transformRows(block, inverse) {
  const result = new Array(64);
  for (let index = 0; index < 64; index++) {
    const out = index >> 3;
    let sum = 0;
    for (let k = 0; k < 8; k++) sum += block[8 * (index & 7) + k] * TRANSFORM[inverse ? 8 * out + k : 8 * k + out];
    result[index] = sum;
  }
  return result;
}

export function residualOf(levels, weights, qp) {
  const round = (block, shift) => block.map((sum) => clip(sum + (1 << (shift - 1)), -32768, 32767) >> shift);
  const coefficients = levels.map((level, index) => level && dequantise(level, weights[index], qp));
  return round(transformRows(round(transformRows(coefficients, true), 3), true), 7);
}

/** `rounding` is the fraction of a step that is added before truncation. */
export function quantise(difference, weights, qp, rounding) {
  return transformRows(transformRows(difference, false), false).map((sum, index) => {
    const levels = (sum * 1024 * 128) / (NORMS[index & 7] * NORMS[index >> 3] * stepSize(qp) * weights[index]);
    return Math.trunc(levels + Math.sign(levels) * rounding) | 0;
  });
}

/** The levels and runs in the order of the bitstream. */
export function runLevelPairs(levels, fieldCoded) {
  const pairs = [];
  let run = 0;
  for (const position of INVERSE_SCAN.subarray(fieldCoded ? 64 : 0, fieldCoded ? 128 : 64)) {
    if (levels[position] === 0) {
      run++;
    } else {
      pairs.unshift({ level: levels[position], run });
      run = 0;
    }
  }
  return pairs;
}
