// What a frame of one file costs. docs/performance.md explains each figure.
import { openMedia } from '../containers/open.ts';
import type { Engine } from '../engine/engine.ts';
import { measurePass, median, type PassOptions, type PassResult } from '../engine/measure.ts';
import { WavewallError } from '../errors.ts';
import type { SecurityOptions } from '../security.ts';
import type { Arguments } from './arguments.ts';
import { DamageTally } from './frames.ts';
import { openFile } from './input.ts';
import { print, table } from './output.ts';

/** A short file is run again until the JIT has had this long, and until the rounds have. */
const WARM_UP_MS = 4000;
const ROUNDS_MS = 2000;
const MAX_WARM_UP_PASSES = 60;
const MIN_ROUNDS = 3;
const MAX_ROUNDS = 15;

/** Of the whole process: every thread, the collector's and the compiler's included. */
export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export async function timePass(
  file: string,
  engine: Engine,
  options: PassOptions,
): Promise<PassResult & { cpuMs: number }> {
  const open = async () => {
    const media = await openMedia(await openFile(file));
    if (media.seekable) return media;
    media.close();
    throw new WavewallError('invalid-argument', 'bench reads its input several times, so it needs a file');
  };
  const start = cpuMs();
  const result = await measurePass(engine, open, options);
  return { ...result, cpuMs: cpuMs() - start };
}

/** The first pass compiles the kernels, and the JIT goes on for a few thousand frames more. */
export async function warmUp(pass: () => Promise<PassResult & { cpuMs: number }>): Promise<void> {
  await pass();
  for (let spent = 0, passes = 0; spent < WARM_UP_MS && passes < MAX_WARM_UP_PASSES; passes++)
    spent += (await pass()).cpuMs;
}

/** The twins cannot be told apart from their parser in a worker, so there the host's time includes them. */
async function hostMsPerFrame(file: string, engine: Engine, options: PassOptions): Promise<number> {
  const pass = () => timePass(file, engine, { ...options, mode: 'dry' });
  await warmUp(pass);
  const rounds: number[] = [];
  for (
    let spent = 0;
    rounds.length < MAX_ROUNDS && (spent < ROUNDS_MS || (rounds.length < MIN_ROUNDS && spent < 4 * ROUNDS_MS));
  ) {
    const { cpuMs, frames } = await pass();
    rounds.push(cpuMs / frames);
    spent += cpuMs;
  }
  return median(rounds);
}

const rounded = (value: number) => Number(value.toFixed(3));

export async function bench(
  file: string,
  engine: Engine,
  security: SecurityOptions | undefined,
  { streams, json }: Arguments,
): Promise<number> {
  const tally = new DamageTally();
  const options = { streams, security, onDamage: tally.note };
  const host = await hostMsPerFrame(file, engine, options);
  // The timed pass comes first, and also bears the cost of a software adapter's lazy compiling.
  const timed = engine.gpu && (await timePass(file, engine, { ...options, mode: 'timed' }));
  const whole = await timePass(file, engine, options);
  const { frames } = whole;
  const stages = Object.entries(timed?.kernelMs ?? {}).map(([stage, ms]) => [stage, rounded(ms / frames)] as const);
  const report = {
    engine: engine.kind,
    adapter: engine.adapterName ?? 'none (TypeScript twins)',
    softwareAdapter: engine.adapter?.software ?? false,
    streams,
    frames,
    hostMsPerFrame: rounded(host),
    wallMsPerFrame: rounded(whole.wallMs / frames),
    gpuMsPerFrame: Object.fromEntries(stages),
    dispatchesPerFrame: rounded(whole.dispatchesPerPicture),
    dispatches: whole.dispatches,
    uploadBytesPerFrame: Math.round(whole.uploadBytes / frames),
    gpuBytes: whole.gpuBytes,
  };
  const onGpu = <Value>(value: Value) => (engine.gpu ? value : undefined);
  const text = table([
    ['adapter', report.adapter + (report.softwareAdapter ? ' (software: says nothing of a real GPU)' : '')],
    ['frames', `${frames} in ${streams} stream${streams > 1 ? 's' : ''}`],
    ['host ms a frame', report.hostMsPerFrame],
    ['wall ms a frame', report.wallMsPerFrame],
    ...stages.map(([stage, ms]): [string, number] => [`GPU ms: ${stage}`, ms]),
    ['dispatches a picture', onGpu(report.dispatchesPerFrame)],
    ['upload bytes a frame', onGpu(report.uploadBytesPerFrame)],
    ['GPU memory, bytes', onGpu(report.gpuBytes)],
  ]);
  await print(json ? `${JSON.stringify(report, undefined, 2)}\n` : text);
  tally.frames = frames;
  tally.damagedFrames = whole.damagedFrames;
  return tally.report(file);
}
