// More random SVAC streams than `npm test` has time for, through the whole engine.
import { expect, it } from 'vitest';
import { chunksOf, md5sOf, PLAIN } from '../codecs/svac/parse/support.js';
import { randomStream } from '../encoders/svac/random.js';
import { decodeChunks } from '../support/decode.js';

async function expectReconstruction(seed, fixed, options) {
  const stream = randomStream(seed, fixed);
  const decoded = await decodeChunks('svac', chunksOf(stream), options);
  expect(decoded.damage, `seed ${seed}`).toEqual([]);
  expect(md5sOf(decoded), `seed ${seed}`).toEqual(md5sOf(stream));
}

it.each([
  ['cpu', 80],
  ['gpu', 12],
])("on the %s engine, %i random streams decode to the encoder's reconstruction", async (engine, count) => {
  for (let seed = 0; seed < count; seed++) await expectReconstruction(seed, {}, { engine });
});

it('two workers share the tiles of each picture', async () => {
  await expectReconstruction(
    4,
    { ...PLAIN, width: 520, height: 72, tiles: true },
    { engine: 'gpu', workers: 2, lanes: 2 },
  );
});

it.each([
  [8192, 16],
  [16, 4320],
])('a %i×%i picture decodes', async (width, height) => {
  await expectReconstruction(5, { width, height, groups: 1, length: 2, tiles: true, wpp: false }, { engine: 'cpu' });
});
