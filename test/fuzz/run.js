// `run.js [--inputs N] [--seed FIRST] [--no-gpu] [TARGET…]`. A finding is printed with the seed that repeats it.

import { parseArgs } from 'node:util';
import { getHeapStatistics } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { TARGETS } from './targets.js';

const HANG_SECONDS = 120;
const MAX_FINDINGS_SHOWN = 10;

const { values, positionals } = parseArgs({
  options: {
    inputs: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '0' },
    'no-gpu': { type: 'boolean' },
  },
  allowPositionals: true,
});
const [first, inputs] = [Number(values.seed), Number(values.inputs)];
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
if (!Number.isInteger(first) || !(inputs > 0) || names.some((name) => !TARGETS[name])) {
  console.error(`usage: npm run fuzz -- [--inputs N] [--seed FIRST] [--no-gpu] [${Object.keys(TARGETS).join('|')}]…`);
  process.exit(2);
}

// A loop that never yields can only be noticed from another thread.
const progress = new Int32Array(new SharedArrayBuffer(8));
const watchdog = `const { workerData: progress } = require('node:worker_threads');
  for (let seen = -1; seen !== Atomics.load(progress, 0); ) {
    seen = Atomics.load(progress, 0);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${HANG_SECONDS * 1000});
  }
  require('node:fs').writeSync(2, 'HANG at seed ' + progress[1] + '\\n');
  process.kill(process.pid, 'SIGKILL');`;
new Worker(watchdog, { eval: true, workerData: progress }).unref();

let failed = 0;
for (const name of names) {
  const attempt = await TARGETS[name]({ gpu: !values['no-gpu'] });
  const tally = { played: 0, findings: 0, heap: 0 };
  const start = performance.now();
  for (let seed = first; seed < first + inputs; seed++) {
    progress[1] = seed;
    Atomics.add(progress, 0, 1);
    try {
      if (await attempt(seed)) tally.played++;
    } catch (error) {
      if (tally.findings++ < MAX_FINDINGS_SHOWN) console.log(`${name}, seed ${seed}:`, error);
    }
    const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
    tally.heap = Math.max(tally.heap, heap + buffers);
  }
  if (tally.findings > 0 || tally.heap > 2 ** 30) failed++;
  const cost = `peak heap and buffers ${Math.round(tally.heap / 2 ** 20)} MiB, ${Math.round((performance.now() - start) / 1000)} s`;
  console.log(`${name.padEnd(4)} ${inputs} inputs, ${tally.played} played, ${tally.findings} findings, ${cost}`);
}
console.log(`${names.length - failed} passed, ${failed} failed`);
process.exit(failed > 0 ? 1 : 0);
