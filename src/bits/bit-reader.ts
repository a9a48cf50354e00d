import { WavewallError } from '../errors.ts';

/** Reads header syntax, most significant bit first. Reading past the end is a `damaged` error. */
export class BitReader {
  readonly bytes: Uint8Array;
  /** Bits read so far, from the start of `bytes`. */
  position: number;
  private readonly endBit: number;

  constructor(bytes: Uint8Array, start = 0, end = bytes.length) {
    this.bytes = bytes;
    this.position = start * 8;
    this.endBit = end * 8;
  }

  get bitsLeft(): number {
    return this.endBit - this.position;
  }

  bit(): number {
    const position = this.position;
    this.skip(1);
    return (this.bytes[position >> 3] >> (7 - (position & 7))) & 1;
  }

  flag(): boolean {
    return this.bit() === 1;
  }

  /** u(n), for n up to 53. */
  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = value * 2 + this.bit();
    return value;
  }

  /** i(n): two's complement. */
  signedBits(count: number): number {
    const value = this.bits(count);
    return value >= 2 ** (count - 1) ? value - 2 ** count : value;
  }

  /** ue(v): unsigned Exp-Golomb. */
  ue(): number {
    let zeros = 0;
    while (this.bit() === 0) {
      if (++zeros > 31) throw new WavewallError('damaged', 'an Exp-Golomb code is longer than 32 bits');
    }
    return ((1 << zeros) >>> 0) - 1 + this.bits(zeros);
  }

  /** se(v): signed Exp-Golomb. */
  se(): number {
    const code = this.ue();
    return code & 1 ? ((code >>> 1) + 1) | 0 : -(code >>> 1) | 0;
  }

  skip(count: number): void {
    if (this.position + count > this.endBit) throw new WavewallError('damaged', 'a header ends too early');
    this.position += count;
  }

  alignToByte(): void {
    this.skip(-this.position & 7);
  }
}
