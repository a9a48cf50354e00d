import { describe, expect, it } from 'vitest';
import { LAYER_RATIOS, randomPlanCase, upsampleCase } from './kernel-cases.js';

// Each format compiles every kernel anew, which is most of the cost; the slow tests take the other four.
describe.each([
  ['4:2:0', 8],
  ['4:2:2', 12],
])('SVAC kernels equal their twins: %s, %i bits', { timeout: 120_000 }, (chroma, bitDepth) => {
  it.each(Array.from({ length: 12 }, (_, seed) => seed))('random plan %i', async (seed) => {
    expect(await randomPlanCase(chroma, bitDepth, seed)).toBeUndefined();
  });

  it.each(LAYER_RATIOS)('enlarging the base layer %d times', async (ratio) => {
    expect(await upsampleCase(chroma, bitDepth, ratio)).toBeUndefined();
  });
});
