import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { decodeAll, fixture, fixtureChecksums, releaseTestEngines } from '../support/decode.js';
import { TARGETS } from './targets.js';

const INPUTS = 100;

afterAll(releaseTestEngines);

test.each(Object.keys(TARGETS))('mutated %s input plays or is refused with our own error', async (name) => {
  const attempt = await TARGETS[name]({ gpu: false });
  let played = 0;
  for (let seed = 0; seed < INPUTS; seed++) if (await attempt(seed)) played++;
  expect(played).toBeGreaterThan(INPUTS / 4);
});

test.each(['h264/interlaced.h264', 'avs/scene.avs', 'svac/random-low-delay.svac'])(
  'how the bytes of %s are cut into chunks never changes the frames',
  async (name) => {
    const bytes = fixture(name);
    const sameFrames = fc.asyncProperty(
      fc.array(fc.nat(bytes.length), { maxLength: 200, size: 'max' }),
      async (places) => {
        const cuts = [0, ...places.sort((a, b) => a - b), bytes.length];
        const chunks = cuts.slice(1).map((end, index) => bytes.subarray(cuts[index], end));
        const { frames } = await decodeAll(ReadableStream.from(chunks), { workers: 0 });
        expect(frames.map((frame) => frame.md5)).toEqual(fixtureChecksums(name));
      },
    );
    await fc.assert(sameFrames, { seed: 1, numRuns: 5 });
  },
);
