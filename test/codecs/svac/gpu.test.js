import { describe, expect, it } from 'vitest';
import { cropPicture } from '../../encoders/svac/encoder.js';
import { encodeFrames } from '../../encoders/svac/scene-encoder.js';
import { decodeAll, fixture, fixtureChecksums, md5 } from '../../support/decode.js';
import { sceneFrame } from '../../support/scene.js';
import { halvingCase, LAYER_RATIOS, randomPlanCase, upsampleCase } from './kernel-cases.js';

// Each format compiles every kernel anew, which is most of the cost; the slow tests take the other four.
describe.each([
  ['4:2:0', 8],
  ['4:2:2', 12],
])('SVAC kernels equal their twins: %s, %i bits', { timeout: 120_000 }, (chroma, bitDepth) => {
  it.each(Array.from({ length: 12 }, (_, seed) => seed))('random plan %i', async (seed) => {
    expect(await randomPlanCase(chroma, bitDepth, seed)).toBeUndefined();
  });

  it('halving the coefficients of a 32×32 block', async () => {
    expect(await halvingCase(chroma, bitDepth)).toBeUndefined();
  });

  it.each(LAYER_RATIOS)('enlarging the base layer %d times', async (ratio) => {
    expect(await upsampleCase(chroma, bitDepth, ratio)).toBeUndefined();
  });
});

it('scene.svac is exact on the GPU beside a stream of another size', { timeout: 120_000 }, async () => {
  const size = { width: 200, height: 136 };
  const settings = { ...size, frames: 6, keyInterval: 4, keyQIndex: 60, qIndex: 60 };
  const coded = [...encodeFrames(settings, (index) => sceneFrame({ ...size, time: index / 10 }))];
  const [scene, other] = await Promise.all(
    [fixture('svac/scene.svac'), Buffer.concat(coded.map(({ bytes }) => bytes))].map(async (stream) =>
      (await decodeAll(stream, { engine: 'gpu' })).frames.map((frame) => frame.md5),
    ),
  );
  expect(scene).toEqual(fixtureChecksums('svac/scene.svac'));
  expect(other).toEqual(coded.map(({ picture }) => md5(cropPicture(picture, size.width, size.height))));
});
