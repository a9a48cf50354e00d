import { describe, expect, it } from 'vitest';
import { blockInfo, PlanWriter } from '../../src/codecs/svac/planning/plan-writer.ts';
import { firstDifference, LAYER_RATIOS, randomPlanCase, upsampleCase } from '../codecs/svac/kernel-cases.js';
import {
  BUFFERS,
  parametersOf,
  REFERENCE_SLOTS,
  randomAlf,
  randomPicture,
  randomPlan,
} from '../codecs/svac/random-plans.js';
import { seededRandom } from '../support/random.js';

describe('SVAC kernels equal their twins', { timeout: 300_000 }, () => {
  it.each([
    ['4:2:0', 8],
    ['4:2:0', 10],
    ['4:2:0', 12],
    ['4:2:2', 8],
    ['4:2:2', 10],
  ])('in %s at %i bits', async (chroma, bitDepth) => {
    for (let seed = 12; seed < 48; seed++)
      expect(await randomPlanCase(chroma, bitDepth, seed), `seed ${seed}`).toBeUndefined();
    for (const ratio of LAYER_RATIOS) expect(await upsampleCase(chroma, bitDepth, ratio)).toBeUndefined();
  });

  it.each([
    [8192, 22],
    [22, 8192],
  ])('at the largest coordinates, in %i×%i', async (width, height) => {
    const random = seededRandom(width);
    const parameters = parametersOf(width, height, '4:2:0', 8, { deblock: true, sao: true, alf: randomAlf(random) });
    const references = new Map(REFERENCE_SLOTS.map((slot) => [slot, randomPicture(random, parameters.format)]));
    expect(await firstDifference(parameters.format, randomPlan(parameters, 1, 0.3), references)).toBeUndefined();
  });

  it('in a long chain of intra steps: a 128×128 CTU of 4×4 blocks that lean on both far neighbours', async () => {
    const random = seededRandom(1);
    const parameters = parametersOf(128, 128, '4:2:2', 8, { ctuLog2: 7 });
    const writer = new PlanWriter();
    writer.begin(parameters);
    const evenBits = (value) => (value & 1) | ((value >> 1) & 2) | ((value >> 2) & 4) | ((value >> 3) & 8);
    for (let cell = 0; cell < 256; cell++) {
      const [left, top] = [8 * evenBits(cell), 8 * evenBits(cell >> 1)];
      writer.intraBlock(left, top, 8, 8, blockInfo(0, 0, false));
      for (let part = 0; part < 8; part++) {
        const plane = part < 4 ? 0 : (part >> 1) - 1;
        const [x, y] = plane === 0 ? [left + 4 * (part & 1), top + 2 * (part & 2)] : [left / 2, top + 4 * (part & 1)];
        writer.coefficients.words[writer.coefficients.length] = (random.int(-9, 9) << 10) | random.int(0, 15);
        writer.intraTransform(plane, x, y, 0, random.pick([17, 24]), 30, 1);
      }
    }
    expect(await firstDifference(parameters.format, writer.finish(BUFFERS), new Map())).toBeUndefined();
  });
});
