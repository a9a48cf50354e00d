import { describe, expect, it } from 'vitest';
import { EDGE_SPLIT_BIN } from '../../../../src/codecs/svac/readings.ts';
import { SvacEncoder } from '../../../encoders/svac/encoder.js';
import { RANDOM_FIXTURES } from '../../../encoders/svac/fixtures.js';
import { SVC_RATIOS } from '../../../encoders/svac/headers.js';
import { randomStream } from '../../../encoders/svac/random.js';
import { decodeAll, fixture, fixtureChecksums } from '../../../support/decode.js';
import { callsTo, chunksOf, joinLanes, md5sOf, PLAIN, play, recordCalls, runParser } from './support.js';

/** Every block is a skipped copy of the first reference, or flat in a key picture. */
const still = () => ({ partition: () => 0, block: () => ({ reference: 0, skip: true }), levels: () => null });

describe('random streams', () => {
  it("decode to the encoder's reconstruction, and between them use every unconfirmed tool", () => {
    const tools = new Set();
    for (let seed = 0; seed < 16; seed++) {
      const stream = randomStream(seed, { groups: 1 });
      const decoded = runParser(chunksOf(stream));
      expect(decoded.damage, `seed ${seed}`).toEqual([]);
      expect(md5sOf(decoded), `seed ${seed}`).toEqual(md5sOf(stream));
      for (const tool of decoded.info.unconfirmedTools) tools.add(tool);
    }
    expect(tools.size).toBe(21);
  });

  it.each(Object.keys(RANDOM_FIXTURES))('%s matches its checksums through the engine', async (name) => {
    const decoded = await decodeAll(fixture(`svac/${name}`), { engine: 'cpu' });
    expect(decoded.damage).toEqual([]);
    expect(md5sOf(decoded)).toEqual(fixtureChecksums(`svac/${name}`));
  });

  it('decode with either reading of a partition at the edge', () => {
    const stream = randomStream(1, { ...PLAIN, width: 150, height: 90, groups: 1, edgeSplitBin: 1 - EDGE_SPLIT_BIN });
    const decoded = runParser(chunksOf(stream));
    expect(decoded.damage).toEqual([]);
    expect(md5sOf(decoded)).toEqual(md5sOf(stream));
  });

  it('may change their sequence between key pictures', () => {
    const streams = [{ lowDelay: false }, { width: 72, bitDepth: 10 }].map((change, seed) =>
      randomStream(seed, { ...PLAIN, height: 40, groups: 1, ...change }),
    );
    expect(md5sOf(runParser(streams.flatMap(chunksOf)))).toEqual(streams.flatMap(md5sOf));
  });
});

describe('a still stream', () => {
  const encodeStill = (options, count) => {
    const encoder = new SvacEncoder(options);
    return Array.from(
      { length: count },
      (_, poc) => encoder.encode({ key: !poc, poc, references: [poc - 1], keep: [], txMode: 1 }, still).bytes,
    );
  };

  it('runs past the wrap of frame_num with two pictures held', () => {
    const decoded = runParser(encodeStill({ width: 64, height: 64 }, 300));
    expect(decoded.damage).toEqual([]);
    expect(decoded.frames.map((frame) => frame.chunkId)).toEqual([...Array(300).keys()]);
    expect(decoded.mostPictures).toBe(2);
  });

  it('costs one record for each skipped CTU', () => {
    const planWords = (width) =>
      callsTo(recordCalls(encodeStill({ width, height: 64 }, 2)), 'reconstruct')[1][2].length;
    expect(planWords(640) - planWords(64)).toBe(9 * 4);
  });

  it('is described by its sequence and VUI', () => {
    const { info } = runParser(
      encodeStill({ width: 64, height: 64, references: 2, profile: 0x11, frameRate: 15, hrd: true }, 2),
    );
    expect(info).toMatchObject({ profile: 'Base', level: '6.0', width: 64, frameRate: 15, unconfirmedTools: [] });
  });
});

describe('layers', () => {
  it.each([true, false])('temporal ones can be dropped (low delay: %s)', (lowDelay) => {
    const stream = randomStream(2, {
      ...PLAIN,
      width: 64,
      height: 64,
      references: 4,
      temporalLayers: 3,
      length: 9,
      lowDelay,
    });
    for (const maxTemporalLayer of [0, 1]) {
      const calls = recordCalls(chunksOf(stream), { maxTemporalLayer });
      const frames = stream.frames.filter((frame) => frame.temporalLayer <= maxTemporalLayer);
      expect(callsTo(calls, 'reconstruct').length).toBe(frames.length);
      expect(play(calls)).toMatchObject({ damage: [], frames: frames.map(({ md5 }) => ({ md5, damaged: false })) });
    }
  });

  it.each(SVC_RATIOS)('spatial ones at %s decode whole, or as the base layer alone', (ratio) => {
    const stream = randomStream(3, {
      ...PLAIN,
      width: 96,
      height: 72,
      groups: 1,
      roi: true,
      spatial: { ratio, interLayer: true },
    });
    expect(md5sOf(runParser(chunksOf(stream)))).toEqual(md5sOf(stream));
    const [larger, smaller] = ratio.split(':');
    const asked = runParser(chunksOf(stream), { baseLayerOnly: true });
    const stripped = runParser(stream.pictures.map(({ units, key }) => Buffer.concat(units.slice(0, key ? 3 : 2))));
    for (const base of [asked, stripped]) {
      expect(base).toMatchObject({ damage: [], info: { width: (96 * smaller) / larger } });
      expect(md5sOf(base)).toEqual(stream.frames.map((frame) => frame.baseMd5));
    }
  });
});

describe('lanes', () => {
  const TILED = { ...PLAIN, width: 520, height: 72, tiles: true, sao: true, alf: true, roi: true, length: 4 };
  const inLanes = (stream, lanes) =>
    Array.from({ length: lanes }, (_, lane) => recordCalls(chunksOf(stream), { lane, lanes }));

  it.each([
    ['a fixed tile layout', { ...TILED, settings: { tileColumnsLog2: 1, tileRowsLog2: 1 } }],
    ['a tile layout that changes', TILED],
    ['two tiled spatial layers', { ...TILED, groups: 1, spatial: { ratio: '2:1', interLayer: true } }],
    ['one tile', { ...PLAIN, height: 64 }],
  ])('share a stream with %s', (_, options) => {
    const stream = randomStream(4, options);
    for (const count of [2, 3]) {
      const lanes = inLanes(stream, count);
      expect(callsTo(lanes[1], 'reconstruct').some(([, , plan]) => plan)).toBe(true);
      const decoded = play(joinLanes(lanes));
      expect(decoded.damage).toEqual([]);
      expect(md5sOf(decoded)).toEqual(md5sOf(stream));
    }
  });
});
