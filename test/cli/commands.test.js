import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { bundleScript, commandFor, findLavapipe, ROOT } from '../../scripts/launch.js';
import { patchError } from '../support/colour-patches.js';
import { fixture, fixtureChecksums, fixturePath, md5 } from '../support/decode.js';
import { videoPackets } from '../support/packets.js';

const CLIP = 'h264/baseline.h264';
const FRAME_BYTES = 320 * 240 * 1.5;
const folder = mkdtempSync(join(tmpdir(), 'wavewall-'));
let entry;

beforeAll(async () => {
  entry = await bundleScript(join(ROOT, 'src/cli/main.ts'));
});

afterAll(() => {
  for (const path of [folder, join(entry, '..')]) rmSync(path, { recursive: true });
});

function wavewall(args, { input, ...runtime } = {}) {
  const [program, all, env] = commandFor(entry, args, runtime);
  const { status, stdout, stderr } = spawnSync(program, all, { env, input, cwd: folder, maxBuffer: 2 ** 28 });
  const lines = (bytes) => bytes.toString().split('\n').filter(Boolean);
  return { status, stdout, lines: lines(stdout), messages: lines(stderr) };
}

function file(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return name;
}

const linesFor = (name, path = fixturePath(name)) => fixtureChecksums(name).map((sum) => `${sum}  ${path}`);

describe('md5', () => {
  test.each(['auto', 'cpu', 'gpu'])('prints a line a frame on the %s engine, whatever the file is called', (engine) => {
    const result = wavewall(['md5', '--engine', engine, file('clip.avs', fixture(CLIP)), fixturePath('avs/scene.avs')]);
    expect(result).toMatchObject({ status: 0, lines: [...linesFor(CLIP, 'clip.avs'), ...linesFor('avs/scene.avs')] });
  });

  test.runIf(findLavapipe())('every codec is exact under Deno, whose WGSL compiler is naga', () => {
    const names = ['high', 'interlaced', '422-10-bit-cavlc', 'monochrome'].map((name) => `h264/${name}.h264`);
    names.push('avs/interlaced.avs', 'svac/scene.svac');
    const result = wavewall(['md5', '--engine', 'gpu', ...names.map(fixturePath)], { deno: true });
    expect(result).toMatchObject({ status: 0, lines: names.flatMap((name) => linesFor(name)) });
  });

  test('reads standard input', () => {
    expect(wavewall(['md5', '-'], { input: fixture(CLIP) }).lines).toEqual(linesFor(CLIP, '-'));
  });

  test('gives each bad file one line, and still runs the others', () => {
    const files = [file('empty', ''), file('text', 'hello\n'.repeat(500)), 'absent', '.', fixturePath(CLIP)];
    const { status, lines, messages } = wavewall(['md5', ...files]);
    expect([status, lines]).toEqual([1, linesFor(CLIP)]);
    const causes = [/^wavewall: empty: .*empty/, /^wavewall: text: .*not/, /absent: no such file/, /is a folder/];
    expect(messages).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  });

  test('writes every frame of a damaged file, counts the damaged ones and exits 1', async () => {
    const pictures = (await videoPackets(fixture(CLIP))).map(({ data }, index) =>
      index === 20 ? data.subarray(0, 30) : data,
    );
    const { status, lines, messages } = wavewall(['md5', file('cut', Buffer.concat(pictures))]);
    const expected = linesFor(CLIP, 'cut');
    expect([status, lines.slice(0, 20), lines.slice(25)]).toEqual([1, expected.slice(0, 20), expected.slice(25)]);
    expect(messages).toEqual([expect.stringContaining('5 of 50 frames damaged')]);
  });
});

