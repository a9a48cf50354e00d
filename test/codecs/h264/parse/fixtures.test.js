import { readdirSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { concatBytes } from '../../../encoders/bit-writer.js';
import { decodeAll, fixture, fixtureChecksums, fixturePath, releaseTestEngines } from '../../../support/decode.js';
import { checksumOf, isSlice, parse, unitsOf } from './harness.js';

const NAMES = readdirSync(fixturePath('h264')).filter((name) => name.endsWith('.h264'));

afterAll(releaseTestEngines);

describe.each(NAMES)('%s', (name) => {
  test('decodes as FFmpeg does', async () => {
    const { frames, damage } = await decodeAll(fixture(`h264/${name}`), { engine: 'cpu', keepData: false });
    expect(frames.map((frame) => frame.md5)).toEqual(fixtureChecksums(`h264/${name}`));
    expect(damage).toEqual([]);
  });

  test('three lanes make the same calls, and between them the plans of one', () => {
    const chunks = [fixture(`h264/${name}`)];
    const alone = parse(chunks, { pixels: false });
    const lanes = [0, 1, 2].map((lane) => parse(chunks, { lane, lanes: 3 }));
    for (const lane of lanes) expect(lane.calls).toEqual(alone.calls);
    alone.plans.forEach((plan, index) => {
      const made = lanes.map((lane) => lane.plans[index]).filter(Boolean);
      expect(made).toHaveLength(1);
      expect(Buffer.from(made[0].buffer).equals(Buffer.from(plan.buffer))).toBe(true);
    });
  });
});

describe('descriptions', () => {
  const read = (name) => parse([fixture(`h264/${name}.h264`)], { pixels: false });

  test('a size change brings a new description, with its cropping, aspect and colour', () => {
    const { descriptions, frames } = read('size-change');
    expect(descriptions).toMatchObject([
      { profile: 'High', width: 112, height: 96, frameRate: 25 },
      { width: 270, height: 90 },
    ]);
    expect(frames.at(-1)).toMatchObject({
      visible: { x: 0, y: 0, width: 270, height: 90 },
      sampleAspect: 4 / 3,
      colour: { primaries: 1, transfer: 1, matrix: 1, fullRange: false },
    });
  });

  test.each([
    ['baseline', 'Constrained Baseline', 'progressive'],
    ['interlaced', 'High', 'top-first'],
    ['interlaced-cavlc', 'High', 'bottom-first'],
    ['422-10-bit-cavlc', 'High 4:2:2', 'top-first'],
  ])('%s is %s and %s', (name, profile, fieldOrder) => {
    const { descriptions, frames } = read(name);
    expect(descriptions[0].profile).toBe(profile);
    expect(new Set(frames.map((frame) => frame.fieldOrder))).toEqual(new Set([fieldOrder]));
  });
});

describe('joining a stream after its IDR', () => {
  // The counts are those that FFmpeg shows of the same bytes.
  test.each([
    ['open-gop', 12],
    ['intra-refresh', 11],
  ])('%s shows only exact frames, and reports nothing', (name, count) => {
    const units = unitsOf(fixture(`h264/${name}.h264`));
    const third = units.indexOf(units.filter(isSlice)[3]);
    const { frames, messages } = parse([concatBytes(units.slice(third))]);
    expect(frames.map(checksumOf)).toEqual(fixtureChecksums(`h264/${name}.h264`).slice(-count));
    expect(frames.some((frame) => frame.damaged)).toBe(false);
    expect(messages).toEqual([]);
  });
});
