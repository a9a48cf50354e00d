// slice_data() (7.3.4): the walk over a slice's macroblocks.
import * as P from '../../plan.ts';
import type { PlanWriter } from '../../plan-writer.ts';
import { mbFieldDecodingFlag, mbSkipFlag } from '../cabac/elements.ts';
import { enginePosition, initialiseContexts, startEngine, terminate } from '../cabac/engine.ts';
import { FRAME, I_SLICE, type SliceHeader } from '../headers/slice-header.ts';
import { damaged, stopBitPosition } from '../headers/syntax.ts';
import { releaseDirect } from '../macroblocks/direct.ts';
import { readMacroblock, skipMacroblock } from '../macroblocks/macroblock.ts';
import {
  enterInPair,
  enterMacroblock,
  glanceInPair,
  inferredField,
  neighbouringFieldPairs,
} from '../macroblocks/neighbours.ts';
import * as S from '../macroblocks/state.ts';
import { mb, records, slice } from '../macroblocks/state.ts';
import type { Slice } from '../pictures/coded-picture.ts';
import { NO_BYTES, payload, peekAt, readBits, readUe } from './payload.ts';

/** Some encoders leave out the last bytes of an arithmetic code when they do not matter. */
const CABAC_SLACK_BITS = 16;

class Walk {
  /** From each macroblock, or each pair in MBAFF, to the next of its slice group; null without slice groups. */
  successors: Int32Array | null = null;
  sizeInMbs = 0;
  /** The furthest that a macroblock's bits may reach. */
  endBit = 0;
  /** What is left of mb_skip_run, or -1 when the next is still to be read. */
  skipRun = 0;
}

const walk = new Walk();

/** Decodes a slice into the plan, whose slice record has been begun. A fault is thrown, and what came before stays. */
export function readSliceData(
  { header, buffer, length }: Slice,
  writer: PlanWriter,
  successors: Int32Array | null,
): void {
  beginSlice(header, writer);
  payload.view = buffer.view;
  payload.length = length;
  payload.position = header.dataPosition;
  walk.successors = successors;
  walk.sizeInMbs = header.sizeInMbs;
  walk.skipRun = -1;
  walk.endBit = slice.cabac ? 8 * length + CABAC_SLACK_BITS : stopBitPosition(buffer.bytes, length);
  try {
    moveTo(header.firstMbInSlice);
    if (slice.cabac) {
      initialiseContexts(slice.type === I_SLICE ? 0 : header.cabacInitIdc + 1, header.sliceQp);
      startEngine();
    }
    if (slice.mbaff) readPairs();
    else if (slice.cabac) readCabacMacroblocks();
    else readCavlcMacroblocks();
  } finally {
    // The shared state must not keep a closed stream's memory alive.
    slice.writer = S.IDLE_WRITER;
    payload.view = NO_BYTES;
    releaseDirect();
  }
}

function beginSlice(header: SliceHeader, writer: PlanWriter): void {
  const { sps, pps } = header.parameters;
  slice.writer = writer;
  slice.type = header.sliceType;
  slice.cabac = pps.entropyCodingModeFlag;
  slice.mbaff = header.mbaff;
  slice.widthInMbs = sps.widthInMbs | 0;
  slice.chromaRows = 2 * sps.chromaFormatIdc;
  slice.bitDepth = sps.bitDepthLuma;
  slice.transform8x8Mode = pps.transform8x8ModeFlag;
  slice.constrainedIntraPred = pps.constrainedIntraPredFlag;
  slice.directSplit = sps.direct8x8InferenceFlag ? S.SPLIT_8X8 : S.SPLIT_4X4;
  slice.list0Length = header.numRefIdxActive[0];
  slice.list1Length = header.numRefIdxActive[1];
  slice.rowMask = header.mbaff ? 3 : 1;
  S.forgetNeighbours(header.sizeInMbs);
  S.usedReferences.fill(0);
  mb.qp = header.sliceQp + 6 * (sps.bitDepthLuma - 8);
  mb.qpDelta = 0;
  mb.pairedField = 0;
  mb.field = header.structure === FRAME ? 0 : 1;
}

