import { afterAll, beforeAll, expect, test } from 'vitest';
import { EVERY_KIND } from '../encoders/svac-metadata/every-kind.js';
import { launchBrowser, startServer } from '../support/browser.js';

const BOTH = { osd: true, analytics: true };
const FRAME = { x: 0, y: 0, width: 640, height: 360 };
const TILE = { x: 100, y: 50, width: 160, height: 90 };
let browser;
let server;
let page;

beforeAll(async () => {
  [browser, server] = await Promise.all([launchBrowser(), startServer()]);
  page = await browser.newPage();
  await page.goto(`${server.url}/test/browser/blank.html`);
}, 120_000);
afterAll(() => Promise.all([browser?.close(), server?.close()]));

// A string, as the test runner would rewrite an import in a function.
const IMPORT = 'import("/src/present/overlay.ts")';

/** The texts that were drawn, and the bounds of all ink as left, top, right and bottom. */
async function draw(metadata, view, switches = BOTH) {
  const inPage = ({ drawOverlay }, ...drawing) => {
    const context = new OffscreenCanvas(640, 360).getContext('2d');
    const texts = [];
    const fillText = context.fillText.bind(context);
    context.fillText = (text, x, y) => fillText(texts[texts.push(text) - 1], x, y);
    drawOverlay(context, ...drawing);
    const { data } = context.getImageData(0, 0, 640, 360);
    let bounds;
    for (let at = 0; at < 640 * 360; at++) {
      if (data[4 * at + 3] === 0) continue;
      const [x, y] = [at % 640, Math.floor(at / 640)];
      bounds = bounds ? [Math.min(bounds[0], x), bounds[1], Math.max(bounds[2], x + 1), y + 1] : [x, y, x + 1, y + 1];
    }
    return { texts, bounds, elements: document.querySelectorAll('img').length };
  };
  return page.evaluate(inPage, await page.evaluateHandle(IMPORT), metadata, view, switches);
}

test('a box follows scale and zoom, and is clipped to its tile', async () => {
  const box = { x: 200, y: 100, width: 80, height: 40 };
  const metadata = { analytics: [{ kind: 'moving-objects', objects: [{ id: 1, category: 'person', box }] }] };
  const boundsFrom = async (source) => (await draw(metadata, { source, target: TILE })).bounds;
  expect(await boundsFrom(FRAME)).toEqual([149, 74, 171, 86]);
  expect(await boundsFrom({ x: 160, y: 90, width: 160, height: 90 })).toEqual([139, 59, 221, 101]);
  expect(await boundsFrom({ x: 240, y: 120, width: 160, height: 90 })).toEqual([100, 50, 141, 71]);
});

test('a caption is where the camera put it, and grows with the zoom', async () => {
  const metadata = { osd: [{ text: 'HHH', left: 100, top: 60, size: 40, align: 'left', style: 'white' }] };
  const { bounds } = await draw(metadata, { source: FRAME, target: FRAME });
  expect(Math.abs(bounds[0] - 103)).toBeLessThan(4);
  expect(bounds[1]).toBeGreaterThanOrEqual(60);
  expect(bounds[3]).toBeLessThanOrEqual(100);
  const zoomed = await draw(metadata, { source: { x: 50, y: 50, width: 320, height: 180 }, target: FRAME });
  for (const [side, at] of bounds.entries()) expect(Math.abs(zoomed.bounds[side] - 2 * (at - 50))).toBeLessThan(5);
});

test('a caption beyond the frame comes to its edge', async () => {
  const metadata = { osd: [{ text: 'HHH', left: 100, top: 1320, size: 40, align: 'left', style: 'white' }] };
  const { bounds } = await draw(metadata, { source: FRAME, target: FRAME, frame: FRAME });
  expect(Math.abs(bounds[0] - 103)).toBeLessThan(4);
  expect(bounds[1]).toBeGreaterThanOrEqual(320);
  expect(bounds[3]).toBeLessThan(360);
});

test('each switch works alone, and markup is drawn as its characters', async () => {
  const drawWith = (osd, analytics) => draw(EVERY_KIND, { source: FRAME, target: FRAME }, { osd, analytics });
  const texts = ['2026-03-31 17:08:59', '北门', 'North gate', '<img src=x onerror=alert(1)>'];
  expect(await drawWith(true, false)).toMatchObject({ texts, elements: 0 });
  const labels = (await drawWith(false, true)).texts;
  expect(labels).toEqual(expect.arrayContaining(['person 1', 'intrusion', 'plate 京A0001']));
  expect(labels).not.toContain(texts[0]);
  expect((await drawWith(false, false)).bounds).toBeUndefined();
});
