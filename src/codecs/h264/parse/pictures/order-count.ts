// Picture order counts (8.2.1).
import type { Parameters } from '../headers/parameter-sets.ts';
import { BOTTOM_FIELD, FRAME, type SliceHeader } from '../headers/slice-header.ts';

type Counted = Pick<
  SliceHeader,
  | 'parameters'
  | 'idr'
  | 'nalRefIdc'
  | 'frameNum'
  | 'structure'
  | 'picOrderCntLsb'
  | 'deltaPicOrderCnt'
  | 'deltaPicOrderCntBottom'
>;

export class OrderCounter {
  /** TopFieldOrderCnt and BottomFieldOrderCnt of the picture last counted. A field has its own count in both. */
  top = 0;
  bottom = 0;
  private prevPicOrderCntMsb = 0;
  private prevPicOrderCntLsb = 0;
  private frameNumOffset = 0;
  private prevFrameNum = 0;

  /** Call once for each picture, in decoding order. */
  count(header: Counted): void {
    const { sps } = header.parameters;
    if (header.idr) this.restart(0);
    if (header.frameNum < this.prevFrameNum) this.frameNumOffset += 1 << sps.log2MaxFrameNum;
    this.prevFrameNum = header.frameNum;

    let first: number;
    let bottomOffset = header.deltaPicOrderCntBottom;
    if (sps.picOrderCntType === 0) {
      first = this.fromLsb(header);
    } else if (sps.picOrderCntType === 1) {
      first = this.expectedCount(header) + header.deltaPicOrderCnt;
      if (header.structure === BOTTOM_FIELD) first += sps.offsetForTopToBottomField;
      bottomOffset += sps.offsetForTopToBottomField;
    } else {
      first = header.idr ? 0 : 2 * (this.frameNumOffset + header.frameNum) - (header.nalRefIdc === 0 ? 1 : 0);
    }
    this.top = first;
    this.bottom = header.structure === FRAME ? first + bottomOffset : first;
  }

  /** Counts a frame inferred from a gap in frame_num. Type 0 gives it no count, so it is put after the last one. */
  countMissing(parameters: Parameters, frameNum: number): void {
    const picOrderCntLsb = (this.prevPicOrderCntLsb + 2) & ((1 << parameters.sps.log2MaxPicOrderCntLsb) - 1);
    const { prevPicOrderCntMsb, prevPicOrderCntLsb } = this;
    this.count({
      parameters,
      idr: false,
      nalRefIdc: 1,
      frameNum,
      structure: FRAME,
      picOrderCntLsb,
      deltaPicOrderCnt: 0,
      deltaPicOrderCntBottom: 0,
    });
    if (!parameters.sps.gapsInFrameNumValueAllowedFlag) return;
    this.prevPicOrderCntMsb = prevPicOrderCntMsb;
    this.prevPicOrderCntLsb = prevPicOrderCntLsb;
  }

  /** After a picture with memory_management_control_operation 5: its counts start again from 0. */
  rebase(): void {
    const tempPicOrderCnt = Math.min(this.top, this.bottom);
    this.top -= tempPicOrderCnt;
    this.bottom -= tempPicOrderCnt;
    this.restart(this.top);
  }

  restart(prevPicOrderCntLsb: number): void {
    this.prevPicOrderCntMsb = 0;
    this.prevPicOrderCntLsb = prevPicOrderCntLsb;
    this.frameNumOffset = 0;
    this.prevFrameNum = 0;
  }

  private fromLsb({ parameters, picOrderCntLsb, nalRefIdc }: Counted): number {
    const maxLsb = 1 << parameters.sps.log2MaxPicOrderCntLsb;
    const step = picOrderCntLsb - this.prevPicOrderCntLsb;
    let msb = this.prevPicOrderCntMsb;
    if (step <= -maxLsb / 2) msb += maxLsb;
    else if (step > maxLsb / 2) msb -= maxLsb;
    if (nalRefIdc !== 0) {
      this.prevPicOrderCntMsb = msb;
      this.prevPicOrderCntLsb = picOrderCntLsb;
    }
    return msb + picOrderCntLsb;
  }

  private expectedCount({ parameters: { sps }, frameNum, nalRefIdc }: Counted): number {
    const offsets = sps.offsetForRefFrame;
    const absFrameNum = this.frameNumOffset + frameNum - (nalRefIdc === 0 ? 1 : 0);
    let expected = nalRefIdc === 0 ? sps.offsetForNonRefPic : 0;
    if (offsets.length === 0 || absFrameNum <= 0) return expected;
    const cycles = Math.floor((absFrameNum - 1) / offsets.length);
    const frameNumInCycle = (absFrameNum - 1) % offsets.length;
    for (let i = 0; i < offsets.length; i++) expected += offsets[i] * (i <= frameNumInCycle ? cycles + 1 : cycles);
    return expected;
  }
}
