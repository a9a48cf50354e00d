// mb_pred() and sub_mb_pred() of inter macroblocks (7.3.5.1, 7.3.5.2): motion, read into the macroblock's record.
// Here `list` is the list's offset within a block's motion, 0 or 2.
import * as cabac from '../cabac/elements.ts';
import { B_SLICE } from '../headers/slice-header.ts';
import { damaged } from '../headers/syntax.ts';
import { readBits, readSe, readUe } from '../slices/payload.ts';
import { predictDirectQuadrants } from './direct.ts';
import { readUeBelow } from './elements.ts';
import * as S from './state.ts';
import { mb, records, slice } from './state.ts';
import { B_SUB_TYPES, LISTS_SHIFT, P_SUB_TYPES, SUB_4X4, SUB_4X8 } from './types.ts';
import {
  motionAbove,
  motionDiagonalTo,
  motionDiagonalToWhole,
  motionLeftOf,
  packVector,
  predictVector,
  refAt,
  vectorX,
  vectorY,
} from './vectors.ts';

/** Contexts tell apart sums of sizes up to 33, which MBAFF may halve. */
const MVD_SIZE_CAP = 127;

function motionOf(block: number, list: number): number {
  return mb.here + S.MOTION + (block << 2) + list;
}

function readRefIdx(block: number, list: number): number {
  const count = (list ? slice.list1Length : slice.list0Length) << mb.pairedField;
  if (count === 1) return 0;
  let ref: number;
  if (slice.cabac) {
    ref = cabac.refIdx(records[motionLeftOf(block) + list + S.SIDE], records[motionAbove(block) + list + S.SIDE]);
  } else {
    ref = count === 2 ? 1 - readBits(1) : readUe();
  }
  if (ref >= count) throw damaged('a reference index is past the end of its list');
  return ref;
}

/** `ref` is -1 for a list that the partition does not use. */
function setReference(block: number, list: number, ref: number): void {
  const motion = motionOf(block, list);
  records[motion] = 0;
  records[motion + S.SIDE] = ref << S.REF_SHIFT;
}

/** Reads the vector of a partition whose refIdx is set. `split` is the macroblock's. */
function readVector(block: number, list: number, width: number, split: number): void {
  const motion = motionOf(block, list);
  const ref = refAt(motion);
  const a = motionLeftOf(block) + list;
  const b = motionAbove(block) + list;
  const c = (split === S.SPLIT_NONE ? motionDiagonalToWhole() : motionDiagonalTo(block, width)) + list;
  let favoured = -1;
  if (split === S.SPLIT_16X8) favoured = block === 0 ? b : a;
  else if (split === S.SPLIT_8X16) favoured = block === 0 ? a : c;
  const predicted = favoured >= 0 && refAt(favoured) === ref ? records[favoured] : predictVector(ref, a, b, c);
  let x: number;
  let y: number;
  if (slice.cabac) {
    const sizes = records[a + S.SIDE] + records[b + S.SIDE];
    x = cabac.mvd(cabac.MVD_X, sizes & S.MVD_MASK);
    y = cabac.mvd(cabac.MVD_Y, (sizes >> S.MVD_BITS) & S.MVD_MASK);
    records[motion + S.SIDE] |=
      Math.min(Math.abs(x), MVD_SIZE_CAP) | (Math.min(Math.abs(y), MVD_SIZE_CAP) << S.MVD_BITS);
  } else {
    x = readSe();
    y = readSe();
  }
  records[motion] = packVector(vectorX(predicted) + x, vectorY(predicted) + y);
}

/** Reads a macroblock of one or two partitions. `type` is an entry of P_TYPES or B_TYPES. */
export function readPartitions(type: number): void {
  const split = type & S.SPLIT_MASK;
  const step = split || 1;
  const lastList = slice.type === B_SLICE ? 2 : 0;
  records[mb.here + S.FLAGS] = split;
  for (let list = 0; list <= lastList; list += 2) {
    for (let block = 0, uses = type >> (LISTS_SHIFT + (list >> 1)); block <= split; block += step, uses >>= 2) {
      setReference(block, list, uses & 1 ? readRefIdx(block, list) : -1);
    }
  }
  for (let list = 0; list <= lastList; list += 2) {
    for (let block = 0, uses = type >> (LISTS_SHIFT + (list >> 1)); block <= split; block += step, uses >>= 2) {
      if (uses & 1) readVector(block, list, split === S.SPLIT_8X16 ? 2 : 4, split);
    }
  }
}

/** Gives the other blocks of a quadrant's partition the motion of its first. */
function spreadInQuadrant(block: number, list: number, subSplit: number): void {
  const from = motionOf(block, list);
  for (let other = 1; other < 4; other++) {
    if (other & subSplit) continue;
    records[from + 4 * other] = records[from];
    records[from + 4 * other + S.SIDE] = records[from + S.SIDE];
  }
}

/** Reads a macroblock of four quadrants, and returns its SPLIT. */
export function readQuadrants(allRef0: boolean): number {
  const isB = slice.type === B_SLICE;
  const table = isB ? B_SUB_TYPES : P_SUB_TYPES;
  // A byte for each quadrant.
  let types = 0;
  let direct = 0;
  let split = S.SPLIT_8X8;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const type = table[slice.cabac ? cabac.subMbType() : readUeBelow(table.length, 'sub_mb_type')];
    types |= type << (8 * quadrant);
    if (type === 0) direct |= 1 << quadrant;
    if (type & SUB_4X4) split = S.SPLIT_4X4;
  }
  if (direct) split |= slice.directSplit;
  records[mb.here + S.FLAGS] = split;
  if (direct) predictDirectQuadrants(direct, split);

  const lastList = isB ? 2 : 0;
  for (let list = 0; list <= lastList; list += 2) {
    for (let first = 0; first < 16; first += 4) {
      const type = (types >> (2 * first)) & 255;
      if (type === 0) continue;
      const used = (type >> (LISTS_SHIFT + (list >> 1))) & 1;
      setReference(first, list, used ? (allRef0 ? 0 : readRefIdx(first, list)) : -1);
      if (split === S.SPLIT_4X4) spreadInQuadrant(first, list, 0);
    }
  }
  for (let list = 0; list <= lastList; list += 2) {
    for (let first = 0; first < 16; first += 4) {
      const type = types >> (2 * first);
      if (((type >> (LISTS_SHIFT + (list >> 1))) & 1) === 0) continue;
      const subSplit = type & SUB_4X4;
      for (let part = 0; part <= subSplit; part++) {
        if (part & ~subSplit) continue;
        readVector(first + part, list, subSplit & SUB_4X8 ? 1 : 2, split);
        if (split === S.SPLIT_4X4) spreadInQuadrant(first + part, list, subSplit);
      }
    }
  }
  return split;
}
