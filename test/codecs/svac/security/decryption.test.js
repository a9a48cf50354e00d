import { inspect } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { payloadOf, unitOf } from '../../../../src/codecs/svac/security/access-units.ts';
import { createSecurityGate } from '../../../../src/codecs/svac/security/gate.ts';
import { addEmulationPrevention } from '../../../encoders/bit-writer.js';
import { encodeFrames } from '../../../encoders/svac/scene-encoder.js';
import { EVERY_KIND } from '../../../encoders/svac-metadata/every-kind.js';
import { addMetadata } from '../../../encoders/svac-metadata/metadata.js';
import {
  CAMERA_ID,
  cameraSigner,
  encryptStream,
  securitySet,
  signStream,
  testKey,
} from '../../../encoders/svac-metadata/security.js';
import {
  byteStream,
  isTile,
  joinPictures,
  nalUnit,
  splitPictures,
  typeOf,
} from '../../../encoders/svac-metadata/units.js';
import { decodeAll } from '../../../support/decode.js';
import { seededRandom } from '../../../support/random.js';
import { sceneFrame } from '../../../support/scene.js';

const SIZE = { width: 128, height: 72 };
const KEY_INTERVAL = 4;
const encoded = encodeFrames({ ...SIZE, frames: 12, keyInterval: KEY_INTERVAL, keyQIndex: 40, qIndex: 40 }, (index) =>
  sceneFrame({ ...SIZE, time: index / 4 }),
);
const { sei: _, ...metadata } = EVERY_KIND;
const clear = addMetadata(Buffer.concat(Array.from(encoded, ({ bytes }) => bytes)), (index) =>
  index === 5 ? metadata : {},
);
const expected = (await decodeAll(clear)).frames;

const keysOf = (version, name = version) => ({
  vek: testKey(`vek ${name}`),
  vkek: testKey(`vkek ${version}`),
  version,
});
const keys = keysOf('1');
const iv = testKey('iv');
const vkek = async (version) => keysOf(version).vkek;
const md5s = (frames) => frames.map(({ md5 }) => md5);

async function expectClear(stream, security) {
  const { frames, damage } = await decodeAll(stream, { security });
  expect(damage).toEqual([]);
  expect(md5s(frames)).toEqual(md5s(expected));
  expect(frames.map((frame) => frame.metadata)).toEqual(expected.map((frame) => frame.metadata));
  return frames;
}

/** The error that the gate ends with, and how many pictures it passed before. */
async function refusalOf(stream, security) {
  const gate = createSecurityGate(security);
  for (const [passed, units] of splitPictures(stream).entries()) {
    try {
      await gate.pass(byteStream(units));
    } catch (error) {
      return { code: error.code, passed, error };
    }
  }
}

test('metadata lands on its own frame', () => {
  expect(new Set(md5s(expected)).size).toBe(12);
  expect(expected.slice(4, 7).map((frame) => frame.metadata)).toEqual([undefined, metadata, { osd: metadata.osd }]);
});

test('a clear chunk passes at once, as it is', () => {
  const chunk = byteStream([securitySet({}), ...splitPictures(clear)[0]]);
  expect(createSecurityGate().pass(chunk).data).toBe(chunk);
});

describe('a stream that OpenSSL encrypted decodes to the same frames', () => {
  test('with a VEK, in bytes or in hexadecimal', async () => {
    await expectClear(encryptStream(clear, { keys }), { vek: keys.vek });
    await expectClear(encryptStream(clear, { keys: { vek: keys.vek } }), { vek: keys.vek.toString('hex') });
  });

  test('with headers and metadata encrypted too', async () => {
    await expectClear(encryptStream(clear, { keys, types: [1, 2, 5, 7, 8, 12, 13] }), { vkek });
  });

  test('as VEK, VKEK and IV change, asking once for each version', async () => {
    const changes = { 0: keysOf('1'), 2: {}, 4: keysOf('1', 'second'), 8: keysOf('2'), 10: keysOf('3') };
    const keysAt = (index) => changes[index] && { ...changes[index], iv: testKey(`iv ${index}`) };
    const callback = vi.fn(vkek);
    await expectClear(encryptStream(clear, { keysAt }), { vkek: callback });
    expect(callback.mock.calls).toEqual(['1', '2', '3'].map((version) => [version, CAMERA_ID]));
  });

  test('with a key that is announced before its group of pictures', async () => {
    const pictures = splitPictures(
      encryptStream(clear, { keysAt: (index, isKey) => isKey && { ...keysOf(`${index}`), iv } }),
    );
    const [set] = pictures[4].splice(
      pictures[4].findIndex((unit) => typeOf(unit) === 9),
      1,
    );
    pictures[2].unshift(set);
    await expectClear(joinPictures(pictures), { vkek });
  });

  test('when encryption starts within a group', async () => {
    await expectClear(encryptStream(clear, { keysAt: (index) => index === 6 && { ...keys, iv } }), { vkek });
  });

  test('and, signed as well, every frame is valid', async () => {
    const signer = cameraSigner();
    const stream = signStream(encryptStream(clear, { keys, groupSize: 3 }), { signer, groupSize: 3, delay: 1 });
    const frames = await expectClear(stream, { vkek, publicKey: signer.publicKey });
    expect(frames.map(({ signature }) => signature)).toEqual(Array(12).fill('valid'));
  });
});

