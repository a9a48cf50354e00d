// Metadata, decryption and signatures on a real camera's stream, which is itself clear and unsigned.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { verifyMedia } from '../../src/cli/verify.ts';
import { openMedia } from '../../src/containers/open.ts';
import { cameraSigner, encryptStream, signStream, testKey } from '../encoders/svac-metadata/security.js';
import { joinPictures, splitPictures } from '../encoders/svac-metadata/units.js';
import { checksumsOf, decodeAll, sharedStream } from '../support/decode.js';

const PATH = sharedStream('svac/ceiling.svac');
const clear = readFileSync(PATH);
const keys = { vek: testKey('vek'), vkek: testKey('vkek'), version: '2026-01-18T00:00:00' };
const signer = cameraSigner();

test("the camera's captions and time", async () => {
  const { frames } = await decodeAll(joinPictures(splitPictures(clear).slice(0, 4)), { keepData: false });
  const look = { size: 64, align: 'left', style: 'white-outlined' };
  expect(frames[0].metadata.time.text).toBe('2026-01-18 16:03:45.024');
  // The second frame does not repeat the name.
  for (const { metadata } of frames) {
    expect(metadata.problems).toBeUndefined();
    expect(metadata.osd).toEqual([
      { text: '测试', kind: 'camera-name', subType: 33, left: 0, top: 1320, ...look },
      { text: '2026-01-18 16:03:45', kind: 'time', subType: 32, left: 1280, top: 32, ...look },
    ]);
  }
});

test('encrypted and signed, it decodes to its checksums and every frame is valid', async () => {
  const stream = signStream(encryptStream(clear, { keys, groupSize: 25 }), { signer, groupSize: 25, delay: 1 });
  const security = { vkek: async () => keys.vkek, publicKey: signer.publicKey };
  const { frames, damage } = await decodeAll(stream, { security, keepData: false });
  expect(damage).toEqual([]);
  expect(frames.map(({ md5 }) => md5)).toEqual(checksumsOf(PATH));
  expect(new Set(frames.map(({ signature }) => signature))).toEqual(new Set(['valid']));
}, 120_000);

test('no wrong key passes for the right one', async () => {
  const stream = encryptStream(joinPictures(splitPictures(clear).slice(0, 1)), { keys });
  for (let seed = 0; seed < 100; seed++) {
    await expect(decodeAll(stream, { security: { vek: testKey(`${seed}`) } })).rejects.toMatchObject({
      code: 'key-wrong',
    });
  }
}, 120_000);

test("the camera's uneven clock is no break, but one picture dropped before a key picture is", async () => {
  const pictures = splitPictures(signStream(clear, { signer }));
  const breaksIn = async (kept) => (await verifyMedia(await openMedia(joinPictures(kept)), signer)).breaks;
  expect(await breaksIn(pictures)).toEqual([]);
  for (const last of [49, 99, 149])
    expect(await breaksIn(pictures.toSpliced(last, 1))).toMatchObject([{ beforeFrame: last }]);
}, 120_000);
