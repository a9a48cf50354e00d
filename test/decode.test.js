import { expect, test } from 'vitest';
import * as wavewall from '../src/index.ts';
import { fixture, fixtureChecksums } from './support/decode.js';
import { checksumOf } from './support/packets.js';

const { decode, WavewallError } = wavewall;
const CLIP = 'h264/high.h264';

async function framesOf(source, options) {
  const frames = [];
  for await (const frame of decode(source, options)) frames.push(frame);
  return frames;
}

test('the package exports these and nothing else', () => {
  expect(Object.keys(wavewall).sort()).toEqual([
    'Decoder',
    'Player',
    'PlayerElement',
    'Wall',
    'WavewallError',
    'decode',
  ]);
});

test('frames come in display order, timed, and outlive the decoding', async () => {
  const frames = await framesOf(new Blob([fixture(CLIP)]));
  expect(frames.map((frame) => frame.timestamp)).toEqual(frames.map((_, index) => index * 40_000));
  expect(frames[0]).toMatchObject({
    width: 320,
    height: 240,
    format: 'I420',
    key: true,
    damaged: false,
    duration: 40_000,
  });
  expect(await Promise.all(frames.map(checksumOf))).toEqual(fixtureChecksums(CLIP));
});

test('a clone keeps the samples; a closed frame and a short buffer are refused', async () => {
  const [frame] = await framesOf(fixture(CLIP));
  const clone = frame.clone();
  await expect(frame.copyTo(new Uint8Array(10))).rejects.toMatchObject({ code: 'invalid-argument' });
  await expect(frame.toTexture()).rejects.toMatchObject({ code: 'no-gpu' });
  frame.close();
  frame.close();
  await expect(frame.copyTo(new Uint8Array(frame.allocationSize()))).rejects.toMatchObject({ code: 'invalid-state' });
  expect(await checksumOf(clone)).toBe(fixtureChecksums(CLIP)[0]);
});

function endlessStream() {
  const state = { pulls: 0, cancelled: false };
  state.stream = new ReadableStream({
    pull(controller) {
      state.pulls++;
      controller.enqueue(fixture(CLIP));
    },
    cancel() {
      state.cancelled = true;
    },
  });
  return state;
}

test('an endless source is read only as fast as frames are taken, and is let go on break', async () => {
  const source = endlessStream();
  let count = 0;
  for await (const frame of decode(source.stream)) {
    frame.close();
    if (++count === 120) break;
  }
  expect(source.pulls).toBeLessThan(12);
  await expect.poll(() => source.cancelled).toBe(true);
});

test("aborting ends it with the signal's reason", async () => {
  const control = new AbortController();
  const frames = decode(endlessStream().stream, { signal: control.signal });
  (await frames.next()).value.close();
  control.abort(new Error('enough'));
  await expect(frames.next()).rejects.toThrow('enough');
});

test.each([
  [new Uint8Array(0), {}, 'empty-input'],
  [new TextEncoder().encode('not video at all'.repeat(99)), {}, 'unrecognised-format'],
  [fixture(CLIP), { engine: 'gpu' }, 'no-gpu'],
  [fixture(CLIP), { engine: 'fast' }, 'invalid-argument'],
  [fixture(CLIP), { workers: -1 }, 'invalid-argument'],
])('refusal %#', async (source, options, code) => {
  const error = await framesOf(source, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(WavewallError);
  expect(error.code).toBe(code);
});
