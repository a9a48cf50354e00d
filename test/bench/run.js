// wavewall beside its peers, against the targets of docs/performance.md: `run.js [--rounds N] [SECTION…]`.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { findLavapipe } from '../../scripts/launch.js';
import { benchmarkClip } from '../encoders/svac/benchmark-clips.js';
import { sharedStream } from '../support/decode.js';
import { openVideoDecoder, timeH264decoder, timeTinyh264 } from './baseline-peers.js';
import { timeFfmpegWasm, timeNativeFfmpeg } from './peers.js';
import { dryPass, garbagePerFrame, hostMs, inTurns, openChild, outputOf, warmed, warmedPeer } from './tools.js';

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '7' } },
  allowPositionals: true,
});
const rounds = Number(values.rounds);
const [SUBSTREAM, HD, UHD] = ['substream', '1080p', '4k'].map((name) => sharedStream(`bench/camera-${name}.h264`));
const FRAME_BYTES = 1920 * 1080 * 1.5;

const ms = (value) => (value === undefined ? 'not installed' : `${value.toFixed(2)} ms`);

/** A negative target is a least value. */
function report(measure, value, target, details) {
  const met = target < 0 ? value >= -target : value <= target;
  const verdict = target === undefined ? '' : `${target < 0 ? '≥' : '≤'} ${Math.abs(target)} ${met ? 'met' : 'MISSED'}`;
  console.log(`${measure.padEnd(58)} ${value.toFixed(2).padStart(6)}  ${verdict.padEnd(14)} ${details}`);
}

const wasmMs = (path, format) => warmedPeer(() => timeFfmpegWasm(path, format));

async function reportHost(path, target, peerPath = path) {
  const format = peerPath.endsWith('.avs') ? 'cavsvideo' : undefined;
  const { ours, wasm, native } = await inTurns(rounds, {
    ours: await hostMs(path),
    wasm: await wasmMs(peerPath, format),
    native: () => timeNativeFfmpeg(peerPath, format),
  });
  const on = peerPath === path ? '' : ` on ${basename(peerPath)}`;
  report(
    `host time / ffmpeg.wasm, ${basename(path)}`,
    ours / wasm,
    target,
    `${ms(ours)}; wasm ${ms(wasm)}, native ${ms(native)}${on}`,
  );
}

const twinsMs = (path) => warmed(() => dryPass(path, { engine: 'cpu' }));

