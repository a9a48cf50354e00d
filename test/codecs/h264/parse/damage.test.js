import { describe, expect, test } from 'vitest';
import { WavewallError } from '../../../../src/errors.ts';
import { concatBytes } from '../../../encoders/bit-writer.js';
import { SyntaxWriter } from '../../../encoders/h264/syntax.js';
import { fixture, fixtureChecksums } from '../../../support/decode.js';
import { seededRandom } from '../../../support/random.js';
import { checksumOf, isSlice, macroblockValues, parse, unitsOf } from './harness.js';

const IDR = { idr: true, values: [10, 20, 30, 40] };

describe('a stream of three slices a picture, with a key frame every six', () => {
  const checksums = fixtureChecksums('h264/slices.h264');
  const units = unitsOf(fixture('h264/slices.h264'));
  const slices = units.filter(isSlice);

  test.each([
    ['a lost slice', 12, /slice is missing; 14 macroblocks/, (unit) => (unit === slices[7] ? [] : unit)],
    ['a cut slice', 12, /concealed/, (unit) => (unit === slices[7] ? unit.subarray(0, unit.length >> 1) : unit)],
    ['a lost picture', 11, /frame_num goes from 1 to 3/, (unit) => (slices.slice(6, 9).includes(unit) ? [] : unit)],
  ])('%s marks the frames up to the next key frame, which is exact', (_, count, message, harm) => {
    const { frames, messages } = parse([concatBytes(units.map(harm))]);
    expect(messages[0]).toMatch(message);
    expect(frames.map((frame) => frame.damaged)).toEqual(
      Array.from({ length: count }, (_, i) => i >= 2 && i < count - 6),
    );
    expect(frames.filter((frame) => !frame.damaged).map(checksumOf)).toEqual(checksums.toSpliced(2, 4));
  });

  test('a stray byte after the SPS changes nothing', () => {
    const padded = units.map((unit) => ((unit[3] & 31) === 7 ? concatBytes([unit, [0x5a]]) : unit));
    expect(parse([concatBytes(padded)]).frames.map(checksumOf)).toEqual(checksums);
  });
});

describe('concealment', () => {
  const w = new SyntaxWriter();

  test('copies the previous picture, or is grey without one', () => {
    const { frames } = parse([
      w.parameterSets(),
      w.slice({ idr: true, values: [10, 20, 30] }),
      w.slice({ frameNum: 1, firstMb: 1, values: [50] }),
    ]);
    expect(frames.map((frame) => macroblockValues(frame))).toEqual([
      [10, 20, 30, 128],
      [10, 50, 30, 128],
    ]);
  });

  test('a slice that overruns does not displace the next', () => {
    const picture = concatBytes([w.slice(IDR), w.slice({ idr: true, firstMb: 2, values: [70, 80] })]);
    const { frames, messages } = parse([w.parameterSets(), picture]);
    expect(macroblockValues(frames[0])).toEqual([10, 20, 70, 80]);
    expect(messages).toEqual(['a slice runs into another']);
  });

  test('a list entry with no picture is damage only when it is used', () => {
    const damagedBy = (copies) =>
      parse([w.parameterSets(), w.slice(IDR), w.slice({ frameNum: 1, listLength: 3, copies })]).frames[1].damaged;
    expect([damagedBy([0, 0, 0, 0]), damagedBy([0, 2, 0, 0])]).toEqual([false, true]);
  });

  test('pictures whose key frame is missing are skipped and reported', () => {
    const { frames, messages } = parse([
      w.parameterSets(),
      w.slice({ frameNum: 1, copies: [0, 0, 0, 0] }),
      w.slice(IDR),
    ]);
    expect(frames).toHaveLength(1);
    expect(messages).toEqual([expect.stringMatching(/key frame is missing/)]);
  });
});

describe('refusals', () => {
  const refusal = (code, pattern) => expect.objectContaining({ code, message: expect.stringMatching(pattern) });

  test.each([
    [{ profile: 244, chroma: 3 }, 'unsupported-feature', /4:4:4/],
    [{ profile: 244, lossless: true }, 'unsupported-feature', /lossless/],
    [{ profile: 110, depths: [8, 10] }, 'unsupported-feature', /different depths/],
    [{ profile: 244, depths: [12, 12] }, 'unsupported-feature', /12-bit/],
    [{ width: 4096, height: 4096 }, 'limit-exceeded', /65536×65536/],
  ])('%j', (settings, code, pattern) => {
    const w = new SyntaxWriter(settings);
    expect(() => parse([w.parameterSets(), w.slice(IDR)])).toThrow(refusal(code, pattern));
  });

  test.each([
    [/SP and SI/, (w) => w.slice({ type: 'SP', frameNum: 1 })],
    [/data partitioning/, (w) => w.slice({ frameNum: 1, copies: [0] }).with(4, 0x42)],
  ])('%s is refused in the Extended profile, and is damage in others', (pattern, write) => {
    const run = (w) => parse([w.parameterSets(), w.slice(IDR), write(w)]);
    expect(() => run(new SyntaxWriter({ profile: 88 }))).toThrow(refusal('unsupported-feature', pattern));
    expect(run(new SyntaxWriter()).messages).toEqual([expect.stringMatching(pattern)]);
  });

  test('a stream that never has parameter sets', () => {
    expect(() => parse([new SyntaxWriter().slice(IDR)])).toThrow(refusal('missing-parameters', /parameter set 0/));
  });
});

test.each(['interlaced', 'interlaced-cavlc', '422', 'open-gop', 'slices'])('%s survives seeded mutations', (name) => {
  const units = unitsOf(fixture(`h264/${name}.h264`));
  let noticed = 0;
  for (let seed = 0; seed < 20; seed++) {
    const random = seededRandom(seed);
    const harmed = units.filter((unit) => !isSlice(unit) || random.chance(0.95)).map((unit) => unit.slice());
    for (let flips = 0; flips < 4; flips++) {
      const unit = random.pick(harmed.slice(1));
      unit[random.int(3, random.pick([10, unit.length - 1]))] ^= 1 << random.int(0, 7);
    }
    try {
      if (parse([concatBytes(harmed)], { pixels: seed % 10 === 0 }).messages.length > 0) noticed++;
    } catch (error) {
      if (!(error instanceof WavewallError)) throw error;
    }
  }
  expect(noticed).toBeGreaterThan(10);
});
