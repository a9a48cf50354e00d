// wavewall's side of the benchmark, in a process of its own so that no peer's compiler or collector is charged to it.
import { createInterface } from 'node:readline';
import { timePass } from '../../src/cli/bench.ts';
import { openFile } from '../../src/cli/input.ts';
import { print } from '../../src/cli/output.ts';
import { openMedia } from '../../src/containers/open.ts';
import { measurePass } from '../../src/engine/measure.ts';
import { testEngine } from '../support/decode.js';
import { timeParsing } from './parse-pass.js';

const [task, path, passes] = process.argv.slice(2);
const report = (result) => print(`${JSON.stringify(result)}\n`);

if (task === 'passes') {
  // A pass for each line of JSON read.
  for await (const line of createInterface({ input: process.stdin })) {
    const { file, fromEmpty, ...options } = JSON.parse(line);
    const engine = await testEngine(options);
    if (fromEmpty) await engine.gpu.trim();
    const time = options.mode === 'parse' ? timeParsing : timePass;
    await report({ ...(await time(file, engine, options)), adapter: engine.adapter });
  }
} else {
  // The file over and over as one stream, so that what a stream allocates at its start counts once.
  const { size, read } = await openFile(path);
  const open = () => openMedia({ size: size * Number(passes), read: (offset, length) => read(offset % size, length) });
  await report(await measurePass(await testEngine({ engine: 'gpu' }), open, { streams: 1, mode: 'dry' }));
}
process.exit(0);
