import { expect, test } from 'vitest';
import { expandG711 } from '../../src/player/sound/g711.ts';
import { startTime } from '../../src/player/sound/schedule.ts';
import { md5 } from '../support/decode.js';

// From FFmpeg: the bytes 0 to 255 through `ffmpeg -f alaw -i - -f s16le -`, and the same with `mulaw`.
test.each([
  ['alaw', '58ec5fda9d97b5482ef9257716c502dd'],
  ['ulaw', '4564589ec3203313ff004120bb32117f'],
])('every %s code expands as in FFmpeg', (law, checksum) => {
  const interleaved = Uint8Array.from({ length: 512 }, (_, at) => (at % 2 ? at >> 1 : 0));
  const samples = new Float32Array(256);
  expandG711(law, interleaved, 1, 2, samples);
  expect(md5(Int16Array.from(samples, (sample) => sample * 32768))).toBe(checksum);
});

test('pieces of sound join end to end until they stray from the picture', () => {
  expect(startTime(10.2, 10.23, 10)).toBe(10.23);
  expect(startTime(10.4, 10.23, 10)).toBe(10.4);
  expect(startTime(10.1, 10.23, 10)).toBeUndefined();
  expect(startTime(9.9, 0, 10)).toBe(10.02);
  expect(startTime(9.5, 0, 10)).toBeUndefined();
});
