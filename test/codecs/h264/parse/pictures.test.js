import { describe, expect, test } from 'vitest';
import { concatBytes } from '../../../encoders/bit-writer.js';
import { SyntaxWriter } from '../../../encoders/h264/syntax.js';
import { macroblockValues, parse } from './harness.js';

const flat = (value, slice) => ({ values: [value, value, value, value], ...slice });
const IDR = flat(10, { idr: true });

function decode({ recorded, ...settings }, slices) {
  const w = new SyntaxWriter(settings);
  return parse([w.parameterSets(), ...slices.map((slice) => w.slice(slice))], { recorded });
}

describe('reference lists', () => {
  /** Frames 0 to 2 hold 10, 20 and 30. The last picture copies each entry of its list in turn. */
  function listAfter(slices, expected, last = {}, settings = {}) {
    const frameNum = (slices.at(-1)?.frameNum ?? 2) + 1;
    const copies = [0, 1, 2, 3].map((index) => Math.min(index, expected.length - 1));
    const start = [IDR, flat(20, { frameNum: 1 }), flat(30, { frameNum: 2 })];
    const { frames, messages } = decode(settings, [
      ...start,
      ...slices,
      { frameNum, listLength: expected.length, copies, ...last },
    ]);
    expect(macroblockValues(frames.at(-1)).slice(0, expected.length)).toEqual(expected);
    expect(messages).toEqual([]);
  }
  const marked = (marking) => flat(40, { frameNum: 3, marking });

  test('start with the newest frame', () => listAfter([], [30, 20, 10]));
  test('follow modifications', () => listAfter([], [10, 20, 30], { changes: [0, 2, 1, 0] }));
  test('operation 1 drops a frame', () => listAfter([marked([1, 1])], [40, 30, 10]));
  test('operation 3 makes one long-term', () => listAfter([marked([4, 1, 3, 0, 0])], [40, 20, 10, 30]));
  test('operation 2 drops it again', () => listAfter([marked([4, 2, 3, 0, 0, 3, 1, 1, 2, 0])], [40, 10, 20]));
  test('operation 4 drops high indices', () =>
    listAfter([marked([4, 2, 3, 0, 1, 4, 1]), flat(50, { frameNum: 4 })], [50, 40, 20, 10]));
  test('operation 5 starts again', () => listAfter([marked([5]), flat(50, { frameNum: 1 })], [50, 40]));
  test('operation 6 keeps the current frame', () => listAfter([marked([4, 1, 6, 0])], [30, 20, 10, 40]));
  test('a permitted gap in frame_num pushes old frames out', () =>
    listAfter([flat(50, { frameNum: 4 })], [50, 30, 20], { changes: [0, 0, 0, 1, 0, 0] }, { gaps: true }));

  test('a long-term IDR outlasts the window and a wrap of frame_num', () => {
    const run = Array.from({ length: 17 }, (_, i) => flat(100 + i, { frameNum: (i + 1) % 16 }));
    const { frames } = decode({}, [
      { ...IDR, longTerm: true },
      ...run,
      { frameNum: 2, listLength: 4, copies: [0, 1, 2, 3] },
    ]);
    expect(macroblockValues(frames.at(-1))).toEqual([116, 115, 114, 10]);
  });
});

