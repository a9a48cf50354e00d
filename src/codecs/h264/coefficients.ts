// A plan's coefficients, which go two to a word in every macroblock whose levels are small enough.
import { areNarrow, coefficientAt, packPairs } from '../coefficient-pairs.ts';
import * as P from './plan.ts';

/** More than a macroblock can have. */
export const MAX_COEFFICIENTS = 576;

/** Gathers a picture's coefficients apart from its records, so that they can stand last in the plan. */
export class CoefficientPacker {
  words = new Int32Array(4 * MAX_COEFFICIENTS);
  length = 0;

  /** Takes one macroblock's coefficients, a word each, and returns the upper half of its MB_RESIDUAL. */
  pack(source: Int32Array, start: number, end: number): number {
    if (this.length + MAX_COEFFICIENTS > this.words.length) this.grow();
    const { words } = this;
    const residual = (end - start) << P.RESIDUAL_COUNT_SHIFT;
    const chroma = (source[end - 1] & P.INDEX_MASK) >= P.INDEX_CHROMA_DC ? P.RESIDUAL_HAS_CHROMA : 0;
    if (areNarrow(source, start, end)) {
      this.length = packPairs(source, start, end, words, this.length);
      return residual | chroma | P.RESIDUAL_NARROW;
    }
    for (let i = start; i < end; i++) words[this.length++] = source[i];
    return residual | chroma;
  }

  private grow(): void {
    const grown = new Int32Array(2 * this.words.length);
    grown.set(this.words);
    this.words = grown;
  }
}

/** Writes a record's coefficients to `into`, a word each, and returns how many there are. */
export function unpackCoefficients(words: Int32Array, record: number, into: Int32Array): number {
  const residual = words[record + P.MB_RESIDUAL];
  const count = (residual >> P.RESIDUAL_COUNT_SHIFT) & P.RESIDUAL_COUNT_MASK;
  if (count === 0) return 0;
  const first = words[P.PLAN_COEFFICIENTS] + words[record - 1];
  const narrow = residual & P.RESIDUAL_NARROW ? 1 : 0;
  for (let i = 0; i < count; i++) into[i] = coefficientAt(words, first, narrow, i);
  return count;
}
