import { expect, test } from 'vitest';
import { openMedia } from '../../src/containers/open.ts';
import { WavewallError } from '../../src/errors.ts';
import { filled, join, pieces, u32 } from '../encoders/containers/bytes.js';
import { seededRandom } from '../support/random.js';
import { clip, drain, FIXTURES, hash, readAll, streamOf } from './support.js';

const ROUNDS = Number(process.env.WAVEWALL_MUTATIONS ?? 60);
const summary = (packets) => packets.map(({ data, ...rest }) => JSON.stringify([data && hash(data), rest]));

function cutAtRandom(bytes, random, longest) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + random.int(1, longest)));
  return chunks;
}

function mutate(original, random) {
  let bytes = original.slice();
  for (let edits = random.int(1, 6); edits > 0; edits--) {
    const at = random.int(0, bytes.length - 1);
    const length = random.pick([1, 2, 4, 30, 400]);
    const patch = random.pick([
      () => random.bytes(length),
      () => filled(length, random.pick([0, 0xff])),
      () => u32(random.pick([0, 1, 8, 0x1ba, 0x1e0, 2 ** 31 - 1, 2 ** 31])),
      () => original.subarray(random.int(0, original.length)).subarray(0, length),
    ])();
    bytes = join(
      bytes.subarray(0, at),
      patch,
      bytes.subarray(at + (random.chance(0.8) ? patch.length : random.int(0, 99))),
    );
  }
  return random.chance(0.1) ? bytes.subarray(0, random.int(0, bytes.length)) : bytes;
}

test.each(FIXTURES)('how %s is cut into chunks never changes the packets', async (name) => {
  const bytes = clip(name);
  const random = seededRandom(1);
  const expected = summary((await readAll(bytes)).packets);
  const cuts = [pieces(bytes, 1), ...[7, 50, 200, 1000, 5000].map((longest) => cutAtRandom(bytes, random, longest))];
  for (const chunks of cuts) expect(summary((await readAll(streamOf(chunks))).packets)).toEqual(expected);
});

test.each(FIXTURES)('%s, mutated, gives sound packets or a typed error', async (name) => {
  const original = clip(name);
  let played = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    const random = seededRandom(seed);
    const bytes = mutate(original, random);
    let packets = [];
    try {
      const media = await openMedia(seed % 3 ? bytes : streamOf(cutAtRandom(bytes, random, 2000)));
      ({ packets } = await drain(media));
      if (media.seekable) await media.seek(random.int(0, 1.5e6));
      packets = [...packets, ...(await drain(media)).packets];
      played++;
    } catch (error) {
      if (!(error instanceof WavewallError) || error.code === 'internal')
        throw new Error(`seed ${seed}`, { cause: error });
    }
    const untimed = packets.filter((each) => each.data && !Number.isFinite(each.timestamp ?? each.decodeTime));
    expect(untimed, `seed ${seed}`).toEqual([]);
    expect(packets.find(({ kind }) => kind === 'video')?.key ?? true, `seed ${seed}`).toBe(true);
  }
  expect(played).toBeGreaterThan(ROUNDS / 4);
});
