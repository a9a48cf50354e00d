// Measurements that need a process of their own. Each prints one line of JSON.
import { createInterface } from 'node:readline';
import { timePass } from '../../src/cli/bench.ts';
import { openFile } from '../../src/cli/input.ts';
import { print } from '../../src/cli/output.ts';
import { openMedia } from '../../src/containers/open.ts';
import { measurePass } from '../../src/engine/measure.ts';
import { testEngine } from '../support/decode.js';

const [task, path, passes] = process.argv.slice(2);
const engine = await testEngine({ engine: 'gpu' });
const report = (result) => print(`${JSON.stringify(result)}\n`);

if (task === 'pipeline') {
  // A pass for each line read, so that the parent can take turns with its own measurements.
  for await (const _ of createInterface({ input: process.stdin })) {
    await report({ ...(await timePass(path, engine, { streams: 1 })), adapter: engine.adapterName });
  }
} else {
  // The file over and over as one stream, so that what a stream allocates at its start counts once.
  let left = Number(passes);
  const media = await openMedia(await openFile(path));
  const read = async () => (await media.read()) ?? (--left > 0 ? media.seek(0).then(read) : undefined);
  await report(
    await measurePass(engine, async () => ({ read, close: () => media.close() }), { streams: 1, mode: 'dry' }),
  );
}
process.exit(0);
