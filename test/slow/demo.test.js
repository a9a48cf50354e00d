// The demo's pages on the WebGPU engine, and at a phone's width.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { CLIPS } from '../../demo/player/clips.ts';
import { closePage, openPage, startDemo, textOf, until, untilText } from '../browser/demo-page.js';
import { expectSampleWall } from '../browser/demo-pictures.js';
import { launchBrowser } from '../support/browser.js';

let demo;
let browser;
let page;

beforeAll(async () => {
  [demo, browser] = await Promise.all([startDemo(), launchBrowser()]);
});

afterEach(async () => {
  await closePage(page);
  expect(page.faults).toEqual([]);
});

afterAll(async () => {
  await browser?.close();
  await demo?.close();
});

test('the wall shows the three codecs through WebGPU, and names the adapter', async () => {
  page = await openPage(browser, demo.url);
  await expectSampleWall(page);
  const { adapter, softwareAdapter } = await page.evaluate(() => wall.stats);
  expect(await textOf(page, '#engine')).toBe('WebGPU engine');
  expect(await textOf(page, '#adapter')).toBe(softwareAdapter ? `${adapter} (software adapter, not a GPU)` : adapter);
  expect(softwareAdapter || !/swiftshader/i.test(adapter)).toBe(true);
});

test('the player plays every clip in its list', async () => {
  page = await openPage(browser, `${demo.url}/player.html?engine=cpu`);
  await page.click('#security summary');
  await page.click('#sample-keys');
  for (const { path, codec } of CLIPS) {
    await page.click(`[value="${path}"]`);
    await until(page, () => document.querySelector('#player').player.stats.framesShown > 1);
    await untilText(page, '#facts', new RegExp(`Format${codec.replace('+', '\\+')}`));
    expect(await textOf(page, '#problem')).toBe('');
  }
  expect(await textOf(page, '#engine')).toBe('CPU engine');
});

test.each(['/', '/player.html'])('%s fits a phone in both languages, and remembers the choice', async (path) => {
  page = await openPage(browser, demo.url + path, { webgpu: false, width: 340, height: 700 });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  expect(await width()).toBe(340);
  await page.click('#language');
  await page.reload();
  expect(await textOf(page, '#language')).toBe('English');
  expect(await width()).toBe(340);
});
