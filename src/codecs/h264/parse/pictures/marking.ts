// Reference picture marking (8.2.5) and picture numbers (8.2.4.1). A command that names no picture does nothing:
// that is normal just after a key frame that is not an IDR.
import { FRAME, type MarkingCommand, type SliceHeader } from '../headers/slice-header.ts';
import type { Sps } from '../headers/sps.ts';
import type { Frame, Reference } from './frame.ts';

export function frameNumWrap(frame: Frame, currentFrameNum: number, sps: Sps): number {
  return frame.frameNum > currentFrameNum ? frame.frameNum - (1 << sps.log2MaxFrameNum) : frame.frameNum;
}

export function currentPicNum(header: SliceHeader): number {
  return header.structure === FRAME ? header.frameNum : 2 * header.frameNum + 1;
}

/** The picture with a PicNum or a LongTermPicNum. */
export function findPicture(
  frames: readonly Frame[],
  header: SliceHeader,
  picNum: number,
  longTerm: boolean,
): Reference | null {
  const isField = header.structure !== FRAME;
  const structure = isField && (picNum & 1) === 0 ? header.structure ^ FRAME : header.structure;
  const number = isField ? picNum >> 1 : picNum;
  for (const frame of frames) {
    if (((longTerm ? frame.longTerm : frame.shortTerm) & structure) !== structure) continue;
    const own = longTerm ? frame.longTermFrameIdx : frameNumWrap(frame, header.frameNum, header.parameters.sps);
    if (own === number) return frame.view(structure);
  }
  return null;
}

export function unmarkAll(frames: readonly Frame[]): void {
  for (const frame of frames) frame.shortTerm = frame.longTerm = 0;
}

/** Marks `current`, one of `frames`, after a reference picture has been decoded into it. */
export function markPicture(frames: readonly Frame[], current: Frame, header: SliceHeader): void {
  if (header.longTermReferenceFlag) markLongTerm(frames, current.view(header.structure), 0);
  if (header.marking) for (const command of header.marking) applyCommand(frames, current, header, command);
  if ((current.longTerm & header.structure) === 0) current.shortTerm |= header.structure;
  slideWindow(frames, current, header.parameters.sps);
}

/** The sliding window (8.2.5.3). It runs after commands too, so that no stream can hold more frames than it said. */
export function slideWindow(frames: readonly Frame[], current: Frame, sps: Sps): void {
  for (;;) {
    let count = 0;
    let oldest: Frame | null = null;
    let oldestAge = -1;
    for (let at = 0; at < frames.length; at++) {
      const frame = frames[at];
      // Only damage repeats a frame_num.
      if (frame !== current && current.shortTerm && frame.frameNum === current.frameNum) frame.shortTerm = 0;
      if (!frame.isReference) continue;
      count++;
      const age = frame.shortTerm ? current.frameNum - frameNumWrap(frame, current.frameNum, sps) : 0;
      if (frame === current || age <= oldestAge) continue;
      oldest = frame;
      oldestAge = age;
    }
    if (!oldest || count <= Math.max(sps.maxNumRefFrames, 1)) return;
    oldest.shortTerm = oldest.longTerm = 0;
  }
}

function applyCommand(frames: readonly Frame[], current: Frame, header: SliceHeader, command: MarkingCommand): void {
  const { operation, value } = command;
  if (operation <= 3) {
    const longTerm = operation === 2;
    const picture = findPicture(frames, header, longTerm ? value : currentPicNum(header) - value - 1, longTerm);
    if (!picture) return;
    if (longTerm) picture.frame.longTerm &= ~picture.structure;
    else picture.frame.shortTerm &= ~picture.structure;
    if (operation === 3) markLongTerm(frames, picture, command.longTermFrameIdx);
  } else if (operation === 4) {
    for (const frame of frames) if (frame.longTermFrameIdx >= value) frame.longTerm = 0;
  } else if (operation === 5) {
    unmarkAll(frames);
  } else {
    markLongTerm(frames, current.view(header.structure), command.longTermFrameIdx);
  }
}

function markLongTerm(frames: readonly Frame[], picture: Reference, longTermFrameIdx: number): void {
  for (const frame of frames) {
    if (frame !== picture.frame && frame.longTermFrameIdx === longTermFrameIdx) frame.longTerm = 0;
  }
  picture.frame.longTerm |= picture.structure;
  picture.frame.longTermFrameIdx = longTermFrameIdx;
}
