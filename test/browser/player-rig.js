// What the player's and the wall's browser tests share.
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchBrowser, screenshotPixels, startServer } from '../support/browser.js';
import { md5 } from '../support/decode.js';
import { startRecorder } from './player-cameras.js';

/** Only a failing test waits this long. */
export const PATIENCE = { timeout: 150_000, interval: 50 };

/** One browser for a test file. Tests share its page, so kernels compile once, and must leave no uncaught error. */
export function useRig({ args = [], engine = 'auto', launch = launchBrowser } = {}) {
  const uncaught = [];
  const rig = {
    async newPage(prepare) {
      const page = await rig.browser.newPage();
      page.on('pageerror', (error) => uncaught.push(error.stack ?? error.message));
      await prepare?.(page);
      await page.goto(`${rig.server.url}/test/browser/blank.html`, { timeout: 0 });
      await page.evaluate("import('/test/browser/player-page.js').then(() => {})");
      return page;
    },
    // The browser holds a returned promise weakly, and reports an error if it is collected just after it settles.
    run: (action, ...parameters) =>
      rig.page.evaluate(`globalThis.result = (${action})(...${JSON.stringify(parameters)})`),
    until: (condition, ...parameters) =>
      rig.page.waitForFunction(condition, { timeout: PATIENCE.timeout, polling: PATIENCE.interval }, ...parameters),
    /** The checksum of the picture on screen; `owner` is an expression for a player or a tile. */
    async shown(owner = 'player') {
      const { base64, ...marks } = await rig.run(`() => capture(${owner})`);
      return { ...marks, md5: md5(Buffer.from(base64, 'base64')) };
    },
    screenshot: () => screenshotPixels(rig.page),
  };
  beforeAll(async () => {
    [rig.browser, rig.server, rig.recorder] = await Promise.all([launch({ args }), startServer(), startRecorder()]);
    rig.page = await rig.newPage();
    await rig.run(async (engine) => {
      globalThis.engine = await acquireEngine({ engine });
    }, engine);
  });
  afterEach(async () => {
    const leftOpen = await rig.run(() => {
      for (const name of ['player', 'wall']) globalThis[name]?.close();
      delete globalThis.workerDelay;
      document.body.replaceChildren();
      scrollTo(0, 0);
      return Promise.resolve().then(() => engine.stats.streams);
    });
    expect(uncaught.splice(0)).toEqual([]);
    expect(leftOpen).toBe(0);
  });
  afterAll(async () => {
    rig.recorder?.close();
    await rig.browser?.close();
    await rig.server?.close();
  });
  return rig;
}

/** How far a part of a screenshot is from a limited-range frame's luma, as a mean over cells of a 40×30 grid. */
export function lumaDistance(screenshot, rect, frame, source = { x: 0, y: 0, width: 1, height: 1 }) {
  const mean = (area, column, row, sample) => {
    const [left, right] = [column, column + 1].map((at) => Math.round(area.x + (at * area.width) / 40));
    const [top, bottom] = [row, row + 1].map((at) => Math.round(area.y + (at * area.height) / 30));
    let sum = 0;
    for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) sum += sample(x, y);
    return sum / ((right - left) * (bottom - top));
  };
  const onScreen = (x, y) => {
    const at = 4 * (y * screenshot.width + x);
    return 0.2126 * screenshot.data[at] + 0.7152 * screenshot.data[at + 1] + 0.0722 * screenshot.data[at + 2];
  };
  const inFrame = (x, y) => ((frame.data[y * frame.width + x] - 16) * 255) / 219;
  const { width, height } = frame;
  const part = {
    x: source.x * width,
    y: source.y * height,
    width: source.width * width,
    height: source.height * height,
  };
  let total = 0;
  for (let row = 0; row < 30; row++) {
    for (let column = 0; column < 40; column++) {
      total += Math.abs(mean(rect, column, row, onScreen) - mean(part, column, row, inFrame));
    }
  }
  return total / 1200;
}
