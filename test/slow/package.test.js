// The package as users get it: from `npm pack` and from a git URL, on the command line and in a fresh Vite app.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/launch.js';
import { launchBrowser, screenshotPixels } from '../support/browser.js';
import { patchError } from '../support/colour-patches.js';
import { fixtureChecksums, fixturePath } from '../support/decode.js';

const MINUTES = 60_000;
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
const scratch = mkdtempSync(join(tmpdir(), 'wavewall-'));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
let browser;

const PAGE = `<link rel="icon" href="data:,"><body style="margin: 0">
<canvas style="display: block; width: 270px; height: 50px"></canvas><script type="module" src="/main.ts"></script>`;
const PROGRAM = `import { Player, type PlayerOptions } from 'wavewall';
const options: PlayerOptions = { src: location.hash.slice(1) };
const player = new Player(document.querySelector('canvas') as HTMLCanvasElement, options);
player.addEventListener('ended', () => (document.title = String(player.stats.engine)));
player.addEventListener('error', (event) => (document.title = event.detail.message));
// @ts-expect-error The types are real.
player.rewind;`;
const WALL_PROGRAM = `import { Wall } from 'wavewall';
const wall = new Wall(document.querySelector('canvas') as HTMLCanvasElement);
for (const src of location.hash.slice(1).split(',')) wall.add(src);
wall.addEventListener('statechange', () => {
  if (wall.tiles.every((tile) => tile.state === 'ended')) document.title = String(wall.stats.engine);
});`;

beforeAll(async () => {
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

/** Plays a clip in the app, and returns the page and the scripts that it loaded. */
async function play(server, clip, path = '') {
  const page = await browser.newPage();
  const scripts = [];
  page.on('response', (response) => /^http.*\.js$/.test(response.url()) && scripts.push(response.buffer()));
  await page.setCacheEnabled(false);
  await page.goto(`${server.resolvedUrls.local[0]}${path}#/${clip}`);
  await page.waitForFunction('document.title', { timeout: 2 * MINUTES });
  expect(await page.title()).toBe('gpu');
  return { page, scripts: await Promise.all(scripts) };
}

describe.each([
  ['npm pack', () => join(scratch, run(ROOT, 'npm', 'pack', '--pack-destination', scratch).trim().split('\n').at(-1))],
  ['a git URL', () => `git+${pathToFileURL(ROOT)}`],
])('installed from %s', (_, specifier) => {
  const app = mkdtempSync(join(scratch, 'app-'));
  const config = { root: app, logLevel: 'error', configFile: false };
  const address = { host: '127.0.0.1', port: 0 };
  let vite;

  beforeAll(async () => {
    writeFileSync(join(app, 'package.json'), '{ "type": "module", "private": true }');
    run(app, 'npm', 'install', '--prefer-offline', '--no-audit', specifier(), `vite@${devDependencies.vite}`);
    writeFileSync(join(app, 'index.html'), PAGE);
    writeFileSync(join(app, 'main.ts'), PROGRAM);
    writeFileSync(join(app, 'wall.html'), PAGE.replace('main.ts', 'wall.ts'));
    writeFileSync(join(app, 'wall.ts'), WALL_PROGRAM);
    mkdirSync(join(app, 'public'));
    copyFileSync(fixturePath('present/bt709-limited.h264'), join(app, 'public/patches.h264'));
    for (const name of ['ffmpeg.mp4', 'camera.ps'])
      copyFileSync(fixturePath(`containers/${name}`), join(app, 'public', name));
    vite = await import(pathToFileURL(join(app, 'node_modules/vite/dist/node/index.js')));
  }, 6 * MINUTES);

  test('the command line decodes every codec', () => {
    const names = ['h264/high.h264', 'avs/scene.avs', 'svac/scene.svac'];
    const lines = run(app, 'npx', 'wavewall', 'md5', ...names.map(fixturePath))
      .trim()
      .split('\n');
    expect(lines.map((line) => line.slice(0, 32))).toEqual(names.flatMap(fixtureChecksums));
  });

  test('a program checks against the types', () => {
    const options = '--noEmit --strict --skipLibCheck --module preserve --target es2022 main.ts'.split(' ');
    expect(run(app, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), ...options)).toBe('');
  });

  test("Vite's dev server plays a clip with no configuration", async () => {
    const server = await (await vite.createServer({ ...config, server: address })).listen();
    const { page } = await play(server, 'patches.h264').finally(() => server.close());
    expect(patchError(await screenshotPixels(await page.$('canvas')))).toBeLessThanOrEqual(4);
  });

  test.each([
    ['index.html', ['patches.h264', 'camera.ps', 'ffmpeg.mp4'], 120],
    ['wall.html', ['camera.ps'], 120],
    // The second has the receiver, with every container in it.
    ['wall.html', ['ffmpeg.mp4', Array(5).fill('camera.ps').join()], 130],
  ])('the built %s plays H.264 from %j within %i kB gzipped, and loads no other codec', async (path, clips, limit) => {
    await vite.build({ ...config, build: { rolldownOptions: { input: join(app, path) } } });
    const server = await vite.preview({ ...config, preview: address });
    for (const clip of clips) {
      const { scripts } = await play(server, clip, path);
      const size = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0);
      console.log(`${path} ${clip}: ${size} bytes of script, gzipped`);
      expect(size).toBeLessThanOrEqual(limit * 1000);
      // One script has a worker, and one has kernels.
      for (const mark of ['parentPort', '@compute'])
        expect(scripts.filter((script) => script.includes(mark))).toHaveLength(1);
    }
    await server.close();
  });
});
