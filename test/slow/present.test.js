// The shaders that present frames, against their twin and on interlaced video.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { canvasPixels, openPage, WAYS } from '../browser/present-rig.js';

/** How many pixels are much brighter, or much darker, than both the row above and the row below. */
function combedPixels({ width, height, data }) {
  let count = 0;
  const green = (x, y) => data[(y * width + x) * 4 + 1];
  for (let y = 2; y < height - 2; y++) {
    for (let x = 0; x < width; x++) {
      const zigzag = [-1, 0, 1].every(
        (row) => (green(x, y + row) - green(x, y + row - 1)) * (green(x, y + row) - green(x, y + row + 1)) > 400,
      );
      if (zigzag) count++;
    }
  }
  return count;
}

describe.each(WAYS.filter(({ webgl }) => webgl))('through $way', (setup) => {
  let page;

  beforeAll(async () => {
    page = await openPage(setup);
  });

  afterAll(() => page?.close());

  test.each([
    ['h264/interlaced.h264', { index: 3, field: 1, width: 300, height: 210 }],
    ['h264/422-10-bit-cavlc.h264', { index: 2, width: 53, height: 31 }],
    ['h264/monochrome.h264', { width: 200, height: 120, source: { x: 0.3, y: 0.55, width: 0.25, height: 0.4 } }],
  ])('the canvas equals the twin of the shader for %s', async (name, view) => {
    const expected = await page.evaluate((url, options) => window.drawFrame(url, options), `/fixtures/${name}`, {
      ...view,
      twin: true,
    });
    const { data } = await canvasPixels(page);
    expect(new Set(expected).size).toBeGreaterThan(50);
    expect(expected.reduce((worst, value, at) => Math.max(worst, Math.abs(value - data[at])), 0)).toBeLessThanOrEqual(
      1,
    );
  });

  test.runIf(setup.webgpu)('a moving 1080i clip shows no combing, unless deinterlacing is off', async () => {
    const combing = async (field) => {
      await page.evaluate((options) => window.drawFrame('/demo/clips/avs-1080i.avs', options), {
        index: 2,
        field,
        width: 1920,
        height: 1080,
      });
      return combedPixels(await canvasPixels(page));
    };
    const woven = await combing(undefined);
    expect(woven).toBeGreaterThan(2000);
    expect(await combing(0)).toBe(0);
    expect(await combing(1)).toBe(0);
  });
});
