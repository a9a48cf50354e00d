// Finds where H.265 frames begin (7.4.2.4.4), for the browser's own decoder.
import type { BitReader } from '../../bits/bit-reader.ts';
import { readTickRate, skipCodes, skipVuiDisplay } from './h264-headers.ts';
import type { ParameterSets } from './parameter-sets.ts';
import { payloadBits, plausibleRate, type Role, type Syntax, unlessCut } from './syntax.ts';

const VPS = 32;
const SPS = 33;
const PPS = 34;
const ACCESS_UNIT_DELIMITER = 35;
const PREFIX_SEI = 39;
const SPS_KEYS = 16;
const PPS_KEYS = 32;

function skipProfileTierLevel(bits: BitReader, maxSubLayersMinus1: number): void {
  bits.skip(96);
  let subLayerBits = 0;
  for (let i = 0; i < maxSubLayersMinus1; i++) subLayerBits += 88 * bits.bit() + 8 * bits.bit();
  if (maxSubLayersMinus1 > 0) bits.skip(2 * (8 - maxSubLayersMinus1) + subLayerBits);
}

function skipScalingListData(bits: BitReader): void {
  for (let list = 0; list < 20; list++) {
    skipCodes(bits, bits.flag() ? (list < 6 ? 16 : list < 12 ? 64 : 65) : 1);
  }
}

/** 7.3.7 */
function skipShortTermRefPicSets(bits: BitReader): void {
  let numDeltaPocs = 0;
  for (let count = bits.ue(), set = 0; set < count; set++) {
    if (set > 0 && bits.flag()) {
      bits.skip(1);
      bits.ue();
      const candidates = numDeltaPocs + 1;
      numDeltaPocs = 0;
      for (let i = 0; i < candidates; i++) if (bits.flag() || bits.flag()) numDeltaPocs++;
    } else {
      numDeltaPocs = bits.ue() + bits.ue();
      for (let i = 0; i < numDeltaPocs; i++) {
        bits.ue();
        bits.skip(1);
      }
    }
  }
}

/** 7.3.2.2, from chroma_format_idc to the VUI's timing. */
function readFrameRate(bits: BitReader, maxSubLayersMinus1: number): number | undefined {
  if (bits.ue() === 3) bits.skip(1);
  skipCodes(bits, 2);
  if (bits.flag()) skipCodes(bits, 4);
  skipCodes(bits, 2);
  const log2MaxPicOrderCntLsb = bits.ue() + 4;
  skipCodes(bits, 3 * (bits.flag() ? maxSubLayersMinus1 + 1 : 1) + 6);
  if (bits.flag() && bits.flag()) skipScalingListData(bits);
  bits.skip(2);
  if (bits.flag()) {
    bits.skip(8);
    skipCodes(bits, 2);
    bits.skip(1);
  }
  skipShortTermRefPicSets(bits);
  if (bits.flag()) bits.skip(bits.ue() * (log2MaxPicOrderCntLsb + 1));
  bits.skip(2);
  if (!bits.flag()) return undefined;
  skipVuiDisplay(bits);
  bits.skip(3);
  if (bits.flag()) skipCodes(bits, 4);
  return bits.flag() ? plausibleRate(readTickRate(bits)) : undefined;
}

export class H265Syntax implements Syntax {
  readonly codec = 'h265';
  frameRate: number | undefined;
  key = false;
  disposable = false;
  readonly awaitsField = false;
  private readonly sets: ParameterSets;
  private highestTemporalId = -1;

  constructor(sets: ParameterSets) {
    this.sets = sets;
  }

  isSlice(header: number): boolean {
    return header >> 1 < VPS;
  }

  isSuffix(header: number): boolean {
    return header >> 1 > ACCESS_UNIT_DELIMITER && header >> 1 !== PREFIX_SEI;
  }

  classify(bytes: Uint8Array, start: number, end: number): Role {
    const type = bytes[start] >> 1;
    const baseLayer = (bytes[start] & 1) === 0 && bytes[start + 1] >> 3 === 0;
    if (end - start < 3 || !baseLayer || this.isSuffix(bytes[start])) return 'suffix';
    if (type === ACCESS_UNIT_DELIMITER) return 'delimiter';
    if (type >= VPS) {
      if (type <= PPS && !this.sets.repeats(bytes, start, end)) unlessCut(() => this.readSet(bytes, start, end));
      return 'prefix';
    }
    const firstSliceSegmentInPicFlag = bytes[start + 2] >> 7;
    if (!firstSliceSegmentInPicFlag) return 'slice';
    const randomAccess = type >= 16 && type <= 21;
    this.key = randomAccess && unlessCut(() => this.hasSets(payloadBits(bytes, start + 2, end))) === true;
    this.disposable = type < 16 && type % 2 === 0 && (bytes[start + 1] & 7) - 1 === this.highestTemporalId;
    return 'picture';
  }

  private hasSets(sliceHeader: BitReader): boolean {
    sliceHeader.skip(2);
    return this.highestTemporalId >= 0 && this.sets.use(PPS_KEYS + sliceHeader.ue());
  }

  private readSet(bytes: Uint8Array, start: number, end: number): void {
    const type = bytes[start] >> 1;
    const bits = payloadBits(bytes, start + 2, end);
    if (type === VPS) {
      this.sets.store(bits.bits(4), bytes, start, end);
    } else if (type === SPS) {
      const maxSubLayersMinus1 = (bits.bits(8) >> 1) & 7;
      skipProfileTierLevel(bits, maxSubLayersMinus1);
      this.sets.store(SPS_KEYS + (bits.ue() & 15), bytes, start, end);
      this.highestTemporalId = maxSubLayersMinus1;
      this.frameRate = readFrameRate(bits, maxSubLayersMinus1);
    } else {
      this.sets.store(PPS_KEYS + (bits.ue() & 63), bytes, start, end, SPS_KEYS + bits.ue());
    }
  }
}
