// Remakes the AVS+ fixtures and demo clips: node scripts/run.js test/encoders/avs/make.js [NAME...]
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { ffmpegChecksums } from './ffmpeg.js';
import { JIZHUN } from './headers.js';
import { encodeScene } from './scene.js';

const FIXTURE = { width: 320, height: 240, frames: 50, keyInterval: 25, qp: 34, levelId: 0x20 };

const STREAMS = {
  'fixtures/avs/scene.avs': { ...FIXTURE, profileId: JIZHUN, progressive: true },
  'fixtures/avs/interlaced.avs': { ...FIXTURE, progressive: false, aec: true },
  'demo/clips/avs-360p.avs': {
    width: 640,
    height: 360,
    frames: 200,
    keyInterval: 50,
    qp: 22,
    progressive: true,
    aec: true,
    scene: 2,
  },
  // At twice the speed, the scene's loop takes half the frames.
  'demo/clips/avs-1080i.avs': {
    width: 1920,
    height: 1080,
    frames: 100,
    keyInterval: 50,
    qp: 30,
    progressive: false,
    aec: true,
    speed: 2,
  },
};

const names = process.argv.slice(2);
for (const [path, settings] of Object.entries(STREAMS)) {
  if (names.length > 0 && !names.includes(basename(path, '.avs'))) continue;
  const { bytes, checksums } = encodeScene(settings);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  // FFmpeg cannot decode the Broadcasting profile, so those checksums are the encoder's own reconstruction.
  const expected = settings.profileId === JIZHUN ? ffmpegChecksums(bytes) : checksums;
  writeFileSync(`${path}.md5`, `${expected.join('\n')}\n`);
  console.log(`${path}: ${bytes.length} bytes`);
}
