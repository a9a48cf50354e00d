// Big-endian reads and a growing buffer. Reading past the end of an array gives zeros, never an exception.

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export const u16 = (bytes: Uint8Array, at: number): number => (bytes[at] << 8) | bytes[at + 1];
export const u24 = (bytes: Uint8Array, at: number): number => (bytes[at] << 16) | u16(bytes, at + 1);
export const i32 = (bytes: Uint8Array, at: number): number => (bytes[at] << 24) | u24(bytes, at + 1);
export const u32 = (bytes: Uint8Array, at: number): number => i32(bytes, at) >>> 0;
export const u64 = (bytes: Uint8Array, at: number): number => u32(bytes, at) * 2 ** 32 + u32(bytes, at + 4);

export function ascii(bytes: Uint8Array, at: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(at, at + length));
}

/** Text from a stream, made safe to put in a message. */
export function printable(text: string): string {
  return text.replace(/[^ -~]/g, '?').slice(0, 40);
}

/** A copy that owns its buffer. Node's `Buffer.slice` would share it. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return new Uint8Array(bytes.subarray(start, end));
}

/** The index of the first `00 00 01` that lies wholly in `from..end`, or -1. It reads nothing beyond `end`. */
export function nextStartCode(bytes: Uint8Array, from: number, end: number): number {
  for (let at = from + 2; at < end; ) {
    const byte = bytes[at];
    if (byte > 1) at += 3;
    else if (byte === 0) at++;
    else if (bytes[at - 1] === 0 && bytes[at - 2] === 0) return at - 2;
    else at += 3;
  }
  return -1;
}

const SMALLEST_BUFFER = 4096;

/** A window on a stream: `bytes[start..end]` is still wanted, and `bytes[0]` is byte `base` of the stream. */
export class ByteQueue {
  bytes = NO_BYTES;
  start = 0;
  end = 0;
  base: number;

  constructor(base = 0) {
    this.base = base;
  }

  get length(): number {
    return this.end - this.start;
  }

  append(source: Uint8Array, from = 0, to = source.length): void {
    const count = to - from;
    if (this.end + count > this.bytes.length) this.makeRoom(count);
    this.bytes.set(count === source.length ? source : source.subarray(from, to), this.end);
    this.end += count;
  }

  private makeRoom(count: number): void {
    const { bytes, start, end } = this;
    const wanted = Math.max(Math.ceil((end - start + count) * 1.5), SMALLEST_BUFFER);
    // Shrinking matters only after a freak unit: it must not happen between one key frame and the next.
    if (wanted > bytes.length || bytes.length > 16 * wanted + 2 ** 23) {
      this.bytes = new Uint8Array(wanted + (wanted >> 2));
      this.bytes.set(bytes.subarray(start, end));
    } else {
      bytes.copyWithin(0, start, end);
    }
    this.base += start;
    this.end -= start;
    this.start = 0;
  }
}
