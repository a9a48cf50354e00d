// Direct prediction (8.4.1.2), spatial and temporal.
import { blockAt } from '../../blocks.ts';
import { BOTTOM_FIELD, FRAME, TOP_FIELD } from '../headers/slice-header.ts';
import type { Slice } from '../pictures/coded-picture.ts';
import * as C from '../pictures/colocated.ts';
import type { Frame, Reference } from '../pictures/frame.ts';
import * as S from './state.ts';
import { mb, motionAt, records, slice } from './state.ts';
import { motionDiagonalToWhole, packVector, predictVector, refAt, vectorX, vectorY } from './vectors.ts';

const NO_MOTION: Int32Array = new Int32Array(0);
/** The DistScaleFactor that leaves the co-located vector as it is. */
const UNSCALED = 256;

class DirectState {
  spatial = false;
  /** Of the frame that holds RefPicList1[0]. */
  motion = NO_MOTION;
  longTerm = false;
  fieldPicture = false;
  /** In a field picture, its parity. */
  parity = 0;
  /** The co-located field of a field picture or of a frame macroblock. */
  colocatedParity = 0;
  // What `findColocated` found.
  reference = 0;
  vector = 0;
  fromField = 0;
}

const direct = new DirectState();
/** The spatial prediction for the macroblock, laid out as a block's motion. */
const spatial = new Int32Array(32);
/** For each entry of list 0: at 0 as the picture sees it, at 32 and 64 as MBAFF's top and bottom fields do. */
const keys = new Int32Array(96);
const scaleFactors = new Int32Array(96);

/** Call before a B slice. The co-located frame must have its motion. */
export function prepareDirect({ header, lists }: Slice, current: Frame): void {
  const colocated = lists[1][0];
  const { frame } = colocated;
  direct.spatial = header.directSpatialMvPredFlag;
  direct.motion = frame.motion ?? NO_MOTION;
  direct.longTerm = colocated.isLongTerm;
  direct.fieldPicture = header.structure !== FRAME;
  direct.parity = header.structure === BOTTOM_FIELD ? 1 : 0;
  if (direct.fieldPicture) {
    direct.colocatedParity = frame.codedAsFields ? colocated.key & 1 : direct.parity;
  } else {
    direct.colocatedParity =
      Math.abs(frame.topOrder - current.order) < Math.abs(frame.bottomOrder - current.order) ? 0 : 1;
  }
  if (direct.spatial) return;
  for (let ref = 0; ref < lists[0].length; ref++) {
    setScale(ref, current.view(header.structure), lists[0][ref], colocated);
    if (!header.mbaff) continue;
    for (let field = TOP_FIELD; field <= BOTTOM_FIELD; field++) {
      const past = lists[0][ref].frame;
      setScale(32 * field + 2 * ref, current.view(field), past.view(field), frame.view(field));
      setScale(32 * field + 2 * ref + 1, current.view(field), past.view(field ^ FRAME), frame.view(field));
    }
  }
}

export function releaseDirect(): void {
  direct.motion = NO_MOTION;
}

function clip(value: number, limit: number): number {
  return Math.min(Math.max(value, -limit), limit - 1);
}

function setScale(at: number, current: Reference, first: Reference, second: Reference): void {
  const tb = clip(current.order - first.order, 128);
  const td = clip(second.order - first.order, 128);
  keys[at] = first.key;
  if (td === 0 || first.isLongTerm) scaleFactors[at] = UNSCALED;
  else scaleFactors[at] = clip((tb * Math.trunc((16384 + (Math.abs(td) >> 1)) / td) + 32) >> 6, 1024);
}

/** Predicts a whole macroblock into its record, and returns the coarsest SPLIT that holds the result. */
export function predictDirect(): number {
  if (direct.spatial && !predictSpatially()) {
    copySpatial(0, 0);
    return S.SPLIT_NONE;
  }
  const at = colocatedMacroblock(0);
  const layout = direct.motion[at + C.COLOCATED_LAYOUT];
  if (layout === (mb.field ? C.COLOCATED_FIELD | 4 : 4)) {
    predictBlock(0, 0);
    return S.SPLIT_NONE;
  }
  const split = slice.directSplit;
  predictBlocks(15, split);
  return isUniform(split) ? S.SPLIT_NONE : split;
}

/** Predicts the quadrants that have a bit in `quadrants`, for a record of this `split`. */
export function predictDirectQuadrants(quadrants: number, split: number): void {
  if (direct.spatial) predictSpatially();
  predictBlocks(quadrants, split);
}

function predictBlocks(quadrants: number, split: number): void {
  const corners = slice.directSplit === S.SPLIT_8X8;
  for (let block = 0; block < 16; block += split === S.SPLIT_4X4 ? 1 : 4) {
    if ((quadrants >> (block >> 2)) & 1) predictBlock(block, corners ? 5 * (block >> 2) : block);
  }
}

