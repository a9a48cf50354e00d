import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { createSecurityGate } from '../../../../src/codecs/svac/security/gate.ts';
import { metadataUnits } from '../../../encoders/svac-metadata/metadata.js';
import {
  cameraSigner,
  encryptStream,
  opensslSigner,
  signStream,
  testKey,
} from '../../../encoders/svac-metadata/security.js';
import { skeletonStream } from '../../../encoders/svac-metadata/skeleton.js';
import { byteStream, isTile, splitPictures, typeOf } from '../../../encoders/svac-metadata/units.js';
import { fixture } from '../../../support/decode.js';

const signer = cameraSigner();
const { publicKey } = signer;
const LETTERS = { valid: 'v', invalid: 'X', unsigned: 'u', unchecked: '?', pending: '.' };
const ALL_VALID = 'vvvvvv vvvvvv vvvvvv';

const signed = (options, stream = skeletonStream()) => splitPictures(signStream(stream, { signer, ...options }));
const without = (pictures, type) => pictures.map((units) => units.filter((unit) => typeOf(unit) !== type));
const letters = (verdicts) => verdicts.map((verdict) => LETTERS[verdict?.state ?? 'unsigned']);

async function passAll(gate, pictures) {
  const verdicts = [];
  for (const units of pictures) verdicts.push((await gate.pass(byteStream(units))).verdict);
  return verdicts;
}

/** A letter for each picture, and a space before each key picture. */
async function states(pictures, options = { publicKey }) {
  const gate = createSecurityGate(options, { decryptionOptional: true });
  const verdicts = await passAll(gate, pictures);
  await gate.finish();
  const isKey = (index) => pictures[index].some((unit) => typeOf(unit) === 2);
  return letters(verdicts)
    .map((letter, index) => (isKey(index) ? ` ${letter}` : letter))
    .join('')
    .trim();
}

function flip(pictures, index, matches, at = 5) {
  pictures[index].find(matches)[at] ^= 0x10;
  return pictures;
}

describe('an untouched stream is valid', () => {
  test.each([
    [1, 0],
    [1, 2],
    [4, 0],
    [6, 5],
    [256, 1],
  ])('with %i pictures to a signature that comes %i late', async (groupSize, delay) => {
    expect(await states(signed({ groupSize, delay }))).toBe(ALL_VALID);
  });

  test("signed by OpenSSL through Node, against the key's PEM", async () => {
    const openssl = opensslSigner();
    expect(await states(signed({ signer: openssl, groupSize: 3 }), { publicKey: openssl.publicKey })).toBe(ALL_VALID);
  });

  test("signed by OpenSSL's command line, against each form of the certificate and its key", async () => {
    const pem = fixture('security/camera.crt');
    const der = new X509Certificate(pem).raw;
    const pointAt = der.indexOf(Buffer.from('03420004', 'hex')) + 3;
    const point = der.subarray(pointAt, pointAt + 65);
    const compressed = Buffer.from([2 + (point[64] & 1), ...point.subarray(1, 33)]);
    const forms = [
      pem,
      Buffer.from(pem).toString(),
      der,
      der.toString('base64'),
      point,
      point.subarray(1).toString('hex'),
      compressed,
    ];
    for (const form of forms) {
      expect(await states(splitPictures(fixture('security/signed-skeleton.bin')), { publicKey: form })).toBe(ALL_VALID);
    }
  });

  test('with reordered pictures, with two spatial layers, and past frame_num 255', async () => {
    expect(await states(signed({}, skeletonStream({ order: [0, 4, 2, 1, 3, 5] })))).toBe(ALL_VALID);
    expect(await states(signed({ groupSize: 2 }, skeletonStream({ enhancement: true })))).toBe(ALL_VALID);
    const long = skeletonStream({ groups: 1, order: Array.from({ length: 300 }, (_, index) => index) });
    expect(await states(signed({ groupSize: 50 }, long))).toBe('v'.repeat(300));
  });

  test('in one chunk', async () => {
    expect(await states([signed({ groupSize: 3 }).flat()])).toBe('v');
  });
});

