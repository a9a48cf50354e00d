// A wall of 16 live cameras in a real browser: `wall.js [--soak MINUTES] [--idle-gpu] [--json] [H264_CLIP]`.
// By default it times the main thread. With --soak, cameras come and go while it watches memory, and it fails on growth.
// --idle-gpu sends every command with no work in it, so that a software adapter keeps the pace of a real one.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startRecorder } from '../browser/player-cameras.js';
import { launchBrowser, startServer } from '../support/browser.js';
import { seededRandom } from '../support/random.js';
import { startCameras, watchGpu } from './live.js';

const TILES = 16;
const TARGET_MS = 2;
const MEASURE_MS = 15_000;
const CHURN_MS = 1500;
const SAMPLES = 12;
/** The last third of a soak may exceed the third before it by this much, which is the noise of the mix of cameras. */
const FLAT = 1.15;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { soak: { type: 'string' }, 'idle-gpu': { type: 'boolean' }, json: { type: 'boolean' } },
});

async function metricsOf(session) {
  const { metrics } = await session.send('Performance.getMetrics');
  return Object.fromEntries(metrics.map(({ name, value }) => [name, value]));
}

/** The thread's CPU time in the tick itself: clocks, encoding, drawing and the submit. */
async function cpuMsInAnimationFrame(page) {
  await page.tracing.start({ categories: ['-*', 'devtools.timeline'] });
  await sleep(MEASURE_MS / 3);
  const { traceEvents } = JSON.parse(Buffer.from(await page.tracing.stop()).toString());
  const ticks = traceEvents.filter(({ name, tdur }) => name === 'FireAnimationFrame' && tdur);
  return ticks.reduce((sum, { tdur }) => sum + tdur, 0) / ticks.length / 1000;
}

/** What the browser spends on a page with no library, which throws the same cameras' bytes away and clears a canvas. */
async function timeBarePage(page, session, urls) {
  await page.evaluate(async (urls) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const context = addCanvas(640, 360).getContext('webgpu');
    context.configure({ device, format: navigator.gpu.getPreferredCanvasFormat() });
    for (const url of urls) {
      if (url.startsWith('ws')) Object.assign(new WebSocket(url), { binaryType: 'arraybuffer', onmessage() {} });
      else void fetch(url).then(({ body }) => body.pipeTo(new WritableStream()));
    }
    globalThis.ticks = 0;
    const tick = () => {
      const encoder = device.createCommandEncoder();
      const view = context.getCurrentTexture().createView();
      encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] }).end();
      device.queue.submit([encoder.finish()]);
      globalThis.ticks++;
      requestAnimationFrame(tick);
    };
    tick();
  }, urls);
  const read = async () => [(await metricsOf(session)).TaskDuration, await page.evaluate('ticks')];
  await sleep(MEASURE_MS / 3);
  const before = await read();
  await sleep(MEASURE_MS);
  const after = await read();
  return ((after[0] - before[0]) * 1000) / (after[1] - before[1]);
}

async function timeMainThread(page, session) {
  const read = async () => ({
    ...(await metricsOf(session)),
    ...(await page.evaluate(() => ({
      ...engine.stats,
      shown: wall.tiles.reduce((sum, tile) => sum + tile.stats.framesShown, 0),
    }))),
  });
  // Starting overloads a slow machine, and tiles take a while to be restored.
  await sleep(MEASURE_MS);
  await page.waitForFunction(() => !wall.stats.overloaded, { timeout: 90_000, polling: 500 }).catch(() => {});
  const before = await read();
  await sleep(MEASURE_MS);
  const after = await read();
  const grew = (name) => after[name] - before[name];
  const cpuMs = grew('TaskDuration') * 1000;
  const latencies = await page.evaluate(() =>
    wall.tiles.map((tile) => tile.stats.latency * 1000).sort((a, b) => a - b),
  );
  return {
    targetMs: TARGET_MS,
    tilesShedding: await page.evaluate(() => wall.tiles.filter((tile) => tile.stats.shedding !== 'none').length),
    msInTick: await cpuMsInAnimationFrame(page),
    // All the thread's CPU time, so workers' messages and the browser's own work count as well as the tick itself.
    mainThreadMsPerTick: cpuMs / grew('ticks'),
    mainThreadMsPerPicture: cpuMs / grew('pictures'),
    ticksPerSecond: grew('ticks') / grew('Timestamp'),
    submitsPerTick: grew('submits') / grew('ticks'),
    picturesSentPerSecond: TILES * 25,
    picturesDecodedPerSecond: grew('pictures') / grew('Timestamp'),
    picturesShownPerSecond: grew('shown') / grew('Timestamp'),
    medianLatencyMs: latencies[TILES / 2],
  };
}

