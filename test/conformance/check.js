// `check.js ENGINE MINUTES NAME…` decodes shared streams, and prints a line of JSON for each.
import { existsSync } from 'node:fs';
import { print } from '../../src/cli/output.ts';
import { checksumsOf, decodeAll, findMismatch, sharedStream, testEngine } from '../support/decode.js';

const [engine, minutes, ...names] = process.argv.slice(2);
const deadline = performance.now() + Number(minutes) * 60_000;
const settings = { engine, workers: 2 };
const report = (result) => print(`${JSON.stringify(result)}\n`);

async function check(path) {
  if (performance.now() > deadline) return { skipped: true };
  const { frames } = await decodeAll(path, { ...settings, keepData: false });
  const hasChecksums = existsSync(`${path}.md5`);
  const actual = frames.map((frame) => frame.md5);
  return {
    frames: frames.length,
    hasChecksums,
    mismatch: hasChecksums ? findMismatch(actual, checksumsOf(path)) : undefined,
  };
}

const { adapter } = await testEngine(settings);
if (adapter) await report({ adapter: `${adapter.name}${adapter.software ? ' (software)' : ''}` });
for (const name of names)
  await report({ name, ...(await check(sharedStream(name)).catch((error) => ({ error: error.message }))) });
process.exit(0);
