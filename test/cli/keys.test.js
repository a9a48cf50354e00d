import { X509Certificate } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readKeyFile } from '../../src/cli/keys.ts';
import { fixture } from '../support/decode.js';

const folder = mkdtempSync(join(tmpdir(), 'wavewall-'));
afterAll(() => rmSync(folder, { recursive: true }));

const KEY = '00112233445566778899aabbccddeeff';
const OTHER = 'ffeeddccbbaa99887766554433221100';
const CERTIFICATE = Buffer.from(fixture('security/camera.crt')).toString();
const DER = new X509Certificate(CERTIFICATE).raw;
const POINT = /034200(04.{128})/.exec(DER.toString('hex'))[1];
const TEXT = `# North gate\nvek = ${KEY}\nvkek 2026-01-18T09:00:00 = ${OTHER} # today\n\n${CERTIFICATE}`;
const hex = (bytes) => bytes && Buffer.from(bytes).toString('hex');

function read(contents) {
  writeFileSync(join(folder, 'keys'), contents);
  return readKeyFile(join(folder, 'keys'));
}

test.each([
  ['plain', TEXT],
  ['with a mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['in big-endian UTF-16 with no mark', Buffer.from(TEXT, 'utf16le').swap16()],
  ['in capitals, quotes and full-width signs', TEXT.replace(`vek = ${KEY}`, `VEK＝"0x${KEY.toUpperCase()}"`)],
  ['in Base64', TEXT.replace(OTHER, Buffer.from(OTHER, 'hex').toString('base64'))],
  ['with the point itself', TEXT.replace(CERTIFICATE, `public-key = ${POINT}`)],
])('a key file %s', async (_, contents) => {
  const { vek, vkek, publicKey } = await read(contents);
  expect([hex(vek), hex(vkek('2026-01-18T09:00:00')), vkek('another'), publicKey]).toEqual([
    KEY,
    OTHER,
    undefined,
    POINT,
  ]);
});

test('a VKEK with no version serves for any', async () => {
  const { vkek } = await read(`vkek = ${KEY}\nvkek 2 = ${OTHER}`);
  expect([hex(vkek('1')), hex(vkek('2'))]).toEqual([KEY, OTHER]);
});

test('a binary certificate is a key file', async () => {
  expect(await read(DER)).toEqual({ publicKey: POINT });
});

test.each([
  ['', /holds no key/],
  [`\n${KEY}`, /line 2 is not/],
  [`vek = ${KEY.slice(1)}`, /line 1: a key is 32/],
  [`vek = ${KEY}\nvek = ${OTHER}`, /line 2: an earlier line/],
  [`-----BEGIN PRIVATE KEY-----\n${KEY}\n-----END PRIVATE KEY-----`, /private key/],
  [`public-key = ${KEY}`, /not an SM2 public key/],
])('%j is refused with a message that quotes no key', async (contents, message) => {
  const error = await read(contents).catch((caught) => caught);
  expect(error).toMatchObject({ code: 'invalid-argument', message: expect.stringMatching(message) });
  expect(error.stack).not.toMatch(/[0-9a-f]{16}/);
});

test('a key given in place of the path is not echoed', async () => {
  await expect(readKeyFile(KEY)).rejects.toThrow(
    /^cannot read the key file \(the option takes a path, not a key\): ENOENT$/,
  );
});