async function memoryOf(page, session) {
  await session.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize = 0 } = await session.send('Runtime.getHeapUsage');
  const { Nodes: nodes, JSEventListeners: listeners } = await metricsOf(session);
  const gpuBytes = await page.evaluate(() => [...gpuObjects.values()].reduce((sum, bytes) => sum + bytes, 0));
  return { heapMB: usedSize / 1e6, arraysMB: backingStorageSize / 1e6, gpuMB: gpuBytes / 1e6, nodes, listeners };
}

async function soak(page, session, cameras, minutes) {
  const random = seededRandom(5);
  const samples = [];
  let replaced = 0;
  while (samples.length < SAMPLES) {
    for (const end = Date.now() + (minutes * 60_000) / SAMPLES; Date.now() < end; replaced++) {
      const change = (index, url, enlarge) => {
        wall.remove(wall.tiles[index]);
        const tile = wall.add(url, { label: `Camera ${performance.now()}` });
        wall.enlarged = enlarge ? tile : undefined;
      };
      await page.evaluate(change, random.int(0, TILES - 1), random.pick(cameras).url, random.chance(0.1));
      if (random.chance(0.1)) for (const viewer of random.pick(cameras).viewers) viewer.close();
      await sleep(CHURN_MS);
    }
    await page.evaluate(() => void Object.assign(wall, { enlarged: undefined }));
    await sleep(CHURN_MS);
    samples.push(await memoryOf(page, session));
  }
  const peak = (name, from) => Math.max(...samples.slice(from, from + SAMPLES / 3).map((sample) => sample[name]));
  const growing = Object.keys(samples[0]).filter(
    (name) => peak(name, (2 * SAMPLES) / 3) > FLAT * peak(name, SAMPLES / 3),
  );
  return { minutes, replaced, samples, growing };
}

async function closeWall(page, session, cameras) {
  const left = await page.evaluate(async () => {
    wall.close();
    const { streams } = engine.stats;
    engine.release();
    globalThis.wall = globalThis.engine = globalThis.lastWorker = undefined;
    const pause = new Promise((resolve) => setTimeout(resolve, 10_000));
    const lost = await Promise.all(devices.splice(0).map((device) => Promise.race([device.lost, pause])));
    // A device takes what is left of its buffers and textures with it.
    if (lost.every(Boolean)) gpuObjects.clear();
    return { streams, workers: workers.size, devices: lost.filter((info) => !info).length };
  });
  await sleep(CHURN_MS);
  const connections = cameras.reduce((sum, camera) => sum + camera.viewers.size, 0);
  return { left: { ...left, connections }, afterClosing: await memoryOf(page, session) };
}

// With the network watched, the page would spend its time copying every message to the driver.
const [browser, server, recorder] = await Promise.all([
  launchBrowser({ networkEnabled: false }),
  startServer(),
  startRecorder(),
]);
try {
  const cameras = await startCameras(recorder, positionals[0]);
  const urls = Array.from({ length: TILES }, (_, index) => cameras[index % cameras.length].url);
  const page = await browser.newPage();
  const session = await page.createCDPSession();
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  await page.evaluateOnNewDocument(watchGpu, flags['idle-gpu']);
  await page.goto(`${server.url}/test/browser/blank.html`, { timeout: 0 });
  await page.evaluate("import('/test/browser/player-page.js').then(() => {})");
  const adapter = await page.evaluate(async (urls) => {
    globalThis.engine = await acquireEngine();
    globalThis.wall = new Wall(addCanvas(640, 360), { layout: '4x4' });
    for (const url of urls) wall.add(url);
    return engine.adapterName ?? 'none (twins)';
  }, urls);
  await page.waitForFunction(() => wall.tiles.every((tile) => tile.stats.framesShown > 0), {
    timeout: 300_000,
    polling: 500,
  });
  const measured = flags.soak
    ? await soak(page, session, cameras, Number(flags.soak))
    : await timeMainThread(page, session);
  const result = {
    adapter,
    idleGpu: Boolean(flags['idle-gpu']),
    ...measured,
    ...(await closeWall(page, session, cameras)),
  };
  if (!flags.soak) result.barePageMsPerTick = await timeBarePage(page, session, urls);
  const rounded = (_, value) => (typeof value === 'number' ? Number(value.toFixed(2)) : value);
  if (flags.json) console.log(JSON.stringify(result, rounded));
  else
    for (const [name, value] of Object.entries(result))
      console.log(`${name}: ${JSON.stringify(value, rounded).replaceAll('{"heap', '\n  {"heap')}`);
  if (result.growing?.length || Object.values(result.left).some(Boolean)) process.exitCode = 1;
} finally {
  recorder.close();
  await browser.close();
  await server.close();
}
