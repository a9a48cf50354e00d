// What the framer asks of a codec: the part that each start-code unit plays in a frame.
import { BitReader } from '../../bits/bit-reader.ts';
import { isDamage } from '../../errors.ts';
import type { VideoPacket } from '../media.ts';

export type VideoCodec = VideoPacket['codec'];

export type Role =
  /** Goes with the next slice, which may or may not begin a frame. */
  | 'prefix'
  /** A prefix that no slice of the current picture can follow. */
  | 'delimiter'
  /** Goes with whatever came before it. */
  | 'suffix'
  /** The first slice, or the picture header, of a frame. */
  | 'picture'
  | 'second-field'
  | 'slice';

/** `classify` looks at no more than this much of a slice. */
export const SLICE_HEADER_BYTES = 48;

export interface Syntax {
  readonly codec: VideoCodec;
  /** Frames a second, where the headers say. */
  frameRate: number | undefined;
  /** Decoding can start at the current picture, going by its slices so far. */
  key: boolean;
  /** No picture refers to the current one, going by its slices so far. */
  disposable: boolean;
  /** The current picture is a first field. */
  awaitsField: boolean;
  /** Whether a unit with this first byte is picture data, which can be classified before its end is known. */
  isSlice(header: number): boolean;
  /** Whether a unit with this first byte is a suffix, whatever else it holds. */
  isSuffix(header: number): boolean;
  classify(bytes: Uint8Array, start: number, end: number): Role;
}

const unescaped = new Uint8Array(2 ** 16);

/** Reads the start of a NAL unit's payload. The reader is good until the next call. */
export function payloadBits(bytes: Uint8Array, start: number, end: number): BitReader {
  let length = 0;
  let zeros = 0;
  for (let at = start; at < end && length < unescaped.length; at++) {
    const byte = bytes[at];
    if (byte !== 3 || zeros < 2) unescaped[length++] = byte;
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  return new BitReader(unescaped, 0, length);
}

/** What `read` gives, or undefined where the header is cut short. Reporting that is the decoder's job. */
export function unlessCut<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

/** Cameras put all sorts in their timing fields. */
export function plausibleRate(rate: number): number | undefined {
  return rate >= 0.5 && rate <= 300 ? rate : undefined;
}
