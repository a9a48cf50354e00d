import { describe, expect, it } from 'vitest';
import { InverseTransform } from '../../../../src/codecs/svac/cpu/transform.ts';
import { basis } from '../../../encoders/svac/scene-transform.js';
import { seededRandom } from '../../../support/random.js';

const transform = new InverseTransform();

/** The largest difference from the real-valued transform, before the final shift. */
function worstError(txSize, adstRows, adstColumns, coefficients) {
  const size = 4 << txSize;
  transform.begin(txSize, adstRows, adstColumns);
  for (const [position, value] of coefficients) transform.set(position, value);
  transform.finish();
  let worst = 0;
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      let exact = 0;
      for (const [position, value] of coefficients) {
        exact +=
          value * basis(adstRows, size, position % size, x) * basis(adstColumns, size, Math.floor(position / size), y);
      }
      worst = Math.max(worst, Math.abs(transform.result[transform.rowStart(y) + x] - exact));
    }
  }
  return worst;
}

const KINDS = [0, 1, 2].flatMap((txSize) => [0, 1, 2, 3].map((type) => [txSize, (type & 1) > 0, type > 1]));

describe.each([...KINDS, [3, false, false]])('transform size %i, ADST rows %s, ADST columns %s', (txSize, ...adst) => {
  const size = 4 << txSize;

  it('follows the real-valued basis for every frequency, at the full range of 12-bit pictures', () => {
    const value = -(2 ** 19) + 12345;
    for (let k = 0; k < size; k++) {
      expect(worstError(txSize, ...adst, [[k * size + ((k * 5 + 1) % size), value]]) / -value).toBeLessThan(3e-4);
    }
  });

  it('stays within half a sample of the real-valued transform on mixed blocks', () => {
    const random = seededRandom(txSize);
    for (let round = 0; round < 10; round++) {
      const block = new Map(Array.from({ length: 12 }, () => [random.int(0, size * size - 1), random.int(-900, 900)]));
      expect(worstError(txSize, ...adst, block)).toBeLessThan(2 ** (transform.shift - 1));
    }
  });
});
