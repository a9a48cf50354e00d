// Works out each intra macroblock's neighbours, and from them its level in the wavefront.
import * as P from './plan.ts';

const LEFT = P.NEIGHBOUR_LEFT_UPPER | P.NEIGHBOUR_LEFT_LOWER;
const PLANE = LEFT | P.NEIGHBOUR_ABOVE | P.NEIGHBOUR_ABOVE_LEFT;
const CHROMA_NEEDS = [LEFT | P.NEIGHBOUR_ABOVE, LEFT, P.NEIGHBOUR_ABOVE, PLANE];
const LUMA_16X16_NEEDS = [P.NEIGHBOUR_ABOVE, LEFT, LEFT | P.NEIGHBOUR_ABOVE, PLANE];
// Sets of Intra4x4PredMode, a bit for each.
const MODES_FROM_LEFT_ALONE = (1 << 1) | (1 << 8);
const MODES_FROM_ABOVE_LEFT = (1 << 4) | (1 << 5) | (1 << 6);
const MODES_FROM_ABOVE_RIGHT = (1 << 3) | (1 << 7);

export class IntraLevels {
  /** Each intra macroblock's level, from 1; 0 for the others. */
  private levels = new Uint16Array(0);
  /** The intra macroblocks' positions, in decoding order. */
  private positions = new Int32Array(0);
  private counts = new Int32Array(0);
  private total = 0;
  private levelCount = 0;
  /** The highest level among the neighbours that `follow()` has found available. */
  private deepest = 0;

  begin(mbCount: number): void {
    if (this.levels.length < mbCount) {
      this.levels = new Uint16Array(mbCount);
      this.positions = new Int32Array(mbCount);
      this.counts = new Int32Array(mbCount + 1);
    }
    this.levels.fill(0);
    this.total = 0;
    this.levelCount = 0;
  }

  /** Takes the intra macroblock whose entry is `at`. Its neighbours must have come before it. */
  add(words: Int32Array, at: number, x: number, y: number): void {
    this.deepest = 0;
    words[words[at + P.MB_DATA] + P.MB_INTRA] |= this.neighbours(words, at, x, y);
    const level = this.deepest + 1;
    if (level > this.levelCount) this.counts[++this.levelCount] = 0;
    this.counts[level]++;
    this.levels[y * words[P.PLAN_WIDTH_IN_MBS] + x] = level;
    this.positions[this.total++] = x | (y << 16);
  }

  /** Writes the levels' lists at `length`, and returns the plan's new length. */
  append(words: Int32Array, length: number): number {
    const { levels, positions, counts, levelCount } = this;
    const width = words[P.PLAN_WIDTH_IN_MBS];
    words[P.PLAN_LEVEL_COUNT] = levelCount;
    words[P.PLAN_LEVELS] = length;
    let end = length + levelCount + 1;
    for (let level = 1; level <= levelCount; level++) {
      const start = end;
      end += counts[level];
      words[length + level - 1] = start;
      counts[level] = start;
    }
    words[length + levelCount] = end;
    for (let i = 0; i < this.total; i++) {
      const position = positions[i];
      words[counts[levels[(position >> 16) * width + (position & 0xffff)]]++] = position;
    }
    return end;
  }

