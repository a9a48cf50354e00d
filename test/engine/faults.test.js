import { Worker } from 'node:worker_threads';
import { afterEach, expect, test, vi } from 'vitest';
import { acquireNodeEngine } from '../../src/cli/engine.ts';
import { findWebGpu } from '../../src/cli/webgpu.ts';
import { acquireEngine } from '../../src/engine/engine.ts';
import { MAX_QUEUED_CHUNKS } from '../../src/limits.ts';
import { fixture, fixtureChecksums } from '../support/decode.js';
import { videoPackets, watchedStream } from '../support/packets.js';

const KEY_INTERVAL = 25;
const PICTURE_BYTES = 320 * 240 * 1.5;
const packets = await videoPackets(fixture('h264/baseline.h264'));
const expected = fixtureChecksums('h264/baseline.h264');
const start = packets.slice(0, 3);
let engine;

afterEach(() => {
  engine.release();
  vi.restoreAllMocks();
});

async function loseDevice(camera) {
  const interrupts = camera.interrupts.length;
  engine.gpu.device.destroy();
  await vi.waitUntil(() => camera.interrupts.length > interrupts, 60_000);
}

test('a lost device is replaced, and after the third the twins take over', async () => {
  engine = await acquireEngine({ webgpu: await findWebGpu(true) });
  const camera = watchedStream(engine, 'h264');
  for (let loss = 0; loss < 3; loss++) {
    expect(await camera.play(start)).toEqual(expected.slice(0, 3));
    expect([engine.kind, engine.stats.fellBack]).toEqual(['gpu', false]);
    await loseDevice(camera);
  }
  expect(await camera.play(packets.slice(3))).toEqual(expected.slice(KEY_INTERVAL));
  expect([engine.kind, engine.stats.fellBack]).toEqual(['cpu', true]);
  expect(camera.interrupts).toEqual(Array(3).fill('device-lost'));
  expect(camera.errors).toEqual([]);
});

test("the gpu engine never falls back: losing a caller's device is an error", async () => {
  const device = await (await (await findWebGpu(true)).requestAdapter()).requestDevice();
  engine = await acquireEngine({ engine: 'gpu', device });
  const camera = watchedStream(engine, 'h264');
  await camera.play(start);
  await loseDevice(camera);
  await expect(camera.play(start)).rejects.toMatchObject({ code: 'device-lost' });
});

test('a worker that dies is replaced, and the stream on the other one never notices', async () => {
  const posted = vi.spyOn(Worker.prototype, 'postMessage');
  engine = await acquireNodeEngine({ engine: 'cpu', workers: 2 });
  const [hurt, other] = [watchedStream(engine, 'h264'), watchedStream(engine, 'h264')];
  await hurt.play(start);
  await other.play(start);
  await posted.mock.contexts[0].terminate();
  expect(hurt.interrupts).toEqual(['worker-failed']);
  expect(await hurt.play(packets.slice(3))).toEqual(expected.slice(KEY_INTERVAL));
  expect(await other.play(packets.slice(3))).toEqual(expected.slice(3));
  expect([other.interrupts, engine.stats.workers]).toEqual([[], 2]);
});

test('past the memory budget, only the camera being added is refused', async () => {
  engine = await acquireNodeEngine({ engine: 'gpu', gpuMemoryBudget: 16 * PICTURE_BYTES });
  const playing = [];
  for (;;) {
    const camera = watchedStream(engine, 'h264');
    if (!(await camera.play(start).catch(() => undefined))) {
      expect(camera.errors).toEqual(['out-of-memory']);
      break;
    }
    playing.push(camera);
    expect(engine.gpu.store.allocatedBytes).toBeLessThanOrEqual(16 * PICTURE_BYTES);
  }
  expect(playing.length).toBeGreaterThan(1);
  expect(await playing[0].play(packets.slice(3, 8))).toEqual(expected.slice(3, 8));
});

test('when the device itself has no memory, the camera being added is refused', async () => {
  engine = await acquireNodeEngine({ engine: 'gpu' });
  const [first, added] = [watchedStream(engine, 'h264'), watchedStream(engine, 'h264')];
  await first.play(packets.slice(0, 12));
  const { device } = engine.gpu;
  const [push, pop] = [device.pushErrorScope.bind(device), device.popErrorScope.bind(device)];
  const filters = [];
  const refusals = [
    vi.spyOn(device, 'pushErrorScope').mockImplementation((filter) => filters.push(filter) && push(filter)),
    vi
      .spyOn(device, 'popErrorScope')
      .mockImplementation(() => (filters.pop() === 'out-of-memory' ? pop().then(() => ({})) : pop())),
  ];
  await expect(added.play(start)).rejects.toMatchObject({ code: 'out-of-memory' });
  for (const refusal of refusals) refusal.mockRestore();
  expect(await first.play(packets.slice(12, 16))).toEqual(expected.slice(12, 16));
});

test("a block that another stream used is cleared before it is anyone else's", async () => {
  engine = await acquireNodeEngine({ engine: 'gpu' });
  const { gpu } = engine;
  const format = { width: 32, height: 16, chroma: '4:0:0', bitDepth: 8 };
  const valuesIn = (block) => gpu.read(block, format, ({ samples }) => [...new Set(samples)]);
  const former = await gpu.store.reserve(128);
  gpu.store.write(former, new Uint32Array(128).fill(0x07070707));
  expect(await valuesIn(former)).toEqual([7]);
  gpu.store.free(former);
  const recycled = gpu.store.allocate(128);
  expect(recycled.offset).toBe(former.offset);
  expect(await valuesIn(recycled)).toEqual([0]);
});

test('a command that WebGPU rejects is a fault, never a wrong picture', async () => {
  engine = await acquireNodeEngine({ engine: 'gpu' });
  const { gpu } = engine;
  const block = await gpu.store.reserve(128);
  gpu.record(() => gpu.encoder.clearBuffer(block.bank.buffer, 2 ** 20, 4));
  const format = { width: 32, height: 16, chroma: '4:0:0', bitDepth: 8 };
  await expect(gpu.read(block, format, () => {})).rejects.toThrow('WebGPU rejected');
  await engine.backend();
});

test('a queue past its limit is refused', async () => {
  engine = await acquireNodeEngine({ engine: 'cpu' });
  const { stream, errors } = watchedStream(engine, 'h264', { room: () => 0 });
  for (let count = 0; count < MAX_QUEUED_CHUNKS; count++) stream.push(packets[0]);
  expect(errors).toEqual([]);
  stream.push(packets[0]);
  expect(errors).toEqual(['limit-exceeded']);
});
