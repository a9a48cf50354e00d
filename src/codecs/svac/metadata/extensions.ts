// The bodies of the OSD and geographic extensions (5.2.3.5.4 and 5.2.3.5.5).
import type { BitReader } from '../../../bits/bit-reader.ts';
import { WavewallError } from '../../../errors.ts';
import type { GeoPosition, OsdText } from '../../../metadata.ts';
import { decodeText, readBytes } from './fields.ts';

const FIRST_NAMED_SUB_TYPE = 32;
const KINDS = ['time', 'camera-name', 'place'] as const;
const STYLES = ['white-outlined', 'black-outlined', 'white', 'black', 'inverse'] as const;

export function readOsd(bits: BitReader): OsdText {
  const subType = bits.bits(8);
  bits.skip(8); // code_type: only UTF-8 is defined
  const align = bits.bits(8) === 1 ? 'right' : 'left';
  const size = bits.bits(8);
  const style = STYLES[bits.bits(8)] ?? STYLES[0];
  const top = bits.bits(8) | (bits.bits(8) << 8);
  const left = bits.bits(8) | (bits.bits(8) << 8);
  const length = bits.bits(8);
  bits.skip(24);
  // Cameras pad a caption with empty lines.
  const text = decodeText(readBytes(bits, length)).replace(/[\r\n]+$/, '');
  return { text, kind: KINDS[subType - FIRST_NAMED_SUB_TYPE] ?? 'other', subType, left, top, size, align, style };
}

export function readPosition(bits: BitReader): GeoPosition {
  return {
    longitude: readDegrees(bits, 180),
    latitude: readDegrees(bits, 90),
    height: bits.signedBits(15),
    speed: bits.bits(8),
    heading: bits.bits(9),
  };
}

function readDegrees(bits: BitReader, limit: number): number {
  const negative = bits.flag();
  const degrees = bits.bits(28) / 2 ** 20;
  if (degrees > limit) throw new WavewallError('damaged', `${degrees.toFixed(3)} degrees is not a place on Earth`);
  return negative ? 0 - degrees : degrees;
}
