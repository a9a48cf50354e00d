const MAX_SPARE = 16;
const GRANULE = 4096;

/** Recycles buffers that go back and forth between threads. */
export class BufferPool {
  readonly #spare: ArrayBuffer[] = [];

  /** The smallest spare buffer of at least this size, or a new one with room for the next to be larger. */
  take(bytes: number): ArrayBuffer {
    const at = this.#firstOfAtLeast(bytes);
    if (at < this.#spare.length) {
      const buffer = this.#spare[at];
      this.#spare.copyWithin(at, at + 1).pop();
      return buffer;
    }
    return new ArrayBuffer(Math.ceil((bytes * 1.25 + 1) / GRANULE) * GRANULE);
  }

  give(buffer: ArrayBuffer): void {
    const at = this.#firstOfAtLeast(buffer.byteLength);
    this.#spare.push(buffer);
    this.#spare.copyWithin(at + 1, at)[at] = buffer;
    if (this.#spare.length > MAX_SPARE) this.#spare.shift();
  }

  #firstOfAtLeast(bytes: number): number {
    let at = 0;
    while (at < this.#spare.length && this.#spare[at].byteLength < bytes) at++;
    return at;
  }
}
