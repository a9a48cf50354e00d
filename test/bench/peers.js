// The other decoders, each timed in CPU milliseconds a frame on one thread.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { cpuMs } from '../../src/cli/bench.ts';

const require = createRequire(import.meta.url);

/** Each run ends by throwing, which leaks some of the instance's stack; after several dozen it crashes. */
const RUNS_PER_INSTANCE = 20;
let ffmpegWasm;
let runs = 0;

/** Emscripten's builds for the web look for a worker's globals. */
export function poseAsWorker() {
  globalThis.self ??= globalThis;
  globalThis.location ??= { href: 'file:///' };
}

function loadFfmpegWasm() {
  const entry = require.resolve('@ffmpeg/core');
  poseAsWorker();
  return require(entry)({ wasmBinary: readFileSync(join(dirname(entry), 'ffmpeg-core.wasm')) });
}

const framesIn = (log) => Number([...log.matchAll(/frame=\s*(\d+)/g)].at(-1)?.[1]);
/** Probing decodes the first frames a second time, which would count against the peer. */
const inputArguments = (file) => ['-threads', '1', '-probesize', '65536', '-i', file, '-an', '-f', 'null', '-'];

export async function timeFfmpegWasm(path, format) {
  if (runs++ % RUNS_PER_INSTANCE === 0) {
    ffmpegWasm = await loadFfmpegWasm();
    // A new instance has yet to grow its memory.
    runFfmpegWasm(path, format);
  }
  return runFfmpegWasm(path, format);
}

function runFfmpegWasm(path, format) {
  let log = '';
  ffmpegWasm.setLogger(({ message }) => {
    log += `${message}\n`;
  });
  ffmpegWasm.FS.writeFile('in', readFileSync(path));
  const start = cpuMs();
  ffmpegWasm.exec(...(format ? ['-f', format] : []), ...inputArguments('in'));
  const spent = cpuMs() - start;
  ffmpegWasm.reset();
  if (!framesIn(log)) throw new Error(`ffmpeg.wasm decoded nothing from ${path}`);
  return spent / framesIn(log);
}

/** Undefined where FFmpeg is not installed. */
export function timeNativeFfmpeg(path, format) {
  const args = ['-nostdin', '-benchmark', ...(format ? ['-f', format] : []), ...inputArguments(path)];
  const { stderr, error } = spawnSync('ffmpeg', args, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  const times = !error && stderr.match(/utime=([\d.]+)s stime=([\d.]+)s/);
  return times ? ((Number(times[1]) + Number(times[2])) * 1000) / framesIn(stderr) : undefined;
}
