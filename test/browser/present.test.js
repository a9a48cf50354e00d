// What really appears on a canvas, on each of the three ways there.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { COLOUR_CLIPS, patchError } from '../support/colour-patches.js';
import { canvasPixels, openPage, WAYS } from './present-rig.js';

describe.each(WAYS)('through $way', (setup) => {
  let page;

  beforeAll(async () => {
    page = await openPage(setup);
  });

  afterAll(() => page?.close());

  test.each(COLOUR_CLIPS)('a player shows the true colours of $name', async ({ name, aspect }) => {
    const width = aspect ? 540 : 270;
    const shown = await page.evaluate((url, size) => window.play(url, size), `/fixtures/present/${name}`, [width, 50]);
    expect(shown).toEqual({ engine: setup.engine, videoWidth: width });
    expect(patchError(await canvasPixels(page))).toBeLessThanOrEqual(4);
    expect(await page.evaluate('Boolean(window.usedWebgl)')).toBe(!setup.webgpu && setup.webgl);
  });

  test('one-sample stripes become an even grey in a small tile', async () => {
    await page.evaluate(() => window.drawFrame('/fixtures/present/stripes.h264', { width: 61, height: 35 }));
    const greens = (await canvasPixels(page)).data.filter((_, at) => at % 4 === 1);
    // Plain bilinear sampling would give anything from 0 to 255.
    expect(Math.min(...greens)).toBeGreaterThan(112);
    expect(Math.max(...greens)).toBeLessThan(143);
  });
});

describe('frames for other uses', () => {
  let page;

  beforeAll(async () => {
    page = await openPage({ webgpu: true, webgl: true });
  });

  test.each(['texture', 'decoder'])('a frame has its true colours by way of a %s', async (way) => {
    const pixels = await page.evaluate((name) => window.pixelsVia[name]('/fixtures/present/bt601-full.h264'), way);
    expect([pixels.width, pixels.height]).toEqual([270, 50]);
    expect(patchError(pixels)).toBeLessThanOrEqual(4);
  });
});
