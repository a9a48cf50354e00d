import { describe, expect, it } from 'vitest';
import { WavewallError } from '../../../../src/errors.ts';
import { concatBytes } from '../../../encoders/bit-writer.js';
import { SvacEncoder } from '../../../encoders/svac/encoder.js';
import { nalUnit, writeSps } from '../../../encoders/svac/headers.js';
import { randomStream } from '../../../encoders/svac/random.js';
import { seededRandom } from '../../../support/random.js';
import { callsTo, chunksOf, md5sOf, PLAIN, play, recordCalls, runParser } from './support.js';

const UNFILTERED = { filterLevel: 0 };
const HEADER_BYTE = 4;
const plain = randomStream(5, { ...PLAIN, length: 4, settings: UNFILTERED });

/** Decodes with the units of the picture at `index` changed. */
function decodeWith(stream, index, change) {
  return runParser(stream.pictures.map(({ units }, at) => concatBytes(at === index ? change(units) : units)));
}

/** Frames before `first` and from the second key picture on are exact; those between are marked. */
function expectRecovery(stream, decoded, first, message) {
  const half = stream.frames.length / 2;
  const lost = stream.frames.length - decoded.frames.length;
  expect(decoded.damage.join('\n')).toMatch(message);
  expect(decoded.frames.map(({ md5, damaged }) => (damaged ? 'damaged' : md5))).toEqual([
    ...md5sOf(stream).slice(0, first),
    ...Array(half - first - lost).fill('damaged'),
    ...md5sOf(stream).slice(half),
  ]);
  return lost;
}

const rowsOf = ({ picture }, top, bottom) =>
  picture.y.subarray(top * picture.format.width, bottom * picture.format.width);

