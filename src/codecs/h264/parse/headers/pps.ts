// The picture parameter set (7.3.2.2). Outside 4:4:4, reading it needs no sequence parameter set.
import type { BitReader } from '../../../../bits/bit-reader.ts';
import { MAX_PICTURE_AREA } from '../../../../limits.ts';
import { readScalingLists, type SentScalingLists } from './scaling-lists.ts';
import { damaged, seWithin, ueUpTo } from './syntax.ts';

const MAX_MAP_UNITS = MAX_PICTURE_AREA / 256;

export interface SliceGroups {
  count: number;
  mapType: number;
  /** Type 0: each group's run length. Type 2: each top_left and bottom_right. Type 6: each slice_group_id. */
  values: ArrayLike<number>;
  changeDirectionFlag: boolean;
  changeRate: number;
}

export class Pps {
  readonly picParameterSetId: number;
  readonly seqParameterSetId: number;
  readonly entropyCodingModeFlag: boolean;
  readonly bottomFieldPicOrderInFramePresentFlag: boolean;
  readonly sliceGroups: SliceGroups | null;
  readonly numRefIdxDefaultActive: readonly number[];
  readonly weightedPredFlag: boolean;
  readonly weightedBipredIdc: number;
  readonly picInitQp: number;
  readonly chromaQpIndexOffset: number;
  readonly deblockingFilterControlPresentFlag: boolean;
  readonly constrainedIntraPredFlag: boolean;
  readonly redundantPicCntPresentFlag: boolean;
  readonly transform8x8ModeFlag: boolean = false;
  readonly scalingLists: SentScalingLists | null = null;
  readonly secondChromaQpIndexOffset: number;

  /** `stopBit` is where the syntax ends; 0 leaves the High profiles' extension unread. */
  constructor(reader: BitReader, stopBit: number) {
    this.picParameterSetId = ueUpTo(reader, 255, 'pic_parameter_set_id');
    this.seqParameterSetId = ueUpTo(reader, 31, 'seq_parameter_set_id');
    this.entropyCodingModeFlag = reader.flag();
    this.bottomFieldPicOrderInFramePresentFlag = reader.flag();
    const sliceGroupCount = ueUpTo(reader, 7, 'num_slice_groups_minus1') + 1;
    this.sliceGroups = sliceGroupCount > 1 ? readSliceGroups(reader, sliceGroupCount) : null;
    this.numRefIdxDefaultActive = [
      ueUpTo(reader, 31, 'num_ref_idx_l0_default_active_minus1') + 1,
      ueUpTo(reader, 31, 'num_ref_idx_l1_default_active_minus1') + 1,
    ];
    this.weightedPredFlag = reader.flag();
    this.weightedBipredIdc = reader.bits(2);
    if (this.weightedBipredIdc === 3) throw damaged('weighted_bipred_idc is 3');
    this.picInitQp = 26 + seWithin(reader, -62, 25, 'pic_init_qp_minus26');
    reader.se(); // pic_init_qs_minus26
    this.chromaQpIndexOffset = seWithin(reader, -12, 12, 'chroma_qp_index_offset');
    this.deblockingFilterControlPresentFlag = reader.flag();
    this.constrainedIntraPredFlag = reader.flag();
    this.redundantPicCntPresentFlag = reader.flag();
    this.secondChromaQpIndexOffset = this.chromaQpIndexOffset;
    if (reader.position >= stopBit) return;
    this.transform8x8ModeFlag = reader.flag();
    if (reader.flag()) this.scalingLists = readScalingLists(reader, this.transform8x8ModeFlag ? 8 : 6);
    this.secondChromaQpIndexOffset = seWithin(reader, -12, 12, 'second_chroma_qp_index_offset');
  }
}

function readSliceGroups(reader: BitReader, count: number): SliceGroups {
  const mapType = ueUpTo(reader, 6, 'slice_group_map_type');
  const groups: SliceGroups = { count, mapType, values: [], changeDirectionFlag: false, changeRate: 1 };
  const mapUnits = (name: string) => ueUpTo(reader, MAX_MAP_UNITS - 1, name);
  if (mapType === 0) {
    groups.values = Array.from({ length: count }, () => mapUnits('run_length_minus1') + 1);
  } else if (mapType === 2) {
    groups.values = Array.from({ length: 2 * (count - 1) }, () => mapUnits("a slice group's corner"));
  } else if (mapType === 6) {
    const length = mapUnits('pic_size_in_map_units_minus1') + 1;
    groups.values = Uint8Array.from({ length }, () => reader.bits(32 - Math.clz32(count - 1)));
  } else if (mapType !== 1) {
    groups.changeDirectionFlag = reader.flag();
    groups.changeRate = mapUnits('slice_group_change_rate_minus1') + 1;
  }
  return groups;
}
