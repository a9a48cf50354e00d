// Kinds of field that several metadata structures share.
import { BitReader } from '../../../bits/bit-reader.ts';

const UTF8 = new TextDecoder();
const HEX_OF_BYTE = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function toHex(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const digits = new Array<string>(Math.max(0, end - start));
  for (let i = 0; i < digits.length; i++) digits[i] = HEX_OF_BYTE[bytes[start + i]];
  return digits.join('');
}

/** What is left of a reader that stands at a whole byte. */
export function restAsHex({ bytes, position, bitsLeft }: BitReader): string {
  return toHex(bytes, position >> 3, (position + bitsLeft) >> 3);
}

/** Splits off `count` bytes, as a reader that starts at a whole byte. */
export function readPart(bits: BitReader, count: number): BitReader {
  if (bits.position & 7) return new BitReader(readBytes(bits, count));
  const first = bits.position >> 3;
  bits.skip(count * 8);
  return new BitReader(bits.bytes, first, first + count);
}

/** `count` bytes from any bit position. */
export function readBytes(bits: BitReader, count: number): Uint8Array {
  const first = bits.position >> 3;
  const shift = bits.position & 7;
  bits.skip(count * 8);
  if (shift === 0) return bits.bytes.subarray(first, first + count);
  const bytes = new Uint8Array(count);
  for (let i = 0; i < count; i++)
    bytes[i] = (bits.bytes[first + i] << shift) | (bits.bytes[first + i + 1] >> (8 - shift));
  return bytes;
}

/**
 * Text up to its first zero byte. The standard defines UTF-8 alone, but a Chinese licence plate fits its eight bytes
 * only in GB 18030, so that is the reading of anything that is not UTF-8.
 */
export function decodeText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  const text = end < 0 ? bytes : bytes.subarray(0, end);
  const utf8 = UTF8.decode(text);
  if (!utf8.includes('\ufffd')) return utf8;
  // UTF-8 that a length limit cut in its last character stays UTF-8, if whole characters come before.
  if (/^[^\ufffd]*[\u0800-\ufffc][^\ufffd]*\ufffd$/.test(utf8)) return utf8;
  return decodeGb18030(text) ?? utf8;
}

/** Undefined when the bytes are not GB 18030, or the runtime lacks it. */
export function decodeGb18030(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder('gb18030', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The name of a code, or the code itself where the standard reserves it. */
export function nameOf<const Name>(names: readonly Name[], code: number, firstCode = 0): Name | number {
  return names[code - firstCode] ?? code;
}
