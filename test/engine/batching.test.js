import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { openMedia } from '../../src/containers/open.ts';
import { MAX_PICTURES } from '../../src/engine/gpu/layout.ts';
import { measurePass } from '../../src/engine/measure.ts';
import { decodeAll, fixture, fixtureChecksums, releaseTestEngines, testEngine } from '../support/decode.js';
import { videoPackets, watchedStream } from '../support/packets.js';

afterAll(releaseTestEngines);

const CLIPS = [
  'h264/high.h264',
  'h264/baseline.h264',
  'h264/size-change.h264',
  'avs/interlaced.avs',
  'svac/scene.svac',
];
const checksums = async (name, options) => (await decodeAll(fixture(name), options)).frames.map((frame) => frame.md5);
const repeated = (bytes, times) => Buffer.concat(Array(times).fill(bytes));

test.each(['gpu', 'cpu'])(
  'streams of every codec and size stay exact side by side on the %s engine',
  async (engine) => {
    const results = await Promise.all(CLIPS.map((name) => checksums(name, { engine, workers: 2 })));
    expect(results).toEqual(CLIPS.map(fixtureChecksums));
  },
);

test('two lanes give the same frames as one', async () => {
  for (const name of ['h264/high.h264', 'h264/interlaced.h264', 'svac/scene.svac']) {
    expect(await checksums(name, { engine: 'gpu', workers: 2, lanes: 2 })).toEqual(fixtureChecksums(name));
  }
});

test('pictures spread over several buffers of the store stay exact', async () => {
  const settings = { engine: 'gpu', bankBytes: 2 ** 19 };
  expect(await checksums('h264/high.h264', settings)).toEqual(fixtureChecksums('h264/high.h264'));
  expect((await testEngine(settings)).gpu.store.banks.length).toBeGreaterThan(1);
});

test('pictures that one submit has no records for go in the next, and stay exact', async () => {
  const engine = await testEngine({ engine: 'gpu', workers: 0 });
  const packets = (await videoPackets(fixture('h264/slices.h264'))).slice(0, 1);
  // The store then has room to spare, so that the plans' size is not what limits a submit.
  const ballast = await engine.gpu.store.reserve(2 ** 24);
  const streams = Array.from({ length: MAX_PICTURES + 9 }, () => watchedStream(engine, 'h264', { recorded: true }));
  let most = 0;
  engine.scheduler.onSubmit = (pictures) => {
    most = Math.max(most, pictures);
  };
  const results = await Promise.all(streams.map(({ play }) => play(packets)));
  engine.scheduler.onSubmit = undefined;
  for (const { stream } of streams) stream.close();
  engine.gpu.store.free(ballast);
  expect(most).toBe(MAX_PICTURES);
  expect(results).toEqual(streams.map(() => fixtureChecksums('h264/slices.h264').slice(0, 1)));
});

async function dryPass(bytes, streams) {
  const engine = await testEngine({ engine: 'gpu', workers: 0 });
  await engine.gpu.trim();
  return measurePass(engine, () => openMedia(bytes), { streams, mode: 'dry' });
}

test('sixteen streams take at most twice the dispatches of one', async () => {
  const one = await dryPass(fixture('h264/high.h264'), 1);
  const sixteen = await dryPass(fixture('h264/high.h264'), 16);
  expect(sixteen.frames).toBe(16 * one.frames);
  expect(sixteen.dispatches).toBeLessThanOrEqual(2 * one.dispatches);
});

test('GPU memory does not follow the length of a file, and is given back at its end', async () => {
  const clip = fixture('h264/baseline.h264');
  const short = await dryPass(clip, 1);
  const long = await dryPass(repeated(clip, 10), 1);
  expect(long.frames).toBe(10 * short.frames);
  expect(long.gpuBytes).toBeLessThanOrEqual(short.gpuBytes * 1.2);
  const { gpu } = await testEngine({ engine: 'gpu', workers: 0 });
  await gpu.trim();
  expect(gpu.allocatedBytes).toBeLessThan(1024);
});

test('a caller that closes each frame in its turn keeps a one-reference stream to two pictures', async () => {
  const clip = readFileSync(new URL('../../demo/clips/bench/h264-360p.h264', import.meta.url));
  const { heldPictureBytes, gpuBytes } = await dryPass(repeated(clip, 4), 1);
  const picture = 640 * 368 * 1.5;
  expect(heldPictureBytes).toBe(2 * picture);
  expect(gpuBytes).toBeLessThan(3 * picture);
});

test.each(['gpu', 'cpu'])('a stream with no room waits, and goes on when woken, on the %s engine', async (kind) => {
  const engine = await testEngine({ engine: kind, workers: 0 });
  const packets = await videoPackets(fixture('h264/baseline.h264'));
  let room = 0;
  const held = watchedStream(engine, 'h264', { room: () => room });
  const heldChecksums = held.play(packets);
  await watchedStream(engine, 'h264').play(packets);
  expect(held.stream.backlog).toBe(packets.length + 1);
  room = 1;
  held.stream.wake();
  expect(await heldChecksums).toEqual(fixtureChecksums('h264/baseline.h264'));
});
