// Finds where H.264 frames begin (7.4.1.2.3 and 7.4.1.2.4).
import type { BitReader } from '../../bits/bit-reader.ts';
import { hasRecoveryPoint, type Pps, readPps, readSps, type Sps } from './h264-headers.ts';
import type { ParameterSets } from './parameter-sets.ts';
import { payloadBits, type Role, type Syntax, unlessCut } from './syntax.ts';

const IDR = 5;
const SEI = 6;
const SPS = 7;
const PPS = 8;
const ACCESS_UNIT_DELIMITER = 9;
const PPS_KEYS = 32;
const FRAME = 0;

class SliceHeader {
  firstMbInSlice = 0;
  intra = false;
  reference = false;
  idrPicId = -1;
  /** -1 when the header could not be read this far. */
  frameNum = -1;
  /** `FRAME`, or 1 + bottom_field_flag. */
  structure = FRAME;
  picOrderCnt = 0;
  picOrderCntBottom = 0;
  /** A redundant slice, or one of a second or third colour plane: it never begins a picture. */
  secondary = false;
}

export class H264Syntax implements Syntax {
  readonly codec = 'h264';
  frameRate: number | undefined;
  key = false;
  disposable = false;
  awaitsField = false;
  private readonly sets: ParameterSets;
  private readonly sps: Sps[] = [];
  private readonly pps: Pps[] = [];
  /** The first slice of the current picture. */
  private first = new SliceHeader();
  private slice = new SliceHeader();
  private hasPicture = false;
  private hasMacroblockZero = false;
  private recoveryPoint = false;
  /** The picture is a key one only for as long as its slices are all intra. */
  private keyIfIntra = false;

  constructor(sets: ParameterSets) {
    this.sets = sets;
  }

  isSlice(header: number): boolean {
    const type = header & 0x9f;
    return type === 1 || type === 2 || type === IDR;
  }

  isSuffix(header: number): boolean {
    const type = header & 0x9f;
    return !this.isSlice(header) && (type < SEI || type > 18 || (type >= 10 && type <= 12));
  }

  classify(bytes: Uint8Array, start: number, end: number): Role {
    const header = bytes[start];
    if (this.isSlice(header)) return this.classifySlice(header, payloadBits(bytes, start + 1, end));
    if (this.isSuffix(header)) return 'suffix';
    const type = header & 31;
    if (type === SEI) this.recoveryPoint ||= hasRecoveryPoint(payloadBits(bytes, start + 1, end));
    if (type === SPS) this.sets.entryPoint = this.sets.position;
    if ((type === SPS || type === PPS) && !this.sets.repeats(bytes, start, end)) this.readSet(bytes, start, end);
    return type === ACCESS_UNIT_DELIMITER ? 'delimiter' : 'prefix';
  }

  private readSet(bytes: Uint8Array, start: number, end: number): void {
    const bits = payloadBits(bytes, start + 1, end);
    if ((bytes[start] & 31) === SPS) {
      const sps = unlessCut(() => readSps(bits));
      if (!sps) return;
      this.sps[sps.id] = sps;
      this.sets.store(sps.id, bytes, start, end);
    } else {
      const pps = unlessCut(() => readPps(bits));
      if (!pps) return;
      this.pps[pps.id] = pps;
      this.sets.store(PPS_KEYS + pps.id, bytes, start, end, pps.spsId);
    }
  }

  private classifySlice(header: number, bits: BitReader): Role {
    const { slice, first, recoveryPoint } = this;
    this.recoveryPoint = false;
    slice.firstMbInSlice = -1;
    slice.reference = header >> 5 !== 0;
    const sps = unlessCut(() => this.readSliceHeader(bits, (header & 31) === IDR));
    if (!sps) {
      slice.frameNum = -1;
      slice.structure = FRAME;
      slice.secondary = false;
    }
    if (slice.secondary && this.hasPicture) return 'slice';
    if (this.hasPicture && !this.beginsPicture(slice, first)) {
      this.hasMacroblockZero ||= slice.firstMbInSlice === 0;
      if (this.keyIfIntra && !slice.intra) this.key = false;
      return 'slice';
    }

    const secondField = this.awaitsField && isSecondField(slice, first);
    this.first = slice;
    this.slice = first;
    this.hasPicture = true;
    this.hasMacroblockZero = slice.firstMbInSlice === 0;
    this.awaitsField = !secondField && slice.structure !== FRAME;
    if (secondField) {
      this.keyIfIntra = false;
      return 'second-field';
    }
    this.keyIfIntra = slice.idrPicId < 0 && !recoveryPoint;
    this.key = sps !== undefined && this.isKey(slice, sps);
    this.disposable = !slice.reference;
    if (sps) this.frameRate = sps.frameRate;
    return 'picture';
  }

