// Parsing alone: packets go to the workers and come back as whole plans, which are dropped instead of uploaded.
import { readFileSync } from 'node:fs';
import { cpuMs } from '../../src/cli/bench.ts';
import { CODECS } from '../../src/codecs/registry.ts';
import { Parsing } from '../../src/engine/parsing.ts';
import { PLANS_AHEAD } from '../../src/engine/stream.ts';
import { videoPackets } from '../support/packets.js';

/** Resolves to the number of frames. */
function parseAll(packets, lanes, parts) {
  const chunks = [...packets, undefined].map((packet, id) => ({ id, packet }));
  let [sent, parsed, frames] = [0, 0, 0];
  let parsing;
  return new Promise((resolve, reject) => {
    function advance() {
      for (; chunks[parsed]?.steps; parsed++) {
        if (chunks[parsed].error) return reject(chunks[parsed].error);
        for (const step of chunks[parsed].steps) {
          if (step.plan) parsing.recycle(step.plan.words.buffer);
          if (step.op === 'output') frames++;
        }
      }
      while (sent < Math.min(chunks.length, parsed + lanes * PLANS_AHEAD)) parsing.send(chunks[sent++]);
      if (parsed === chunks.length) resolve(frames);
    }
    const options = { codec: packets[0].codec, lanes, recorded: true };
    parsing = new Parsing(options, parts, { onParsed: advance, onDeath: reject });
    advance();
  }).finally(() => parsing.close());
}

export async function timeParsing(file, engine, { lanes, streams }) {
  const packets = await videoPackets(readFileSync(file));
  const { codec } = packets[0];
  const parts = { pool: await engine.pool(codec, false), kernels: (await CODECS[codec].gpu()).kernels };
  const [start, cpuAtStart] = [performance.now(), cpuMs()];
  const counts = await Promise.all(Array.from({ length: streams }, () => parseAll(packets, lanes, parts)));
  const frames = counts.reduce((sum, count) => sum + count);
  return { frames, wallMs: performance.now() - start, cpuMs: cpuMs() - cpuAtStart };
}
