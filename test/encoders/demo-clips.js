// Remakes the demo's H.264 clips (x264 must be installed), its second AVS+ camera and its encrypted clip:
// node scripts/run.js test/encoders/demo-clips.js [NAME...]
import { readFileSync, writeFileSync } from 'node:fs';
import { CAMERA_KEYS } from '../../demo/player/clips.ts';
import { encodeScene as encodeAvs } from './avs/scene.js';
import { encodeScene } from './h264/x264.js';
import { cameraSigner, encryptStream, signStream } from './svac-metadata/security.js';

// Closed groups, and no B picture that others refer to: the demo's server works out the order of display from that.
const GROUPS = '--keyint 50 --min-keyint 50 --scenecut 0 --b-pyramid none --b-adapt 0';
const BASELINE = '--profile baseline --crf 23';
const MAIN = '--profile main --bframes 1 --crf 23';
const HIGH = '--profile high --bframes 2 --crf 22';

function h264(height, scene, options) {
  return () => encodeScene({ width: (height * 16) / 9, height, frames: 200, scene, options: `${GROUPS} ${options}` });
}

function avs(scene) {
  const format = { width: 640, height: 360, progressive: true };
  return () => encodeAvs({ ...format, frames: 200, keyInterval: 50, qp: 24, aec: true, scene }).bytes;
}

function encryptedSvac() {
  const signer = cameraSigner('demo');
  if (signer.publicKey !== CAMERA_KEYS.publicKey) throw new Error(`the demo's public key must be ${signer.publicKey}`);
  const clear = new Uint8Array(readFileSync('demo/clips/svac-360p.svac'));
  const keys = { vek: Buffer.from(CAMERA_KEYS.vek, 'hex') };
  return signStream(encryptStream(clear, { keys, groupSize: 1 }), { signer, clear });
}

const CLIPS = {
  'h264-noon-360p.h264': h264(360, 6, MAIN),
  'h264-dusk-360p.h264': h264(360, 1, HIGH),
  'h264-night-360p.h264': h264(360, 8, HIGH),
  'h264-evening-360p.h264': h264(360, 4, HIGH),
  'h264-overcast-360p.h264': h264(360, 5, BASELINE),
  'h264-720p.h264': h264(720, 1, HIGH),
  'west-360p.avs': avs(7),
  'encrypted-360p.svac': encryptedSvac,
};

const names = process.argv.slice(2);
for (const [name, make] of Object.entries(CLIPS)) {
  if (names.length > 0 && !names.includes(name)) continue;
  const clip = make();
  writeFileSync(`demo/clips/${name}`, clip);
  console.log(`${name}: ${clip.length} bytes`);
}
