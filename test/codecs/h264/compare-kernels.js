import { expect } from 'vitest';
import * as P from '../../../src/codecs/h264/plan.ts';
import { reconstructOnBoth } from '../../support/kernels.js';
import { randomJob } from './random-plan.js';

export const STRUCTURES = {
  frames: [P.STRUCTURE_FRAME],
  fields: [P.STRUCTURE_TOP_FIELD, P.STRUCTURE_BOTTOM_FIELD],
  MBAFF: [P.STRUCTURE_MBAFF],
};

function firstDifference({ cpu, gpu }) {
  for (const plane of ['y', 'u', 'v']) {
    const at = cpu[plane].findIndex((sample, i) => sample !== gpu[plane][i]);
    const width = cpu.format.width >> (plane === 'y' ? 0 : 1);
    if (at >= 0) return `${plane} (${at % width}, ${Math.floor(at / width)}): ${gpu[plane][at]}, not ${cpu[plane][at]}`;
  }
  return 'none';
}

/** Holds the kernels equal to the twins on `count` random plans. `coding` is a key of STRUCTURES. */
export async function expectKernelsEqualTwins({ coding, count, firstSeed = 1, ...shape }) {
  const structures = STRUCTURES[coding];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const job = randomJob(seed, { ...shape, structure: structures[seed % structures.length] });
    const pictures = await reconstructOnBoth('h264', job);
    expect(firstDifference(pictures), `seed ${seed}`).toBe('none');
    expect(firstDifference({ cpu: pictures.cpu, gpu: job.target }), `seed ${seed} wrote nothing`).not.toBe('none');
  }
}
