// The real benchmark page in a real browser, on its smallest case.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { launchBrowser, startServer } from '../support/browser.js';
import { checksumsOf } from '../support/decode.js';

const CHECKSUMS = checksumsOf(join(import.meta.dirname, '../../demo/clips/bench/h264-360p.h264'));
/** Chromium maps this name to the test's own server, and does not take it for a secure context. */
const PLAIN_HOST = 'benchmark.test';

let browser;
let server;
let page;
let downloads;
let servedChecksums;

const testServer = {
  name: 'benchmark-test',
  config: () => ({ server: { allowedHosts: [PLAIN_HOST] } }),
  configureServer({ middlewares }) {
    middlewares.use('/demo/clips/bench/h264-360p.h264.md5', (request, response, next) =>
      servedChecksums && !request.url.includes('import') ? response.end(servedChecksums.join('\n')) : next(),
    );
  },
};

beforeAll(async () => {
  downloads = mkdtempSync(join(tmpdir(), 'wavewall-'));
  server = await startServer({ plugins: [testServer] });
  browser = await launchBrowser({ args: [`--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`, '--no-proxy-server'] });
  const context = await browser.createBrowserContext({
    downloadBehavior: { policy: 'allow', downloadPath: downloads },
  });
  page = await context.newPage();
  page.setDefaultTimeout(170_000);
  await openSmallestCase(server.url);
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
  rmSync(downloads, { recursive: true });
});

const textOf = (selector) => page.$eval(selector, (element) => element.textContent);

async function openSmallestCase(origin) {
  expect((await page.goto(`${origin}/demo/benchmark.html`)).status()).toBe(200);
  await page.waitForSelector('#run:enabled', { timeout: 60_000 });
  await page.$$eval('#choices input', (boxes) => {
    for (const box of boxes) box.checked = ['h264', '360p', '1'].includes(box.value);
  });
  await page.select('#budget', '180');
}

async function runAndExport(meanwhile = () => {}) {
  await page.click('#run');
  await meanwhile();
  await page.waitForSelector('#export:enabled');
  await page.click('#export');
  const saved = () =>
    join(
      downloads,
      readdirSync(downloads).find((name) => name.endsWith('.json')),
    );
  const path = await vi.waitFor(saved, 30_000);
  const report = JSON.parse(readFileSync(path, 'utf8'));
  rmSync(path);
  return report;
}

test('checks, measures, charts and exports, and warns of a software adapter', async () => {
  const { machine, clips, cases } = await runAndExport();
  const info = await page.evaluate(async () => {
    const { vendor, description, isFallbackAdapter } = (await navigator.gpu.requestAdapter()).info;
    return { name: description || vendor, software: isFallbackAdapter };
  });
  expect(machine).toMatchObject({ engine: 'gpu', softwareAdapter: info.software });
  expect(machine.adapter).toContain(info.name);
  expect(await textOf('#machine')).toContain(machine.adapter);
  expect((await textOf('#warnings')).includes('This adapter is software')).toBe(info.software);

  expect(clips[0].check).toEqual({ exact: true, expectedFrames: 25, decodedFrames: 25, wrongFrames: [] });
  expect(cases).toMatchObject([{ codec: 'h264', size: '360p', streams: 1, status: 'measured' }]);
  const [{ framesPerSecond, hostFramesPerSecond, kernelMsPerFrame, webCodecs }] = cases;
  for (const rate of [framesPerSecond, hostFramesPerSecond, webCodecs.framesPerSecond]) expect(rate).toBeGreaterThan(0);
  expect(Math.max(...Object.values(kernelMsPerFrame))).toBeGreaterThan(0);
  expect(await page.$$('#kernels dd')).toHaveLength(Object.keys(kernelMsPerFrame).length);
  expect(await page.$$('#rates .series')).toHaveLength(2);
  expect((await textOf('#cameras strong')).replace('≈', '')).toBe(String(clips[0].verdict.cameras));
});

test('stops when asked', async () => {
  const { cases } = await runAndExport(() => page.click('#stop'));
  expect(cases[0].status).toBe('stopped');
});

test('one wrong checksum fails the check loudly, and no speed is given', async () => {
  servedChecksums = CHECKSUMS.with(7, CHECKSUMS[6]);
  const { clips, cases } = await runAndExport().finally(() => {
    servedChecksums = undefined;
  });
  expect(clips[0].check).toMatchObject({ exact: false, wrongFrames: [7] });
  expect(clips[0].verdict).toBeUndefined();
  expect(cases).toEqual([{ codec: 'h264', size: '360p', streams: 1, status: 'inexact' }]);
  expect(await textOf('#failures')).toMatch(/H\.264 360p is NOT exact here: 1 of 25 frames .* first at frame 8/);
  expect(await page.$$('#rates .series, #cameras strong')).toHaveLength(0);
});

test('on plain http the twins are checked and measured, and the page says so in both languages', async () => {
  await openSmallestCase(server.url.replace('127.0.0.1', PLAIN_HOST));
  expect(await page.evaluate(() => [isSecureContext, typeof crypto.subtle])).toEqual([false, 'undefined']);
  const { machine, clips, cases } = await runAndExport();
  expect(machine.engine).toBe('cpu');
  expect(clips[0]).toMatchObject({ check: { exact: true }, verdict: { limit: 'cpu' } });
  expect(cases[0].framesPerSecond).toBeGreaterThan(0);
  expect(await textOf('#warnings')).toContain('No GPU can be measured');
  await page.click('#language');
  expect(await textOf('#warnings')).toContain('无法测量 GPU');
  expect(await textOf('#cameras')).toContain('瓶颈：CPU');
});
