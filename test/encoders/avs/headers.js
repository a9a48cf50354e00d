// Start codes, headers and extensions (7.1.2, 7.1.3.1 to 7.1.3.3), and Annex A's guard against false start codes.
import { BitWriter } from '../bit-writer.js';

export const JIZHUN = 0x20;
export const BROADCASTING = 0x48;

const unit = (code, payload = []) => Uint8Array.from([0, 0, 1, code, ...payload]);
const plainUnit = (code, bits) => unit(code, bits.trailingBits().bytes);

export const endCode = () => unit(0xb1);
export const editCode = () => unit(0xb7);
export const userData = (bytes) => unit(0xb2, bytes);

/** A picture header or a slice. */
export function escapedUnit(code, bits) {
  const out = new BitWriter().bits(24, 1).bits(8, code);
  let zeros = code === 0 ? 8 : 31 - Math.clz32(code & -code);
  for (let index = 0; index <= bits.position; index++) {
    if ((out.position & 7) === 6 && zeros >= 22) {
      out.bits(2, 2);
      zeros = 1;
    }
    const bit = index === bits.position ? 1 : (bits.bytes[index >> 3] >> (7 - (index & 7))) & 1;
    out.bit(bit);
    zeros = bit ? 0 : zeros + 1;
  }
  return out.alignWithZeros().toBytes();
}

export function sequenceHeader(sequence) {
  const bits = new BitWriter().bits(8, sequence.profileId).bits(8, sequence.levelId).bit(sequence.progressive);
  bits.bits(14, sequence.width).bits(14, sequence.height);
  bits.bits(2, sequence.chroma422 ? 2 : 1).bits(3, 1);
  bits.bits(4, sequence.aspectRatio).bits(4, sequence.frameRateCode);
  bits.bits(18, 50000).bit(1).bits(12, 0);
  bits.bit(sequence.lowDelay).bit(1).bits(18, 150).bits(3, 0);
  return plainUnit(0xb0, bits);
}

function writeWeightingQuant(bits, { chromaDeltas, index, model, deltas }) {
  bits.bit(0).bit(!chromaDeltas);
  for (const delta of chromaDeltas ?? []) bits.se(delta);
  bits.bits(2, index).bits(2, model);
  if (index !== 0) for (const delta of deltas) bits.se(delta);
}

export function pictureHeader(sequence, header) {
  const intra = header.type === 'I';
  const broadcasting = sequence.profileId === BROADCASTING;
  const bits = new BitWriter().bits(16, 0xffff);
  if (broadcasting) bits.bits(8, 0xff);
  if (intra) {
    bits.bit(header.timeCode !== undefined);
    if (header.timeCode !== undefined) bits.bits(24, header.timeCode);
    bits.bit(1);
  } else {
    bits.bits(2, header.type === 'P' ? 1 : 2);
  }
  bits.bits(8, header.distance & 255);
  if (sequence.lowDelay) bits.ue(0);
  bits.bit(header.progressiveFrame);
  if (!header.progressiveFrame) bits.bit(!header.fieldCoded);
  if (header.fieldCoded && !intra) bits.bit(1);
  bits.bit(header.topFieldFirst).bit(header.repeatFirstField).bit(header.fixedQp).bits(6, header.qp);
  if (intra) {
    if (header.fieldCoded) bits.bit(header.skipRuns);
    bits.bits(4, 0);
  } else {
    if (header.type === 'P' || header.fieldCoded) bits.bit(!header.codesReferences);
    bits.bit(header.noForwardReference).bit(header.fieldEnhanced).bits(2, 0).bit(header.skipRuns);
  }
  bits.bit(!header.loopFilter);
  if (header.loopFilter) {
    bits.bit(header.filterOffsets !== undefined);
    for (const offset of header.filterOffsets ?? []) bits.se(offset);
  }
  if (broadcasting) {
    bits.bit(header.weightingQuant !== undefined);
    if (header.weightingQuant) writeWeightingQuant(bits, header.weightingQuant);
    bits.bit(header.aec);
  }
  return escapedUnit(intra ? 0xb3 : 0xb6, bits);
}

/** `colour` is the primaries, transfer and matrix codes. */
export function displayExtension({ videoFormat = 5, fullRange = false, colour, width, height, stereoPacking = 0 }) {
  const bits = new BitWriter()
    .bits(4, 2)
    .bits(3, videoFormat)
    .bit(fullRange)
    .bit(colour !== undefined);
  for (const code of colour ?? []) bits.bits(8, code);
  return plainUnit(0xb5, bits.bits(14, width).bit(1).bits(14, height).bits(2, stereoPacking));
}

export function copyrightExtension({ id, original, numbers }) {
  const bits = new BitWriter().bits(4, 4).bit(1).bits(8, id).bit(original).bits(7, 0);
  return plainUnit(0xb5, bits.bit(1).bits(20, numbers[0]).bit(1).bits(22, numbers[1]).bit(1).bits(22, numbers[2]));
}

/** `optics` is the sensor's height, the focal length, the f-number and the angle of view, in the syntax's units. */
export function cameraExtension({ id, optics, position, direction, up }) {
  const bits = new BitWriter().bits(4, 11).bit(0).bits(7, id);
  for (const value of optics) bits.bit(1).bits(22, value);
  for (const value of position)
    bits
      .bit(1)
      .bits(16, value >> 16)
      .bit(1)
      .bits(16, value & 0xffff);
  for (const value of [...direction, ...up]) bits.bit(1).bits(22, value);
  return plainUnit(0xb5, bits.bit(1).bits(32, 0));
}

/** Offsets are in sixteenths of a sample. */
export function pictureDisplayExtension(offsets) {
  const bits = new BitWriter().bits(4, 7);
  for (const [x, y] of offsets) bits.bits(16, x).bit(1).bits(16, y).bit(1);
  return plainUnit(0xb5, bits);
}
