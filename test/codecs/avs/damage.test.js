import { describe, expect, it } from 'vitest';
import { WavewallError } from '../../../src/errors.ts';
import { AvsEncoder } from '../../encoders/avs/encoder.js';
import { editCode, endCode, sequenceHeader } from '../../encoders/avs/headers.js';
import { RandomChooser, randomStream } from '../../encoders/avs/random.js';
import { BitWriter, concatBytes } from '../../encoders/bit-writer.js';
import { decodeAll, decodeChunks } from '../../support/decode.js';
import { seededRandom } from '../../support/random.js';
import { encodePictures, md5sOf, runParser } from './support.js';

const OPEN_GROUPS = 'I0 P3 B1 B2 P6 B4 B5 I9 B7 B8 P12 B10 B11';
const chunksOf = (encoder) => encoder.frames.map(({ units }) => concatBytes(units));

/** A character for each frame: its place in display order (base 36) if it is exact, or `x` if it is marked damaged. */
function outcome({ frames }, encoder) {
  return frames.map(({ damaged, md5 }) => (damaged ? 'x' : encoder.checksums.indexOf(md5).toString(36))).join('');
}

describe('joining an AVS+ stream', () => {
  it('starts at the next sequence header, without the B pictures that lack a reference', async () => {
    const encoder = encodePictures(OPEN_GROUPS);
    const result = await decodeAll(concatBytes(chunksOf(encoder).slice(4)).subarray(7));
    expect(outcome(result, encoder)).toBe('9abc');
  });

  it('keeps the B pictures that have no forward reference', async () => {
    const encoder = encodePictures('I0 P1 I4');
    encodePictures('B2 B3', { encoder, header: { noForwardReference: true } });
    expect(outcome(await decodeChunks('avs', chunksOf(encoder).slice(2)), encoder)).toBe('234');
  });

  it.each([
    ['an end code', endCode()],
    ['an edit code', editCode()],
  ])('predicts across %s only when no picture is missing there', async (_, code) => {
    const encoder = encodePictures(OPEN_GROUPS);
    const spliced = (kept) => [...chunksOf(encoder).slice(0, kept), code, ...chunksOf(encoder).slice(7)];
    expect(outcome(await decodeChunks('avs', spliced(7)), encoder)).toBe('0123456789abc');
    expect(outcome(await decodeChunks('avs', spliced(4)), encoder)).toBe('01239abc');
  });

  it('says when no sequence header ever came', async () => {
    const chunks = chunksOf(encodePictures('I0 P1 P2')).slice(1);
    await expect(decodeChunks('avs', chunks)).rejects.toMatchObject({ code: 'missing-parameters' });
  });
});

describe.each(['cpu', 'gpu'])('damaged AVS+ on the %s engine', (engine) => {
  it('conceals a lost slice from the picture before, until the next key frame', async () => {
    const encoder = encodePictures('I0 P1 P2 I3 P4');
    encoder.frames[1].units.splice(2, 1);
    const result = await decodeChunks('avs', chunksOf(encoder), { engine });
    expect(outcome(result, encoder)).toBe('0xx34');
    expect(result.damage).toEqual([expect.stringContaining('3 macroblocks were concealed')]);
    const secondRow = ({ data }) => data.slice(48 * 16, 48 * 32);
    expect(secondRow(result.frames[1])).toEqual(secondRow(result.frames[0]));
  });

  it.each([false, true])('conceals the rest of a cut slice, with aec_enable %s', async (aec) => {
    const encoder = encodePictures(OPEN_GROUPS, { header: { aec } });
    const { units } = encoder.frames[4];
    units[2] = units[2].subarray(0, units[2].length >> 1);
    expect(outcome(await decodeChunks('avs', chunksOf(encoder), { engine }), encoder)).toBe('0123xxxxx9abc');
  });

  it('stands in for a lost anchor', async () => {
    const encoder = encodePictures(OPEN_GROUPS);
    const result = await decodeChunks('avs', chunksOf(encoder).toSpliced(4, 1), { engine });
    expect(outcome(result, encoder)).toBe('0123xxxx9abc');
  });

  it.each([
    ['I0 P1 P2 P3 P4 P5 I6', 3, 1, '012xx6'],
    ['I0 P2 B1 P4 B3 P6 B5 P8 B7 I9', 5, 2, '01234xx9'],
    ['I0 P2 B1 P4 B3 P6 B5 I8 B7 P9', 5, 2, '01234x89'],
    ['I0 P2 B1 P4 B3 P6 B5 P8 B7', 6, 1, '01234678'],
  ])('tells from the gap in %s, at %i of %i pictures, what is affected', async (order, first, count, expected) => {
    const encoder = encodePictures(order);
    expect(outcome(await decodeChunks('avs', chunksOf(encoder).toSpliced(first, count), { engine }), encoder)).toBe(
      expected,
    );
  });

  it('conceals a lost second field', async () => {
    const header = { progressiveFrame: false, fieldCoded: true };
    const encoder = encodePictures('I0 P1 I2', { sequence: { progressive: false }, header });
    encoder.frames[1].units.splice(-2);
    expect(outcome(await decodeChunks('avs', chunksOf(encoder), { engine }), encoder)).toBe('0x2');
  });
});

