// Remakes the benchmark page's clips: node scripts/run.js test/encoders/benchmark-page-clips.js [NAME...]
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CODEC_NAMES, clipName, SIZE_NAMES, SIZES } from '../../demo/benchmark/cases.ts';
import { decodeAll, releaseTestEngines } from '../support/decode.js';
import * as avsOracle from './avs/ffmpeg.js';
import { JIZHUN } from './avs/headers.js';
import * as avs from './avs/scene.js';
import * as x264 from './h264/x264.js';
import { makeClip, noisySceneFrame } from './svac/benchmark-clips.js';

const FOLDER = 'demo/clips/bench';
const INDEX = `${FOLDER}/index.json`;

/** Each clip is one group of pictures. The quantisers are those that come near the bit rate. */
const SETTINGS = {
  '360p': { frames: 25, bitRate: 0.5e6, avsQp: 34, keyQIndex: 70, qIndex: 125 },
  '720p': { frames: 25, bitRate: 2e6, avsQp: 32, keyQIndex: 56, qIndex: 120 },
  '1080p': { frames: 25, bitRate: 4e6, avsQp: 32, keyQIndex: 60, qIndex: 120 },
  '4k': { frames: 10, bitRate: 12e6, avsQp: 33, keyQIndex: 100, qIndex: 128, tileColumnsLog2: 1 },
};

const ENCODERS = {
  h264({ width, height, frames, bitRate }) {
    const scratch = mkdtempSync(join(tmpdir(), 'wavewall-'));
    const camera = `--profile high --preset veryfast --bframes 0 --ref 1 --no-mbtree --bitrate ${bitRate / 1000}`;
    const [, bytes] = [1, 2].map((pass) => {
      const options = `${camera} --pass ${pass} --stats ${join(scratch, 'rates')}`;
      return x264.encodeScene({ width, height, frames, options, draw: noisySceneFrame });
    });
    rmSync(scratch, { recursive: true });
    return { bytes, checksums: x264.ffmpegChecksums(bytes) };
  },
  // The Jizhun profile is the one that FFmpeg can check. It drops a picture with a run of over 8190 skipped
  // macroblocks, which a coarser quantiser gives at 4K.
  avs({ width, height, frames, avsQp }) {
    const sequence = { width, height, profileId: JIZHUN, progressive: true };
    const { bytes } = avs.encodeScene({ ...sequence, frames, keyInterval: frames, qp: avsQp, draw: noisySceneFrame });
    return { bytes, checksums: avsOracle.ffmpegChecksums(bytes) };
  },
  // There is no other SVAC decoder to ask.
  async svac({ avsQp, ...settings }) {
    const bytes = new Uint8Array(makeClip({ ...settings, keyInterval: settings.frames }));
    const { frames } = await decodeAll(bytes, { engine: 'cpu', workers: 0, keepData: false });
    return { bytes, checksums: frames.map((frame) => frame.md5) };
  },
};

const names = process.argv.slice(2);
for (const size of SIZE_NAMES) {
  for (const codec of CODEC_NAMES) {
    const name = clipName({ codec, size });
    if (names.length > 0 && !names.includes(name)) continue;
    const { bytes, checksums } = await ENCODERS[codec]({ ...SIZES[size], ...SETTINGS[size] });
    if (checksums.length !== SETTINGS[size].frames) throw new Error(`${name} decodes to ${checksums.length} frames`);
    writeFileSync(`${FOLDER}/${name}.${codec}`, bytes);
    writeFileSync(`${FOLDER}/${name}.${codec}.md5`, `${checksums.join('\n')}\n`);
    const bitRate = Math.round((bytes.length * 8 * 25) / checksums.length);
    const index = { ...JSON.parse(readFileSync(INDEX, 'utf8')), [name]: { frames: checksums.length, bitRate } };
    writeFileSync(INDEX, `${JSON.stringify(index, undefined, 2)}\n`);
    console.log(`${name}: ${bytes.length} bytes, ${bitRate} b/s`);
  }
}
releaseTestEngines();
