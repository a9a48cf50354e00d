// Bytes allocated for each frame shown, by the page and its workers: `play-garbage.js CAMERAS`. One camera gets a player.
import { setTimeout as sleep } from 'node:timers/promises';
import { startRecorder } from '../browser/player-cameras.js';
import { launchBrowser, startServer } from '../support/browser.js';
import { startCameras, watchGpu } from './live.js';

const WARM_UP_FRAMES = 3000;
const MEASURE_MS = 20_000;
const SAMPLING = {
  samplingInterval: 512,
  includeObjectsCollectedByMajorGC: true,
  includeObjectsCollectedByMinorGC: true,
};

const bytesOf = (node) => node.children.reduce((sum, child) => sum + bytesOf(child), node.selfSize);

const [browser, server, recorder] = await Promise.all([
  launchBrowser({ networkEnabled: false }),
  startServer(),
  startRecorder(),
]);
try {
  const cameras = await startCameras(recorder);
  const urls = Array.from({ length: Number(process.argv[2]) }, (_, index) => cameras[index % cameras.length].url);
  const page = await browser.newPage();
  await page.evaluateOnNewDocument(watchGpu, true);
  await page.goto(`${server.url}/test/browser/blank.html`, { timeout: 0 });
  await page.evaluate("import('/src/index.ts').then((library) => void Object.assign(globalThis, library))");
  await page.evaluate(async (urls) => {
    const canvas = document.body.appendChild(document.createElement('canvas'));
    canvas.style = 'width: 640px; height: 360px';
    const wall = urls.length > 1 && new Wall(canvas);
    const views = wall ? urls.map((url) => wall.add(url)) : [new Player(canvas, { src: urls[0] })];
    if (!wall) await views[0].play();
    globalThis.shown = () => views.reduce((sum, view) => sum + view.stats.framesShown, 0);
    globalThis.leastShown = () => Math.min(...views.map((view) => view.stats.framesShown));
  }, urls);
  await page.waitForFunction(`leastShown() > ${WARM_UP_FRAMES}`, { timeout: 600_000, polling: 1000 });
  const threads = [await page.createCDPSession(), ...page.workers().map((worker) => worker.client)];
  const before = await page.evaluate('shown()');
  await Promise.all(threads.map((thread) => thread.send('HeapProfiler.startSampling', SAMPLING)));
  await sleep(MEASURE_MS);
  const frames = (await page.evaluate('shown()')) - before;
  const profiles = await Promise.all(threads.map((thread) => thread.send('HeapProfiler.stopSampling')));
  console.log(profiles.reduce((sum, { profile }) => sum + bytesOf(profile.head), 0) / frames);
} finally {
  recorder.close();
  await browser.close();
  await server.close();
}
