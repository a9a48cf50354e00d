// A real browser with WebGPU: a headless Chromium on Linux, the installed Chrome elsewhere or where CHROME names one.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { PNG } from 'pngjs';
import puppeteer from 'puppeteer-core';
import { createServer } from 'vite';
import { bundledWorkers } from '../../scripts/plugins.js';
import { linuxChromium } from './chromium.js';

const ROOT = join(import.meta.dirname, '../..');
const QUIET = ['background-networking', 'component-update', 'sync', 'quic'].map((name) => `--disable-${name}`);
// With --enable-unsafe-webgpu alone, a software device is lost when a canvas presents.
const SOFTWARE_GPU = [
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-gpu-watchdog',
];

export async function launchBrowser({ args = [], networkEnabled = true } = {}) {
  const installed = process.env.CHROME ? { executablePath: process.env.CHROME } : { channel: 'chrome' };
  const software = process.platform === 'linux' && !process.env.CHROME;
  return puppeteer.launch({
    ...(software ? linuxChromium() : installed),
    protocolTimeout: 900_000,
    networkEnabled,
    args: [
      '--enable-unsafe-webgpu',
      '--no-first-run',
      '--force-color-profile=srgb',
      ...QUIET,
      ...(software ? SOFTWARE_GPU : []),
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...args,
    ],
  });
}

export function findFirefox() {
  const paths = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['firefox', 'firefox-esr'].map((name) => join(folder, name)),
  );
  return paths.find(existsSync);
}

export function launchFirefox() {
  const extraPrefsFirefox = { 'dom.media.webcodecs.h265.enabled': true };
  return puppeteer.launch({ browser: 'firefox', executablePath: findFirefox(), extraPrefsFirefox });
}

/** Serves the repository on loopback. `${url}/test/browser/blank.html` is an empty page that can import `/src/…`. */
export async function startServer(config = {}) {
  const server = await createServer({
    configFile: false,
    root: ROOT,
    logLevel: 'error',
    ...config,
    plugins: [bundledWorkers(), ...(config.plugins ?? [])],
    optimizeDeps: { noDiscovery: true },
    server: { host: '127.0.0.1', port: 0, hmr: false, watch: null },
  });
  await server.listen();
  return { url: `http://127.0.0.1:${server.httpServer.address().port}`, close: () => server.close() };
}

/** `{width, height, data}` in RGBA, of a page or an element. */
export async function screenshotPixels(target) {
  return PNG.sync.read(Buffer.from(await target.screenshot()));
}
