// The pictures of one camera that are decoded: the one on screen, and the few that wait for their time.
import type { Picture } from './decoding.ts';

/** Pictures decoded ahead of their time. Each holds GPU memory, for every camera of a wall. */
const AHEAD = 3;

export function isOurs(picture: Picture): picture is Exclude<Picture, VideoFrame> {
  return 'fieldOrder' in picture;
}

function isInterlaced(picture: Picture): boolean {
  return isOurs(picture) && picture.fieldOrder !== 'progressive';
}

export class Reel {
  current: Picture | undefined;
  /** The picture just before `current`, kept only for deinterlacing. */
  previous: Picture | undefined;
  /** The next picture in the queue is the one that follows `current`. */
  continuous = false;
  readonly #onLeave: (picture: Picture, shown: boolean) => void;
  #queue: Picture[] = [];

  /** `onLeave` sees every picture once, in order, as it goes on screen or is passed over. */
  constructor(onLeave: (picture: Picture, shown: boolean) => void) {
    this.#onLeave = onLeave;
  }

  get next(): Picture | undefined {
    return this.#queue[0];
  }

  get last(): Picture | undefined {
    return this.#queue.at(-1);
  }

  /** How many more to decode. Pictures that are already due take no room, since each replaces the one before. */
  room(time: number): number {
    let room = AHEAD;
    for (let at = 0; at < this.#queue.length; at++) if (this.#queue[at].timestamp > time) room--;
    return room;
  }

  add(picture: Picture, time: number): void {
    this.#queue.push(picture);
    this.#passOver(time);
  }

  /** Puts the latest picture that is due on screen. False if there is none. */
  advance(time: number): boolean {
    this.#passOver(time);
    const picture = this.#queue[0];
    if (!picture || picture.timestamp > time) return false;
    this.#queue.shift();
    this.previous?.close();
    this.previous = undefined;
    if (this.continuous && isInterlaced(picture)) this.previous = this.current;
    else this.current?.close();
    this.current = picture;
    this.continuous = true;
    this.#onLeave(picture, true);
    return true;
  }

  /** Which field of the picture on screen belongs to `time`; undefined for a progressive picture. */
  field(time: number): 0 | 1 | undefined {
    const picture = this.current;
    if (!picture || !isOurs(picture) || !isInterlaced(picture)) return undefined;
    return picture.duration && time >= picture.timestamp + picture.duration / picture.fieldCount ? 1 : 0;
  }

  /** Drops the waiting pictures. The one on screen stays until another replaces it. */
  cut(): void {
    for (const picture of this.#queue.splice(0)) picture.close();
    this.continuous = false;
  }

  clear(): void {
    this.cut();
    this.current?.close();
    this.previous?.close();
    this.current = this.previous = undefined;
  }

  #passOver(time: number): void {
    while (this.#queue.length > 1 && this.#queue[1].timestamp <= time) {
      const picture = this.#queue.shift() as Picture;
      this.continuous = false;
      this.#onLeave(picture, false);
      picture.close();
    }
  }
}
