// The SVAC benchmark clips: the synthetic scene as a fixed camera would send it, made on demand and cached.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { seededRandom } from '../../support/random.js';
import { sceneFrame } from '../../support/scene.js';
import { encodeFrames } from './scene-encoder.js';

/** The rates and the key picture interval are those of the H.264 benchmark clips. */
const CLIPS = {
  '1080p': { width: 1920, height: 1080, frames: 50, keyInterval: 50, bitRate: 4e6, keyQIndex: 50, qIndex: 118 },
  '4k': {
    width: 3840,
    height: 2160,
    frames: 20,
    keyInterval: 50,
    bitRate: 12e6,
    keyQIndex: 110,
    qIndex: 128,
    tileColumnsLog2: 1,
  },
};

const NOISE_PERIOD = 1 << 16;

/** Roughly normal, in sixteenths, and shared between neighbours as a camera's is after its own filtering. */
function noiseTable(seed, length) {
  const random = seededRandom(seed);
  const white = Array.from({ length: length + 2 }, () => random.int(-12, 12) + random.int(-12, 12));
  return Int8Array.from({ length }, (_, at) => white[at] + white[at + 1] + white[at + 2]);
}

/**
 * The scene alone is too clean to need a camera's bit rate. This adds a fixed grain, and sensor noise that changes
 * with each frame and is stronger in the dark.
 */
function addNoise(luma, width, table, frame) {
  const grain = seededRandom(1);
  const sensor = seededRandom(2 + frame);
  for (let start = 0; start < luma.length; start += 2 * width) {
    const [fixed, changing] = [grain, sensor].map((random) => random.int(0, NOISE_PERIOD - 1));
    for (let row = start; row < start + 2 * width; row += width) {
      for (let x = 0; x < width; x++) {
        const sample = luma[row + x];
        const noise = table[fixed + x] * 32 + ((table[changing + x] * (255 - sample)) >> 2);
        luma[row + x] = Math.max(0, Math.min(255, sample + ((noise + 128) >> 8)));
      }
    }
  }
}

/** Takes `sceneFrame`'s options, and adds a camera's noise. */
export function noisySceneFrame(options) {
  const planes = sceneFrame(options);
  addNoise(planes.y, options.width, noiseTable(0, NOISE_PERIOD + options.width), Math.round(options.time * 25));
  return planes;
}

export function makeClip(settings) {
  const { width, height } = settings;
  const frames = encodeFrames(settings, (index) => noisySceneFrame({ width, height, time: index / 25 }));
  return Buffer.concat(Array.from(frames, ({ bytes }) => bytes));
}

/** The path of the `'1080p'` or `'4k'` clip, under the project's root, which must be the working directory. */
export function benchmarkClip(name) {
  const settings = CLIPS[name];
  if (!settings) throw new Error(`there is no SVAC benchmark clip called ${name}`);
  // A tiny clip made the same way changes whenever the encoder, the scene or the syntax does.
  const sample = makeClip({ ...settings, width: 128, height: 72, frames: 3, tileColumnsLog2: 0 });
  const version = createHash('md5').update(JSON.stringify(settings)).update(sample).digest('hex').slice(0, 8);
  const path = resolve('node_modules/.cache/wavewall', version, `svac-${name}.svac`);
  if (!existsSync(path)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, makeClip(settings));
    renameSync(`${path}.${process.pid}`, path);
  }
  return path;
}
