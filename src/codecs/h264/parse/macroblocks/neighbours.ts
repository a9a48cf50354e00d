// Finds a macroblock's neighbours (6.4.12). In MBAFF, a neighbour of the other kind is rewritten into a spare
// record as if it were of the same kind, so that nothing else has to know of pairs.
import { blockAt } from '../../blocks.ts';
import * as S from './state.ts';
import { mb, motionAt, recordAt, records, slice } from './state.ts';
import { packVector, vectorX, vectorY } from './vectors.ts';

const SPARE_LEFT = S.SPARE_RECORDS;
const SPARE_DIAGONAL = SPARE_LEFT + S.RECORD_WORDS;
const SPARE_ABOVE = SPARE_DIAGONAL + S.RECORD_WORDS;
const SPARE_ABOVE_LEFT = SPARE_ABOVE + S.RECORD_WORDS;
const SPARE_ABOVE_RIGHT = SPARE_ABOVE_LEFT + S.RECORD_WORDS;

function ifTagged(record: number, tag: number): number {
  return records[record + S.TAG] === tag ? record : S.NOWHERE;
}

/** Moves to the macroblock at `mb.x`, `mb.y` and `mb.index`, outside MBAFF. */
export function enterMacroblock(): void {
  const here = recordAt(mb.x, mb.y);
  const above = recordAt(mb.x, mb.y - 1);
  const tag = slice.firstTag + mb.index;
  const aboveTag = tag - slice.widthInMbs;
  records[here + S.TAG] = tag;
  mb.here = here;
  mb.left = mb.leftDiagonal = ifTagged(here - S.RECORD_WORDS, tag - 1);
  mb.above = ifTagged(above, aboveTag);
  mb.aboveLeft = ifTagged(above - S.RECORD_WORDS, aboveTag - 1);
  mb.aboveRight = ifTagged(above + S.RECORD_WORDS, aboveTag + 1);
}

function neighbourAt(x: number, y: number): number {
  return ifTagged(recordAt(x, y), slice.firstTag + y * slice.widthInMbs + x);
}

function fieldOf(record: number): number {
  return records[record + S.FLAGS] & S.IS_FIELD ? 1 : 0;
}

/** How many of the pairs to the left and above are field pairs. */
export function neighbouringFieldPairs(): number {
  const top = mb.y & ~1;
  return fieldOf(neighbourAt(mb.x - 1, top)) + fieldOf(neighbourAt(mb.x, top - 2));
}

/** mb_field_decoding_flag of a pair that does not send it (7.4.4). */
export function inferredField(): number {
  const top = mb.y & ~1;
  const left = neighbourAt(mb.x - 1, top);
  return fieldOf(left !== S.NOWHERE ? left : neighbourAt(mb.x, top - 2));
}

/** Moves to a macroblock of an MBAFF frame, finding only what mb_skip_flag needs. */
export function glanceInPair(field: number): void {
  const { x, y } = mb;
  mb.pairedField = mb.field = field;
  mb.here = recordAt(x, y);
  records[mb.here + S.TAG] = slice.firstTag + mb.index;
  const left = neighbourAt(x - 1, y);
  mb.left = fieldOf(left) === field ? left : neighbourAt(x - 1, y & ~1);
  mb.above = neighbourAbove(x);
}

/** Moves to a macroblock of an MBAFF frame (Table 6-4). */
export function enterInPair(field: number): void {
  glanceInPair(field);
  const { x, y } = mb;
  const lowerFrame = field === 0 && (y & 1) === 1;
  mb.above = withLastRow(mb.above, SPARE_ABOVE, 0, 3, 3);
  mb.aboveRight = lowerFrame ? S.NOWHERE : withLastRow(neighbourAbove(x + 1), SPARE_ABOVE_RIGHT, 0, 0, 3);
  mb.leftDiagonal = mb.left;
  const mixed = mb.left !== S.NOWHERE && fieldOf(mb.left) !== field;
  if (mixed && lowerFrame) mb.aboveLeft = withLastRow(recordAt(x - 1, y), SPARE_ABOVE_LEFT, 3, 3, 1);
  else mb.aboveLeft = withLastRow(neighbourAbove(x - 1), SPARE_ABOVE_LEFT, 3, 3, 3);
  if (mixed) rewriteLeftPair();
}

function neighbourAbove(x: number): number {
  const { y } = mb;
  if (mb.field === 0) return neighbourAt(x, y - 1);
  const lower = neighbourAt(x, (y & ~1) - 1);
  return (y & 1) === 0 && fieldOf(lower) === 1 ? recordAt(x, y - 2) : lower;
}

