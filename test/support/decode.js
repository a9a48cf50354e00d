// Decoding for tests, on either engine, with each frame's samples and checksum.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { acquireNodeEngine } from '../../src/cli/engine.ts';
import { openFile } from '../../src/cli/input.ts';
import { openMedia } from '../../src/containers/open.ts';
import { decodeMedia } from '../../src/decode.ts';

const ROOT = join(import.meta.dirname, '../..');
const kept = new Set();

export const fixturePath = (name) => join(ROOT, 'fixtures', name);
export const fixture = (name) => new Uint8Array(readFileSync(fixturePath(name)));
export const checksumsOf = (path) => readFileSync(`${path}.md5`, 'utf8').trim().split(/\r?\n/);
export const fixtureChecksums = (name) => checksumsOf(fixturePath(name));
export const sharedStream = (name) => join(process.env.WAVEWALL_STREAMS ?? join(ROOT, '../shared/streams'), name);
export const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');

/** An engine that lasts as long as the process, so that its kernels compile once. Do not release it. */
export async function testEngine(settings = {}) {
  const engine = await acquireNodeEngine({ workers: 1, ...settings, engine: settings.engine ?? 'cpu' });
  if (kept.has(engine)) engine.release();
  kept.add(engine);
  return engine;
}

export function releaseTestEngines() {
  for (const engine of kept) engine.release();
  kept.clear();
}

async function collect(media, options) {
  const result = { frames: [], damage: [], info: undefined };
  const listeners = {
    onDamage: (message) => result.damage.push(message),
    onInfo: (info) => Object.assign(result, { info }),
  };
  const verdicts = [];
  for await (const frame of decodeMedia(media, await testEngine(options), { ...options, ...listeners })) {
    const data = new Uint8Array(frame.allocationSize());
    await frame.copyTo(data);
    const { facts, ...fields } = frame;
    const entry = { ...fields, md5: md5(data), data: options.keepData === false ? undefined : data };
    verdicts.push(frame.verified.then((signature) => Object.assign(entry, { signature })));
    result.frames.push(entry);
    frame.close();
  }
  await Promise.all(verdicts);
  return result;
}

/** `source` is bytes, a stream, a path or a URL. Options are `decode`'s, with `lanes` and `keepData`. */
export async function decodeAll(source, options = {}) {
  return collect(await openMedia(typeof source === 'string' ? await openFile(source) : source, options), options);
}

/** The same for whole pictures with no container. */
export function decodeChunks(codec, chunks, options = {}) {
  const packets = chunks.map((data, index) => ({
    kind: 'video',
    codec,
    data,
    decodeTime: index * 40_000,
    key: !index,
  }));
  return collect({ read: async () => packets.shift(), close() {} }, options);
}

/** What is wrong with these checksums, or undefined. An expected `-` is a damaged frame, which may hold anything. */
export function findMismatch(actual, expected) {
  const wrong = expected.flatMap((sum, at) => (sum !== '-' && at < actual.length && sum !== actual[at] ? [at] : []));
  const count = actual.length === expected.length ? '' : `${actual.length} frames, expected ${expected.length}`;
  if (wrong.length === 0) return count || undefined;
  const moved = expected.indexOf(actual[wrong[0]]);
  const first = `${wrong.length} wrong, first at frame ${wrong[0]}${moved < 0 ? '' : ` (which is frame ${moved})`}`;
  return count ? `${first}; ${count}` : first;
}
