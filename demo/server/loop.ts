// A clip as an endless run of frames. Times are microseconds.
import { readFile } from 'node:fs/promises';
import type { VideoPacket } from '../../src/containers/media.ts';
import { openMedia } from '../../src/containers/open.ts';

/** Every bundled clip has 25 frames a second. */
export const FRAME_TIME = 40_000;

export class Loop {
  readonly #frames: VideoPacket[];
  /** How many frames after its turn to be decoded each frame is shown. */
  readonly #delays: number[];

  constructor(frames: VideoPacket[]) {
    this.#frames = frames;
    // A raw clip has no timestamps. In ours, a frame that nothing refers to is a B picture: it is shown at once, and
    // the frame that it follows waits until the next one that is not.
    const reorders = frames.some((frame) => frame.disposable);
    this.#delays = frames.map((frame, index) => {
      if (frame.disposable || !reorders) return 0;
      let delay = 1;
      while (frames[index + delay]?.disposable) delay++;
      return delay;
    });
  }

  static async read(path: string): Promise<Loop> {
    const media = await openMedia(await readFile(path));
    const frames: VideoPacket[] = [];
    for (let packet = await media.read(); packet; packet = await media.read()) {
      if (packet.kind === 'video') frames.push({ ...packet, data: packet.data.slice() });
    }
    media.close();
    return new Loop(frames);
  }

  /** The frame of this number, counting on through every turn of the loop. */
  frame(number: number): VideoPacket {
    const index = number % this.#frames.length;
    const decodeTime = number * FRAME_TIME;
    return { ...this.#frames[index], decodeTime, timestamp: decodeTime + this.#delays[index] * FRAME_TIME };
  }

  /** The number of the last key frame at or before this one. */
  keyFrameBefore(number: number): number {
    const index = number % this.#frames.length;
    return number - index + this.#frames.findLastIndex((frame, at) => frame.key && at <= index);
  }
}
