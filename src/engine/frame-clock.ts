const DEFAULT_FRAME_RATE = 25;
/** No stream reorders further than this. */
const MAX_UNCLAIMED = 64;

/** Times the frames of a raw stream, which has times only in decoding order: frames take them as they come out. */
export class FrameClock {
  frameRate: number | undefined;
  #unclaimed: number[] = [];
  #next = 0;

  /** A chunk that gave no picture, such as a B picture whose reference was missed, was due before those waiting. */
  addChunk(decodeTime: number, hasPicture: boolean): void {
    this.#unclaimed.push(decodeTime);
    if (!hasPicture || this.#unclaimed.length > MAX_UNCLAIMED) this.#unclaimed.shift();
  }

  durationOf(fieldCount: number): number {
    return Math.round((fieldCount * 500_000) / (this.frameRate || DEFAULT_FRAME_RATE));
  }

  /** `timestamp` is the container's, where it has one. */
  claim(timestamp: number | undefined, duration: number): number {
    const inTurn = this.#unclaimed.shift();
    const time = timestamp ?? inTurn ?? this.#next;
    this.#next = time + duration;
    return time;
  }
}
