// A plan's coefficients, which go two to a word in every macroblock whose levels are small enough.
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
    let at = this.length;
    let magnitudes = 0;
    source[end] = 0;
    for (let i = start; i < end; i += 2) {
      const even = source[i];
      const odd = source[i + 1];
      magnitudes |= (even ^ (even >> 31)) | (odd ^ (odd >> 31));
      words[at++] = (even & 0xffff) | (odd << 16);
    }
    const narrow = magnitudes < 0x8000;
    if (!narrow) {
      at = this.length;
      for (let i = start; i < end; i++) words[at++] = source[i];
    }
    this.length = at;
    return residual | chroma | (narrow ? P.RESIDUAL_NARROW : 0);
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
  let at = words[P.PLAN_COEFFICIENTS] + words[record - 1];
  if (residual & P.RESIDUAL_NARROW) {
    for (let i = 0; i < count; i += 2, at++) {
      into[i] = (words[at] << 16) >> 16;
      into[i + 1] = words[at] >> 16;
    }
  } else {
    for (let i = 0; i < count; i++) into[i] = words[at + i];
  }
  return count;
}
