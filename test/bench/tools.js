// How the benchmark takes its figures: in turns, as medians.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { bundleScript, commandFor } from '../../scripts/launch.js';
import { cpuMs, warmUp } from '../../src/cli/bench.ts';
import { median } from '../../src/engine/measure.ts';

const WARM_UP_ROUNDS = 1;
/** A short clip gets more rounds than were asked for, or its median would be that of one passing moment. */
const LEAST_MS = 20_000;
let childEntry;

/** Runs each contender once a round, so that a busy moment hits them alike. Returns each one's median. */
export async function inTurns(rounds, contenders) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  const end = performance.now() + LEAST_MS;
  for (let round = -WARM_UP_ROUNDS; round < rounds || performance.now() < end; round++) {
    for (const [name, measure] of Object.entries(contenders)) {
      const time = await measure();
      if (round >= 0 && time !== undefined) times[name].push(time);
    }
  }
  return Object.fromEntries(
    Object.entries(times).map(([name, each]) => [name, each.length > 0 ? median(each) : undefined]),
  );
}

let underNode;

/** All of the host's work and none of the kernels'. */
export async function dryPass(file, options = {}) {
  underNode ??= await openChild();
  return underNode.pass({ file, mode: 'dry', ...options });
}

const perFrame = (name) => (pass) => pass[name] / pass.frames;

/** Warms `pass` up, and returns a contender that gives a frame's share of one of its figures. */
export async function warmed(pass, figure = 'cpuMs') {
  await warmUp(pass);
  return () => pass().then(perFrame(figure));
}

/** WebAssembly is optimised as it runs too, so a peer gets the warm-up that wavewall gets. */
export async function warmedPeer(time) {
  await warmUp(async () => {
    const start = cpuMs();
    await time();
    return { cpuMs: cpuMs() - start };
  });
  return time;
}

export const hostMs = (path) => warmed(() => dryPass(path));

async function childCommand(args, runtime) {
  childEntry ??= await bundleScript(join(import.meta.dirname, 'child.js'));
  return commandFor(childEntry, args, runtime);
}

export async function openChild(runtime) {
  const [program, args, env] = await childCommand(['passes'], runtime);
  const child = spawn(program, args, { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async pass(request) {
      child.stdin.write(`${JSON.stringify({ engine: 'gpu', workers: 1, streams: 1, ...request })}\n`);
      return JSON.parse((await lines.next()).value);
    },
    close: () => child.stdin.end(),
  };
}

/** Runs another of the benchmark's scripts, and returns what it printed. */
export async function outputOf(script, ...args) {
  const [program, all, env] = commandFor(await bundleScript(join(import.meta.dirname, script)), args);
  return execFileSync(program, all, { env, encoding: 'utf8' });
}

/** Bytes allocated on the JavaScript heaps of all threads for each frame that a long run has beyond a short one. */
export async function garbagePerFrame(path, shortPasses, longPasses) {
  const run = async (passes) => {
    const flags = ['--trace-gc-nvp', '--max-semi-space-size=1'];
    const [program, args, env] = await childCommand(['garbage', path, String(passes)], { flags });
    const { stdout } = spawnSync(program, args, { env, encoding: 'utf8', maxBuffer: 2 ** 28 });
    const bytes = [...stdout.matchAll(/ allocated=(\d+)/g)].reduce((sum, match) => sum + Number(match[1]), 0);
    return { bytes, frames: Number(stdout.match(/"frames":(\d+)/)[1]) };
  };
  const [short, long] = [await run(shortPasses), await run(longPasses)];
  return (long.bytes - short.bytes) / (long.frames - short.frames);
}
