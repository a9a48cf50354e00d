import { type FileHandle, open, stat } from 'node:fs/promises';
import type { Engine } from '../engine/engine.ts';
import type { DecodedFrame, Frame } from '../engine/frame.ts';
import { WavewallError } from '../errors.ts';
import { Conversion, WHOLE } from '../present/conversion.ts';
import { convertToRgba } from '../present/convert.ts';
import type { SecurityOptions } from '../security.ts';
import type { Arguments } from './arguments.ts';
import { FileFrames, samplesOf } from './frames.ts';
import { describeFileError } from './input.ts';
import { print } from './output.ts';
import { y4mHeader } from './y4m.ts';

const PROGRESS_MS = 200;

/** Opened at the first write, so a refused input leaves an existing file alone. */
class Output {
  readonly #path: string;
  #file: FileHandle | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  async write(data: string | Uint8Array): Promise<void> {
    if (this.#path === '-') return print(data);
    try {
      this.#file ??= await open(this.#path, 'w');
      await this.#file.writeFile(data);
    } catch (cause) {
      throw new WavewallError('invalid-argument', `cannot write ${this.#path}: ${describeFileError(cause)}`, { cause });
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}

async function refuseToOverwriteInput(input: string, output: string): Promise<void> {
  const [a, b] = await Promise.all([input, output].map((path) => stat(path).catch(() => undefined)));
  if (a?.isFile() && a.ino === b?.ino && a.dev === b.dev)
    throw new WavewallError('invalid-argument', 'OUT is the input file');
}

async function toPng(frame: DecodedFrame): Promise<Uint8Array> {
  const { PNG } = await import('pngjs');
  const { displayWidth: width, displayHeight: height } = frame;
  const conversion = new Conversion().set({ frame, source: WHOLE, width, height });
  const rgba = await frame.stored.read(({ samples }) => convertToRgba(conversion, samples, undefined, width, height));
  return PNG.sync.write(Object.assign(new PNG(), { width, height, data: Buffer.from(rgba.buffer) }), { colorType: 2 });
}

function progressLine(frames: FileFrames): (frame?: Frame) => void {
  const start = performance.now();
  let shownAt = start;
  return (frame) => {
    const now = performance.now();
    if (!process.stderr.isTTY || (frame && now - shownAt < PROGRESS_MS)) return;
    shownAt = now;
    const rate = ((frames.frames * 1000) / (now - start)).toFixed(1);
    const share =
      frame && frames.duration ? `, ${Math.min(100, Math.round((frame.timestamp / frames.duration) * 100))}%` : '';
    process.stderr.write(`\r\x1b[K${frame ? `${frames.frames} frames${share}, ${rate} a second` : ''}`);
  };
}

export async function decodeToFile(
  file: string,
  engine: Engine,
  security: SecurityOptions | undefined,
  options: Arguments,
): Promise<number> {
  await refuseToOverwriteInput(file, options.output);
  const kind = options.output === '-' ? 'y4m' : options.output.slice(-3).toLowerCase();
  const frames = new FileFrames();
  const output = new Output(options.output);
  const showProgress = progressLine(frames);
  let shape: string | undefined;
  try {
    for await (const frame of frames.read(file, engine, security)) {
      showProgress(frame);
      if (kind === 'png') {
        if (frames.frames <= options.frame) continue;
        await output.write(await toPng(frame as DecodedFrame));
        break;
      }
      if (kind === 'y4m') {
        const { sampleAspect } = (frame as DecodedFrame).facts.info;
        const next = `${frame.width}×${frame.height} ${frame.format}`;
        if (!shape) await output.write(y4mHeader(frame, frames.info?.frameRate ?? 1e6 / frame.duration, sampleAspect));
        else if (next !== shape) {
          const change = `the picture changes from ${shape} to ${next} at frame ${frames.frames - 1}`;
          throw new WavewallError('unsupported-feature', `${change}, which Y4M cannot hold; write a .yuv`);
        }
        shape = next;
        await output.write('FRAME\n');
      }
      await output.write(await samplesOf(frame));
    }
  } finally {
    showProgress();
    await output.close();
  }
  if (kind === 'png' && frames.frames <= options.frame) {
    throw new WavewallError('invalid-argument', `there is no frame ${options.frame}: the last is ${frames.frames - 1}`);
  }
  return frames.report(file);
}
