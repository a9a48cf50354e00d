import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  HEADER_MB_HEIGHT,
  HEADER_MB_WIDTH,
  MACROBLOCKS,
  MB_INTRA,
  MB_READS_LOWER_LEFT,
} from '../../src/codecs/avs/plan.ts';
import { md5sOf, runParser } from '../codecs/avs/support.js';
import { ffmpegChecksums } from '../encoders/avs/ffmpeg.js';
import { JIZHUN } from '../encoders/avs/headers.js';
import { randomStream } from '../encoders/avs/random.js';
import { encodeScene } from '../encoders/avs/scene.js';
import { checksumsOf, decodeAll, md5, sharedStream } from '../support/decode.js';

const names = readdirSync(sharedStream('avs')).filter((name) => name.endsWith('.avs'));
const isWeak = (name) => name.startsWith('weak_422');

describe.each(['cpu', 'gpu'])('AVS+ streams on the %s engine', (engine) => {
  // A software adapter takes too long over the largest.
  const chosen = names.filter((name) => !isWeak(name) && (engine === 'cpu' || !name.includes('1080')));
  it.each(chosen)('%s', async (name) => {
    const path = sharedStream(`avs/${name}`);
    const result = await decodeAll(path, { engine, keepData: false });
    expect(result.damage).toEqual([]);
    expect(md5sOf(result)).toEqual(checksumsOf(path));
  });
});

it.each(names.filter(isWeak))('%s departs from the text in one reference sample only (9.8.2 d)', (name) => {
  const path = sharedStream(`avs/${name}`);
  const pictures = runParser(readFileSync(path), ({ plan: { words } }) => {
    const end = MACROBLOCKS + 2 * words[HEADER_MB_WIDTH] * words[HEADER_MB_HEIGHT];
    for (let entry = MACROBLOCKS; entry < end; entry += 2) {
      if (words[entry] & MB_INTRA) words[entry] &= ~MB_READS_LOWER_LEFT;
    }
  });
  expect(pictures.map(({ samples }) => md5(samples))).toEqual(checksumsOf(path));
});

describe('FFmpeg agrees with the AVS encoder', () => {
  const sequence = { profileId: JIZHUN, progressive: true, chroma422: false, width: 96, height: 64 };

  it('on the scene', () => {
    const { bytes, checksums } = encodeScene({
      ...sequence,
      width: 320,
      height: 180,
      frames: 12,
      keyInterval: 7,
      qp: 20,
    });
    expect(ffmpegChecksums(bytes)).toEqual(checksums);
  });

  it.each(Array.from({ length: 30 }, (_, seed) => seed))('on the random syntax of seed %i', (seed) => {
    // FFmpeg 5.1 lacks the first two, misreads some P pictures of several slices, and overflows at high contrast.
    const tools = { weightedPrediction: false, closedGroups: false, slices: false, strongResiduals: false };
    const { bytes, checksums } = randomStream(seed, { sequence, tools });
    expect(ffmpegChecksums(bytes)).toEqual(checksums);
  });
});