describe('each cause has its own error, before any picture that it would spoil', () => {
  const rotating = { keysAt: (index, isKey) => isKey && { ...keysOf(index < 8 ? '1' : '2'), iv } };
  const failing = () => Promise.reject(new Error(keys.vkek.toString('hex')));

  test.each([
    ['no key', { keys }, {}, 'key-missing', 0],
    ['a callback that fails', { keys }, { vkek: failing }, 'key-missing', 0],
    [
      'no key for a later version',
      rotating,
      { vkek: (version) => (version === '1' ? keys.vkek : undefined) },
      'key-missing',
      8,
    ],
    ['a wrong VEK', { keys }, { vek: keys.vkek }, 'key-wrong', 0],
    ['a wrong VKEK', { keys }, { vkek: () => keys.vek }, 'key-wrong', 0],
    ['a wrong key for encrypted headers', { keys, types: [1, 2, 7, 8] }, { vek: keys.vkek }, 'key-wrong', 0],
    ['a wrong key for a later version', rotating, { vkek: () => keys.vkek }, 'key-wrong', 8],
    ['a VEK that the camera has left', rotating, { vek: keys.vek }, 'key-wrong', 8],
    ['SM1', { keys: { ...keys, cipher: 0 } }, { vkek }, 'unsupported-cipher', 0],
    ['a key wrapped in SM1', { keys: { ...keys, vekCipher: 0 } }, { vkek }, 'unsupported-cipher', 0],
    ['a key of the wrong length', { keys }, { vek: keys.vek.toString('hex').slice(2) }, 'invalid-argument', 0],
  ])('%s', async (_, encryption, security, code, passed) => {
    const refusal = await refusalOf(encryptStream(clear, encryption), security);
    expect(refusal).toMatchObject({ code, passed });
    expect(inspect(refusal.error)).not.toMatch(/[0-9a-f]{24}/);
  });

  test('no wrong key passes, even on a small picture', async () => {
    const stream = encryptStream(clear, { keys });
    for (let seed = 0; seed < 200; seed++) {
      expect(await refusalOf(stream, { vek: testKey(`${seed}`) })).toMatchObject({ code: 'key-wrong', passed: 0 });
    }
  });
});

describe('damage is not taken for a matter of keys', () => {
  test('a flipped encryption bit in a clear stream', async () => {
    const pictures = splitPictures(clear);
    pictures[2].find(isTile)[0] |= 2;
    const { frames, damage } = await decodeAll(joinPictures(pictures));
    expect(damage).not.toEqual([]);
    expect(md5s(frames.slice(-8))).toEqual(md5s(expected.slice(-8)));
  });

  test('a security set that is cut short', async () => {
    const pictures = splitPictures(encryptStream(clear, { keys }));
    pictures[4] = pictures[4].map((unit) => (typeOf(unit) === 9 ? nalUnit(9, [0x87, 0x10, 0xf1]) : unit));
    const { frames } = await decodeAll(joinPictures(pictures), { security: { vkek } });
    expect(md5s(frames.filter(({ damaged }) => !damaged))).toEqual(md5s(expected.toSpliced(4, KEY_INTERVAL)));
  });

  test('encrypted metadata with no key leaves the picture alone', async () => {
    const { frames } = await decodeAll(encryptStream(clear, { keys, types: [5] }));
    expect(md5s(frames)).toEqual(md5s(expected));
    expect(frames[5].metadata.problems).toEqual(['a unit of type 5 is encrypted']);
  });
});

test('no flipped bit in an encrypted, signed stream leaves a changed frame valid, or a fault of our own', async () => {
  const signer = cameraSigner();
  const stream = signStream(encryptStream(clear, { keys, groupSize: 2 }), { signer, groupSize: 2 });
  const genuine = new Set(md5s(expected));
  const random = seededRandom(35114);
  let caught = 0;
  for (let round = 0; round < 40; round++) {
    const pictures = splitPictures(stream);
    const unit = random.pick(pictures.flat());
    unit[random.chance(0.3) ? 0 : random.int(0, unit.length - 1)] ^= 1 << random.int(0, 7);
    const security = { vkek, publicKey: signer.publicKey };
    const { frames, error } = await decodeAll(joinPictures(pictures), { security }).catch((error) => ({
      frames: [],
      error,
    }));
    if (error)
      expect(error).toMatchObject({ name: 'WavewallError', code: expect.not.stringMatching(/internal|worker/) });
    const valid = frames.filter(({ signature }) => signature === 'valid');
    expect(md5s(valid).filter((md5) => !genuine.has(md5))).toEqual([]);
    if (valid.length < expected.length) caught++;
  }
  expect(caught).toBeGreaterThan(30);
}, 60_000);

test('emulation prevention is put back as the standard says', () => {
  const random = seededRandom(3);
  for (let round = 0; round < 500; round++) {
    const payload = Uint8Array.from([...Array.from({ length: 20 }, () => random.pick([0, 0, 0, 1, 3, 4])), 0x80]);
    const unit = unitOf(0xc4, payload);
    expect(unit.subarray(1)).toEqual(addEmulationPrevention(payload));
    expect(payloadOf(unit)).toEqual(payload);
  }
});
