// Supplemental enhancement information (5.2.3.2.4 and annex E).
import type { BitReader } from '../../../bits/bit-reader.ts';
import type { Panorama, SeiMessage } from '../../../metadata.ts';
import { decodeText, readBytes, restAsHex } from './fields.ts';

/** What the timing messages need from a sequence's `hrd_parameters`: each `_minus1` element, plus one. */
export interface HrdLengths {
  cpbCount: number;
  initialCpbRemovalDelayLength: number;
  cpbRemovalDelayLength: number;
  dpbOutputDelayLength: number;
}

const BUFFERING_PERIOD = 0;
const PICTURE_TIMING = 1;
const PANORAMA = 2;
const PROJECTIONS = ['cube', 'cylinder', 'pyramid', 'reserved'] as const;
const STEREO_MODES = ['mono', 'side-by-side', 'top-and-bottom', 'reserved'] as const;

/** A message's payloadType or payloadSize. */
export function readByteSum(bits: BitReader): number {
  let sum = 0;
  for (let byte = 255; byte === 255; sum += byte) byte = bits.bits(8);
  return sum;
}

export function readSeiMessage(payloadType: number, bits: BitReader, hrd: HrdLengths | undefined): SeiMessage {
  if (payloadType === BUFFERING_PERIOD && hrd) {
    const delays = Array.from({ length: hrd.cpbCount }, () => bits.bits(hrd.initialCpbRemovalDelayLength));
    return { type: 'buffering-period', initialCpbRemovalDelays: delays };
  }
  if (payloadType === PICTURE_TIMING && hrd) {
    const cpbRemovalDelay = bits.bits(hrd.cpbRemovalDelayLength);
    return { type: 'picture-timing', cpbRemovalDelay, dpbOutputDelay: bits.bits(hrd.dpbOutputDelayLength) };
  }
  if (payloadType !== PANORAMA) return { type: 'other', payloadType, data: restAsHex(bits) };
  return bits.flag() ? { type: 'panorama', panorama: readPanorama(bits) } : { type: 'panorama' };
}

function readPanorama(bits: BitReader): Panorama {
  const projection = PROJECTIONS[bits.bits(2)];
  return {
    projection,
    ...(projection === 'cube' && { arrangement: { order: bits.bits(10), grid: bits.bits(2) } }),
    fullWidth: bits.bits(16),
    fullHeight: bits.bits(16),
    croppedLeft: bits.bits(16),
    croppedTop: bits.bits(16),
    stereo: STEREO_MODES[bits.bits(2)],
    horizontalRange: bits.se(),
    pitchRange: { up: bits.se(), down: bits.se() },
    initialView: { azimuth: bits.se(), pitch: bits.se(), roll: bits.se() },
    displayWidth: bits.bits(8),
    displayHeight: bits.bits(8),
    fieldOfView: { initial: bits.bits(8), max: bits.bits(8), min: bits.bits(8) },
    stitchingSoftware: decodeText(readBytes(bits, bits.bits(8))),
    cameraCount: bits.ue(),
  };
}
