import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { verify } from '../../src/cli/verify.ts';
import { findClockJumps } from '../../src/codecs/svac/security/clock-jumps.ts';
import { cameraSigner, signStream } from '../encoders/svac-metadata/security.js';
import { skeletonStream } from '../encoders/svac-metadata/skeleton.js';
import { isTile, joinPictures, splitPictures } from '../encoders/svac-metadata/units.js';

const folder = mkdtempSync(join(tmpdir(), 'wavewall-'));
const path = join(folder, 'recording.svac');
const signer = cameraSigner();
const signed = () => splitPictures(signStream(skeletonStream(), { signer }));
afterAll(() => rmSync(folder, { recursive: true }));

async function run(pictures, json = true) {
  writeFileSync(path, joinPictures(pictures));
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const status = await verify(path, { publicKey: signer.publicKey }, { json });
  const [text] = log.mock.lastCall;
  log.mockRestore();
  return json ? { status, ...JSON.parse(text) } : { status, text };
}

test('an intact recording exits 0', async () => {
  expect(await run(signed())).toMatchObject({
    status: 0,
    intact: true,
    spans: [
      { firstFrame: 0, lastFrame: 17, state: 'valid', from: '2026-01-18 09:00:00.000', to: '2026-01-18 09:00:00.680' },
    ],
  });
});

test('a flipped bit exits 1, and the spans say where', async () => {
  const pictures = signed();
  pictures[10].find(isTile)[9] ^= 1;
  const { status, text } = await run(pictures, false);
  expect(status).toBe(1);
  expect(text.replace(/ \(.*\)/g, '').split('\n')).toEqual([
    'frames 0-9: valid',
    'frames 10-10: invalid: the signature does not match',
    'frames 11-11: invalid: depends on an earlier picture that is invalid',
    'frames 12-17: valid',
    `${path}: NOT intact; 16 of 18 frames are valid`,
  ]);
});

test.each([
  ['the last picture of a group', (all) => all.toSpliced(5, 1), 5, 'forward by 0.08 s'],
  ['a whole group', (all) => all.toSpliced(6, 6), 6, 'forward by 0.28 s'],
  ['a replayed group', (all) => [...all, ...all.slice(6, 12)], 18, 'back by 0.44 s'],
  ['pictures from another group', (all) => [...all.slice(0, 3), ...all.slice(15)], 3, 'forward by 0.52 s'],
])('the signed clock gives away %s', async (_, edit, beforeFrame, jump) => {
  const breaks = [{ beforeFrame, reason: `the signed clock jumps ${jump}` }];
  expect(await run(edit(signed()))).toMatchObject({ status: 1, breaks });
});

test('a change of frame rate, or a clock of whole seconds, is no jump', () => {
  const pictures = (timeOf) =>
    Array.from({ length: 200 }, (_, index) => ({ index, key: index % 50 === 0, milliseconds: timeOf(index) }));
  expect(findClockJumps(pictures((index) => 40 * index + 80 * Math.max(0, index - 99)))).toEqual([]);
  expect(findClockJumps(pictures((index) => 1000 * Math.floor(index / 25)))).toEqual([]);
});

test('an unsigned recording exits 1', async () => {
  expect(await run(splitPictures(skeletonStream()))).toMatchObject({
    status: 1,
    spans: [{ state: 'unsigned', lastFrame: 17 }],
  });
});

test('it needs a public key', async () => {
  await expect(verify(path, {}, {})).rejects.toMatchObject({ code: 'invalid-argument' });
});
