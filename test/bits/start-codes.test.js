import fc from 'fast-check';
import { expect, test } from 'vitest';
import { removeEmulationPrevention } from '../../src/bits/start-codes.ts';

test('short and long units lose the 03 of each 00 00 03, and nothing else', () => {
  const units = fc.array(fc.constantFrom(0, 0, 0, 3, 3, 1, 0x80), { maxLength: 130, size: 'max' });
  const property = fc.property(units, (unit) => {
    const expected = unit.join(' ').replaceAll(/\b0 0 3\b/g, '0 0');
    const target = new Uint8Array(unit.length);
    const length = removeEmulationPrevention(Uint8Array.from([0, 0, ...unit, 3]), 2, 2 + unit.length, target);
    expect(target.subarray(0, length).join(' ')).toBe(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
