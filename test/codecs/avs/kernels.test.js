import { expect, it } from 'vitest';
import { createPicture } from '../../../src/codecs/picture.ts';
import { randomStream } from '../../encoders/avs/random.js';
import { reconstructOnBoth } from '../../support/kernels.js';
import { seededRandom } from '../../support/random.js';
import { runParser } from './support.js';

/** Black and white drive every filter to its limits; faint noise makes the loop filter act nearly everywhere. */
const TEXTURES = [(random) => random.pick([0, 255]), (random) => random.int(120, 127), (random) => random.int(0, 255)];

it.each([0, 1, 2, 3, 4, 5])('the AVS+ kernels equal their twins on the random plans of seed %i', async (seed) => {
  const random = seededRandom(seed);
  const noise = (format) => {
    const picture = createPicture(format);
    picture.samples.set(picture.samples.map(() => TEXTURES[seed % 3](random)));
    return picture;
  };
  const jobs = [];
  const sequence = { width: 80, height: 64, chroma422: seed >= 3, progressive: seed % 2 === 0 };
  runParser(randomStream(seed, { anchors: 3, sequence }).bytes, (job) => jobs.push(job));
  expect(jobs.length).toBeGreaterThanOrEqual(3);
  for (const { format, plan, references } of jobs) {
    const noisy = new Map([...references.keys()].map((slot) => [slot, noise(format)]));
    const { cpu, gpu } = await reconstructOnBoth('avs', { format, plan, references: noisy, target: noise(format) });
    expect(gpu.samples.findIndex((sample, index) => sample !== cpu.samples[index])).toBe(-1);
  }
});
