// Dequantises and transforms coded blocks, and adds them to their prediction (5.3.6).
import { coefficientAt } from '../../coefficient-pairs.ts';
import { HALVE_TOWARDS_ZERO } from '../pixel-readings.ts';
import { QUANTISER_STEPS } from '../pixels/quantisers.ts';
import * as P from '../plan.ts';
import { clamp, type Surface } from './surface.ts';
import { InverseTransform } from './transform.ts';

const transform = new InverseTransform();

function halve(value: number): number {
  return HALVE_TOWARDS_ZERO ? (value + (value >>> 31)) >> 1 : value >> 1;
}

function transformBlock(words: Int32Array, at: number, txSize: number, bitDepth: number): void {
  const place = words[at];
  const deltas = P.PLAN_Q_DELTAS + ((place >> P.PLACE_PLANE_SHIFT) & 3 ? 2 : 0);
  const qIndex = words[at + P.RESIDUAL_COUNT] >> 16;
  const table = (bitDepth - 8) << 8;
  const dcStep = QUANTISER_STEPS[table + clamp(qIndex + words[deltas], 0, 255)];
  const acStep = QUANTISER_STEPS[table + 256 + clamp(qIndex + words[deltas + 1], 0, 255)];
  const first = P.listStart(words, P.LIST_COEFFICIENTS) + words[at + P.RESIDUAL_FIRST];
  const count = words[at + P.RESIDUAL_COUNT] & 0xffff;
  const narrow = (place >> P.RESIDUAL_NARROW_SHIFT) & 1;
  transform.begin(txSize, (place & P.RESIDUAL_ADST_ROWS) !== 0, (place & P.RESIDUAL_ADST_COLUMNS) !== 0);
  for (let index = 0; index < count; index++) {
    const coefficient = coefficientAt(words, first, narrow, index);
    const position = coefficient & ((1 << P.COEFFICIENT_LEVEL_SHIFT) - 1);
    const value = Math.imul(coefficient >> P.COEFFICIENT_LEVEL_SHIFT, position === 0 ? dcStep : acStep);
    transform.set(position, txSize === 3 ? halve(value) : value);
  }
  transform.finish();
}

/** Adds the residual whose record is at `words[at]`. */
export function addResidual(words: Int32Array, at: number, txSize: number, surface: Surface): void {
  transformBlock(words, at, txSize, surface.bitDepth);
  const { samples, maxSample } = surface;
  const { result, shift } = transform;
  const plane = surface.planes[(words[at] >> P.PLACE_PLANE_SHIFT) & 3];
  const left = P.placeX(words[at]);
  const top = P.placeY(words[at]);
  const width = Math.min(4 << txSize, plane.width - left);
  const height = Math.min(4 << txSize, plane.height - top);
  const half = 1 << (shift - 1);
  for (let y = 0, to = plane.start + top * plane.width + left; y < height; y++, to += plane.width) {
    const from = transform.rowStart(y);
    for (let x = 0; x < width; x++) {
      samples[to + x] = clamp(samples[to + x] + ((result[from + x] + half) >> shift), 0, maxSample);
    }
  }
}

export function addInterResiduals(words: Int32Array, surface: Surface): void {
  for (let txSize = 0; txSize < 4; txSize++) {
    const list = P.LIST_RESIDUALS + 2 * txSize + 1;
    const end = P.listStart(words, list + 1);
    for (let at = P.listStart(words, list); at < end; at += P.RESIDUAL_WORDS) addResidual(words, at, txSize, surface);
  }
}