describe('output order', () => {
  /** Each frame's samples are its order count + 100. */
  function run(settings, orders) {
    const slices = orders.map((order, i) => flat(order + 100, { idr: i === 0, frameNum: i % 16, order }));
    const { frames, shownAfter } = decode({ orderType: 0, ...settings }, slices);
    expect(frames.map((frame) => macroblockValues(frame)[0] - 100)).toEqual(orders.toSorted((a, b) => a - b));
    return shownAfter.slice(1).map((shown, i) => i + 1 - shown);
  }

  test.each([
    [{ profile: 66 }, [0, 1, 2, 3]],
    [{ references: 1 }, [0, 2, 4, 6]],
    [{ references: 2, picStruct: true }, [0, 2, 4, 6]],
    [{ orderType: 2 }, [0, 2, 4, 6]],
  ])('%j in order has no delay', (settings, orders) => expect(run(settings, orders)).toEqual([0, 0, 0, 0]));

  test('any other stream in order has none after its fourth frame', () =>
    expect(run({}, [0, 2, 4, 6, 8, 10])).toEqual([1, 2, 3, 4, 0, 0]));

  test('a wide step is learned', () =>
    expect(run({ references: 1 }, [0, 4, 8, 12, 16, 20, 24])).toEqual([0, 1, 2, 3, 4, 0, 0]));

  test.each([
    [{}, [0, 2, 4, 1, 6, 3, 8, 5]],
    [{}, [0, -4, -2, 6, 2, 4]],
    [{}, [0, 16, 8, 4, 12, 2, 6, 10, 14, 1, 3]],
    [{}, [0, 2, 4, 6, 8, 10, 16, 12, 14]],
    [{ references: 1 }, [0, 3, 1, 2, 6, 4, 5]],
    [{ profile: 66 }, [0, 8, 6, 4, 2]],
    [{ recorded: true }, [0, 2, 4, 6, 8, 10, 12, 11, 14]],
  ])('%j reorders %j', (settings, orders) => expect(Math.max(...run(settings, orders))).toBeGreaterThan(0));

  test('type 1 counts, and no_output_of_prior_pics_flag drops nothing', () => {
    const slices = [IDR, flat(30, { frameNum: 1 }), flat(20, { frameNum: 2, reference: false })];
    const { frames } = decode({ orderType: 1 }, [...slices, flat(40, { idr: true, noOutputOfPriorPics: true })]);
    expect(frames.map((frame) => macroblockValues(frame)[0])).toEqual([10, 20, 30, 40]);
    expect(frames.map((frame) => frame.chunkId)).toEqual([1, 3, 2, 4]);
  });
});

describe('fields', () => {
  const field = (parity, value, slice) => ({ field: parity, values: [value, value], ...slice });
  const PAIR = [field('bottom', 10, { idr: true }), field('top', 20)];
  const lines = (frame) => [0, 1].map((line) => macroblockValues(frame, line)[0]);

  test('are woven, and listed by alternating parity', () => {
    const copy = (parity, refIdx) => ({ field: parity, frameNum: 1, listLength: 2, copies: [refIdx, refIdx] });
    const { frames } = decode({ fields: true }, [...PAIR, copy('top', 0), copy('bottom', 1)]);
    expect(frames.map(lines)).toEqual([
      [20, 10],
      [20, 20],
    ]);
    expect(frames.map((frame) => frame.fieldOrder)).toEqual(['bottom-first', 'top-first']);
  });

  test('an unpaired one is doubled, but not one at which the stream was cut', () => {
    const lone = (frameNum) => field('bottom', 30, { frameNum });
    const { frames, messages } = decode({ fields: true }, [...PAIR, lone(1), flat(40, { frameNum: 2 }), lone(3)]);
    expect(frames.map(lines)).toEqual([
      [20, 10],
      [30, 30],
      [40, 40],
    ]);
    expect(new Set(frames[1].picture.samples)).toEqual(new Set([30]));
    expect(messages).toEqual([]);
  });

  test.each([
    [0, 'progressive', 2],
    [3, 'top-first', 2],
    [4, 'bottom-first', 2],
    [5, 'progressive', 3],
    [8, 'progressive', 6],
  ])('pic_struct %i is %s for %i field periods', (picStruct, fieldOrder, fieldCount) => {
    const w = new SyntaxWriter({ fields: true, picStruct: true });
    const { frames } = parse([w.parameterSets(), w.pictureTiming(picStruct), w.slice(IDR)]);
    expect(frames).toMatchObject([{ fieldOrder, fieldCount }]);
  });
});

describe('the rest of Baseline', () => {
  function decodePicture(settings, slices) {
    const w = new SyntaxWriter({ profile: 66, ...settings });
    const { frames } = parse([w.parameterSets(), concatBytes(slices.map((slice) => w.slice({ idr: true, ...slice })))]);
    expect(frames).toHaveLength(1);
    return [macroblockValues(frames[0]), frames[0].damaged];
  }
  const UPPER = { values: [1, 2] };
  const LOWER = { firstMb: 2, values: [3, 4] };
  const REDUNDANT = { firstMb: 2, values: [8, 9], redundant: 1 };

  test('dispersed slice groups, in arbitrary order', () =>
    expect(decodePicture({ groups: [1, 1] }, [{ firstMb: 1, values: [3, 4] }, UPPER])).toEqual([[1, 3, 4, 2], false]));

  test('a redundant slice is used only for a lost one', () => {
    expect(decodePicture({ redundancy: true }, [UPPER, LOWER, REDUNDANT])).toEqual([[1, 2, 3, 4], false]);
    expect(decodePicture({ redundancy: true }, [UPPER, REDUNDANT])).toEqual([[1, 2, 8, 9], true]);
  });
});
