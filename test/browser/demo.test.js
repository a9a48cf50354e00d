// The demo's pages in a browser with no WebGPU. test/slow/demo.test.js has them with it.
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { writeMetadata } from '../encoders/svac-metadata/metadata.js';
import { joinPictures, splitPictures } from '../encoders/svac-metadata/units.js';
import { launchBrowser, screenshotPixels } from '../support/browser.js';
import { fixture } from '../support/decode.js';
import { closePage, dropFile, openPage, startDemo, textOf, until, untilText } from './demo-page.js';
import { expectSampleWall, sceneIn, scenesOnWall, soon } from './demo-pictures.js';

const HOSTILE = '<img src=x onerror=alert(1)>';
const clip = (name) => readFileSync(new URL(`../../demo/clips/${name}`, import.meta.url));

let demo;
let browser;
let page;

beforeAll(async () => {
  // Drawing through an emulated GPU would take most of these tests' time.
  [demo, browser] = await Promise.all([startDemo(), launchBrowser({ args: ['--disable-gpu', '--disable-3d-apis'] })]);
});

afterAll(async () => {
  await browser?.close();
  await demo?.close();
});

afterEach(async () => {
  expect(page.faults).toEqual([]);
  expect(await page.$('img')).toBeNull();
});

function visit(path) {
  beforeAll(async () => {
    page = await openPage(browser, demo.url + path, { webgpu: false });
  });
  afterAll(() => closePage(page));
}

const labels = () => page.evaluate(() => wall.tiles.map((tile) => tile.label));
const emptyWall = () => page.evaluate(() => wall.tiles.map((tile) => wall.remove(tile)));

describe('the wall', () => {
  visit('/');

  test('opens on nine live cameras of three codecs, in four containers, over HTTP and WebSocket', async () => {
    await expectSampleWall(page);
    await untilText(page, '#cameras', /SVAC · PS · WS.*AVS\+ · TS · HTTP.*H.264 · RTP · WS.*H.264 · FLV · HTTP/);
  });

  test('names the engine and the frame rate', async () => {
    await untilText(page, '#rate', /^[1-9]\d* fps/);
    expect(await textOf(page, '#engine')).toBe('CPU engine');
    expect(await textOf(page, '#adapter')).toBe('no WebGPU here');
  });

  test('changes layout, and moves and removes a camera', async () => {
    await page.click('[value="2x2"]');
    expect(await textOf(page, '#page')).toBe('1 / 3');
    await page.click('#cameras button');
    await page.click('#later');
    await soon(() => scenesOnWall(page)).toEqual([1, 0, 2, 4]);
    await page.click('#remove');
    expect((await labels()).slice(0, 2)).toEqual(['Station road', 'Old town']);
  });

  test('enlarges a camera to its main stream, and goes back', async () => {
    await page.click('#cameras button');
    await untilText(page, '#facts', /Substream.*640 × 360/);
    await page.click('#enlarge');
    await untilText(page, '#facts', /Main stream.*1280 × 720/);
    await soon(() => scenesOnWall(page)).toEqual([1]);
    await page.click('#show-all');
    await untilText(page, '#facts', /Substream/);
  });

  test('selects and removes a camera from the keyboard', async () => {
    const before = await labels();
    await page.focus('#cameras button:last-child');
    await page.keyboard.press('Enter');
    await page.keyboard.press('Delete');
    expect(await labels()).toEqual(before.slice(0, -1));
    expect(await page.evaluate(() => document.activeElement.id)).toBe('wall');
  });

  test('switches the OSD and the analytics', async () => {
    const switches = () => page.evaluate(() => [wall.osd, wall.analytics]);
    await page.click('#osd');
    expect(await switches()).toEqual([false, true]);
    await page.click('#analytics');
    await page.click('#osd');
    expect(await switches()).toEqual([true, false]);
  });

  test('speaks Chinese, and English again', async () => {
    await page.click('#language');
    expect(await textOf(page, '[aria-current=page]')).toBe('视频墙');
    expect(await textOf(page, '#engine')).toBe('CPU 引擎');
    expect(await page.$eval('#url', (input) => input.ariaLabel)).toBe('视频流地址');
    expect(await page.evaluate(() => document.documentElement.lang)).toBe('zh-CN');
    expect((await labels())[0]).toBe('车站路');
    await page.click('#language');
    expect(await textOf(page, '#open')).toBe('Open files…');
    expect(await page.$eval('#url', (input) => input.ariaLabel)).toBe('Stream URL');
  });

  test('plays a dropped file, whose name stays text', async () => {
    await emptyWall();
    await dropFile(page, HOSTILE, clip('h264-evening-360p.h264'));
    await soon(() => scenesOnWall(page)).toEqual([4]);
    expect(await textOf(page, '#cameras span')).toBe(HOSTILE);
  });

  test.each([
    ['empty.ps', '', /^empty\.ps: .*empty/],
    [HOSTILE, 'This is a letter, not a recording.\n'.repeat(40), /^<img src=x onerror=alert\(1\)>: .*not /],
  ])('says why it cannot play the file %s', async (name, content, message) => {
    await dropFile(page, name, content);
    await untilText(page, '#problem', message);
    await page.click('#problem button');
    expect(await textOf(page, '#problem')).toBe('');
  });

  test('plays a URL, and keeps its query off the screen', async () => {
    await emptyWall();
    await page.type('#url', 'live/avs-360p.ps?token=secret\n');
    await soon(() => scenesOnWall(page)).toEqual([2]);
    expect(await page.evaluate(() => document.body.textContent)).not.toContain('secret');
  });

  test('says why it cannot play a URL', async () => {
    await page.type('#url', 'live/missing.ps\n');
    await untilText(page, '#problem', /^missing\.ps: .*404/);
  });
});

