// Cases on which the SVAC kernels must equal their twins. Each says where the two first differ, or nothing.
import { COEFFICIENT_LEVEL_SHIFT } from '../../../src/codecs/svac/plan.ts';
import { PlanWriter } from '../../../src/codecs/svac/planning/plan-writer.ts';
import { reconstructOnBoth } from '../../support/kernels.js';
import { seededRandom } from '../../support/random.js';
import {
  BUFFERS,
  formatOf,
  parametersOf,
  REFERENCE_SLOTS,
  randomParameters,
  randomPicture,
  randomPlan,
  tilesOf,
} from './random-plans.js';

const SIZES = [
  [8, 8],
  [2, 70],
  [64, 64],
  [137, 75],
  [200, 136],
  [146, 194],
];
export const LAYER_RATIOS = [4 / 3, 2, 4, 6, 8];

export async function firstDifference(format, plan, references) {
  const { cpu, gpu } = await reconstructOnBoth('svac', { format, plan, references });
  for (const name of ['y', 'u', 'v']) {
    const width = name === 'y' ? format.width : format.width / 2;
    const at = cpu[name].findIndex((sample, index) => sample !== gpu[name][index]);
    if (at >= 0)
      return `${name} (${at % width}, ${Math.floor(at / width)}): twin ${cpu[name][at]}, kernel ${gpu[name][at]}`;
  }
}

export function randomPlanCase(chroma, bitDepth, seed) {
  const random = seededRandom(seed * 100 + bitDepth);
  const parameters = randomParameters(random, ...SIZES[seed % SIZES.length], chroma, bitDepth);
  const tiles = seed % 12 < 6 ? undefined : tilesOf(parameters);
  const plan = randomPlan(parameters, seed, random.pick([0, 0.3, 0.3, 1]), tiles);
  const references = new Map(REFERENCE_SLOTS.map((slot) => [slot, randomPicture(random, parameters.format)]));
  return firstDifference(parameters.format, plan, references);
}

export function upsampleCase(chroma, bitDepth, ratio) {
  const [baseWidth, baseHeight] = [27, 18];
  const [width, height] = [baseWidth * ratio, baseHeight * ratio];
  const base = randomPicture(seededRandom(ratio * 3), formatOf(baseWidth, baseHeight, chroma, bitDepth));
  const plan = new PlanWriter().upsample(5, baseWidth, baseHeight, width, height, BUFFERS);
  return firstDifference(formatOf(width, height, chroma, bitDepth), plan, new Map([[5, base]]));
}

/** A full 32×32 block of small odd products, where the rounding of their halves adds up to whole samples. */
export function halvingCase(chroma, bitDepth) {
  const random = seededRandom(bitDepth);
  const parameters = parametersOf(32, 32, chroma, bitDepth);
  const writer = new PlanWriter();
  writer.begin(parameters);
  writer.copyArea(0, 0, 32, 32, -1);
  for (let position = 0; position < 1024; position++) {
    writer.coefficients.words[position] = (random.pick([-1, 1]) << COEFFICIENT_LEVEL_SHIFT) | position;
  }
  // Index 2 has an odd AC step at every bit depth.
  writer.residual(0, 0, 0, 3, 2, 1024);
  return firstDifference(parameters.format, writer.finish(BUFFERS), new Map());
}
