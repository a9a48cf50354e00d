// The arithmetic decoder of advanced entropy coding (8.4.2, 8.4.4.3).
//
// The standard keeps range and value as logarithms, (rS1, rT1) and (valueS, valueT). Only their difference
// decides a bin, so this engine keeps `gap = (valueS - rS1) * 256 + rT1 - valueT`: a most probable symbol is
// then one subtraction, and rT1 is the low byte of `gap + valueT`.
import { damaged } from './damage.ts';
import type { Payload } from './payload.ts';

const CONTEXT_COUNT = 323;
/** The engine reads ahead of the symbols that it has given. */
const READ_AHEAD_BITS = 32;

// A context is `lgPmps << 3 | cycno << 1 | mps`.
const INITIAL_CONTEXT = 1023 << 3;
const AFTER_MPS = new Uint16Array(8192);
const AFTER_LPS = new Uint16Array(8192);
for (let context = 0; context < 8192; context++) {
  const lgPmps = context >> 3;
  const cycno = (context >> 1) & 3;
  const mps = context & 1;
  const cwr = Math.max(cycno + 2, 3);
  AFTER_MPS[context] = ((lgPmps - (lgPmps >> cwr) - (lgPmps >> (cwr + 2))) << 3) | (Math.max(cycno, 1) << 1) | mps;
  const raised = lgPmps + (cwr === 3 ? 197 : cwr === 4 ? 95 : 46);
  const swapped = raised > 1023 ? ((2047 - raised) << 3) | (mps ^ 1) : (raised << 3) | mps;
  AFTER_LPS[context] = swapped | (Math.min(cycno + 1, 3) << 1);
}

export class AecEngine {
  /** Bits read from the payload. */
  position = 0;
  private readonly contexts = new Uint16Array(CONTEXT_COUNT);
  private view = new DataView(new ArrayBuffer(0));
  private limit = 0;
  private gap = 0;
  private valueT = 0;

  start(payload: Payload, position: number): void {
    this.contexts.fill(INITIAL_CONTEXT);
    this.view = payload.view;
    this.limit = payload.stopBit + READ_AHEAD_BITS;
    this.position = position + 9;
    this.gap = this.normalise((this.peek(position) >>> 23) | 0, 0xff);
  }

  /** The end of the bits that the symbols so far depend on: `position`, less the `valueS - rS1` read ahead. */
  bitsUsed(): number {
    return this.position - ((this.gap + this.valueT) >> 8);
  }

  /** At least 25 bits, at the top of the word. */
  private peek(position: number): number {
    return this.view.getInt32(position >> 3) << (position & 7);
  }

  /** Shifts bits into `value` until it has nine, and returns the new gap. */
  private normalise(initial: number, rT1: number): number {
    let value = initial;
    let valueS = 0;
    let { position } = this;
    if (position > this.limit) damaged('a slice is cut short');
    while (value < 0x100) {
      const count = Math.clz32(value) - 23;
      value = (value << count) | (this.peek(position) >>> (32 - count));
      position += count;
      valueS += count;
    }
    this.position = position;
    this.valueT = value & 0xff;
    return ((valueS << 8) + rT1 - (value & 0xff)) | 0;
  }

  /** Takes the least probable symbol's interval. `gap` is what subtracting `width`, lgPmps >> 2, has left. */
  private takeLps(gap: number, width: number): number {
    const { valueT } = this;
    const rT2 = (gap + valueT) & 0xff;
    const rT1 = (rT2 + width) & 0xff;
    const range = rT1 >= width ? width : rT1 + width;
    const shift = Math.clz32(range) - 23;
    // When rS2 has passed valueS, the value is one bit short of the range's scale.
    const passed = (gap + valueT) >>> 31;
    const count = shift + passed;
    const offset = (passed << 8) + (valueT << passed) - rT2;
    const value = (offset << shift) + ((this.peek(this.position) >>> 16) >> (16 - count));
    this.position += count;
    return this.normalise(value & 0x1ff, (range << shift) & 0xff);
  }

  decision(index: number): number {
    const context = this.contexts[index];
    const gap = (this.gap - (context >> 5)) | 0;
    if (gap > 0) {
      this.gap = gap;
      this.contexts[index] = AFTER_MPS[context];
      return context & 1;
    }
    this.gap = this.takeLps(gap, context >> 5);
    this.contexts[index] = AFTER_LPS[context];
    return (context & 1) ^ 1;
  }

  /** Counts 0 bins up to a 1: the first in context `first`, each next in the next context, as far as `last`. */
  unary(first: number, last: number, limit: number): number {
    const { contexts } = this;
    let { gap } = this;
    let index = first;
    for (let count = 0; count <= limit; count++) {
      const context = contexts[index];
      gap = (gap - (context >> 5)) | 0;
      let bin = context & 1;
      if (gap > 0) {
        contexts[index] = AFTER_MPS[context];
      } else {
        gap = this.takeLps(gap, context >> 5);
        contexts[index] = AFTER_LPS[context];
        bin ^= 1;
      }
      if (bin !== 0) {
        this.gap = gap;
        return count;
      }
      if (index < last) index++;
    }
    return damaged('a value is out of range');
  }

  /** A decision with contextWeighting, which mixes two contexts. */
  weightedDecision(first: number, second: number): number {
    const { contexts } = this;
    const a = contexts[first];
    const b = contexts[second];
    let bin = a & 1;
    let lgPmps = ((a >> 3) + (b >> 3)) >> 1;
    if ((a ^ b) & 1) {
      const difference = (b >> 3) - (a >> 3);
      if (difference <= 0) bin ^= 1;
      lgPmps = 1023 - (Math.abs(difference) >> 1);
    }
    bin ^= this.fixed(lgPmps >> 2);
    contexts[first] = bin === (a & 1) ? AFTER_MPS[a] : AFTER_LPS[a];
    contexts[second] = bin === (b & 1) ? AFTER_MPS[b] : AFTER_LPS[b];
    return bin;
  }

  bypass(): number {
    return this.fixed(1023 >> 2);
  }

  stuffingBit(): number {
    return this.fixed(4 >> 2);
  }

  /** 1 for the least probable symbol. */
  private fixed(width: number): number {
    const gap = (this.gap - width) | 0;
    if (gap > 0) {
      this.gap = gap;
      return 0;
    }
    this.gap = this.takeLps(gap, width);
    return 1;
  }
}