describe('tampering shows, on the picture and on those predicted from it', () => {
  test('a flipped bit', async () => {
    expect(await states(flip(signed(), 8, isTile))).toBe('vvvvvv vvXXXX vvvvvv');
    expect(await states(flip(signed({ groupSize: 3 }), 10, isTile))).toBe('vvvvvv vvvXXX vvvvvv');
  });

  test('a flipped bit in the enhancement layer', async () => {
    const pictures = signed({}, skeletonStream({ enhancement: true }));
    expect(await states(flip(pictures, 4, (unit) => typeOf(unit) === 3))).toBe('vvvvXX vvvvvv vvvvvv');
  });

  test('a changed time', async () => {
    expect(await states(flip(signed(), 3, (unit) => typeOf(unit) === 5, 4))).toBe('vvvXXX vvvvvv vvvvvv');
  });

  test('a second, unsigned time that would replace the signed one', async () => {
    const pictures = signed();
    pictures[5].push(...metadataUnits({ time: { milliseconds: Date.UTC(2020, 0, 1) } }));
    expect(await states(pictures)).toBe('vvvvvu vvvvvv vvvvvv');
  });

  test('a dropped picture, even when its own signature goes with it', async () => {
    expect(await states(signed({ groupSize: 6 }).toSpliced(8, 1))).toBe('vvvvvv XXXXX vvvvvv');
    expect(await states(signed().toSpliced(8, 1))).toBe('vvvvvv vvXXX vvvvvv');
  });

  test('a dropped last picture of a group, whose signature comes in the next', async () => {
    expect(await states(signed({ delay: 1 }).toSpliced(5, 1))).toBe('vvvvu Xvvvvv vvvvvv');
  });

  test('a dropped picture among reordered ones', async () => {
    expect(await states(signed({}, skeletonStream({ order: [0, 4, 2, 1, 3, 5] })).toSpliced(3, 1))).toBe(
      'vvvvv Xvvvvv vvvvvv',
    );
  });

  test('a repeated picture', async () => {
    const pictures = signed();
    expect(await states(pictures.toSpliced(3, 0, pictures[2]))).toBe('vvvXXXX vvvvvv vvvvvv');
  });

  test('an unsigned key picture in front of genuine ones', async () => {
    expect(await states(signed().with(6, splitPictures(skeletonStream())[0]))).toBe('vvvvvv uuuuuu vvvvvv');
  });

  test("another camera's key", async () => {
    expect(await states(signed({ groupSize: 6 }), { publicKey: cameraSigner('other').publicKey })).toBe(
      'XXXXXX XXXXXX XXXXXX',
    );
  });

  test.each(['A', '/', '!'])('a signature of nothing but %s', async (character) => {
    const pictures = signed({ groupSize: 6 });
    pictures[5].at(-1).fill(character.charCodeAt(0), 3, -3);
    expect(await states(pictures)).toBe('XXXXXX vvvvvv vvvvvv');
  });

  test('stripped signatures, with or without the marks', async () => {
    expect(await states(without(signed(), 10))).toBe('uuuuuu uuuuuu uuuuuu');
    expect(await states(splitPictures(skeletonStream()))).toBe('uuuuuu uuuuuu uuuuuu');
  });

  test('stripped signatures show while the stream runs', async () => {
    const verdicts = await passAll(createSecurityGate({ publicKey }), without(signed(), 10));
    expect(letters(verdicts).join('')).toBe('uuuuuu............');
  });
});

describe('what cannot be checked is not called valid', () => {
  test('a picture is pending until its signature comes', async () => {
    const gate = createSecurityGate({ publicKey });
    const pictures = signed({ groupSize: 3 });
    const verdicts = await passAll(gate, pictures.slice(0, 2));
    expect(letters(verdicts)).toEqual(['.', '.']);
    await passAll(gate, pictures.slice(2, 3));
    expect(await verdicts[0].settled).toBe('valid');
  });

  test('no public key', async () => {
    expect(await states(signed(), {})).toBe('?????? ?????? ??????');
  });

  test('a recording that is cut before a signature', async () => {
    expect(await states(signed({ groupSize: 6, delay: 2 }).slice(0, 13))).toBe('vvvvvv ?????? ?');
  });

  test('tiles alone are signed', async () => {
    expect(await states(signed({ types: [1, 2] }))).toBe('uuuuuu uuuuuu uuuuuu');
  });

  test('a jump is no gap, and a signature from before it is ignored', async () => {
    const gate = createSecurityGate({ publicKey });
    const pictures = signed({ delay: 1 });
    const before = await passAll(gate, pictures.slice(0, 3));
    await gate.finish();
    expect(letters([...before, ...(await passAll(gate, pictures.slice(12)))]).join('')).toBe('vv?vvvvvv');
  });

  test('an SPS that a container repeats after a jump', async () => {
    const pictures = signed();
    pictures[0].unshift(pictures[0][0]);
    expect(await states(pictures)).toBe('?????? vvvvvv vvvvvv');
  });

  test.each(['04', `04${'11'.repeat(64)}`, 'not a key'])('the public key %s is refused', async (key) => {
    await expect(states(signed(), { publicKey: key })).rejects.toMatchObject({ code: 'invalid-argument' });
  });
});

test.each([[[1, 2]], [[1, 2, 5, 7, 8]]])(
  'a stream with types %j encrypted verifies with no secret key',
  async (types) => {
    const clear = skeletonStream();
    const keys = { vek: testKey('vek'), vkek: testKey('vkek'), version: '1' };
    const pictures = signed({ clear }, encryptStream(clear, { keys, types, groupSize: 1 }));
    expect(await states(pictures)).toBe(ALL_VALID);
    expect(await states(flip(pictures, 9, isTile))).toBe('vvvvvv vvvXXX vvvvvv');
  },
);