it.each(['I0 P2 P4 P6 P8', 'I0 P4 B1 B2 P8 B5 B6 P12 B9 B10', 'I0 P1 P2 P3 I9 P10', 'I0 P3 P6 P7 I8 P11 P14'])(
  'AVS+ that skips frames, as in %s, is not damaged',
  async (order) => {
    expect((await decodeChunks('avs', chunksOf(encodePictures(order)))).damage).toEqual([]);
  },
);

describe('corrupt AVS+', () => {
  it('is exact again after a corrupt sequence header', async () => {
    const encoder = encodePictures('I0 P1 I2 P3');
    encoder.frames[2].units[0][4] = 0x77;
    const result = await decodeChunks('avs', chunksOf(encoder));
    expect(md5sOf(result)).toEqual(encoder.checksums);
    expect(result.damage).toHaveLength(1);
  });

  it.each([false, true])('never passes off a slice that lacks its last bytes, with aec_enable %s', async (aec) => {
    for (let missing = 1; missing <= 8; missing++) {
      const encoder = encodePictures('I0', { header: { aec } });
      const { units } = encoder.frames[0];
      units.push(units.pop().subarray(0, -missing));
      expect(outcome(await decodeChunks('avs', chunksOf(encoder)), encoder)).toMatch(/^[0x]$/);
    }
  });

  it('lets a slice replace whatever the slice before it ran on into', () => {
    const header = { loopFilter: false };
    const good = encodePictures('I0', { header });
    const lowerRows = (bytes) => runParser(bytes)[0].y.slice(48 * 16);
    const expected = lowerRows(good.bytes);
    const other = new AvsEncoder();
    other.startSequence(good.sequence);
    other.encodeFrame({ type: 'I', distance: 0 }, new RandomChooser(seededRandom(4), { slices: false }));
    const longSlice = other.frames[0].units[2];
    for (let length = 5; length <= longSlice.length; length++) {
      const units = good.frames[0].units.with(2, longSlice.subarray(0, length));
      expect(lowerRows(concatBytes(units))).toEqual(expected);
    }
  });

  it('gives frames or a typed error, whatever its bytes', () => {
    const random = seededRandom(8);
    let frames = 0;
    for (let seed = 0; seed < 10; seed++) {
      const { bytes } = randomStream(seed, { anchors: 3 });
      for (let round = 0; round < 20; round++) {
        const corrupt = bytes.slice();
        for (let count = random.int(1, 8); count > 0; count--) {
          const patch = random.pick([
            random.bytes(1),
            [0, 0, 0, 0],
            [0, 0, 1, random.pick([0, 1, 0xb1, 0xb3, 0xb5, 0xb6])],
          ]);
          corrupt.set(patch, random.int(19, corrupt.length - 4));
        }
        try {
          frames += runParser(corrupt).length;
        } catch (error) {
          expect(error).toBeInstanceOf(WavewallError);
        }
      }
    }
    expect(frames).toBeGreaterThan(600);
  });
});

describe('what is not AVS+', () => {
  const start = (profileId) => new BitWriter().bits(32, 0x1b0).bits(8, profileId).bits(8, 0x42);
  const rates = (bits, flags) =>
    bits
      .bits(18, 999)
      .bit(1)
      .bits(12 + flags, 0)
      .bit(1)
      .bits(18, 99)
      .bits(40, -1)
      .trailingBits()
      .toBytes();
  const avs2 = start(0x20).bits(2, 2).bits(14, 1920).bits(14, 1080).bits(2, 1).bits(3, 1).bits(4, 1).bits(4, 3);
  const avs3 = start(0x22).bits(4, 8).bit(1).bits(14, 3840).bit(1).bits(14, 2160).bits(2, 1).bits(3, 2).bits(3, 2);
  avs3.bit(1).bits(4, 1).bits(4, 6).bit(1);
  const avs1 = (settings) => sequenceHeader({ ...encodePictures('I0').sequence, ...settings });

  it.each([
    ['AVS2', 'unsupported-codec', rates(avs2, 1)],
    ['AVS3', 'unsupported-codec', rates(avs3, 2)],
    ['Shenzhan', 'unsupported-feature', avs1({ profileId: 0x24 })],
    ['Jiaqiang', 'unsupported-feature', avs1({ profileId: 0x88 })],
    ['16383×16383', 'limit-exceeded', avs1({ width: 16383, height: 16383 })],
  ])('is refused as %s', async (name, code, header) => {
    const bytes = concatBytes([header, ...encodePictures('I0').frames[0].units.slice(1)]);
    const refusal = { code, message: expect.stringContaining(name) };
    await expect(decodeChunks('avs', [bytes])).rejects.toMatchObject(refusal);
    await expect(decodeAll(bytes)).rejects.toMatchObject(refusal);
  });
});
