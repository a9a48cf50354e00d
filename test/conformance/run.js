// Every shared stream on both engines, as a table: `run.js [--engine cpu|gpu] [--gpu-minutes N] [--dawn] [FILTER…]`.
// Each engine runs in a process of its own. The kernels run under Deno where lavapipe is installed, as that is faster.
import { spawn } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { bundleScript, commandFor, findLavapipe } from '../../scripts/launch.js';
import { sharedStream } from '../support/decode.js';

/** Their encoder contradicts 9.8.2 of the AVS+ standard, which we follow; docs/avs.md has the details. */
const KNOWN_TO_DIFFER = /^avs\/weak_422_/;

const { values, positionals } = parseArgs({
  options: { engine: { type: 'string' }, 'gpu-minutes': { type: 'string' }, dawn: { type: 'boolean' } },
  allowPositionals: true,
});

if (!existsSync(sharedStream(''))) {
  console.error(`There are no test streams at ${sharedStream('')}. Set WAVEWALL_STREAMS to their folder.`);
  process.exit(2);
}

const names = readdirSync(sharedStream(''), { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => name.includes('/') && !name.endsWith('.md5') && statSync(sharedStream(name)).isFile())
  .filter((name) => positionals.length === 0 || positionals.some((filter) => name.includes(filter)))
  .sort();
const engines = values.engine ? [values.engine] : ['cpu', 'gpu'];
const entry = await bundleScript(join(import.meta.dirname, 'check.js'));

/** The results by name. The smallest files go first, so that a time limit leaves out the fewest. */
async function check(engine) {
  const minutes = (engine === 'gpu' && values['gpu-minutes']) || 'Infinity';
  const bySize = names.toSorted((a, b) => statSync(sharedStream(a)).size - statSync(sharedStream(b)).size);
  const deno = engine === 'gpu' && !values.dawn && Boolean(findLavapipe());
  const [program, args, env] = commandFor(entry, [engine, minutes, ...bySize], { deno });
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const results = new Map();
  for await (const line of createInterface({ input: child.stdout })) {
    const result = JSON.parse(line);
    if (result.adapter) console.log(`GPU adapter: ${result.adapter}`);
    else results.set(result.name, result);
    if (process.stderr.isTTY) process.stderr.write(`${engine}: ${results.size} of ${names.length}\x1b[K\r`);
  }
  return results;
}

function verdict(name, result) {
  if (!result) return { kind: 'failed', text: 'FAIL: the process ended' };
  if (result.skipped) return { kind: 'skipped', text: 'no time' };
  if (result.mismatch && !result.error && KNOWN_TO_DIFFER.test(name)) return { kind: 'known', text: 'differs (known)' };
  if (result.error || result.mismatch) return { kind: 'failed', text: `FAIL: ${result.error ?? result.mismatch}` };
  return { kind: 'passed', text: result.hasChecksums ? 'exact' : 'survived' };
}

const results = await Promise.all(engines.map(check));
const counts = { passed: 0, failed: 0, known: 0, skipped: 0 };
const width = Math.max(6, ...names.map((name) => name.length));
const row = (name, frames, cells) =>
  `${name.padEnd(width)} ${frames.padStart(6)}  ${cells.map((cell) => cell.padEnd(16)).join(' ')}`.trimEnd();
console.log(row('stream', 'frames', engines));
for (const name of names) {
  const verdicts = results.map((each) => verdict(name, each.get(name)));
  for (const { kind } of verdicts) counts[kind]++;
  console.log(
    row(
      name,
      String(results[0].get(name)?.frames ?? ''),
      verdicts.map(({ text }) => text),
    ),
  );
}
if (counts.known) console.log(`${counts.known} differ where their encoder contradicts the standard (docs/avs.md)`);
if (counts.skipped) console.log(`${counts.skipped} were left out for time`);
console.log(`${counts.passed} passed, ${counts.failed} failed`);
process.exit(counts.failed > 0 || counts.passed === 0 ? 1 : 0);