  /** Pictures after a plain intra picture may refer to those before it, so it takes some sign that they do not. */
  private isKey(slice: SliceHeader, sps: Sps): boolean {
    const { sets } = this;
    const marked = sets.position >= sets.entryPoint;
    if (marked) sets.entryPoint = Number.POSITIVE_INFINITY;
    sets.marksEntries ||= !this.keyIfIntra;
    if (!this.keyIfIntra) return true;
    return slice.intra && slice.reference && (marked || sps.maxNumRefFrames <= 1 || !sets.marksEntries);
  }

  /** The picture parameter set is not compared: the slices of one picture may use several. */
  private beginsPicture(slice: SliceHeader, first: SliceHeader): boolean {
    // Losses and splices can leave two pictures with equal headers, but no picture codes a macroblock twice.
    const { firstMbInSlice } = slice;
    if (firstMbInSlice === first.firstMbInSlice || (firstMbInSlice === 0 && this.hasMacroblockZero)) return true;
    if (slice.frameNum < 0) return firstMbInSlice === 0;
    return (
      slice.frameNum !== first.frameNum ||
      slice.structure !== first.structure ||
      slice.reference !== first.reference ||
      slice.idrPicId !== first.idrPicId ||
      slice.picOrderCnt !== first.picOrderCnt ||
      slice.picOrderCntBottom !== first.picOrderCntBottom
    );
  }

  /** 7.3.3, up to redundant_pic_cnt. Gives the slice's SPS, if its parameter sets are known. */
  private readSliceHeader(bits: BitReader, idr: boolean): Sps | undefined {
    const { slice } = this;
    slice.firstMbInSlice = bits.ue();
    const sliceType = bits.ue() % 5;
    slice.intra = sliceType === 2 || sliceType === 4;
    const pps: Pps | undefined = this.pps[bits.ue()];
    const sps: Sps | undefined = pps && this.sps[pps.spsId];
    if (!pps || !sps) return undefined;
    this.sets.use(PPS_KEYS + pps.id);
    const colourPlaneId = sps.separateColourPlaneFlag ? bits.bits(2) : 0;
    slice.frameNum = bits.bits(sps.log2MaxFrameNum);
    slice.structure = !sps.frameMbsOnlyFlag && bits.flag() ? 1 + bits.bit() : FRAME;
    slice.idrPicId = idr ? bits.ue() : -1;
    slice.picOrderCnt = slice.picOrderCntBottom = 0;
    if (sps.picOrderCntType === 0 || (sps.picOrderCntType === 1 && !sps.deltaPicOrderAlwaysZeroFlag)) {
      slice.picOrderCnt = sps.picOrderCntType === 0 ? bits.bits(sps.log2MaxPicOrderCntLsb) : bits.se();
      if (pps.bottomFieldPicOrderInFramePresentFlag && slice.structure === FRAME) slice.picOrderCntBottom = bits.se();
    }
    slice.secondary = (pps.redundantPicCntPresentFlag && bits.ue() > 0) || colourPlaneId > 0;
    return sps;
  }
}

/** 3.30 and 3.31. After a first field with memory_management_control_operation 5, frame_num is 0. */
function isSecondField(slice: SliceHeader, first: SliceHeader): boolean {
  if (slice.structure !== 3 - first.structure || (slice.reference && !first.reference)) return false;
  if (slice.idrPicId >= 0 && slice.idrPicId !== first.idrPicId) return false;
  return slice.frameNum === first.frameNum || (slice.frameNum === 0 && slice.reference);
}
