import { expect, test } from 'vitest';
import { mapUnitGroups } from '../../../../src/codecs/h264/parse/slices/slice-groups.ts';

test.each([
  [{ mapType: 0, count: 3, values: [2, 1, 3] }, '0012 2200 1222'],
  [{ mapType: 1, count: 4 }, '0123 2301 0123'],
  [{ mapType: 2, count: 3, values: [5, 6, 2, 11] }, '2211 2001 2211'],
  [{ mapType: 3 }, '1001 1001 1111'],
  [{ mapType: 3, changeDirectionFlag: true }, '1111 1001 1001'],
  [{ mapType: 4 }, '0000 1111 1111'],
  [{ mapType: 4, changeDirectionFlag: true }, '1111 1111 0000'],
  [{ mapType: 5 }, '0011 0111 0111'],
  [{ mapType: 5, changeDirectionFlag: true }, '1110 1110 1100'],
  [{ mapType: 6, values: [1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0] }, '1001 0110 1100'],
])('%j', (groups, rows) => {
  const map = mapUnitGroups({ count: 2, changeDirectionFlag: false, changeRate: 2, ...groups }, 4, 3, 2);
  expect(map.join('')).toBe(rows.replaceAll(' ', ''));
});