  /** The neighbours that an intra macroblock may read and that its modes need (6.4.12). */
  private neighbours(words: Int32Array, at: number, x: number, y: number): number {
    const info = words[at + P.MB_INFO];
    const modes = words[words[P.PLAN_SLICES] + (info >>> P.INFO_SLICE_SHIFT) * P.SLICE_WORDS + P.SLICE_MODES];
    if (modes & P.MODE_CONCEALED) return 0;
    let needed = neededNeighbours(words, info & P.INFO_KIND_MASK, words[at + P.MB_DATA]);
    // The rows of the macroblocks that hold each neighbour.
    let upper = y;
    let lower = y;
    let above = y - 1;
    let aboveLeft = above;
    let aboveRight = above;
    let leftInterleaved = false;
    if (words[P.PLAN_STRUCTURE] === P.STRUCTURE_MBAFF) {
      const top = y & ~1;
      const field = (info & P.INFO_FIELD) !== 0;
      if (field !== isField(words, x - 1, top)) {
        upper = top;
        lower = top + 1;
        leftInterleaved = !field;
        aboveLeft = y === top ? above : lower;
      }
      if (field) {
        above = top - (y === top && isField(words, x, top - 2) ? 2 : 1);
        aboveLeft = top - (y === top && isField(words, x - 1, top - 2) ? 2 : 1);
        aboveRight = top - (y === top && isField(words, x + 1, top - 2) ? 2 : 1);
      } else if (y !== top) {
        needed &= ~P.NEIGHBOUR_ABOVE_RIGHT;
      }
    }
    const lowestKind = modes & P.MODE_CONSTRAINED_INTRA ? P.KIND_INTRA_4X4 : 0;
    let found = this.follow(words, info, lowestKind, x - 1, upper, needed & P.NEIGHBOUR_LEFT_UPPER);
    found |= this.follow(words, info, lowestKind, x - 1, lower, needed & P.NEIGHBOUR_LEFT_LOWER);
    if (leftInterleaved && found !== LEFT) {
      // Every block's left side has rows of both fields, but a corner is an odd row, and so the bottom field's.
      const smoothed = (info & P.INFO_KIND_MASK) === P.KIND_INTRA_8X8;
      found = smoothed && found === P.NEIGHBOUR_LEFT_LOWER ? P.NEIGHBOUR_LEFT_MIDDLE : 0;
    }
    found |= this.follow(words, info, lowestKind, x, above, needed & P.NEIGHBOUR_ABOVE);
    found |= this.follow(words, info, lowestKind, x - 1, aboveLeft, needed & P.NEIGHBOUR_ABOVE_LEFT);
    return found | this.follow(words, info, lowestKind, x + 1, aboveRight, needed & P.NEIGHBOUR_ABOVE_RIGHT);
  }

  /** Returns `bit` if the macroblock at (x, y) is available to the one with `info`, which then waits for it. */
  private follow(words: Int32Array, info: number, lowestKind: number, x: number, y: number, bit: number): number {
    const width = words[P.PLAN_WIDTH_IN_MBS];
    if (bit === 0 || x < 0 || y < 0 || x >= width) return 0;
    const other = words[P.PLAN_MACROBLOCKS + P.MB_WORDS * (y * width + x)];
    if ((other ^ info) >>> P.INFO_SLICE_SHIFT !== 0 || (other & P.INFO_KIND_MASK) < lowestKind) return 0;
    this.deepest = Math.max(this.deepest, this.levels[y * width + x]);
    return bit;
  }
}

function isField(words: Int32Array, x: number, y: number): boolean {
  const width = words[P.PLAN_WIDTH_IN_MBS];
  if (x < 0 || y < 0 || x >= width) return false;
  return (words[P.PLAN_MACROBLOCKS + P.MB_WORDS * (y * width + x)] & P.INFO_FIELD) !== 0;
}

function neededNeighbours(words: Int32Array, kind: number, record: number): number {
  if (kind === P.KIND_PCM) return 0;
  const modes = words[record + P.MB_INTRA];
  const chroma = CHROMA_NEEDS[modes & 3];
  if (kind === P.KIND_INTRA_16X16) return chroma | LUMA_16X16_NEEDS[(modes >> 2) & 3];
  const upperModes = words[record + P.MB_INTRA_MODES];
  // An 8×8 block's edge is smoothed, which draws in the samples just past its ends.
  if (kind === P.KIND_INTRA_8X8) {
    return PLANE | (MODES_FROM_LEFT_ALONE & (1 << ((upperModes >> 16) & 15)) ? 0 : P.NEIGHBOUR_ABOVE_RIGHT);
  }
  const corner = MODES_FROM_ABOVE_LEFT & (1 << (upperModes & 15)) ? P.NEIGHBOUR_ABOVE_LEFT : 0;
  const right = MODES_FROM_ABOVE_RIGHT & (1 << ((upperModes >> 20) & 15)) ? P.NEIGHBOUR_ABOVE_RIGHT : 0;
  return chroma | LEFT | P.NEIGHBOUR_ABOVE | corner | right;
}
