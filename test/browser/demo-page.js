// Serves the demo as `npm start` does, and opens its pages.
import { join } from 'node:path';
import { createServer } from 'vite';
import { screenshotPixels } from '../support/browser.js';

export async function startDemo() {
  const configFile = join(import.meta.dirname, '../../vite.config.ts');
  const server = await createServer({ configFile, logLevel: 'error', server: { port: 0, hmr: false, watch: null } });
  await server.listen();
  const { address, port } = server.httpServer.address();
  return { url: `http://${address}:${port}`, close: () => server.close() };
}

/** A page with storage of its own. `page.faults` collects its uncaught errors; close it with `closePage`. */
export async function openPage(browser, url, { webgpu = true, width = 1000, height = 600 } = {}) {
  const page = await (await browser.createBrowserContext()).newPage();
  page.faults = [];
  page.on('pageerror', (error) => page.faults.push(error.message));
  page.setDefaultTimeout(120_000);
  await page.setViewport({ width, height });
  await page.evaluateOnNewDocument((keepsGpu) => {
    Object.defineProperty(navigator, 'language', { value: 'en-GB' });
    if (!keepsGpu) delete Navigator.prototype.gpu;
  }, webgpu);
  await page.goto(url);
  return page;
}

export const closePage = (page) => page.browserContext().close();

export const until = (page, holds, ...args) => page.waitForFunction(holds, { polling: 100 }, ...args);

export const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);

export function untilText(page, selector, pattern) {
  const matches = (where, source) => new RegExp(source).test(document.querySelector(where)?.textContent ?? '');
  return until(page, matches, selector, pattern.source);
}

export function dropFile(page, name, bytes) {
  const drop = (fileName, base64) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))], fileName));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  };
  return page.evaluate(drop, name, Buffer.from(bytes).toString('base64'));
}

/** Where each tile is, in the page's pixels, with a screenshot to find them in. */
export async function photographWall(page) {
  const boxes = await page.evaluate(() => {
    const { left, top } = document.querySelector('canvas').getBoundingClientRect();
    return wall.tiles.map((tile) => wall.rectOf(tile)).map((box) => box && { ...box, x: box.x + left, y: box.y + top });
  });
  return { boxes, image: await screenshotPixels(page) };
}
