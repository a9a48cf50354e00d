// What the engine is told of a sequence and of each frame.
import type { FieldOrder, FrameInfo, StreamInfo } from '../../../codec.ts';
import type { Parameters } from '../headers/parameter-sets.ts';
import { levelName, profileName } from '../headers/profiles.ts';
import { FRAME, TOP_FIELD } from '../headers/slice-header.ts';
import type { CodedPicture } from './coded-picture.ts';
import type { Frame } from './frame.ts';
import { expectedWaiting } from './output-order.ts';

// By pic_struct (Table D-1).
const FIELD_COUNTS = [2, 2, 2, 2, 2, 3, 3, 4, 6];
const TOP_BOTTOM = 3;
const BOTTOM_TOP = 4;

export function describeStream({ sps, format }: Parameters): StreamInfo {
  return {
    codec: 'h264',
    profile: profileName(sps),
    level: levelName(sps),
    width: sps.visible.width,
    height: sps.visible.height,
    chroma: format.chroma,
    bitDepth: format.bitDepth,
    interlaced: !sps.frameMbsOnlyFlag,
    frameRate: sps.vui.frameRate,
    pictures: Math.max(sps.maxNumRefFrames, 1) + 1 + expectedWaiting(sps),
  };
}

/** `first` is the frame's first or only picture. */
export function describeFrame(frame: Frame, first: CodedPicture, key: boolean): FrameInfo {
  const { visible, vui } = first.header.parameters.sps;
  return {
    chunkId: first.chunkId,
    visible,
    sampleAspect: vui.sampleAspect,
    colour: vui.colour,
    fieldOrder: fieldOrder(frame, first),
    fieldCount: first.header.structure === FRAME ? (FIELD_COUNTS[first.picStruct] ?? 2) : 2,
    key,
  };
}

function fieldOrder(frame: Frame, { header, picStruct }: CodedPicture): FieldOrder {
  const byCount = frame.bottomOrder < frame.topOrder ? 'bottom-first' : 'top-first';
  if (header.structure !== FRAME) {
    return frame.topOrder === frame.bottomOrder && header.structure !== TOP_FIELD ? 'bottom-first' : byCount;
  }
  if (header.parameters.sps.frameMbsOnlyFlag) return 'progressive';
  if (picStruct === TOP_BOTTOM) return 'top-first';
  if (picStruct === BOTTOM_TOP) return 'bottom-first';
  // A repeated field is pulled-down film, whose two fields show one instant.
  if (picStruct >= 0) return 'progressive';
  return header.mbaff || frame.topOrder !== frame.bottomOrder ? byCount : 'progressive';
}
