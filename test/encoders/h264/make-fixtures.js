// Remakes fixtures/h264: node test/encoders/h264/make-fixtures.js
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concatBytes } from '../bit-writer.js';
import { encodeScene, ffmpegChecksums } from './x264.js';

const CLIP = { width: 320, height: 240, frames: 50 };
const SMALL = { width: 112, height: 96, frames: 12, pan: 3, noise: 2, speed: 4 };
const KEYS = '--keyint 25 --min-keyint 25 --no-scenecut';

/** Each fixture is one or more encodes, end to end. */
const FIXTURES = {
  baseline: [{ ...CLIP, options: `--profile baseline --crf 26 ${KEYS}` }],
  high: [{ ...CLIP, scene: 1, options: `--profile high --crf 25 --b-adapt 0 --bframes 3 ${KEYS}` }],
  interlaced: [{ ...SMALL, options: '--tff --crf 27 --b-adapt 0 --partitions all' }],
  'interlaced-cavlc': [{ ...SMALL, options: '--bff --no-cabac --crf 27 --b-adapt 0 --direct temporal --slices 2' }],
  '10-bit': [{ ...SMALL, bitDepth: 10, options: '--crf 26 --cqm jvt --direct temporal' }],
  422: [{ ...SMALL, chroma: '4:2:2', options: '--crf 26 --partitions all' }],
  '422-10-bit-cavlc': [{ ...SMALL, chroma: '4:2:2', bitDepth: 10, options: '--crf 26 --no-cabac --tff' }],
  monochrome: [{ ...SMALL, chroma: '4:0:0', options: '--crf 26' }],
  slices: [{ ...SMALL, options: '--crf 27 --bframes 0 --slices 3 --keyint 6 --no-scenecut' }],
  'open-gop': [
    { ...SMALL, frames: 20, options: '--crf 30 --open-gop --keyint 8 --no-scenecut --b-adapt 0 --bframes 2' },
  ],
  'intra-refresh': [
    { ...SMALL, frames: 24, options: '--crf 30 --intra-refresh --keyint 8 --bframes 0 --ref 1 --no-scenecut' },
  ],
  'size-change': [
    { ...SMALL, frames: 6, options: '--crf 28' },
    { ...SMALL, frames: 6, width: 270, height: 90, options: '--crf 28 --sar 4:3' },
  ],
};

for (const [name, parts] of Object.entries(FIXTURES)) {
  const stream = concatBytes(parts.map(encodeScene));
  const path = join(import.meta.dirname, '../../../fixtures/h264', `${name}.h264`);
  writeFileSync(path, stream);
  writeFileSync(`${path}.md5`, `${ffmpegChecksums(stream).join('\n')}\n`);
}
