// The binary arithmetic decoder of 5.4.2.4.5.
import { MAX_UNREAD_BITS, MIN_UNREAD_BITS } from '../readings.ts';
import { damaged } from './syntax.ts';

export class BoolDecoder {
  private bytes: Uint8Array = new Uint8Array(0);
  private position = 0;
  private end = 0;
  /** The 8-bit window, then `ahead` more bits. It stays under 2^24, a small integer in every engine. */
  value = 0;
  ahead = 0;
  range = 255;

  /** 5.4.2.2.3. Reading past `end` gives zeros, so callers look at `unreadBits` now and then. */
  start(bytes: Uint8Array, start: number, end: number): void {
    if (start >= end || bytes[start] >= 128) throw damaged('the arithmetic code has no marker bit');
    this.bytes = bytes;
    this.end = end;
    this.value = bytes[start];
    this.position = start + 1;
    this.ahead = 0;
    this.range = 255;
    this.read(128);
  }

  /** One bin, of which `probability` / 256 is the chance of a 0. */
  read(probability: number): number {
    const split = 1 + (((this.range - 1) * probability) >> 8);
    const scaled = split << this.ahead;
    // All ones for a 1. Selecting by mask leaves the caller's branch as the only one to mispredict.
    const mask = (scaled - 1 - this.value) >> 31;
    this.value -= scaled & mask;
    this.range = split + ((this.range - 2 * split) & mask);
    this.normalise();
    return mask & 1;
  }

  private normalise(): void {
    const shift = Math.clz32(this.range) - 24;
    this.range <<= shift;
    this.ahead -= shift;
    if (this.ahead >= 0) return;
    this.value = (this.value << 16) | (this.nextByte() << 8) | this.nextByte();
    this.ahead += 16;
  }

  nextByte(): number {
    const position = this.position++;
    return position < this.end ? this.bytes[position] : 0;
  }

  /** Takes back the state from a caller that has worked on copies of it. `range` need not be normalised. */
  resume(value: number, range: number, ahead: number): void {
    this.value = value;
    this.range = range;
    this.ahead = ahead;
    this.normalise();
  }

  /** `count` even bins, the most significant first. */
  literal(count: number): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++) value = (value << 1) | this.read(128);
    return value;
  }

  /** Counts ones up to a zero, or to `max`, with a probability for each bin from `probs[at]` on. */
  unary(probs: Uint8Array, at: number, max: number): number {
    let value = 0;
    while (value < max && this.read(probs[at + value]) === 1) value++;
    return value;
  }

  /** 5.4.2.4.3: a positive entry of `tree` is the next node, any other a value negated. */
  tree(tree: Int8Array, probs: Uint8Array, at: number): number {
    let node = 0;
    do node = tree[node + this.read(probs[at + (node >> 1)])];
    while (node > 0);
    return 0 - node;
  }

  /** An Exp-Golomb code of order 0, in even bins. */
  expGolomb(): number {
    let zeros = 0;
    while (this.read(128) === 0) {
      if (++zeros > 16) throw damaged('an Exp-Golomb code is too long');
    }
    return (1 << zeros) - 1 + this.literal(zeros);
  }

  /** Negative once the window has passed the end. */
  get unreadBits(): number {
    return (this.end - this.position) * 8 + this.ahead;
  }

  /** Whether only padding and the stop byte are left. */
  get isAtEnd(): boolean {
    return this.unreadBits >= MIN_UNREAD_BITS && this.unreadBits <= MAX_UNREAD_BITS;
  }
}
