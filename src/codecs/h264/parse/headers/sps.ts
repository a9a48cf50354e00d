// The sequence parameter set (7.3.2.1.1).
import type { BitReader } from '../../../../bits/bit-reader.ts';
import { MAX_REFERENCE_FRAMES } from '../../../../limits.ts';
import type { Rect } from '../../../codec.ts';
import { readScalingLists, type SentScalingLists } from './scaling-lists.ts';
import { damaged, ueUpTo } from './syntax.ts';
import { defaultVui, readVui, type Vui } from './vui.ts';

const PROFILES_WITH_CHROMA_FORMAT = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 144, 244];

export class Sps {
  readonly profileIdc: number;
  /** constraint_set0_flag in the top bit of eight. */
  private readonly constraintFlags: number;
  readonly levelIdc: number;
  readonly seqParameterSetId: number;
  readonly chromaFormatIdc: number = 1;
  readonly bitDepthLuma: number = 8;
  readonly bitDepthChroma: number = 8;
  readonly qpprimeYZeroTransformBypassFlag: boolean = false;
  readonly scalingLists: SentScalingLists | null = null;
  readonly log2MaxFrameNum: number;
  readonly picOrderCntType: number;
  readonly log2MaxPicOrderCntLsb: number = 0;
  readonly deltaPicOrderAlwaysZeroFlag: boolean = false;
  readonly offsetForNonRefPic: number = 0;
  readonly offsetForTopToBottomField: number = 0;
  readonly offsetForRefFrame: number[] = [];
  readonly maxNumRefFrames: number;
  readonly gapsInFrameNumValueAllowedFlag: boolean;
  readonly widthInMbs: number;
  readonly heightInMapUnits: number;
  /** Of a frame. */
  readonly heightInMbs: number;
  readonly frameMbsOnlyFlag: boolean;
  readonly mbAdaptiveFrameFieldFlag: boolean;
  readonly direct8x8InferenceFlag: boolean;
  readonly visible: Rect;
  readonly vuiParametersPresentFlag: boolean;
  readonly vui: Vui;

  constructor(reader: BitReader) {
    this.profileIdc = reader.bits(8);
    this.constraintFlags = reader.bits(8);
    this.levelIdc = reader.bits(8);
    this.seqParameterSetId = ueUpTo(reader, 31, 'seq_parameter_set_id');
    if (PROFILES_WITH_CHROMA_FORMAT.includes(this.profileIdc)) {
      this.chromaFormatIdc = ueUpTo(reader, 3, 'chroma_format_idc');
      if (this.chromaFormatIdc === 3) reader.skip(1); // separate_colour_plane_flag
      this.bitDepthLuma = ueUpTo(reader, 6, 'bit_depth_luma_minus8') + 8;
      this.bitDepthChroma = ueUpTo(reader, 6, 'bit_depth_chroma_minus8') + 8;
      this.qpprimeYZeroTransformBypassFlag = reader.flag();
      if (reader.flag()) this.scalingLists = readScalingLists(reader, this.chromaFormatIdc === 3 ? 12 : 8);
    }
    this.log2MaxFrameNum = ueUpTo(reader, 12, 'log2_max_frame_num_minus4') + 4;
    this.picOrderCntType = ueUpTo(reader, 2, 'pic_order_cnt_type');
    if (this.picOrderCntType === 0) {
      this.log2MaxPicOrderCntLsb = ueUpTo(reader, 12, 'log2_max_pic_order_cnt_lsb_minus4') + 4;
    } else if (this.picOrderCntType === 1) {
      this.deltaPicOrderAlwaysZeroFlag = reader.flag();
      this.offsetForNonRefPic = reader.se();
      this.offsetForTopToBottomField = reader.se();
      const cycleLength = ueUpTo(reader, 255, 'num_ref_frames_in_pic_order_cnt_cycle');
      for (let i = 0; i < cycleLength; i++) this.offsetForRefFrame.push(reader.se());
    }
    this.maxNumRefFrames = ueUpTo(reader, MAX_REFERENCE_FRAMES, 'max_num_ref_frames');
    this.gapsInFrameNumValueAllowedFlag = reader.flag();
    this.widthInMbs = reader.ue() + 1;
    this.heightInMapUnits = reader.ue() + 1;
    this.frameMbsOnlyFlag = reader.flag();
    this.heightInMbs = this.heightInMapUnits * (this.frameMbsOnlyFlag ? 1 : 2);
    this.mbAdaptiveFrameFieldFlag = !this.frameMbsOnlyFlag && reader.flag();
    this.direct8x8InferenceFlag = reader.flag();
    this.visible = this.readVisibleArea(reader);
    this.vuiParametersPresentFlag = reader.flag();
    this.vui = this.vuiParametersPresentFlag ? readVui(reader) : defaultVui();
  }

  constraintSet(index: number): boolean {
    return (this.constraintFlags & (0x80 >> index)) !== 0;
  }

  private readVisibleArea(reader: BitReader): Rect {
    const area = { x: 0, y: 0, width: this.widthInMbs * 16, height: this.heightInMbs * 16 };
    if (!reader.flag()) return area;
    const cropUnitX = this.chromaFormatIdc === 1 || this.chromaFormatIdc === 2 ? 2 : 1;
    const cropUnitY = (this.chromaFormatIdc === 1 ? 2 : 1) * (this.frameMbsOnlyFlag ? 1 : 2);
    area.x = reader.ue() * cropUnitX;
    area.width -= area.x + reader.ue() * cropUnitX;
    area.y = reader.ue() * cropUnitY;
    area.height -= area.y + reader.ue() * cropUnitY;
    if (area.width <= 0 || area.height <= 0) throw damaged('the cropping window is empty');
    return area;
  }
}
