import { createHash } from 'node:crypto';
import type { Engine } from '../engine/engine.ts';
import type { SecurityOptions } from '../security.ts';
import { FileFrames, samplesOf } from './frames.ts';
import { print } from './output.ts';

export async function md5(file: string, engine: Engine, security: SecurityOptions | undefined): Promise<number> {
  const frames = new FileFrames();
  for await (const frame of frames.read(file, engine, security)) {
    const hash = createHash('md5').update(await samplesOf(frame));
    await print(`${hash.digest('hex')}  ${file}\n`);
  }
  return frames.report(file);
}
