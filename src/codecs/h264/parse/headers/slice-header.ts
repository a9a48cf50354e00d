// The slice header (7.3.3).
import type { BitReader } from '../../../../bits/bit-reader.ts';
import type { ParameterSets, Parameters } from './parameter-sets.ts';
import { damaged, seWithin, ueUpTo } from './syntax.ts';

export const P_SLICE = 0;
export const B_SLICE = 1;
export const I_SLICE = 2;
export const SP_SLICE = 3;

/** What a picture covers, as a mask of fields. */
export const TOP_FIELD = 1;
export const BOTTOM_FIELD = 2;
export const FRAME = 3;

/** Two commands for each reference field, and the three that can each come once. */
const MAX_MARKING_COMMANDS = 67;
const NONE: readonly never[] = [];

export interface ListModification {
  /** modification_of_pic_nums_idc. */
  idc: number;
  /** abs_diff_pic_num_minus1 or long_term_pic_num. */
  value: number;
}

export interface MarkingCommand {
  /** memory_management_control_operation. */
  operation: number;
  /** difference_of_pic_nums_minus1, long_term_pic_num or max_long_term_frame_idx_plus1. */
  value: number;
  longTermFrameIdx: number;
}

export interface WeightTable {
  lumaLog2WeightDenom: number;
  chromaLog2WeightDenom: number;
  /** By list, six values for each reference: the weight and the offset of Y, of Cb and of Cr. */
  lists: number[][];
}

export class SliceHeader {
  readonly nalRefIdc: number;
  readonly idr: boolean;
  readonly firstMbInSlice: number;
  /** slice_type modulo 5. The rest of an SP or SI slice's header is left unread. */
  readonly sliceType: number;
  readonly parameters: Parameters;
  readonly frameNum: number;
  readonly structure: number = FRAME;
  readonly mbaff: boolean;
  readonly idrPicId: number = 0;
  readonly picOrderCntLsb: number = 0;
  /** delta_pic_order_cnt[0]. */
  readonly deltaPicOrderCnt: number = 0;
  /** delta_pic_order_cnt_bottom, or delta_pic_order_cnt[1]. */
  readonly deltaPicOrderCntBottom: number = 0;
  readonly redundantPicCnt: number = 0;
  readonly directSpatialMvPredFlag: boolean = false;
  readonly numRefIdxActive = [0, 0];
  readonly modifications: (readonly ListModification[])[] = [NONE, NONE];
  readonly weights: WeightTable | null = null;
  readonly longTermReferenceFlag: boolean = false;
  /** Null for the sliding window. */
  readonly marking: readonly MarkingCommand[] | null = null;
  readonly cabacInitIdc: number = 0;
  readonly sliceQp: number = 0;
  readonly disableDeblockingFilterIdc: number = 0;
  readonly sliceAlphaC0OffsetDiv2: number = 0;
  readonly sliceBetaOffsetDiv2: number = 0;
  readonly sliceGroupChangeCycle: number = 0;
  /** The bit at which slice_data() starts. */
  readonly dataPosition: number = 0;

  /** `reader` stands at the NAL unit's first byte. */
  constructor(reader: BitReader, sets: ParameterSets) {
    this.nalRefIdc = reader.bits(3);
    this.idr = reader.bits(5) === 5;
    const firstMbInSlice = reader.ue();
    this.sliceType = ueUpTo(reader, 9, 'slice_type') % 5;
    this.parameters = sets.activate(ueUpTo(reader, 255, 'pic_parameter_set_id'));
    const { sps, pps } = this.parameters;
    this.frameNum = reader.bits(sps.log2MaxFrameNum);
    if (!sps.frameMbsOnlyFlag && reader.flag()) this.structure = reader.flag() ? BOTTOM_FIELD : TOP_FIELD;
    this.mbaff = sps.mbAdaptiveFrameFieldFlag && this.structure === FRAME;
    if (firstMbInSlice * (this.mbaff ? 2 : 1) >= this.sizeInMbs) throw damaged('a slice starts outside the picture');
    this.firstMbInSlice = firstMbInSlice | 0;
    if (this.sliceType >= SP_SLICE) return;

    if (this.idr) {
      if (this.sliceType !== I_SLICE || this.nalRefIdc === 0) throw damaged('an IDR slice is not an intra reference');
      this.idrPicId = ueUpTo(reader, 65535, 'idr_pic_id');
    }
    if (sps.picOrderCntType !== 2 && !sps.deltaPicOrderAlwaysZeroFlag) {
      if (sps.picOrderCntType === 0) this.picOrderCntLsb = reader.bits(sps.log2MaxPicOrderCntLsb);
      else this.deltaPicOrderCnt = reader.se();
      if (pps.bottomFieldPicOrderInFramePresentFlag && this.structure === FRAME)
        this.deltaPicOrderCntBottom = reader.se();
    }
    if (pps.redundantPicCntPresentFlag) this.redundantPicCnt = ueUpTo(reader, 127, 'redundant_pic_cnt');

    if (this.sliceType === B_SLICE) this.directSpatialMvPredFlag = reader.flag();
    if (this.sliceType !== I_SLICE) this.readLists(reader);
    if (this.sliceType === P_SLICE ? pps.weightedPredFlag : this.sliceType === B_SLICE && pps.weightedBipredIdc === 1) {
      this.weights = readWeights(reader, this.numRefIdxActive, sps.chromaFormatIdc !== 0);
    }
    if (this.idr) {
      reader.skip(1); // no_output_of_prior_pics_flag: every decoded frame is shown
      this.longTermReferenceFlag = reader.flag();
    } else if (this.nalRefIdc !== 0 && reader.flag()) {
      this.marking = readMarking(reader);
    }

    if (pps.entropyCodingModeFlag && this.sliceType !== I_SLICE)
      this.cabacInitIdc = ueUpTo(reader, 2, 'cabac_init_idc');
    const minQp = 6 * (8 - sps.bitDepthLuma);
    this.sliceQp = pps.picInitQp + seWithin(reader, minQp - pps.picInitQp, 51 - pps.picInitQp, 'slice_qp_delta');
    if (pps.deblockingFilterControlPresentFlag) {
      this.disableDeblockingFilterIdc = ueUpTo(reader, 2, 'disable_deblocking_filter_idc');
      if (this.disableDeblockingFilterIdc !== 1) {
        this.sliceAlphaC0OffsetDiv2 = seWithin(reader, -6, 6, 'slice_alpha_c0_offset_div2');
        this.sliceBetaOffsetDiv2 = seWithin(reader, -6, 6, 'slice_beta_offset_div2');
      }
    }
    const groups = pps.sliceGroups;
    if (groups && groups.mapType >= 3 && groups.mapType <= 5) {
      const cycles = Math.ceil((sps.widthInMbs * sps.heightInMapUnits) / groups.changeRate);
      this.sliceGroupChangeCycle = reader.bits(32 - Math.clz32(cycles));
    }
    this.dataPosition = reader.position;
  }