/** `address` counts macroblocks, or pairs in MBAFF. */
function moveTo(address: number): void {
  mb.x = address % slice.widthInMbs;
  mb.y = ((address / slice.widthInMbs) | 0) << (slice.mbaff ? 1 : 0);
  mb.index = mb.y * slice.widthInMbs + mb.x;
  checkPlace();
}

/** Each macroblock is decoded once at most, which bounds a picture's time and its plan. */
function checkPlace(): void {
  if (mb.index >= walk.sizeInMbs) throw damaged('a slice runs past the end of the picture');
  if (slice.writer.words[P.PLAN_MACROBLOCKS + P.MB_WORDS * mb.index + P.MB_INFO] !== P.KIND_MISSING) {
    throw damaged('a slice runs into another');
  }
}

function advance(): void {
  if (walk.successors !== null) {
    moveTo(walk.successors[mb.index]);
    return;
  }
  mb.index++;
  if (++mb.x === slice.widthInMbs) {
    mb.x = 0;
    mb.y++;
  }
  checkPlace();
}

function checkEnd(position: number): void {
  if (position <= walk.endBit) return;
  slice.writer.erase(mb.index);
  throw damaged('a slice is cut short');
}

function readCabacMacroblocks(): void {
  for (;;) {
    enterMacroblock();
    if (slice.type !== I_SLICE && mbSkipFlag()) skipMacroblock();
    else readMacroblock();
    checkEnd(enginePosition());
    if (terminate()) return;
    advance();
  }
}

/** Whether CAVLC skips the next macroblock. */
function takeFromSkipRun(): boolean {
  if (slice.type === I_SLICE) return false;
  if (walk.skipRun < 0) walk.skipRun = readUe();
  return walk.skipRun-- > 0;
}

function hasMoreCavlcData(): boolean {
  return walk.skipRun > 0 || payload.position < walk.endBit;
}

function readCavlcMacroblocks(): void {
  for (;;) {
    enterMacroblock();
    if (takeFromSkipRun()) skipMacroblock();
    else readMacroblock();
    checkEnd(payload.position);
    if (!hasMoreCavlcData()) return;
    advance();
  }
}

function readPairs(): void {
  for (;;) {
    const address = (mb.y >> 1) * slice.widthInMbs + mb.x;
    if (slice.cabac) readCabacPair();
    else readCavlcPair();
    checkEnd(slice.cabac ? enginePosition() : payload.position);
    if (slice.cabac ? terminate() : !hasMoreCavlcData()) return;
    moveTo(walk.successors === null ? address + 1 : walk.successors[address]);
  }
}

function moveDown(rows: number): void {
  mb.y += rows;
  mb.index += rows * slice.widthInMbs;
}

function decodeInPair(field: number, skipped: boolean): void {
  enterInPair(field);
  if (skipped) skipMacroblock();
  else readMacroblock();
}

function readSkipFlagInPair(field: number): boolean {
  if (slice.type === I_SLICE) return false;
  glanceInPair(field);
  return mbSkipFlag() === 1;
}

function readCabacPair(): void {
  let field = inferredField();
  const topSkipped = readSkipFlagInPair(field);
  let bottomSkipped = false;
  if (topSkipped) {
    // A skipped top macroblock takes its field flag from the bottom one, which so has to be read first.
    records[mb.here + S.FLAGS] = S.AVAILABLE;
    moveDown(1);
    bottomSkipped = readSkipFlagInPair(field);
    moveDown(-1);
  }
  if (!bottomSkipped) field = mbFieldDecodingFlag(neighbouringFieldPairs());
  decodeInPair(field, topSkipped);
  moveDown(1);
  decodeInPair(field, topSkipped ? bottomSkipped : readSkipFlagInPair(field));
}

function readCavlcPair(): void {
  const topSkipped = takeFromSkipRun();
  let field: number;
  if (!topSkipped) field = readBits(1);
  else field = walk.skipRun > 0 ? inferredField() : peekAt(payload.position) >> 23;
  decodeInPair(field, topSkipped);
  moveDown(1);
  const bottomSkipped = takeFromSkipRun();
  if (topSkipped && !bottomSkipped) payload.position++;
  decodeInPair(field, bottomSkipped);
}
