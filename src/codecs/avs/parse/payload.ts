// A picture header's or slice's bits, with the pseudo start codes of Annex A taken out.

/** Ones that follow the data: more than a macroblock can read of them, so readers check the end once for each. */
const PADDING = 1024;

/** The index of the 02 of the first `00 00 02`, or -1. */
function findEscape(unit: Uint8Array): number {
  let two = unit.indexOf(2, 2);
  while (two >= 0 && (unit[two - 1] !== 0 || unit[two - 2] !== 0)) two = unit.indexOf(2, two + 3);
  return two;
}

export class Payload {
  bytes = new Uint8Array(4 * PADDING);
  view = new DataView(this.bytes.buffer);
  /** In bytes. */
  length = 0;
  /** Where the last 1 bit is, which closes the data. */
  stopBit = 0;
  /** Where the data ends at the earliest: some encoders add whole bytes of stuffing after the stop bit. */
  firstStopBit = 0;

  /** `unit` starts with the last byte of its start code, which can be one of an escape's two zeros. */
  load(unit: Uint8Array): void {
    if (unit.length + PADDING > this.bytes.length) {
      this.bytes = new Uint8Array(unit.length + (unit.length >> 1) + PADDING);
      this.view = new DataView(this.bytes.buffer);
    }
    this.bytes.set(unit);
    const firstEscape = findEscape(unit);
    this.length = firstEscape < 0 ? unit.length : this.dropEscapes(unit, firstEscape);
    this.bytes.fill(0xff, this.length, this.length + PADDING);

    let last = unit.length - 1;
    while (last > 0 && (unit[last] & 0x7f) === 0) last--;
    this.stopBit = this.lastOneBefore(this.length);
    this.firstStopBit = this.lastOneBefore(this.length - (unit.length - 1 - last));
  }

  /** True when all that follows `position` is a stop bit and stuffing. */
  onlyStuffingFrom(position: number): boolean {
    return position >= this.firstStopBit && ((this.bytes[position >> 3] << (position & 7)) & 0xff) === 0x80;
  }

  private lastOneBefore(end: number): number {
    let index = Math.max(end - 1, 0);
    while (index > 0 && this.bytes[index] === 0) index--;
    const byte = this.bytes[index] || 0x80;
    return index * 8 + Math.clz32(byte & -byte) - 24;
  }

  private dropEscapes(unit: Uint8Array, from: number): number {
    const { bytes } = this;
    let written = from;
    let pending = 0;
    let pendingBits = 0;
    for (let index = from; index < unit.length; index++) {
      const byte = unit[index];
      if (byte === 2 && unit[index - 1] === 0 && unit[index - 2] === 0) {
        pending <<= 6;
        pendingBits += 6;
      } else {
        pending = (pending << 8) | byte;
        pendingBits += 8;
      }
      if (pendingBits >= 8) {
        pendingBits -= 8;
        bytes[written++] = pending >> pendingBits;
      }
    }
    if (pendingBits > 0) bytes[written++] = pending << (8 - pendingBits);
    return written;
  }
}
