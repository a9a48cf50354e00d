/** Writes syntax elements, most significant bit first. */
export class BitWriter {
  bytes = [];
  position = 0;

  bit(value) {
    if ((this.position & 7) === 0) this.bytes.push(0);
    if (value) this.bytes[this.position >> 3] |= 0x80 >> (this.position & 7);
    this.position++;
    return this;
  }

  /** u(n), or i(n) for a negative value. */
  bits(count, value) {
    for (let i = count - 1; i >= 0; i--) this.bit(Math.floor(value / 2 ** i) & 1);
    return this;
  }

  ue(value) {
    const zeros = 31 - Math.clz32(value + 1);
    return this.bits(zeros, 0).bits(zeros + 1, value + 1);
  }

  se(value) {
    return this.ue(value > 0 ? 2 * value - 1 : -2 * value);
  }

  alignWithZeros() {
    return this.bits(-this.position & 7, 0);
  }

  /** A one, then zeros to the end of the byte. */
  trailingBits() {
    return this.bit(1).alignWithZeros();
  }

  toBytes() {
    return Uint8Array.from(this.bytes);
  }
}

/** Puts an 03 after each two zero bytes that a byte of 03 or less follows. */
export function addEmulationPrevention(payload) {
  const escaped = [];
  let zeros = 0;
  for (const byte of payload) {
    if (zeros >= 2 && byte <= 3) {
      escaped.push(3);
      zeros = 0;
    }
    escaped.push(byte);
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  return Uint8Array.from(escaped);
}

export function concatBytes(parts) {
  return new Uint8Array(
    Buffer.concat(parts.map((part) => (part instanceof Uint8Array ? part : Uint8Array.from(part)))),
  );
}
