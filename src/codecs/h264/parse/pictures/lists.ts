// Reference picture lists (8.2.4).
import { SLOT_COUNT } from '../../../codec.ts';
import { B_SLICE, FRAME, type SliceHeader } from '../headers/slice-header.ts';
import type { Frame, Reference } from './frame.ts';
import { currentPicNum, findPicture, frameNumWrap } from './marking.ts';

/** The order counts in use at one time differ by 16 bits at most (8.2.1). */
const BEYOND_ANY_DISTANCE = 2 ** 24;

type Marking = 'shortTerm' | 'longTerm';

/** Every slice needs its lists, so the arrays in which they are sorted are kept, each with a count of what is in use. */
export class ListBuilder {
  private readonly frames: readonly Frame[];
  private readonly sorted: Frame[] = [];
  private readonly ranks = new Int32Array(SLOT_COUNT);
  private readonly initial: Reference[][] = [[], []];
  private initialLength = 0;

  constructor(frames: readonly Frame[]) {
    this.frames = frames;
  }

  /** A list of the length that the slice asks for, list 0 first. Null is "no reference picture". */
  build(header: SliceHeader, order: number, list: number): (Reference | null)[] {
    const initial = this.initial[list];
    this.initialLength = 0;
    this.append(initial, this.sort(header, order, list, 'shortTerm'), header.structure, 'shortTerm');
    this.append(initial, this.sort(header, order, list, 'longTerm'), header.structure, 'longTerm');
    const swapped = list === 1 && this.initialLength > 1 && this.initialListsAreEqual();
    const entries = new Array<Reference | null>(header.numRefIdxActive[list]);
    for (let index = 0; index < entries.length; index++) {
      entries[index] = index < this.initialLength ? initial[swapped && index < 2 ? 1 - index : index] : null;
    }
    if (header.modifications[list].length > 0) modify(entries, this.frames, header, list);
    return entries;
  }

  private initialListsAreEqual(): boolean {
    let index = 0;
    while (index < this.initialLength && this.initial[0][index] === this.initial[1][index]) index++;
    return index === this.initialLength;
  }

  /** Puts the frames with this marking in `sorted`, and returns their count. */
  private sort(header: SliceHeader, order: number, list: number, marking: Marking): number {
    const { frames, sorted, ranks } = this;
    let count = 0;
    for (let index = 0; index < frames.length; index++) {
      const frame = frames[index];
      if (header.structure === FRAME ? frame[marking] !== FRAME : frame[marking] === 0) continue;
      if (frame.unordered && header.sliceType === B_SLICE) continue;
      const rank = marking === 'longTerm' ? frame.longTermFrameIdx : shortTermRank(frame, header, order, list);
      let at = count++;
      for (; at > 0 && ranks[at - 1] > rank; at--) {
        sorted[at] = sorted[at - 1];
        ranks[at] = ranks[at - 1];
      }
      sorted[at] = frame;
      ranks[at] = rank;
    }
    return count;
  }

  /** Fields alternate in parity, starting with the current one's, until one parity runs out (8.2.4.2.5). */
  private append(initial: Reference[], count: number, structure: number, marking: Marking): void {
    const { sorted } = this;
    const opposite = structure ^ FRAME;
    for (let same = 0, other = 0; same < count || other < count; same++, other++) {
      while (same < count && (sorted[same][marking] & structure) === 0) same++;
      if (same < count) initial[this.initialLength++] = sorted[same].view(structure);
      while (other < count && (sorted[other][marking] & opposite) === 0) other++;
      if (other < count) initial[this.initialLength++] = sorted[other].view(opposite);
    }
  }
}

function shortTermRank(frame: Frame, header: SliceHeader, order: number, list: number): number {
  if (header.sliceType !== B_SLICE) return 0 - frameNumWrap(frame, header.frameNum, header.parameters.sps);
  // The nearest comes first, and all on the list's own side come before those on the other.
  const onOwnSide = frame.order <= order === (list === 0);
  return Math.abs(frame.order - order) + (onOwnSide ? 0 : BEYOND_ANY_DISTANCE);
}

/** 8.2.4.3. */
function modify(entries: (Reference | null)[], frames: readonly Frame[], header: SliceHeader, list: number): void {
  const maxPicNum = (header.structure === FRAME ? 1 : 2) << header.parameters.sps.log2MaxFrameNum;
  const currPicNum = currentPicNum(header);
  let predicted = currPicNum;
  let index = 0;
  for (const { idc, value } of header.modifications[list]) {
    let picNum = value;
    if (idc < 2) {
      predicted = (predicted + (idc === 0 ? -value - 1 : value + 1)) & (maxPicNum - 1);
      picNum = predicted > currPicNum ? predicted - maxPicNum : predicted;
    }
    const picture = findPicture(frames, header, picNum, idc === 2);
    const duplicate = picture ? entries.indexOf(picture, index) : -1;
    entries.copyWithin(index + 1, index, duplicate < 0 ? entries.length : duplicate);
    entries[index++] = picture;
  }
}
