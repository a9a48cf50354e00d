// A run's planning, on a rig whose speed is known and a clock that the test turns.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { areaOf } from '../../demo/benchmark/cases.ts';
import { Run } from '../../demo/benchmark/run.ts';
import { WavewallError } from '../../src/errors.ts';

const FRAMES = 25;
const never = () => new Promise(() => {});

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** `rate` is in frames a second at 360p. The host alone is four times as fast. */
function fakeRig(rate, overrides = {}) {
  async function pass(clip, { streams, loops }, mode) {
    const frames = FRAMES * streams * loops;
    const wallMs = (frames * 1000 * areaOf(clip)) / (640 * 360) / rate / (mode === 'dry' ? 4 : 1);
    await new Promise((resolve) => setTimeout(resolve, wallMs));
    return { frames, wallMs, kernelMs: { inter: frames * 2 } };
  }
  return {
    machine: { engine: 'gpu', timestampQueries: true, memoryBudgetBytes: 2 ** 31 },
    facts: () => ({ frames: FRAMES, bitRate: 1e6 }),
    prepare: async () => {},
    check: async () => ({ exact: true }),
    pass: vi.fn(pass),
    webCodecsSupport: async () => ({ hardwareOffered: true }),
    webCodecsPass: (clip, load) => pass(clip, load, 'dry'),
    ...overrides,
  };
}

async function finish(rig, selection, meanwhile = () => {}) {
  const run = new Run(rig, { codecs: ['h264'], sizes: ['360p'], streams: [1, 4], budgetSeconds: 60, ...selection });
  const ended = run.start();
  meanwhile(run);
  await vi.runAllTimersAsync();
  await ended;
  return { ...run.report, statuses: run.report.cases.map((each) => each.status) };
}

test('measures each case, and loops a clip that is too short to time', async () => {
  const rig = fakeRig(1000);
  const { cases } = await finish(rig, { codecs: ['h264', 'avs'] });
  expect(cases[1]).toMatchObject({
    status: 'measured',
    framesPerSecond: 1000,
    hostFramesPerSecond: 4000,
    kernelMsPerFrame: { inter: 2 },
    webCodecs: { framesPerSecond: 4000 },
  });
  expect(cases[3].webCodecs).toBeUndefined();
  expect(rig.pass.mock.calls.slice(0, 2).map(([, load]) => load.loops)).toEqual([1, 80]);
});

test('does not report a slow first pass as the rate', async () => {
  const rig = fakeRig(1000);
  rig.pass.mockResolvedValueOnce({ frames: FRAMES, wallMs: 900 });
  const { cases } = await finish(rig, { budgetSeconds: 5 });
  expect(cases[0].framesPerSecond).toBe(1000);
});

test('never times a clip whose output is wrong', async () => {
  const rig = fakeRig(1000, { check: async ({ codec }) => ({ exact: codec === 'avs' }) });
  const { statuses } = await finish(rig, { codecs: ['h264', 'avs'] });
  expect(statuses).toEqual(['inexact', 'inexact', 'measured', 'measured']);
  expect(rig.pass.mock.calls.every(([clip]) => clip.codec === 'avs')).toBe(true);
});

test('does not start what would not fit in time or memory', async () => {
  const rig = fakeRig(20);
  const { statuses, seconds } = await finish(rig, { sizes: ['360p', '4k'], streams: [1, 4, 64] });
  expect(statuses).toEqual(['measured', 'measured', 'no-time', 'no-time', 'no-time', 'no-memory']);
  expect(seconds).toBeLessThan(20);
});

test('ends at the budget even if the device never answers', async () => {
  expect(await finish(fakeRig(1, { check: never }))).toMatchObject({ statuses: ['no-time', 'no-time'], seconds: 60 });
});

test('stops at once, and keeps the rate that it has', async () => {
  const { statuses, seconds } = await finish(fakeRig(5), {}, (run) => setTimeout(() => run.stop(), 5500));
  expect(statuses).toEqual(['measured', 'stopped']);
  expect(seconds).toBe(5.5);
});

test.each([
  ['no-memory', () => Promise.reject(new WavewallError('out-of-memory', 'full'))],
  ['error', () => Promise.reject(new WavewallError('device-lost', 'gone'))],
  ['error', async () => ({ frames: FRAMES - 1, wallMs: 5000 })],
])('a pass that fails or loses frames gives %s and no speed', async (status, pass) => {
  const { cases } = await finish(fakeRig(1000, { pass }));
  expect(cases[0]).toMatchObject({ status, framesPerSecond: undefined });
});

test('a failure of WebCodecs leaves our own figures standing', async () => {
  const { cases } = await finish(fakeRig(1000, { webCodecsPass: () => Promise.reject(new Error('too many')) }));
  expect(cases[0]).toMatchObject({ status: 'measured', webCodecs: { error: 'too many' } });
});
