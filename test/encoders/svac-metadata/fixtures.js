// Remakes fixtures/security with OpenSSL's command line: a certificate, and a stream signed with the default identity.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { signStream } from './security.js';
import { skeletonStream } from './skeleton.js';

const FOLDER = join(import.meta.dirname, '../../../fixtures/security');
const scratch = mkdtempSync(join(tmpdir(), 'wavewall-'));
const key = join(scratch, 'private.pem');
const openssl = (args, input) => execFileSync('openssl', args, { input });
const IDENTITY = ['-sm3', '-sigopt', 'distid:1234567812345678'];

openssl(['genpkey', '-algorithm', 'SM2', '-out', key]);
openssl([
  'req',
  '-x509',
  '-key',
  key,
  ...IDENTITY,
  '-subj',
  '/CN=wavewall test camera',
  '-out',
  join(FOLDER, 'camera.crt'),
]);
const signer = { sign: (digest) => openssl(['dgst', '-sign', key, ...IDENTITY], digest) };
writeFileSync(join(FOLDER, 'signed-skeleton.bin'), signStream(skeletonStream(), { signer, groupSize: 4 }));
rmSync(scratch, { recursive: true });