describe('damage', () => {
  const flip = (unit) => unit.map((byte, at) => (at === 20 ? byte ^ 0x10 : byte));
  it.each([
    ['a wrong bit in a tile', ([pps, tile]) => [pps, flip(tile)], /tile 0 is damaged/],
    [
      'bytes after a tile',
      ([pps, tile]) => [pps, tile.subarray(0, -1), [0x55, 0x55, 0x80]],
      /does not end where it should/,
    ],
    ['a lost tile', ([pps]) => [pps], /tile 0 is missing/],
    ['a lost header', ([, tile]) => [tile], /no picture parameter set/],
    ['a cut header', ([pps, tile]) => [pps.subarray(0, 9), tile], /picture parameter set is damaged/],
    [
      'a stray encryption_idc',
      ([pps, tile]) => [pps, tile.with(HEADER_BYTE, tile[HEADER_BYTE] | 2)],
      /marked as encrypted/,
    ],
  ])('%s shows the previous picture instead', (_, change, message) => {
    const decoded = decodeWith(plain, 2, change);
    expect(expectRecovery(plain, decoded, 2, message)).toBe(0);
    expect(decoded.frames[2].md5).toBe(plain.frames[1].md5);
  });

  it.each([false, true])('a cut tile keeps the CTUs before the cut (WPP: %s)', (wpp) => {
    const stream = randomStream(6, { ...PLAIN, wpp, length: 3, settings: UNFILTERED });
    const clean = runParser(chunksOf(stream)).frames;
    const decoded = decodeWith(stream, 1, ([pps, tile]) => [pps, tile.subarray(0, -6)]);
    expectRecovery(stream, decoded, 1, /cut short/);
    expect(rowsOf(decoded.frames[1], 0, 64)).toEqual(rowsOf(clean[1], 0, 64));
    expect(rowsOf(decoded.frames[1], 127, 128).subarray(64)).toEqual(rowsOf(clean[0], 127, 128).subarray(64));
  });

  it('a lost tile leaves the others exact', () => {
    const stream = randomStream(7, { ...PLAIN, tiles: true, length: 3, settings: { ...UNFILTERED, tileRowsLog2: 1 } });
    const clean = runParser(chunksOf(stream)).frames;
    const decoded = decodeWith(stream, 1, ([pps, , lower]) => [pps, lower]);
    expectRecovery(stream, decoded, 1, /tile 0 is missing/);
    expect(rowsOf(decoded.frames[1], 0, 64)).toEqual(rowsOf(clean[0], 0, 64));
    expect(rowsOf(decoded.frames[1], 64, 128)).toEqual(rowsOf(clean[1], 64, 128));
  });

  it('a lost reference is replaced', () => {
    const stream = randomStream(8, { ...PLAIN, height: 64, references: 5, length: 4 });
    expect(stream.pictures[3].references).toContain(2);
    const calls = recordCalls(chunksOf(stream).toSpliced(2, 1));
    expect(callsTo(calls, 'substitute').length).toBe(1);
    expect(expectRecovery(stream, play(calls), 2, /picture 2, is missing/)).toBe(1);
  });

  it('a lost picture that nothing refers to still marks those after it', () => {
    const stream = randomStream(9, { ...PLAIN, height: 64, temporalLayers: 3, length: 3 });
    expectRecovery(stream, runParser(chunksOf(stream).toSpliced(1, 1)), 1, /missing before picture 2/);
  });

  it('a lost key picture marks its group', () => {
    const { frames } = runParser(chunksOf(plain).toSpliced(4, 1));
    expect(frames.map((frame) => frame.damaged)).toEqual([false, false, false, false, true, true, true]);
  });

  it('a lost enhancement layer gives way to the enlarged base layer', () => {
    const stream = randomStream(10, { ...PLAIN, height: 64, length: 3, spatial: { ratio: '2:1', interLayer: false } });
    const decoded = decodeWith(stream, 1, (units) => units.slice(0, 2));
    expect(expectRecovery(stream, decoded, 1, /enhancement layer is missing/)).toBe(0);
    expect(decoded.frames[1].picture.format.width).toBe(128);
  });

  it('a stream joined late starts at its first key picture, or says that it has none', () => {
    expect(runParser(chunksOf(plain).slice(1))).toMatchObject({
      damage: [],
      frames: plain.frames.slice(4).map(({ md5 }) => ({ md5 })),
    });
    expect(runParser(chunksOf(plain).slice(1, 4)).damage).toEqual([expect.stringMatching(/no key picture/)]);
  });

  it('mutated streams keep the contract, and the next stream is exact', () => {
    const streams = [11, 12, 13, 14].map((seed) => randomStream(seed, { width: 72, height: 72, groups: 1 }));
    let survived = 0;
    for (let seed = 0; seed < 120; seed++) {
      const random = seededRandom(seed);
      const stream = random.pick(streams);
      const mutate = (unit) => {
        if (unit === stream.pictures[0].units[0] || random.chance(0.85)) return [unit];
        const at = random.int(HEADER_BYTE, random.pick([12, unit.length - 1]));
        const flipped = unit.map((byte, index) => (index === at ? byte ^ (1 << random.int(0, 7)) : byte));
        return random.pick([[], [unit, unit], [unit.subarray(0, at)], [flipped], [flipped]]);
      };
      const chunks = stream.pictures.map(({ units }) => concatBytes(units.flatMap(mutate)));
      try {
        const { frames } = runParser([...chunks, stream.pictures[0].bytes]);
        expect(frames.at(-1), `seed ${seed}`).toMatchObject({ md5: stream.frames[0].md5, damaged: false });
        survived++;
      } catch (error) {
        if (!(error instanceof WavewallError) || error.code === 'damaged') throw error;
      }
    }
    expect(survived).toBeGreaterThan(110);
  });
});

describe('refusals', () => {
  const withHeaders = (change) => [
    concatBytes(plain.pictures[0].units.map((unit) => unit.with(HEADER_BYTE, change(unit[HEADER_BYTE])))),
  ];
  const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

  it('names the 2010 edition', () => {
    expect(() => recordCalls(withHeaders((byte) => byte & 0x7f))).toThrow(refusal('unsupported-codec', /2010/));
  });

  it('names encryption', () => {
    expect(() => recordCalls(withHeaders((byte) => byte | 2))).toThrow(refusal('key-missing', /encrypted/));
  });

  it('names a size beyond the limit, and plays on if it comes in mid-stream', () => {
    const sps = writeSps({ ...new SvacEncoder(PLAIN).sequence, width: 65536, height: 65536 });
    expect(() => recordCalls([nalUnit(7, sps)])).toThrow(refusal('limit-exceeded', /65536×65536/));
    const decoded = runParser(chunksOf(plain).toSpliced(2, 0, nalUnit(7, sps)));
    expect(decoded.damage).toEqual([expect.stringMatching(/65536×65536/)]);
    expect(md5sOf(decoded)).toEqual(md5sOf(plain));
  });
});
