// What really appears on a canvas, on each of the three ways there.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchBrowser, screenshotPixels, startServer } from '../support/browser.js';
import { COLOUR_CLIPS, patchError } from '../support/colour-patches.js';

let browser;
let server;

beforeAll(async () => {
  [browser, server] = await Promise.all([launchBrowser(), startServer()]);
});

afterAll(() => Promise.all([browser?.close(), server?.close()]));

async function openPage({ webgpu, webgl }) {
  const page = await browser.newPage();
  await page.setViewport({ width: 1920, height: 1080 });
  await page.evaluateOnNewDocument(
    (hasWebgpu, hasWebgl) => {
      if (!hasWebgpu) delete Navigator.prototype.gpu;
      const gl = WebGL2RenderingContext.prototype;
      const { getContext } = HTMLCanvasElement.prototype;
      const { drawArrays } = gl;
      HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind === 'webgl2' && !hasWebgl ? null : getContext.call(this, kind, ...rest);
      };
      // An emulated WebGL is passed over, so this one keeps its name to itself.
      gl.getExtension = () => null;
      gl.drawArrays = function (...args) {
        window.usedWebgl = true;
        drawArrays.apply(this, args);
      };
    },
    webgpu,
    webgl,
  );
  await page.goto(`${server.url}/test/browser/blank.html`);
  await page.addScriptTag({ type: 'module', url: '/test/browser/present-page.js' });
  await page.waitForFunction('window.drawFrame');
  return page;
}

const canvasPixels = async (page) => screenshotPixels(await page.$('canvas'));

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

describe.each([
  { way: 'WebGPU', webgpu: true, webgl: true, engine: 'gpu' },
  { way: 'WebGL, with navigator.gpu absent', webgpu: false, webgl: true, engine: 'cpu' },
  { way: 'a 2D canvas alone', webgpu: false, webgl: false, engine: 'cpu' },
])('through $way', (setup) => {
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

  test.runIf(setup.webgl).each([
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
