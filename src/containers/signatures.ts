// The headers by which a stream joined at any byte is recognised, and found again after damage.
import { u16, u24, u32 } from './bytes.ts';

/** A test that may need bytes which have not come yet gives undefined. */
export type Verdict = boolean | undefined;

export const TS_SYNC = 0x47;
export const TS_PACKET_BYTES = 188;
/** Plain, with Blu-ray's four-byte time in front, and with Reed-Solomon bytes behind. */
export const TS_STRIDES = [188, 192, 204];
const TS_PACKETS_TO_LOCK = 4;
export const PACK_START = 0xba;
export const RTP_HEADER_BYTES = 12;

/** Whether transport packets follow one another from `at`. At the end of the input, fewer will do. */
export function isTsRun(bytes: Uint8Array, at: number, end: number, stride: number, ended: boolean): Verdict {
  for (let count = 0, next = at; count < TS_PACKETS_TO_LOCK; count++, next += stride) {
    if (next + 4 > end) return ended ? count >= 2 : undefined;
    if (bytes[next] !== TS_SYNC || (bytes[next + 3] & 0x30) === 0) return false;
  }
  return true;
}

/** A pack header of MPEG-2 or MPEG-1, by its marker bits. It needs 9 bytes. */
export function isPackHeader(bytes: Uint8Array, at: number): boolean {
  if (u32(bytes, at) !== 0x100 + PACK_START) return false;
  if ((bytes[at + 4] & 0xc4) === 0x44) return (bytes[at + 6] & bytes[at + 8] & 4) !== 0;
  return (bytes[at + 4] & 0xf1) === 0x21 && (bytes[at + 6] & bytes[at + 8] & 1) !== 0;
}

/** A video PES header with a time, by its marker bits, which an SVAC unit with the same first byte lacks. 14 bytes. */
export function isTimedVideoPes(bytes: Uint8Array, at: number): boolean {
  return (
    u24(bytes, at) === 1 &&
    bytes[at + 3] >> 4 === 0xe &&
    bytes[at + 6] >> 4 === 8 &&
    bytes[at + 7] >> 7 === 1 &&
    bytes[at + 8] >= 5 &&
    bytes[at + 9] >> 4 === bytes[at + 7] >> 6 &&
    (bytes[at + 9] & bytes[at + 11] & bytes[at + 13] & 1) === 1
  );
}

export const isRtcp = (bytes: Uint8Array, at: number): boolean => bytes[at + 1] >= 200 && bytes[at + 1] <= 207;

/** Whether two RTP headers are of one stream and near each other in it. */
export function areRtpNeighbours(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number): boolean {
  const distance = Math.abs(((u16(b, bAt + 2) - u16(a, aAt + 2)) << 16) >> 16);
  const versions = a[aAt] >> 6 === 2 && b[bAt] >> 6 === 2;
  const sameType = ((a[aAt + 1] ^ b[bAt + 1]) & 0x7f) === 0;
  return versions && sameType && u32(a, aAt + 8) === u32(b, bAt + 8) && distance > 0 && distance < 1024;
}

/** Whether RTP packets with two-byte lengths (RFC 4571) follow one another from `at`. */
export function isRtpRun(bytes: Uint8Array, at: number, end: number): Verdict {
  // Sound, reports and repeats may come between two packets of the video.
  for (let count = 0, next = at; count < 8; count++, next += 2 + u16(bytes, next)) {
    if (next + 2 + RTP_HEADER_BYTES > end) return undefined;
    const header = next + 2;
    if (u16(bytes, next) < (isRtcp(bytes, header) ? 8 : RTP_HEADER_BYTES) || bytes[header] >> 6 !== 2) return false;
    if (areRtpNeighbours(bytes, at + 2, bytes, header)) return true;
  }
  return false;
}

/** A cheap first test for a search, which also keeps it from waiting on every random length. 4 bytes. */
export function mayBeginRtp(bytes: Uint8Array, at: number): boolean {
  return (bytes[at + 2] & 0xcf) === 0x80 && (bytes[at + 3] & 0x60) === 0x60 && u16(bytes, at) <= 9000;
}