/** A neighbour whose last row of blocks, between two columns, has the motion of `row` in our units. */
function withLastRow(record: number, spare: number, firstColumn: number, lastColumn: number, row: number): number {
  if (record === S.NOWHERE || fieldOf(record) === mb.field) return record;
  for (let word = S.FLAGS; word <= S.EDGE_MODES; word++) records[spare + word] = records[record + word];
  records[spare + S.FLAGS] |= S.SPLIT_4X4;
  for (let column = firstColumn; column <= lastColumn; column++) {
    convertMotion(motionAt(record, blockAt(column, row)), motionAt(spare, blockAt(column, 3)));
  }
  return spare;
}

/** Copies a block's motion from a macroblock of the other kind (8.4.1.3.2, 9.3.3.1.1.7). */
function convertMotion(from: number, to: number): void {
  const words = slice.list1Length > 0 ? 4 : 2;
  for (let list = 0; list < words; list += 2) {
    let vector = records[from + list];
    let side = records[from + list + S.SIDE];
    if (side >= 0) {
      const ref = side >> S.REF_SHIFT;
      const mvdY = (side >> S.MVD_BITS) & S.MVD_MASK;
      const y = vectorY(vector);
      side &= S.DIRECT | S.MVD_MASK;
      if (mb.field) side |= (ref << (S.REF_SHIFT + 1)) | ((mvdY >> 1) << S.MVD_BITS);
      else side |= ((ref >> 1) << S.REF_SHIFT) | (mvdY << (S.MVD_BITS + 1));
      vector = packVector(vectorX(vector), mb.field ? (y + (y >>> 31)) >> 1 : y << 1);
    }
    records[to + list] = vector;
    records[to + list + S.SIDE] = side;
  }
}

/** The macroblock of a left pair of the other kind that lies beside a line of ours, `height` lines in all. */
function leftMacroblock(line: number, height: number): number {
  const lower = mb.field ? (2 * line >= height ? 1 : 0) : line & 1;
  return recordAt(mb.x - 1, (mb.y & ~1) + lower);
}

/** The row of 4×4 blocks there. */
function leftRow(line: number, height: number): number {
  return (mb.field ? (2 * line) & (height - 1) : (line + (mb.y & 1) * height) >> 1) >> 2;
}

function leftCounts(plane: number, rows: number): number {
  let counts = 0;
  for (let row = 0; row < rows; row++) {
    const edge = records[leftMacroblock(4 * row, 4 * rows) + S.RIGHT_COUNTS + plane];
    counts |= ((edge >> (8 * leftRow(4 * row, 4 * rows))) & 255) << (8 * row);
  }
  return counts;
}

/** A macroblock's Intra4x4PredMode plus 1 along two edges, as in EDGE_MODES; 0 where the prediction must be DC. */
export function edgeModes(record: number): number {
  const flags = records[record + S.FLAGS];
  if (flags & S.IS_NXN) return records[record + S.EDGE_MODES];
  return flags & (slice.constrainedIntraPred ? S.IS_WHOLE_INTRA : S.AVAILABLE) ? 0x33333333 : 0;
}

function rewriteLeftPair(): void {
  let flags = (records[mb.left + S.FLAGS] & ~(15 << S.PATTERN_SHIFT)) | S.SPLIT_4X4 | S.IS_NXN;
  let modes = 0;
  records[SPARE_LEFT + S.FLAGS] = records[SPARE_DIAGONAL + S.FLAGS] = flags;
  for (let row = 0; row < 4; row++) {
    const record = leftMacroblock(4 * row, 16);
    const theirs = leftRow(4 * row, 16);
    modes |= ((edgeModes(record) >> (4 * theirs)) & 15) << (4 * row);
    if ((row & 1) === 0) {
      flags |= ((records[record + S.FLAGS] >> (S.PATTERN_SHIFT + (theirs | 1))) & 1) << (S.PATTERN_SHIFT + row + 1);
    }
    convertMotion(motionAt(record, blockAt(3, theirs)), motionAt(SPARE_LEFT, blockAt(3, row)));
    const diagonal = motionAt(leftMacroblock(4 * row + 3, 16), blockAt(3, leftRow(4 * row + 3, 16)));
    convertMotion(diagonal, motionAt(SPARE_DIAGONAL, blockAt(3, row)));
  }
  records[SPARE_LEFT + S.FLAGS] = flags;
  records[SPARE_LEFT + S.EDGE_MODES] = modes;
  records[SPARE_LEFT + S.RIGHT_COUNTS] = leftCounts(0, 4);
  records[SPARE_LEFT + S.RIGHT_COUNTS + 1] = leftCounts(1, slice.chromaRows);
  records[SPARE_LEFT + S.RIGHT_COUNTS + 2] = leftCounts(2, slice.chromaRows);
  mb.left = SPARE_LEFT;
  mb.leftDiagonal = SPARE_DIAGONAL;
}