describe('decode', () => {
  test('writes raw planes, and Y4M to a file or to standard output', () => {
    const y4m = wavewall(['decode', fixturePath(CLIP), '-o', '-']).stdout;
    for (const name of ['out.yuv', 'out.y4m'])
      expect(wavewall(['decode', fixturePath(CLIP), '-o', name]).status).toBe(0);
    const raw = readFileSync(join(folder, 'out.yuv'));
    const frames = fixtureChecksums(CLIP).map((_, index) =>
      raw.subarray(index * FRAME_BYTES, (index + 1) * FRAME_BYTES),
    );
    expect([raw.length, frames.map(md5)]).toEqual([50 * FRAME_BYTES, fixtureChecksums(CLIP)]);
    const header = 'YUV4MPEG2 W320 H240 F25:1 Ip A1:1 C420mpeg2 XCOLORRANGE=LIMITED\n';
    const expected = Buffer.concat([
      Buffer.from(header),
      ...frames.flatMap((frame) => [Buffer.from('FRAME\n'), frame]),
    ]);
    expect([md5(y4m), md5(readFileSync(join(folder, 'out.y4m')))]).toEqual([md5(expected), md5(expected)]);
  });

  test('writes a PNG in the true colours and shape', () => {
    expect(wavewall(['decode', fixturePath('present/wide-samples.h264'), '-o', 'out.png']).status).toBe(0);
    const picture = PNG.sync.read(readFileSync(join(folder, 'out.png')));
    expect([picture.width, picture.height]).toEqual([540, 50]);
    expect(patchError(picture)).toBeLessThanOrEqual(4);
  });

  test.each([
    [[fixturePath('h264/size-change.h264'), '-o', 'changes.y4m'], /Y4M cannot hold/],
    [[fixturePath(CLIP), '--frame', '50', '-o', 'late.png'], /no frame 50/],
    [[fixturePath(CLIP), '-o', 'absent/out.yuv'], /cannot write/],
    [[file('same.yuv', fixture(CLIP)), '-o', 'same.yuv'], /is the input/],
  ])('refuses what it cannot write: %#', (args, cause) => {
    expect(wavewall(['decode', ...args])).toMatchObject({ status: 1, messages: [expect.stringMatching(cause)] });
  });

  test('leaves no file behind for a refused input', () => {
    expect(wavewall(['decode', file('nothing', ''), '-o', 'never.y4m']).status).toBe(1);
    expect(existsSync(join(folder, 'never.y4m'))).toBe(false);
  });
});

test('probe describes a file, as JSON or as text', () => {
  const path = fixturePath('h264/high.h264');
  const summary = {
    container: 'raw',
    codec: 'h264',
    profile: 'High',
    width: 320,
    height: 240,
    frames: 50,
    duration: 2,
  };
  expect(JSON.parse(wavewall(['probe', '--json', path]).stdout)).toMatchObject(summary);
  expect(wavewall(['probe', path]).lines).toContainEqual(expect.stringMatching(/^frames +50 \(2 key, 0 damaged\)/));
});

test('bench reports every figure, for all the streams together', () => {
  const report = JSON.parse(
    wavewall(['bench', '--json', '--engine', 'gpu', '--streams', '2', fixturePath('h264/slices.h264')]).stdout,
  );
  expect(report).toMatchObject({
    engine: 'gpu',
    frames: 2 * fixtureChecksums('h264/slices.h264').length,
    adapter: expect.any(String),
  });
  for (const name of ['hostMs', 'wallMs', 'dispatches', 'uploadBytes'])
    expect(report[`${name}PerFrame`]).toBeGreaterThan(0);
  expect(report.gpuMsPerFrame).toBeTypeOf('object');
});

test.each([
  [[]],
  [['play', 'x']],
  [['md5']],
  [['md5', '--engine', 'fast', 'x']],
  [['md5', '--json', 'x']],
  [['md5', '--what', 'x']],
  [['decode', 'x']],
  [['decode', 'x', '-o', 'x.mp4']],
  [['probe', 'x', 'y']],
  [['bench', '--streams', '0', 'x']],
  [['verify', 'x']],
])('%j is wrong usage, in one line', (args) => {
  expect(wavewall(args)).toMatchObject({ status: 2, lines: [], messages: [expect.stringContaining('--help')] });
});
