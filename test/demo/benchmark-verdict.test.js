import { describe, expect, test } from 'vitest';
import { compareChecksums, limitOf, verdictOf } from '../../demo/benchmark/verdict.ts';

const MACHINE = { engine: 'gpu', memoryBudgetBytes: 2 ** 31 };

/** Cases of one clip, from `{streams: frames a second, or a status}`. */
const cases = (rates, size = '360p') =>
  Object.entries(rates).map(([streams, rate]) => ({
    codec: 'h264',
    size,
    streams: Number(streams),
    ...(typeof rate === 'string'
      ? { status: rate }
      : { status: 'measured', framesPerSecond: rate, hostFramesPerSecond: 1000 }),
  }));

describe('the camera count', () => {
  test.each([
    ['comes from the first load that fell behind', { 1: 200, 16: 950, 64: 700 }, 28, false],
    ['is never under a load that kept up', { 16: 410, 64: 100 }, 16, false],
    ['is 0 when one stream cannot keep up, however fast several are together', { 1: 20, 4: 60 }, 0, false],
    ['overlooks a slow small case when a larger one kept up', { 1: 20, 4: 110, 16: 260 }, 10, false],
    ['is projected past the largest load tried', { 1: 200, 4: 510, 16: 'no-time' }, 20, true],
    ['counts exactly real time as keeping up', { 4: 100 }, 4, false],
  ])('%s', (_, rates, cameras, projected) => {
    expect(verdictOf(cases(rates), MACHINE)).toMatchObject({ cameras, projected });
  });

  test('is absent when nothing was measured', () => {
    expect(verdictOf(cases({ 1: 'inexact', 4: 'inexact' }), MACHINE)).toBeUndefined();
  });

  test('stops at what the memory budget holds, or under a load that the device refused', () => {
    expect(verdictOf(cases({ 16: 900 }, '4k'), MACHINE)).toMatchObject({ cameras: 28, limit: 'memory' });
    expect(verdictOf(cases({ 4: 900, 16: 'no-memory' }), MACHINE)).toMatchObject({ cameras: 15, limit: 'memory' });
  });

  test('takes its limit from the case that it comes from', () => {
    expect(verdictOf(cases({ 1: 200, 64: 900 }), MACHINE)).toMatchObject({ limit: 'cpu', basis: { streams: 64 } });
  });
});

test.each([
  [95, 100, 'gpu', 'cpu'],
  [110, 100, 'gpu', 'cpu'],
  [70, 100, 'gpu', 'both'],
  [20, 100, 'gpu', 'gpu'],
  [20, undefined, 'gpu', 'unknown'],
  [20, undefined, 'cpu', 'cpu'],
])('%s frames a second of the host’s %s on the %s engine: limit %s', (whole, host, engine, limit) => {
  expect(limitOf({ framesPerSecond: whole, hostFramesPerSecond: host }, engine)).toBe(limit);
});

test.each([
  ['abc', 'abc', true, []],
  ['axc', 'abc', false, [1]],
  ['acb', 'abc', false, [1, 2]],
  ['ab', 'abc', false, []],
  ['abcd', 'abc', false, [3]],
  ['', '', false, []],
])('checksums "%s" against "%s"', (actual, expected, exact, wrongFrames) => {
  expect(compareChecksums([...actual], [...expected])).toMatchObject({ exact, wrongFrames });
});
