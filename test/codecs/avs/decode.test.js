import { describe, expect, it } from 'vitest';
import { BROADCASTING } from '../../encoders/avs/headers.js';
import { randomStream } from '../../encoders/avs/random.js';
import { concatBytes } from '../../encoders/bit-writer.js';
import { decodeAll, decodeChunks, fixture, fixtureChecksums } from '../../support/decode.js';
import { md5sOf } from './support.js';

const FIELDS = { profileId: BROADCASTING, progressive: false, fields: true, lowDelay: false };

/** Each makes sure of something that chance might miss. */
const RANDOM_STREAMS = {
  'AEC with 4:2:2': { sequence: { profileId: BROADCASTING, chroma422: true }, header: { aec: true } },
  'enhanced fields, bottom first': { sequence: { ...FIELDS, topFieldFirst: false }, header: { fieldEnhanced: true } },
  'enhanced fields, top first': { sequence: { ...FIELDS, topFieldFirst: true }, header: { fieldEnhanced: true } },
  'frames and fields mixed': { sequence: { ...FIELDS, profileId: 0x20 }, anchors: 10 },
  'changes of size and format': { sequences: 4, anchors: 2 },
  slice_vertical_position_extension: { sequence: { ...FIELDS, width: 16, height: 2816 }, anchors: 2 },
};

async function expectReconstruction(encoder, engine) {
  const result = await decodeChunks(
    'avs',
    encoder.frames.map(({ units }) => concatBytes(units)),
    { engine },
  );
  expect(result.damage).toEqual([]);
  expect(md5sOf(result)).toEqual(encoder.checksums);
  expect(result.frames.some(({ damaged }) => damaged)).toBe(false);
}

describe.each(['cpu', 'gpu'])('AVS+ on the %s engine', (engine) => {
  it.each(engine === 'cpu' ? ['avs/scene.avs', 'avs/interlaced.avs'] : ['avs/interlaced.avs'])(
    'decodes %s',
    async (name) => {
      expect(md5sOf(await decodeAll(fixture(name), { engine }))).toEqual(fixtureChecksums(name));
    },
  );

  it.each(Object.keys(RANDOM_STREAMS))('reconstructs random syntax with %s', async (name) => {
    await expectReconstruction(randomStream(1, RANDOM_STREAMS[name]), engine);
  });
});

describe('random AVS+ syntax', () => {
  it('decodes to what the encoder reconstructed', async () => {
    const headers = [];
    for (let seed = 0; seed < 40; seed++) {
      const encoder = randomStream(seed);
      await expectReconstruction(encoder, 'cpu');
      headers.push(...encoder.frames.map(({ header }) => header));
    }
    expect(headers.some((header) => header.noForwardReference && header.fieldCoded)).toBe(true);
    expect(headers.some((header) => header.repeatFirstField)).toBe(true);
    expect(headers.some((header) => header.distance > 255)).toBe(true);
  });

  it('takes the two fields of a frame in separate chunks', async () => {
    const encoder = randomStream(2, { sequence: FIELDS, tools: { slices: false } });
    const chunks = encoder.frames.flatMap(({ units }) => [concatBytes(units.slice(0, -1)), units.at(-1)]);
    expect(md5sOf(await decodeChunks('avs', chunks))).toEqual(encoder.checksums);
  });

  it('marks AEC with 4:2:2 as unconfirmed', async () => {
    const { info } = await decodeAll(randomStream(1, RANDOM_STREAMS['AEC with 4:2:2']).bytes);
    expect(info.unconfirmedTools).toContain('AEC with 4:2:2');
  });
});