const SECTIONS = {
  async h264() {
    for (const path of [SUBSTREAM, HD, UHD]) await reportHost(path, 0.5);
    await reportHost(sharedStream('cameras/dahua_1080p_high.ps'), 0.65);
    await reportHost(sharedStream('h264-extended/paff_1080i_broadcast.mp4'), 0.75);
  },

  async avs() {
    await reportHost(sharedStream('avs/xavs_1080p.avs'), 0.4);
    await reportHost(sharedStream('avs/plus_aec_1080p.avs'), undefined, sharedStream('avs/xavs_1080p.avs'));
  },

  async svac() {
    await reportHost(benchmarkClip('1080p'), 0.5, HD);
    await reportHost(sharedStream('svac/ceiling.svac'), 0.75, HD);
  },

  async lanes() {
    for (const [path, target] of [[UHD, -1.6], [benchmarkClip('4k')]]) {
      const wall = (lanes, streams) =>
        warmed(() => dryPass(path, { mode: 'parse', workers: 2, lanes, streams }), 'wallMs');
      // Two streams that share nothing show the most that the machine's second core can give.
      const contenders = { one: await wall(1, 1), two: await wall(2, 1), apart: await wall(1, 2) };
      const { one, two, apart } = await inTurns(rounds, contenders);
      const details = `${ms(two)} against ${ms(one)}; two streams reach ${(one / apart).toFixed(2)}`;
      report(`parsing on two workers / on one, ${basename(path)}`, one / two, target, details);
    }
  },

  async batching() {
    const pass = (path, streams) => dryPass(path, { streams, fromEmpty: true });
    const [one, sixteen] = [await pass(HD, 1), await pass(HD, 16)];
    const [small, smallSixteen] = [await pass(SUBSTREAM, 1), await pass(SUBSTREAM, 16)];
    const counts = (many, single) => [
      many.dispatches / single.dispatches,
      2,
      `${many.dispatches} against ${single.dispatches}`,
    ];
    const memory = (pass) => [
      pass.gpuBytes / pass.heldPictureBytes,
      1.3,
      `${(pass.gpuBytes / 2 ** 20).toFixed(1)} MiB`,
    ];
    report(
      'median dispatches a picture, 1080p',
      one.dispatchesPerPicture,
      32,
      `mean ${(one.dispatches / one.frames).toFixed(1)}`,
    );
    report('dispatches of 16 streams / of one, 1080p', ...counts(sixteen, one));
    report('dispatches of 16 streams / of one, substream', ...counts(smallSixteen, small));
    const upload = one.uploadBytes / one.frames;
    report(
      'upload, % of the decoded frame, 1080p',
      (100 * upload) / FRAME_BYTES,
      10,
      `${Math.round(upload / 1000)} kB`,
    );
    report('GPU memory / frames held, 1080p', ...memory(one));
    report('GPU memory / frames held, 16 × 1080p', ...memory(sixteen));
  },

  async lavapipe() {
    if (!findLavapipe()) return console.log('lavapipe is not installed');
    const pipeline = await openChild({ deno: true });
    const { ours, wasm } = await inTurns(rounds, {
      ours: await warmed(() => pipeline.pass({ file: HD }), 'wallMs'),
      wasm: await wasmMs(HD),
    });
    pipeline.close();
    report('wall time on lavapipe (software) / ffmpeg.wasm, 1080p', ours / wasm, 3, `${ms(ours)}; wasm ${ms(wasm)}`);
  },

  async twins() {
    const { ours, wasm } = await inTurns(rounds, { ours: await twinsMs(HD), wasm: await wasmMs(HD) });
    report('parser and twins / ffmpeg.wasm, 1080p', ours / wasm, 2.5, `${ms(ours)}; wasm ${ms(wasm)}`);
  },

  async garbage() {
    // Passes that make 3,000 and 6,000 frames: the compiler removes some allocations only after the first minutes.
    for (const [path, ...passes] of [
      [HD, 30, 60],
      [sharedStream('avs/xavs_1080p.avs'), 120, 240],
      [benchmarkClip('1080p'), 60, 120],
      [sharedStream('svac/ceiling.svac'), 20, 40],
    ]) {
      report(`garbage, kB a frame, ${basename(path)}`, (await garbagePerFrame(path, ...passes)) / 1000, 10, '');
    }
  },

  async playing() {
    for (const [name, cameras] of [
      ['a live player', '1'],
      ['a 16-tile wall', '16'],
    ]) {
      report(`garbage, kB a frame, ${name} in Chromium`, (await outputOf('play-garbage.js', cameras)) / 1000, 10, '');
    }
  },

  async peers() {
    const path = sharedStream('cameras/hi3518ev300_vga_smartp.h264');
    const { ours, twins, ...peers } = await inTurns(rounds, {
      ours: await hostMs(path),
      twins: await twinsMs(path),
      tinyh264: await warmedPeer(() => timeTinyh264(path)),
      h264decoder: await warmedPeer(() => timeH264decoder(path)),
      'ffmpeg.wasm': await wasmMs(path),
    });
    for (const [name, time] of Object.entries(peers)) {
      report(
        `host time / ${name}, Baseline 640×480`,
        ours / time,
        undefined,
        `${ms(ours)} against ${ms(time)}; twins ${ms(twins)}`,
      );
    }
    const browser = await openVideoDecoder(HD);
    const hd = await inTurns(rounds, { ours: await hostMs(HD), theirs: browser.time }).finally(browser.close);
    report(
      "host time / Chromium's VideoDecoder, 1080p",
      hd.ours / hd.theirs,
      undefined,
      `${ms(hd.ours)} against ${ms(hd.theirs)}`,
    );
  },

  async wall() {
    const wall = JSON.parse(await outputOf('wall.js', '--idle-gpu', '--json'));
    const { msInTick, mainThreadMsPerTick: whole, barePageMsPerTick: bare } = wall;
    const pace = `${wall.picturesShownPerSecond.toFixed(0)} pictures/s, latency ${wall.medianLatencyMs.toFixed(0)} ms`;
    report('main-thread ms in a tick, 16 tiles', msInTick, 2, pace);
    report(
      'all main-thread ms for each tick, 16 tiles',
      whole,
      2,
      `a page with only the sockets takes ${bare.toFixed(2)}`,
    );
  },

  async security() {
    console.log((await outputOf('security.js', benchmarkClip('1080p'))).trimEnd());
  },

  async scaling() {
    const folder = mkdtempSync(join(tmpdir(), 'wavewall-'));
    const longer = join(folder, 'longer.h264');
    writeFileSync(longer, Buffer.concat(Array(10).fill(readFileSync(SUBSTREAM))));
    // The 1080p clip has 7.4 times the area of the substream, and the 4K clip 29.8 times, in half as many frames.
    const cases = [
      ['10 times the length', longer, 1, 10],
      ['10 cameras', SUBSTREAM, 10, 10],
      ['29.8 times the area', UHD, 1, 14.9],
    ];
    for (const [name, path, streams, work] of cases) {
      const [base, larger] = [
        [SUBSTREAM, 1],
        [path, streams],
      ].map(
        ([file, count]) =>
          (fromEmpty) =>
            dryPass(file, { streams: count, fromEmpty }),
      );
      await warmed(base);
      const times = await inTurns(Math.min(3, rounds), {
        base: async () => (await base()).cpuMs,
        larger: async () => (await larger()).cpuMs,
      });
      const memory = (await larger(true)).gpuBytes / (await base(true)).gpuBytes;
      report(
        `host time / in proportion, ${name}`,
        times.larger / times.base / work,
        1.1,
        `GPU memory × ${memory.toFixed(1)}`,
      );
    }
    rmSync(folder, { recursive: true });
  },
};

const chosen = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
if (!(rounds > 0) || chosen.some((name) => !SECTIONS[name]) || !existsSync(HD)) {
  console.error(`usage: npm run bench -- [--rounds N] [${Object.keys(SECTIONS).join('|')}]…`);
  console.error(`It needs the test streams at ${sharedStream('')}, or wherever WAVEWALL_STREAMS says.`);
  process.exit(2);
}
const { adapter } = await dryPass(SUBSTREAM);
console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.version}, ${adapter.name}${adapter.software ? ' (software)' : ''}`,
);
console.log(`Medians of at least ${rounds} rounds; times are for one frame.\n`);
for (const name of chosen) await SECTIONS[name]();
process.exit(0);
