// Dequantises a block, transforms it and adds it to its prediction (9.5.3 to 9.7, 9.10).
import {
  BLOCK_COUNT_MASK,
  BLOCK_LAST_SHIFT,
  COEFFICIENT_LEVEL_SHIFT,
  HEADER_QUANT_WEIGHTS,
  HEADER_STRUCTURE,
  STRUCTURE_FRAME,
} from '../plan.ts';
import { DEQUANT_SCALE, DEQUANT_SHIFT, INVERSE_SCAN } from '../tables.ts';
import { clip1, type Plane } from './surface.ts';

/** All zero between blocks. */
const matrix = new Int32Array(64);

function clip16(value: number): number {
  return (value << 16) >> 16 === value ? value : (value >> 31) ^ 0x7fff;
}

/** Returns a bit for each row that has a coefficient. */
function dequantise(words: Int32Array, start: number, qp: number): number {
  const end = start + (words[start] & BLOCK_COUNT_MASK);
  const last = (words[start] >> BLOCK_LAST_SHIFT) + (words[HEADER_STRUCTURE] === STRUCTURE_FRAME ? 0 : 64);
  const scale = DEQUANT_SCALE[qp];
  const shift = DEQUANT_SHIFT[qp];
  let rows = 0;
  for (let index = start + 1; index <= end; index++) {
    const word = words[index];
    const position = INVERSE_SCAN[last - (word & 63)];
    const weight = (words[HEADER_QUANT_WEIGHTS + (position >> 2)] >> (8 * (position & 3))) & 255;
    const weighted = Math.imul(word >> COEFFICIENT_LEVEL_SHIFT, weight) >> 3;
    matrix[position] = ((Math.imul(weighted, scale) >> 4) + (1 << (shift - 1))) >> shift;
    rows |= 1 << (position >> 3);
  }
  return rows;
}

/** Multiplies the eight values from `first` by T8, in place. */
function transform(first: number, step: number, shift: number): void {
  const c0 = matrix[first];
  const c1 = matrix[first + step];
  const c2 = matrix[first + 2 * step];
  const c3 = matrix[first + 3 * step];
  const c4 = matrix[first + 4 * step];
  const c5 = matrix[first + 5 * step];
  const c6 = matrix[first + 6 * step];
  const c7 = matrix[first + 7 * step];
  const sum = (((c0 + c4) << 3) + (1 << (shift - 1))) | 0;
  const difference = (((c0 - c4) << 3) + (1 << (shift - 1))) | 0;
  const outer = (10 * c2 + 4 * c6) | 0;
  const inner = (4 * c2 - 10 * c6) | 0;
  const odd0 = (10 * c1 + 9 * c3 + 6 * c5 + 2 * c7) | 0;
  const odd1 = (9 * c1 - 2 * c3 - 10 * c5 - 6 * c7) | 0;
  const odd2 = (6 * c1 - 10 * c3 + 2 * c5 + 9 * c7) | 0;
  const odd3 = (2 * c1 - 6 * c3 + 9 * c5 - 10 * c7) | 0;
  matrix[first] = clip16((sum + outer + odd0) | 0) >> shift;
  matrix[first + step] = clip16((difference + inner + odd1) | 0) >> shift;
  matrix[first + 2 * step] = clip16((difference - inner + odd2) | 0) >> shift;
  matrix[first + 3 * step] = clip16((sum - outer + odd3) | 0) >> shift;
  matrix[first + 4 * step] = clip16((sum - outer - odd3) | 0) >> shift;
  matrix[first + 5 * step] = clip16((difference - inner - odd2) | 0) >> shift;
  matrix[first + 6 * step] = clip16((difference + inner - odd1) | 0) >> shift;
  matrix[first + 7 * step] = clip16((sum + outer - odd0) | 0) >> shift;
}

/** `start` is the offset of the block's coefficients, and `origin` its first sample. */
export function addResidual(words: Int32Array, start: number, qp: number, plane: Plane, origin: number): void {
  const rows = dequantise(words, start, qp);
  for (let row = 0; row < 8; row++) if (rows & (1 << row)) transform(8 * row, 1, 3);
  for (let column = 0; column < 8; column++) transform(column, 8, 7);
  const { view, stride } = plane;
  for (let index = 0; index < 64; index += 4) {
    const at = origin + (index >> 3) * stride + (index & 4);
    const samples = view.getInt32(at, true);
    let a = (samples & 255) + matrix[index];
    let b = ((samples >> 8) & 255) + matrix[index + 1];
    let c = ((samples >> 16) & 255) + matrix[index + 2];
    let d = (samples >>> 24) + matrix[index + 3];
    if ((a | b | c | d) & ~255) {
      a = clip1(a);
      b = clip1(b);
      c = clip1(c);
      d = clip1(d);
    }
    view.setInt32(at, a | (b << 8) | (c << 16) | (d << 24), true);
    matrix[index] = matrix[index + 1] = matrix[index + 2] = matrix[index + 3] = 0;
  }
}
