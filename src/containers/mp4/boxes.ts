// Boxes (ISO/IEC 14496-12, 4.2). Only known paths are followed, so nesting cannot run deep.
import { WavewallError } from '../../errors.ts';
import { MAX_BOX_BYTES, MAX_UNIT_BYTES } from '../../limits.ts';
import { ascii, NO_BYTES, u32, u64 } from '../bytes.ts';

export const LONG_HEADER_BYTES = 16;
const MAX_CHILDREN = 4096;

export interface BoxHeader {
  type: string;
  headerBytes: number;
  /** With the header; Infinity for a box that runs to the end of the file. */
  size: number;
}

/** Undefined where the bytes are no box. */
export function readBoxHeader(bytes: Uint8Array, at: number): BoxHeader | undefined {
  const type = ascii(bytes, at + 4, 4);
  const short = u32(bytes, at);
  const headerBytes = short === 1 ? LONG_HEADER_BYTES : 8;
  const size = short === 1 ? u64(bytes, at + 8) : short || Number.POSITIVE_INFINITY;
  return size >= headerBytes && /^[ -~\xa9]{4}$/.test(type) ? { type, headerBytes, size } : undefined;
}

export function children(parent: Uint8Array): [type: string, body: Uint8Array][] {
  const found: [string, Uint8Array][] = [];
  for (let at = 0; at + 8 <= parent.length && found.length < MAX_CHILDREN; ) {
    const header = readBoxHeader(parent, at);
    if (!header) break;
    found.push([header.type, parent.subarray(at + header.headerBytes, at + header.size)]);
    at += header.size;
  }
  return found;
}

export function findAll(parent: Uint8Array, type: string): Uint8Array[] {
  return children(parent).flatMap(([each, body]) => (each === type ? [body] : []));
}

/** The body of the first box down this path; empty if there is none. */
export function find(parent: Uint8Array, ...path: string[]): Uint8Array {
  return path.reduce((body, type) => findAll(body, type)[0] ?? NO_BYTES, parent);
}

export function checkBoxSize(size: number): void {
  if (size <= MAX_BOX_BYTES) return;
  throw new WavewallError('limit-exceeded', `an MP4 index is larger than the limit of ${MAX_BOX_BYTES >> 20} MiB`);
}

export function checkSampleSize(size: number): void {
  if (size <= MAX_UNIT_BYTES) return;
  throw new WavewallError('limit-exceeded', `an MP4 sample is larger than the limit of ${MAX_UNIT_BYTES >> 20} MiB`);
}

export function missingIndex(): WavewallError {
  return new WavewallError('damaged', 'the MP4 file has no index (moov box): its recording or download was cut short');
}
