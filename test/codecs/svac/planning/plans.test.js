import { describe, expect, it } from 'vitest';
import * as P from '../../../../src/codecs/svac/plan.ts';
import { mergePlans } from '../../../../src/codecs/svac/planning/merge-plans.ts';
import { blockInfo, motionInfo, PlanWriter } from '../../../../src/codecs/svac/planning/plan-writer.ts';
import { seededRandom } from '../../../support/random.js';
import {
  BUFFERS,
  parametersOf,
  REFERENCE_SLOTS,
  randomParameters,
  randomPicture,
  randomPlan,
  runTwin,
  tilesOf,
} from '../random-plans.js';

const listOf = ({ words }, list) => words.subarray(P.listStart(words, list), P.listStart(words, list + 1));

/** The intra blocks by level, group and step. Other lists' indices would differ between plans, so only places count. */
function schedule(plan) {
  const groups = listOf(plan, P.LIST_INTRA_GROUPS);
  const levels = [...listOf(plan, P.LIST_INTRA_LEVELS)];
  const describeGroup = (index) => {
    const [firstBlock, firstStep, steps] = groups.subarray(index * P.GROUP_WORDS);
    const counts = listOf(plan, P.LIST_INTRA_STEPS).subarray(firstStep, firstStep + steps);
    return `${listOf(plan, P.LIST_INTRA_BLOCKS)[firstBlock * P.INTRA_WORDS]}: ${counts}`;
  };
  return levels
    .slice(1)
    .map((end, level) =>
      Array.from({ length: end - levels[level] }, (_, at) => describeGroup(levels[level] + at)).sort(),
    );
}

describe('plans', () => {
  it('spend one record on a skipped 64×64 block', () => {
    const writer = new PlanWriter();
    writer.begin(parametersOf(64, 64, '4:2:0', 8, { deblock: true }));
    writer.interBlock(0, 0, 64, 64, blockInfo(9, 3, true) | motionInfo(0, 1, -1), 0, 0);
    expect(writer.finish(BUFFERS).length).toBe(P.PLAN_HEADER_WORDS + P.BLOCK_WORDS + 1);
  });

  it('advance tiles together in the intra wavefront', () => {
    const parameters = parametersOf(512, 64, '4:2:0', 8);
    const tiles = [0, 128, 256, 384].map((left) => [left, 0, left + 128, 64]);
    expect(schedule(randomPlan(parameters, 1, 1)).length).toBeGreaterThan(4);
    expect(schedule(randomPlan(parameters, 1, 1, tiles)).length).toBe(2);
  });

  it.each([1, 2, 3, 4, 5, 6])('of several lanes merge into the plan of one (seed %i)', (seed) => {
    const random = seededRandom(seed);
    const parameters = randomParameters(random, 200, 150, '4:2:0', 8);
    const references = Object.fromEntries(
      REFERENCE_SLOTS.map((slot) => [slot, randomPicture(random, parameters.format)]),
    );
    const tiles = tilesOf(parameters);
    const whole = randomPlan(parameters, seed, 0.5, tiles);
    const lanes = [[tiles[3]], [tiles[0], tiles[2]], [tiles[1]]];
    const parts = lanes.map((own) => randomPlan(parameters, seed, 0.5, own));
    const roomy = new Uint32Array(whole.length * (seed & 1 ? 2 : 0) + parts[0].length);
    roomy.set(parts[0].words);
    const merged = mergePlans([{ ...parts[0], words: roomy }, ...parts.slice(1)]);
    expect(merged.words === roomy).toBe((seed & 1) === 1);
    const samplesOf = (plan) => Buffer.from(runTwin(parameters.format, plan, references).samples);
    expect(samplesOf(merged).equals(samplesOf(whole))).toBe(true);
    expect(schedule(merged)).toEqual(schedule(whole));
    expect(listOf(merged, P.LIST_CTUS)).toEqual(listOf(whole, P.LIST_CTUS));
  });
});
