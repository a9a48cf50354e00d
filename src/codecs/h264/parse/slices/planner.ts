// Decodes a picture's slices into a plan.
import { isDamage } from '../../../../errors.ts';
import type { PictureSink } from '../../../codec.ts';
import * as P from '../../plan.ts';
import { PlanWriter } from '../../plan-writer.ts';
import { B_SLICE, FRAME, type SliceHeader, TOP_FIELD } from '../headers/slice-header.ts';
import { prepareDirect } from '../macroblocks/direct.ts';
import { usedReferences } from '../macroblocks/state.ts';
import type { CodedPicture, Slice } from '../pictures/coded-picture.ts';
import type { Frame } from '../pictures/frame.ts';
import { readSliceData } from './slice-data.ts';
import { sliceGroupSuccessors } from './slice-groups.ts';
import { writeSliceRecord } from './slice-record.ts';

export function planStructure(structure: number, mbaff: boolean): number {
  if (structure === FRAME) return mbaff ? P.STRUCTURE_MBAFF : P.STRUCTURE_FRAME;
  return structure === TOP_FIELD ? P.STRUCTURE_TOP_FIELD : P.STRUCTURE_BOTTOM_FIELD;
}

/** Last slice first, so that a damaged slice which overruns is stopped by the one after it, and cannot displace it. */
function decodingOrder({ header: a }: Slice, { header: b }: Slice): number {
  return a.redundantPicCnt - b.redundantPicCnt || b.firstMbInSlice - a.firstMbInSlice;
}

export class Planner {
  readonly writer: PlanWriter;
  // What the last `read()` found.
  /** The slices in the order of their records. */
  readonly slices: Slice[] = [];
  private sliceCount = 0;
  /** The slots that macroblocks predict from. */
  references: number[] = [];
  /** The first thing that was wrong with the slices' data. */
  fault: string | null = null;
  /** A macroblock predicts from a picture that never came. */
  usesLostPicture = false;

  constructor(sink: Pick<PictureSink, 'planBuffer'>) {
    this.writer = new PlanWriter(sink);
  }

  /** Leaves the plan in `writer`, not yet finished. */
  read(picture: CodedPicture, frame: Frame): void {
    const { structure, mbaff, parameters } = picture.header;
    const { order } = frame.view(structure);
    this.writer.beginPicture(
      parameters.format,
      planStructure(structure, mbaff),
      order,
      frame.topOrder,
      frame.bottomOrder,
    );
    this.sliceCount = 0;
    this.references = [];
    this.fault = null;
    this.usesLostPicture = false;
    if (picture.slices.length > 1) picture.slices.sort(decodingOrder);
    let successors: Int32Array | null = null;
    let mappedRedundancy = -1;
    for (const slice of picture.slices) {
      const { header } = slice;
      if (header.redundantPicCnt > 0) {
        if (this.isDecoded(header)) continue;
        this.fault ??= 'a redundant slice stands in for a lost one';
      }
      if (header.redundantPicCnt !== mappedRedundancy) successors = sliceGroupSuccessors(header);
      mappedRedundancy = header.redundantPicCnt;
      this.readSlice(slice, frame, successors);
    }
    this.slices.length = this.sliceCount;
  }

  private isDecoded({ firstMbInSlice, mbaff, parameters }: SliceHeader): boolean {
    const index = mbaff ? 2 * firstMbInSlice - (firstMbInSlice % parameters.sps.widthInMbs) : firstMbInSlice;
    return this.writer.words[P.PLAN_MACROBLOCKS + P.MB_WORDS * index + P.MB_INFO] !== P.KIND_MISSING;
  }

  private readSlice(slice: Slice, frame: Frame, successors: Int32Array | null): void {
    this.slices[this.sliceCount++] = slice;
    writeSliceRecord(this.writer, slice);
    if (slice.header.sliceType === B_SLICE) prepareDirect(slice, frame);
    try {
      readSliceData(slice, this.writer, successors);
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.fault ??= error.message;
    }
    for (let list = 0; list < 2; list++) {
      for (let ref = 0; ref < slice.lists[list].length; ref++) {
        if (usedReferences[32 * list + ref] === 0) continue;
        const { slot, standIn } = slice.lists[list][ref].frame;
        if (!this.references.includes(slot)) this.references = this.references.concat(slot);
        if (standIn || (slice.missing[list] >> ref) & 1) this.usesLostPicture = true;
      }
    }
  }
}
