// Streams that x264 makes from seeded settings must decode on both engines as FFmpeg decodes them.
import { afterAll, describe, expect, test } from 'vitest';
import { encodeScene, ffmpegChecksums, randomSettings } from '../encoders/h264/x264.js';
import { decodeAll, findMismatch, releaseTestEngines } from '../support/decode.js';

const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.CASES ?? 16) }, (_, index) => FIRST_SEED + index);

async function expectExact(settings) {
  const stream = encodeScene(settings);
  const expected = ffmpegChecksums(stream);
  expect(expected).toHaveLength(settings.frames);
  for (const engine of ['cpu', 'gpu']) {
    const { frames, damage } = await decodeAll(stream, { engine, keepData: false });
    const checksums = frames.map((frame) => frame.md5);
    expect(findMismatch(checksums, expected), `${engine}: ${JSON.stringify(settings)}`).toBeUndefined();
    expect(damage).toEqual([]);
  }
}

afterAll(releaseTestEngines);

describe('H.264 against FFmpeg', () => {
  test.each(SEEDS)('seed %i', (seed) => expectExact(randomSettings(seed)));

  test(
    'the largest picture',
    () => expectExact({ width: 8192, height: 4320, frames: 2, options: '--preset superfast --crf 35' }),
    600_000,
  );
});