describe('the player', () => {
  visit('/player.html');

  async function sceneInPlayer() {
    const box = await (await page.$('#player')).boundingBox();
    return sceneIn(await screenshotPixels(page), box);
  }

  test('plays a clip at once, with its statistics, OSD and clock', async () => {
    await soon(sceneInPlayer).toBe(3);
    await untilText(page, '#facts', /Playing.*SVAC.*640 × 360/);
    await untilText(page, '#metadata', /Camera clock2026-05-04 08:30:0\d[\s\S]*东街 East street/);
  });

  test('asks for keys, uses them, and leaves them nowhere', async () => {
    const requests = [];
    page.on('request', (request) => requests.push(request.url(), request.postData()));
    await page.click('[value="clips/encrypted-360p.svac"]');
    await untilText(page, '#problem', /the stream is encrypted/);
    await page.click('#sample-keys');
    await untilText(page, '#facts', /SignatureValid/);
    await soon(sceneInPlayer).toBe(3);
    const key = await page.$eval('#vek', (input) => input.value);
    const kept = await page.evaluate(() => [location.href, document.cookie, { ...localStorage, ...sessionStorage }]);
    expect(key).toHaveLength(32);
    expect(JSON.stringify([kept, requests])).not.toContain(key);
    await page.click('#keys [type=reset]');
    await untilText(page, '#problem', /the stream is encrypted/);
  });

  test("shows a dropped file's hostile caption as text", async () => {
    const caption = writeMetadata({ osd: [{ kind: 'camera-name', text: HOSTILE, left: 8, top: 8, size: 16 }] });
    const stream = joinPictures(splitPictures(fixture('svac/scene.svac')).slice(0, 1));
    await dropFile(page, 'caption.svac', Buffer.concat([stream, caption]));
    await page.evaluate(() => document.querySelector('#raw').toggleAttribute('open', true));
    await until(page, (text) => document.querySelector('#json').textContent.includes(text), HOSTILE);
    expect(await textOf(page, '#metadata')).toContain(HOSTILE);
  });
});
