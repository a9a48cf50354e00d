// Reference picture lists (8.2.4).
import { B_SLICE, FRAME, type SliceHeader } from '../headers/slice-header.ts';
import type { Frame, Reference } from './frame.ts';
import { currentPicNum, findPicture, frameNumWrap } from './marking.ts';

/** The order counts in use at one time differ by 16 bits at most (8.2.1). */
const BEYOND_ANY_DISTANCE = 2 ** 24;

/** A list of the length that the slice asks for. Null is "no reference picture". */
export function buildList(
  frames: readonly Frame[],
  header: SliceHeader,
  order: number,
  list: number,
): (Reference | null)[] {
  const initial = initialList(frames, header, order, list);
  if (list === 1 && initial.length > 1) {
    const other = initialList(frames, header, order, 0);
    if (initial.every((entry, index) => entry === other[index])) initial.splice(0, 2, initial[1], initial[0]);
  }
  const entries: (Reference | null)[] = [];
  for (let index = 0; index < header.numRefIdxActive[list]; index++) entries.push(initial[index] ?? null);
  modify(entries, frames, header, list);
  return entries;
}

function initialList(frames: readonly Frame[], header: SliceHeader, order: number, list: number): Reference[] {
  const { structure } = header;
  const { sps } = header.parameters;
  const isB = header.sliceType === B_SLICE;
  const shortTerm: Frame[] = [];
  const longTerm: Frame[] = [];
  const shortTermRank = (frame: Frame) => {
    if (!isB) return -frameNumWrap(frame, header.frameNum, sps);
    // The nearest comes first, and all on the list's own side come before those on the other.
    const onOwnSide = frame.order <= order === (list === 0);
    return Math.abs(frame.order - order) + (onOwnSide ? 0 : BEYOND_ANY_DISTANCE);
  };
  for (const frame of frames) {
    if (isUsable(frame.shortTerm, structure) && !(isB && frame.unordered))
      insertByRank(shortTerm, frame, shortTermRank);
    if (isUsable(frame.longTerm, structure)) insertByRank(longTerm, frame, longTermRank);
  }
  const entries: Reference[] = [];
  appendPictures(entries, shortTerm, structure, 'shortTerm');
  appendPictures(entries, longTerm, structure, 'longTerm');
  return entries;
}

function longTermRank(frame: Frame): number {
  return frame.longTermFrameIdx;
}

function isUsable(markedFields: number, structure: number): boolean {
  return structure === FRAME ? markedFields === FRAME : markedFields !== 0;
}

function insertByRank(sorted: Frame[], frame: Frame, rank: (frame: Frame) => number): void {
  let at = sorted.length;
  for (; at > 0 && rank(sorted[at - 1]) > rank(frame); at--) sorted[at] = sorted[at - 1];
  sorted[at] = frame;
}

/** Fields alternate in parity, starting with the current one's, until one parity runs out (8.2.4.2.5). */
function appendPictures(
  entries: Reference[],
  frames: readonly Frame[],
  structure: number,
  marking: 'shortTerm' | 'longTerm',
): void {
  if (structure === FRAME) {
    for (const frame of frames) entries.push(frame.view(FRAME));
    return;
  }
  const opposite = structure ^ FRAME;
  for (let same = 0, other = 0; same < frames.length || other < frames.length; same++, other++) {
    while (same < frames.length && (frames[same][marking] & structure) === 0) same++;
    if (same < frames.length) entries.push(frames[same].view(structure));
    while (other < frames.length && (frames[other][marking] & opposite) === 0) other++;
    if (other < frames.length) entries.push(frames[other].view(opposite));
  }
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
