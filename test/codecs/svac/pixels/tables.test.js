import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { FILTER_TAPS, FILTER_UPSAMPLE } from '../../../../src/codecs/svac/pixels/filter-taps.ts';
import { QUANTISER_STEPS } from '../../../../src/codecs/svac/pixels/quantisers.ts';

// The benchmarks' build of FFmpeg has VP9 decoders, whose tables lie in its data as 16-bit numbers.
const ffmpeg = readFileSync(createRequire(import.meta.url).resolve('@ffmpeg/core/wasm'));
const isInFfmpeg = (table) => ffmpeg.includes(Buffer.from(table.slice().buffer));
const taps = (filter, phase) => FILTER_TAPS.subarray((filter * 16 + phase) * 8, (filter * 16 + phase + 1) * 8);

describe("tables that are VP9's", () => {
  it.each([0, 1, 2, 3, 4, 5])("quantiser table %i is in FFmpeg's VP9 decoder", (index) => {
    const table = QUANTISER_STEPS.slice(index * 256, (index + 1) * 256);
    expect(isInFfmpeg(table)).toBe(true);
    table[100]++;
    expect(isInFfmpeg(table)).toBe(false);
  });

  it("the filter between layers is VP9's regular one", () => {
    // WebAssembly leaves out runs of zeros, such as those at this table's two ends.
    expect(isInFfmpeg(FILTER_TAPS.subarray((FILTER_UPSAMPLE * 16 + 1) * 8 + 1, -2))).toBe(true);
  });
});

describe.each([0, 1, 2, 3, 4])('interpolation filter %i', (filter) => {
  it('has unit gain, and its centre of gravity at each phase', () => {
    for (let phase = 0; phase < 16; phase++) {
      expect(taps(filter, phase).reduce((sum, tap) => sum + tap)).toBe(128);
      const centre = taps(filter, phase).reduce((sum, tap, index) => sum + tap * (index - 3), 0) / 128;
      expect(Math.abs(centre - phase / 16)).toBeLessThan(0.06);
    }
  });
});
