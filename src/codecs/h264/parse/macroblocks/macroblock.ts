// macroblock_layer() (7.3.5) and skipped macroblocks: from the bitstream to the plan.
import * as P from '../../plan.ts';
import * as cabac from '../cabac/elements.ts';
import { B_SLICE, P_SLICE } from '../headers/slice-header.ts';
import { predictDirect } from './direct.ts';
import { readCodedBlockPattern, readTransformSize8x8Flag, readUeBelow } from './elements.ts';
import { readIntraMacroblock } from './intra.ts';
import { readPartitions, readQuadrants } from './partitions.ts';
import { readResidual } from './residual.ts';
import * as S from './state.ts';
import { mb, records, slice, usedReferences } from './state.ts';
import { B_TYPES, FIRST_INTRA_IN_B, FIRST_INTRA_IN_P, I_PCM, P_8X8_REF0, P_TYPES } from './types.ts';
import { predictSkipVector, refAt } from './vectors.ts';

export function skipMacroblock(): void {
  const { here, pairedField } = mb;
  const flags = S.AVAILABLE | (pairedField * S.IS_FIELD);
  mb.qpDelta = 0;
  S.fillCounts(0);
  if (slice.type === P_SLICE) {
    const vector = predictSkipVector();
    records[here + S.FLAGS] = flags;
    records[here + S.MOTION] = vector;
    records[here + S.MOTION + S.SIDE] = 0;
    usedReferences[0] = 1;
    slice.writer.plain(mb.index, mb.qp, pairedField * P.INFO_FIELD, vector);
  } else {
    const split = predictDirect();
    records[here + S.FLAGS] = flags | split;
    slice.writer.beginMacroblock();
    planInter(flags | split, 0);
  }
}

export function readMacroblock(): void {
  const firstIntra = slice.type === P_SLICE ? FIRST_INTRA_IN_P : slice.type === B_SLICE ? FIRST_INTRA_IN_B : 0;
  const type = slice.cabac ? cabac.mbType() : readUeBelow(firstIntra + I_PCM + 1, 'mb_type');
  const flags = S.AVAILABLE | S.NOT_SKIPPED | (mb.pairedField * S.IS_FIELD);
  slice.writer.beginMacroblock();
  if (type >= firstIntra) readIntraMacroblock(type - firstIntra, flags | S.NOT_DIRECT);
  else readInterMacroblock(type, flags);
}

function readInterMacroblock(type: number, common: number): void {
  const partitions = slice.type === P_SLICE ? P_TYPES[type] : B_TYPES[type];
  let flags = common;
  let finestSplit = partitions & S.SPLIT_MASK;
  if (partitions === 0) {
    flags |= predictDirect();
    finestSplit = slice.directSplit;
  } else {
    if (finestSplit === S.SPLIT_8X8) finestSplit = readQuadrants(type === P_8X8_REF0);
    else readPartitions(partitions);
    flags |= S.NOT_DIRECT | finestSplit;
  }
  const pattern = readCodedBlockPattern(false);
  flags |= pattern << S.PATTERN_SHIFT;
  if (pattern & 15 && slice.transform8x8Mode && finestSplit !== S.SPLIT_4X4) {
    flags |= readTransformSize8x8Flag() * S.HAS_8X8_TRANSFORM;
  }
  planInter(flags, readResidual(flags));
}

/** Copies the motion of the macroblock's record to the plan. */
function planInter(flags: number, codedBlocks: number): void {
  const { writer } = slice;
  const motion = mb.here + S.MOTION;
  const split = flags & S.SPLIT_MASK;
  const list0 = referencesOf(0, split);
  const list1 = slice.type === B_SLICE ? referencesOf(1, split) : -1;
  let info = mb.pairedField * P.INFO_FIELD;
  if ((flags & (S.SPLIT_MASK | (63 << S.PATTERN_SHIFT))) === 0 && list0 === 0 && list1 === -1) {
    writer.plain(mb.index, mb.qp, info, records[motion]);
    return;
  }
  if (flags & S.HAS_8X8_TRANSFORM) info |= P.INFO_TRANSFORM_8X8;
  if (list1 !== -1) info |= P.INFO_TWO_LISTS;
  const shape = split === S.SPLIT_NONE ? P.SHAPE_16X16 : split === S.SPLIT_4X4 ? P.SHAPE_4X4 : P.SHAPE_8X8;
  const step = 16 >> (2 * shape);
  let at = writer.inter(mb.index, mb.qp, info, shape, codedBlocks);
  const { words } = writer;
  words[at++] = list0;
  for (let block = 0; block < 16; block += step) words[at++] = records[motion + ((block & split) << 2)];
  if (list1 === -1) return;
  words[at++] = list1;
  for (let block = 0; block < 16; block += step) words[at++] = records[motion + ((block & split) << 2) + 2];
}

/** A list's refIdx for the four quadrants, a byte each, noting their use. It is -1 if none uses the list. */
function referencesOf(list: number, split: number): number {
  const motion = mb.here + S.MOTION + 2 * list;
  if (split === S.SPLIT_NONE) return Math.imul(noteReference(list, motion), S.EACH_BYTE);
  let references = 0;
  for (let block = 0; block < 16; block += 4) {
    references |= noteReference(list, motion + ((block & split) << 2)) << (2 * block);
  }
  return references;
}

function noteReference(list: number, motion: number): number {
  const ref = refAt(motion);
  if (ref >= 0) usedReferences[32 * list + (ref >> mb.pairedField)] = 1;
  return ref & P.NO_REFERENCE;
}
