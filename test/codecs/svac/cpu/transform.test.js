import { createHash } from 'node:crypto';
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

// Made by giving the same blocks to the C transforms of libvpx 1.12, at 12 bits, on a prediction of 2048.
it.each([
  [0, '6a6b9d1e87d7baa02baa5b1126580e10'],
  [1, 'c685e62f5546392ed111108ccbac3325'],
  [2, '32bfd4f7c56c35c25e32bc3fc62cce9a'],
  [3, 'a4c6952e6558708a82c9df08f81e62b4'],
])("transform size %i rounds exactly as VP9's does", (txSize, expected) => {
  const size = 4 << txSize;
  const hash = createHash('md5');
  for (let type = 0; type < (txSize < 3 ? 4 : 1); type++) {
    const random = seededRandom(txSize * 4 + type);
    for (let block = 0; block < 64; block++) {
      transform.begin(txSize, type > 1, (type & 1) > 0);
      // Sparse multiples of 8192 make exact halves, which tell a negation before rounding from one after it.
      for (let position = 0; position < size * size; position++) {
        if (!random.chance(block & 1 ? 1 : 2 / size / size)) continue;
        transform.set(position, block & 1 ? random.int(-2000, 2000) : random.int(-2, 2) * 8192);
      }
      transform.finish();
      const { result, shift } = transform;
      const residual = (at) =>
        (result[transform.rowStart(Math.floor(at / size)) + (at % size)] + (1 << (shift - 1))) >> shift;
      hash.update(
        Uint16Array.from({ length: size * size }, (_, at) => Math.max(0, Math.min(4095, 2048 + residual(at)))),
      );
    }
  }
  expect(hash.digest('hex')).toBe(expected);
});
