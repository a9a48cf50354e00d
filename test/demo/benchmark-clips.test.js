import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CAMERA_RATE, CODEC_NAMES, clipName, SIZE_NAMES } from '../../demo/benchmark/cases.ts';
import { clipFacts, looped } from '../../demo/benchmark/clips.ts';
import { decodeMedia } from '../../src/decode.ts';
import { checksumsOf, testEngine } from '../support/decode.js';
import { checksumOf, videoPackets } from '../support/packets.js';

const pathOf = (clip) => join(import.meta.dirname, `../../demo/clips/bench/${clipName(clip)}.${clip.codec}`);

test('the stated lengths and bit rates are those of the files, which stay under 5 MB together', async () => {
  let total = 0;
  for (const clip of CODEC_NAMES.flatMap((codec) => SIZE_NAMES.map((size) => ({ codec, size })))) {
    const { size } = statSync(pathOf(clip));
    const frames = checksumsOf(pathOf(clip)).length;
    expect(clipFacts(clip)).toEqual({ frames, bitRate: Math.round((size * 8 * CAMERA_RATE) / frames) });
    expect(await videoPackets(readFileSync(pathOf(clip)))).toHaveLength(frames);
    total += size;
  }
  expect(total).toBeLessThan(5e6);
});

test.each(CODEC_NAMES)('a looped %s clip gives the same frames each time round', async (codec) => {
  const path = pathOf({ codec, size: '360p' });
  const media = looped({ packets: await videoPackets(readFileSync(path)) }, 2);
  const checksums = [];
  for await (const frame of decodeMedia(media, await testEngine(), {})) checksums.push(await checksumOf(frame));
  expect(checksums).toEqual([...checksumsOf(path), ...checksumsOf(path)]);
});
