// As much of H.264's parameter sets and SEI as it takes to tell pictures apart and to time them.
import type { BitReader } from '../../bits/bit-reader.ts';
import { plausibleRate, unlessCut } from './syntax.ts';

export interface Sps {
  id: number;
  separateColourPlaneFlag: boolean;
  log2MaxFrameNum: number;
  picOrderCntType: number;
  log2MaxPicOrderCntLsb: number;
  deltaPicOrderAlwaysZeroFlag: boolean;
  maxNumRefFrames: number;
  frameMbsOnlyFlag: boolean;
  frameRate: number | undefined;
}

export interface Pps {
  id: number;
  spsId: number;
  bottomFieldPicOrderInFramePresentFlag: boolean;
  redundantPicCntPresentFlag: boolean;
}

const HIGH_PROFILES = [100, 110, 122, 244, 44, 83, 86, 118, 128, 138, 139, 134, 135, 144];
export const H264_PROFILES = [66, 77, 88, ...HIGH_PROFILES];
const RECOVERY_POINT = 6;

function skipScalingList(bits: BitReader, size: number): void {
  for (let scale = 8, i = 0; i < size && scale !== 0; i++) scale = (scale + bits.se()) & 255;
}

/** The part of the VUI that H.264 and H.265 share: aspect, overscan, signal type and chroma location. */
export function skipVuiDisplay(bits: BitReader): void {
  if (bits.flag() && bits.bits(8) === 255) bits.skip(32);
  if (bits.flag()) bits.skip(1);
  if (bits.flag()) {
    bits.skip(4);
    if (bits.flag()) bits.skip(24);
  }
  if (bits.flag()) skipCodes(bits, 2);
}

/** Skips Exp-Golomb codes. A hostile count ends with the unit's bits. */
export function skipCodes(bits: BitReader, count: number): void {
  for (let i = 0; i < count; i++) bits.ue();
}

/** Reads `num_units_in_tick` and `time_scale`. */
export function readTickRate(bits: BitReader): number {
  const numUnitsInTick = bits.bits(32);
  return bits.bits(32) / numUnitsInTick;
}

function readFrameRate(bits: BitReader, frameMbsOnlyFlag: boolean): number | undefined {
  bits.skip(frameMbsOnlyFlag ? 1 : 2);
  if (bits.flag()) skipCodes(bits, 4);
  if (!bits.flag()) return undefined;
  skipVuiDisplay(bits);
  return bits.flag() ? plausibleRate(readTickRate(bits) / 2) : undefined;
}

/** 7.3.2.1.1 */
export function readSps(bits: BitReader): Sps | undefined {
  const profileIdc = bits.bits(8);
  bits.skip(16);
  const id = bits.ue();
  let separateColourPlaneFlag = false;
  if (HIGH_PROFILES.includes(profileIdc)) {
    const chromaFormatIdc = bits.ue();
    if (chromaFormatIdc === 3) separateColourPlaneFlag = bits.flag();
    skipCodes(bits, 2);
    bits.skip(1);
    const lists = bits.flag() ? (chromaFormatIdc === 3 ? 12 : 8) : 0;
    for (let i = 0; i < lists; i++) if (bits.flag()) skipScalingList(bits, i < 6 ? 16 : 64);
  }
  const log2MaxFrameNum = bits.ue() + 4;
  const picOrderCntType = bits.ue();
  const log2MaxPicOrderCntLsb = picOrderCntType === 0 ? bits.ue() + 4 : 0;
  if (id > 31 || log2MaxFrameNum > 16 || picOrderCntType > 2 || log2MaxPicOrderCntLsb > 16) return undefined;
  let deltaPicOrderAlwaysZeroFlag = false;
  if (picOrderCntType === 1) {
    deltaPicOrderAlwaysZeroFlag = bits.flag();
    skipCodes(bits, 2);
    skipCodes(bits, bits.ue());
  }
  const maxNumRefFrames = bits.ue();
  bits.skip(1);
  skipCodes(bits, 2);
  const frameMbsOnlyFlag = bits.flag();
  return {
    id,
    separateColourPlaneFlag,
    log2MaxFrameNum,
    picOrderCntType,
    log2MaxPicOrderCntLsb,
    deltaPicOrderAlwaysZeroFlag,
    maxNumRefFrames,
    frameMbsOnlyFlag,
    frameRate: unlessCut(() => readFrameRate(bits, frameMbsOnlyFlag)),
  };
}

function skipSliceGroups(bits: BitReader, numSliceGroupsMinus1: number): void {
  const sliceGroupMapType = bits.ue();
  if (sliceGroupMapType === 0) skipCodes(bits, numSliceGroupsMinus1 + 1);
  else if (sliceGroupMapType === 2) skipCodes(bits, 2 * numSliceGroupsMinus1);
  else if (sliceGroupMapType === 6) bits.skip((bits.ue() + 1) * (32 - Math.clz32(numSliceGroupsMinus1)));
  else if (sliceGroupMapType > 2) {
    bits.skip(1);
    bits.ue();
  }
}

/** 7.3.2.2 */
export function readPps(bits: BitReader): Pps | undefined {
  const id = bits.ue();
  const spsId = bits.ue();
  if (id > 255 || spsId > 31) return undefined;
  bits.skip(1);
  const bottomFieldPicOrderInFramePresentFlag = bits.flag();
  const numSliceGroupsMinus1 = bits.ue();
  if (numSliceGroupsMinus1 > 0) skipSliceGroups(bits, numSliceGroupsMinus1);
  skipCodes(bits, 2);
  bits.skip(3);
  skipCodes(bits, 3);
  bits.skip(2);
  return { id, spsId, bottomFieldPicOrderInFramePresentFlag, redundantPicCntPresentFlag: bits.flag() };
}

/** Walks an SEI unit's messages (7.3.2.3). Cameras' private ones often have wrong sizes. */
export function hasRecoveryPoint({ bytes, bitsLeft }: BitReader): boolean {
  const end = bitsLeft >> 3;
  for (let at = 0; at + 2 < end; ) {
    let payloadType = 0;
    let payloadSize = 0;
    do payloadType += bytes[at];
    while (bytes[at++] === 255 && at < end);
    do payloadSize += bytes[at];
    while (bytes[at++] === 255 && at < end);
    at += payloadSize;
    if (payloadType === RECOVERY_POINT) return at <= end;
  }
  return false;
}
