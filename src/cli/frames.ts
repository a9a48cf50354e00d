// A file's frames for a command, with a tally of what was damaged.
import type { StreamInfo } from '../codecs/codec.ts';
import { openMedia } from '../containers/open.ts';
import { decodeMedia } from '../decode.ts';
import type { Engine } from '../engine/engine.ts';
import type { Frame } from '../engine/frame.ts';
import type { SecurityOptions } from '../security.ts';
import { openFile } from './input.ts';
import { warn } from './output.ts';

export class DamageTally {
  frames = 0;
  damagedFrames = 0;
  firstMessage: string | undefined;

  readonly note = (message: string): void => {
    this.firstMessage ??= message;
  };

  /** Says how much was damaged, if anything was, and returns the exit status. */
  report(file: string): number {
    if (this.damagedFrames === 0 && this.firstMessage === undefined) return 0;
    const cause = this.firstMessage === undefined ? '' : ` (first: ${this.firstMessage})`;
    warn(`${file}: ${this.damagedFrames} of ${this.frames} frames damaged${cause}`);
    return 1;
  }
}

export class FileFrames extends DamageTally {
  info: StreamInfo | undefined;
  /** Microseconds, where the container says. */
  duration: number | undefined;

  /** Each frame is closed when the next is asked for. */
  async *read(file: string, engine: Engine, security: SecurityOptions | undefined): AsyncGenerator<Frame> {
    const media = await openMedia(await openFile(file));
    const onInfo = (info: StreamInfo) => {
      this.info = info;
    };
    for await (const frame of decodeMedia(media, engine, { security, onDamage: this.note, onInfo })) {
      this.duration = media.duration;
      this.frames++;
      if (frame.damaged) this.damagedFrames++;
      try {
        yield frame;
      } finally {
        frame.close();
      }
    }
  }
}

let scratch = new Uint8Array(0);

/** The frame's planes, valid until the next call. */
export async function samplesOf(frame: Frame): Promise<Uint8Array> {
  if (scratch.length !== frame.allocationSize()) scratch = new Uint8Array(frame.allocationSize());
  await frame.copyTo(scratch);
  return scratch;
}