  /** PicSizeInMbs. */
  get sizeInMbs(): number {
    const { sps } = this.parameters;
    return (sps.widthInMbs * sps.heightInMbs) >> (this.structure === FRAME ? 0 : 1);
  }

  /** True when the picture has memory_management_control_operation 5, which restarts the counts as an IDR does. */
  get restartsCounts(): boolean {
    return this.marking?.some((command) => command.operation === 5) ?? false;
  }

  /** The comparison of 7.4.1.2.4. Slices of one picture may name different picture parameter sets. */
  samePicture(other: SliceHeader): boolean {
    return (
      this.frameNum === other.frameNum &&
      this.structure === other.structure &&
      (this.nalRefIdc === 0) === (other.nalRefIdc === 0) &&
      this.picOrderCntLsb === other.picOrderCntLsb &&
      this.deltaPicOrderCnt === other.deltaPicOrderCnt &&
      this.deltaPicOrderCntBottom === other.deltaPicOrderCntBottom &&
      this.idr === other.idr &&
      this.idrPicId === other.idrPicId &&
      this.parameters.sps === other.parameters.sps
    );
  }

  private readLists(reader: BitReader): void {
    const listCount = this.sliceType === B_SLICE ? 2 : 1;
    const overridden = reader.flag();
    for (let list = 0; list < listCount; list++) {
      const count = overridden ? reader.ue() + 1 : this.parameters.pps.numRefIdxDefaultActive[list];
      if (count > (this.structure === FRAME ? 16 : 32)) throw damaged(`a reference list has ${count} entries`);
      this.numRefIdxActive[list] = count | 0;
    }
    for (let list = 0; list < listCount; list++) {
      if (reader.flag()) this.modifications[list] = readModifications(reader, this.numRefIdxActive[list]);
    }
  }
}

function readModifications(reader: BitReader, listLength: number): ListModification[] {
  const modifications: ListModification[] = [];
  for (;;) {
    const idc = ueUpTo(reader, 3, 'modification_of_pic_nums_idc');
    if (idc === 3) return modifications;
    if (modifications.length === listLength) throw damaged('a reference list has more changes than entries');
    modifications.push({ idc, value: ueUpTo(reader, 2 ** 17, 'a picture number') });
  }
}

function readWeights(reader: BitReader, listLengths: readonly number[], hasChroma: boolean): WeightTable {
  const lumaLog2WeightDenom = ueUpTo(reader, 7, 'luma_log2_weight_denom');
  const chromaLog2WeightDenom = hasChroma ? ueUpTo(reader, 7, 'chroma_log2_weight_denom') : 0;
  const lists = listLengths.map((length) => {
    const values: number[] = [];
    for (let refIdx = 0; refIdx < length; refIdx++) {
      readWeight(reader, reader.flag(), lumaLog2WeightDenom, values);
      const chromaWeightFlag = hasChroma && reader.flag();
      readWeight(reader, chromaWeightFlag, chromaLog2WeightDenom, values);
      readWeight(reader, chromaWeightFlag, chromaLog2WeightDenom, values);
    }
    return values;
  });
  return { lumaLog2WeightDenom, chromaLog2WeightDenom, lists };
}

function readWeight(reader: BitReader, present: boolean, log2Denom: number, values: number[]): void {
  if (present) values.push(seWithin(reader, -128, 128, 'a weight'), seWithin(reader, -128, 127, "a weight's offset"));
  else values.push(1 << log2Denom, 0);
}

function readMarking(reader: BitReader): MarkingCommand[] {
  const commands: MarkingCommand[] = [];
  for (;;) {
    const operation = ueUpTo(reader, 6, 'memory_management_control_operation');
    if (operation === 0) return commands;
    if (commands.length === MAX_MARKING_COMMANDS) throw damaged('a slice has too many memory management operations');
    const value = operation <= 4 ? ueUpTo(reader, 2 ** 17, 'a picture number') : 0;
    const longTermFrameIdx = operation === 3 || operation === 6 ? ueUpTo(reader, 15, 'long_term_frame_idx') : 0;
    commands.push({ operation, value, longTermFrameIdx });
  }
}
