import { expect, test } from 'vitest';
import { cellsOf, gridOf, neighbour } from '../../src/player/wall/layouts.ts';
import { Seating } from '../../src/player/wall/seating.ts';

test.each([
  ['auto', 6],
  ['4x3', 12],
  ['8x8', 64],
  ['1+5', 6],
  ['1+7', 8],
  ['1+12', 13],
  ['1+16', 17],
])('the layout %s covers an odd-sized canvas exactly once with %i cells', (layout, count) => {
  const cells = cellsOf(gridOf(layout, 5), 101, 67, 0);
  const covered = new Uint8Array(101 * 67);
  for (const { x, y, width, height } of cells) {
    for (let at = 0; at < width * height; at++) covered[(y + Math.floor(at / width)) * 101 + x + (at % width)]++;
  }
  expect([cells.length, new Set(covered)]).toEqual([count, new Set([1])]);
});

test.each(['9x9', '0x4', '1+6', 'big', ''])('"%s" is not a layout', (layout) => {
  expect(() => gridOf(layout, 1)).toThrow(/is not a layout/);
});

test('arrows step over the large cell and stop at the edge', () => {
  const grid = gridOf('1+5', 0);
  expect([
    neighbour(grid, 0, 1, 0),
    neighbour(grid, 0, 0, 1),
    neighbour(grid, 2, -1, 0),
    neighbour(grid, 5, 1, 0),
  ]).toEqual([1, 3, 0, 5]);
});

test('a fixed layout keeps and refills a gap, auto closes it, and pages follow', () => {
  const seating = new Seating('2x1');
  const seats = () => seating.seats.map((seat) => seat ?? '.').join('');
  for (const name of 'abcde') seating.add(name);
  seating.page = 9;
  seating.remove('b');
  expect([seats(), seating.page]).toEqual(['a.cde', 2]);
  seating.add('f', 0);
  seating.remove('e');
  seating.remove('c');
  expect([seats(), seating.page]).toEqual(['fa.d', 1]);
  seating.layout = 'auto';
  expect([seats(), seating.page, seating.grid.columns]).toEqual(['fad', 0, 2]);
});
