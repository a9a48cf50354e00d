// The small WebAssembly decoders on npm, which take Baseline only, and the browser's own decoder.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { forEachUnit } from '../../src/bits/start-codes.ts';
import { cpuMs } from '../../src/cli/bench.ts';
import { launchBrowser, startServer } from '../support/browser.js';
import { videoPackets } from '../support/packets.js';
import { poseAsWorker } from './peers.js';

const require = createRequire(import.meta.url);
const PICTURE_READY = 1;

function timeUnits(path, decodeUnit) {
  const bytes = readFileSync(path);
  let frames = 0;
  const start = cpuMs();
  forEachUnit(bytes, (from, to) => {
    if (decodeUnit(bytes.subarray(from - 3, to))) frames++;
  });
  if (frames === 0) throw new Error(`a peer decoded nothing from ${path}`);
  return (cpuMs() - start) / frames;
}

export function timeH264decoder(path) {
  const decoder = new (require('h264decoder').H264Decoder)();
  return timeUnits(path, (unit) => decoder.decode(unit) === PICTURE_READY);
}

/** Its files are ES modules that Node would take for CommonJS. */
const importText = async (name) =>
  (await import(`data:text/javascript;base64,${readFileSync(require.resolve(name), 'base64')}`)).default;
let tinyh264;

export async function timeTinyh264(path) {
  poseAsWorker();
  tinyh264 ??= {
    Decoder: await importText('tinyh264/es/TinyH264Decoder.js'),
    module: await (await importText('tinyh264/es/TinyH264.js'))(),
  };
  let pictures = 0;
  const decoder = new tinyh264.Decoder(tinyh264.module, () => pictures++);
  const time = timeUnits(path, (unit) => {
    const before = pictures;
    decoder.decode(unit);
    return pictures > before;
  });
  decoder.release();
  return time;
}

async function decodeInPage(packets) {
  const chunks = packets.map(({ key, data }, timestamp) => {
    const bytes = Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
    return new EncodedVideoChunk({ type: key ? 'key' : 'delta', timestamp, data: bytes });
  });
  window.pass = async () => {
    const decoder = new VideoDecoder({ output: (frame) => frame.close(), error: reportError });
    decoder.configure({ codec: 'avc1.640033' });
    for (const chunk of chunks) decoder.decode(chunk);
    await decoder.flush();
    decoder.close();
  };
}

/** `time` gives the CPU milliseconds a frame of all the browser's processes. */
export async function openVideoDecoder(path) {
  const [browser, server] = await Promise.all([launchBrowser(), startServer()]);
  const page = await browser.newPage();
  const system = await browser.target().createCDPSession();
  const packets = await videoPackets(readFileSync(path));
  await page.goto(`${server.url}/test/browser/blank.html`);
  await page.evaluate(
    decodeInPage,
    packets.map(({ key, data }) => ({ key, data: Buffer.from(data).toString('base64') })),
  );
  const seconds = async () =>
    (await system.send('SystemInfo.getProcessInfo')).processInfo.reduce((sum, each) => sum + each.cpuTime, 0);
  return {
    async time() {
      const start = await seconds();
      await page.evaluate('window.pass()');
      return (((await seconds()) - start) * 1000) / packets.length;
    },
    close: () => Promise.all([browser.close(), server.close()]),
  };
}
