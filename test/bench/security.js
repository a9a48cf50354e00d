// What decrypting and verifying add to the host's work on an SVAC stream: `security.js CLEAR.svac [passes]`.
import { readFileSync } from 'node:fs';
import { codec } from '../../src/codecs/svac/index.ts';
import { createSecurityGate } from '../../src/codecs/svac/security/gate.ts';
import { cameraSigner, encryptStream, signStream, testKey } from '../encoders/svac-metadata/security.js';
import { byteStream, splitPictures } from '../encoders/svac-metadata/units.js';

const [path, passes = 5] = process.argv.slice(2);
const ROUNDS = 3;
const clear = Buffer.concat(Array(Number(passes)).fill(readFileSync(path)));
const keys = { vek: testKey('vek'), vkek: testKey('vkek'), version: '1' };
const signer = cameraSigner();
const chunksOf = (stream) => splitPictures(stream).map(byteStream);
const clearChunks = chunksOf(clear);

function parse() {
  const ignore = () => {};
  let buffer = new Uint32Array(0);
  const planBuffer = (words) => {
    if (buffer.length < words) buffer = new Uint32Array(words);
    return buffer;
  };
  const calls = ['describe', 'open', 'substitute', 'reconstruct', 'output', 'release', 'damage'];
  const sink = { planBuffer, ...Object.fromEntries(calls.map((name) => [name, ignore])) };
  const parser = codec.createParser(sink, { lane: 0, lanes: 1 });
  for (const [id, chunk] of clearChunks.entries()) parser.push(chunk, id);
}

/** A new gate each time, so that the trial of the key is counted. */
const throughGate = (chunks, options) => async () => {
  const gate = createSecurityGate(options);
  for (const chunk of chunks) await gate.pass(chunk);
};

const jobs = {
  'parse and plan': parse,
  'gate, clear stream': throughGate(clearChunks),
  'gate, decrypting': throughGate(chunksOf(encryptStream(clear, { keys })), { vkek: () => keys.vkek }),
  'gate, a signature for 25 pictures': throughGate(chunksOf(signStream(clear, { signer, groupSize: 25 })), signer),
  'gate, a signature for each picture': throughGate(chunksOf(signStream(clear, { signer })), signer),
};

const best = {};
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, job] of Object.entries(jobs)) {
    const start = process.cpuUsage();
    await job();
    const { user, system } = process.cpuUsage(start);
    best[name] = Math.min(best[name] ?? Number.POSITIVE_INFINITY, (user + system) / 1000 / clearChunks.length);
  }
}
console.log(
  `${clearChunks.length} pictures, ${((clear.length / clearChunks.length) * 200e-6).toFixed(2)} Mb/s at 25 fps`,
);
for (const [name, milliseconds] of Object.entries(best)) {
  const share = (100 * milliseconds) / best['parse and plan'];
  console.log(`${name.padEnd(36)} ${milliseconds.toFixed(3)} CPU ms a picture ${share.toFixed(1).padStart(6)}%`);
}
