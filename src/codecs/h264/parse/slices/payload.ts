// The bytes of the slice being decoded, and plain reads of them.
import { damaged } from '../headers/syntax.ts';

/** Zero bytes that must follow a payload, so that a read near its end needs no special case. */
export const PAYLOAD_PADDING = 4;
export const NO_BYTES: DataView = new DataView(new ArrayBuffer(PAYLOAD_PADDING));

class Payload {
  view = NO_BYTES;
  /** In bytes. Past this, all reads give zeros. */
  length = 0;
  /** In bits. */
  position = 0;
}

export const payload = new Payload();

/** The 24 bits at a position. */
export function peekAt(position: number): number {
  return (payload.view.getInt32(Math.min(position >> 3, payload.length)) << (position & 7)) >>> 8;
}

/** u(n), for n up to 24. */
export function readBits(count: number): number {
  const { position } = payload;
  payload.position = position + count;
  return peekAt(position) >> (24 - count);
}

/** ue(v). Nothing in slice data needs over 20 bits. */
export function readUe(): number {
  const { position } = payload;
  const window = peekAt(position);
  const zeros = Math.clz32(window) - 8;
  if (zeros > 11) return readLongUe(zeros);
  payload.position = position + 2 * zeros + 1;
  return (window >> (23 - 2 * zeros)) - 1;
}

function readLongUe(zeros: number): number {
  if (zeros > 20) throw damaged('an Exp-Golomb code is too long');
  payload.position += zeros;
  return readBits(zeros + 1) - 1;
}

export function readSe(): number {
  const code = readUe();
  const negative = (code & 1) - 1;
  return (((code + 1) >> 1) ^ negative) - negative;
}