function isUniform(split: number): boolean {
  const first = mb.here + S.MOTION;
  const step = split === S.SPLIT_4X4 ? 4 : 16;
  for (let other = first + step; other < first + 64; other += step) {
    for (let word = 0; word < 4; word++) if (records[other + word] !== records[first + word]) return false;
  }
  return true;
}

/** Fills in `spatial`. Returns whether a still co-located block would change it. */
function predictSpatially(): boolean {
  const a = motionAt(mb.left, 5);
  const b = motionAt(mb.above, 10);
  const c = motionDiagonalToWhole();
  let movingFromFirst = false;
  for (let list = 0; list <= 2; list += 2) {
    // As bytes, the negative indices are the largest.
    const ref = Math.min(refAt(a + list) & 255, refAt(b + list) & 255, refAt(c + list) & 255);
    const vector = ref < 128 ? predictVector(ref, a + list, b + list, c + list) : 0;
    spatial[list] = vector;
    spatial[list + S.SIDE] = ref < 128 ? (ref << S.REF_SHIFT) | S.DIRECT : S.LIST_UNUSED;
    if (ref === 0 && vector !== 0) movingFromFirst = true;
  }
  if ((spatial[S.SIDE] & spatial[2 + S.SIDE]) < 0) spatial[S.SIDE] = spatial[2 + S.SIDE] = S.DIRECT;
  return movingFromFirst && !direct.longTerm;
}

function copySpatial(block: number, colZeroFlag: number): void {
  const motion = mb.here + S.MOTION + (block << 2);
  for (let list = 0; list <= 2; list += 2) {
    const side = spatial[list + S.SIDE];
    records[motion + list] = colZeroFlag && side === S.DIRECT ? 0 : spatial[list];
    records[motion + list + S.SIDE] = side;
  }
}

/** The offset of the co-located macroblock for the upper (0) or lower (1) half of ours (Table 8-8). */
function colocatedMacroblock(half: number): number {
  const row = direct.fieldPicture ? 2 * mb.y : mb.y;
  const width = slice.widthInMbs;
  const fromField = direct.motion[(row * width + mb.x) * C.COLOCATED_WORDS] & C.COLOCATED_FIELD;
  let found = row;
  if (fromField && !mb.pairedField) found = (row & ~1) + direct.colocatedParity;
  else if (!fromField && mb.field) found = (row & ~1) + half;
  return (found * width + mb.x) * C.COLOCATED_WORDS;
}

function findColocated(block: number): void {
  const { motion } = direct;
  const half = block >> 3;
  const at = colocatedMacroblock(half);
  // Damage spreads through a picture's motion as it does through its samples.
  S.usedReferences[32] = 1;
  const layout = motion[at + C.COLOCATED_LAYOUT];
  const fromField = layout & C.COLOCATED_FIELD ? 1 : 0;
  let theirs = block;
  if (fromField !== mb.field) theirs = (block & 5) | blockAt(0, fromField ? 2 * (mb.y & 1) + half : 2 * half);
  const shift = layout & C.COLOCATED_SHIFT_MASK;
  direct.reference = motion[at + C.COLOCATED_REFERENCES + (theirs >> Math.max(shift, 2))];
  direct.vector = motion[at + C.COLOCATED_VECTORS + (theirs >> shift)];
  direct.fromField = fromField;
}

function predictBlock(block: number, colocatedBlock: number): void {
  findColocated(colocatedBlock);
  const x = vectorX(direct.vector);
  let y = vectorY(direct.vector);
  if (direct.spatial) {
    copySpatial(block, !direct.longTerm && Math.abs(x) <= 1 && Math.abs(y) <= 1 ? direct.reference & 1 : 0);
    return;
  }
  let key = direct.reference >> 1;
  if (direct.fromField > mb.field) {
    key &= ~1;
    y <<= 1;
  } else if (direct.fromField < mb.field) {
    key |= mb.pairedField ? mb.y & 1 : direct.parity;
    y = (y + (y >>> 31)) >> 1;
  }
  const table = mb.pairedField ? 32 + 32 * (mb.y & 1) : 0;
  const ref = direct.reference === C.COLOCATED_INTRA ? 0 : indexOfKey(table, key);
  const scaledX = (Math.imul(scaleFactors[table + ref], x) + 128) >> 8;
  const scaledY = (Math.imul(scaleFactors[table + ref], y) + 128) >> 8;
  const motion = mb.here + S.MOTION + (block << 2);
  records[motion] = packVector(scaledX, scaledY);
  records[motion + S.SIDE] = (ref << S.REF_SHIFT) | S.DIRECT;
  records[motion + 2] = packVector(scaledX - x, scaledY - y);
  records[motion + 2 + S.SIDE] = S.DIRECT;
}

/** A picture that has left the list, as after a loss, is replaced by the first. */
function indexOfKey(table: number, key: number): number {
  const count = slice.list0Length << mb.pairedField;
  for (let ref = 0; ref < count; ref++) if (keys[table + ref] === key) return ref;
  return 0;
}
