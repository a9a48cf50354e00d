// Completes a plan with what follows from its macroblock table: which macroblocks each kernel has to visit.
import { IntraLevels } from './intra-levels.ts';
import * as P from './plan.ts';

const KIND_AND_SLICE = P.INFO_KIND_MASK | (-1 << P.INFO_SLICE_SHIFT);

/** Whether the macroblock at `entry` is plain and moves as its neighbours do, so that no edge of it is filtered. */
export function isSeamless(words: Int32Array, entry: number, x: number, y: number): boolean {
  const info = words[entry + P.MB_INFO];
  if ((info & P.INFO_KIND_MASK) !== P.KIND_PLAIN) return false;
  const vector = words[entry + P.MB_DATA];
  const left = x > 0 ? entry - P.MB_WORDS : entry;
  const above = y > 0 ? entry - P.MB_WORDS * words[P.PLAN_WIDTH_IN_MBS] : entry;
  const infos = (info ^ words[left + P.MB_INFO]) | (info ^ words[above + P.MB_INFO]);
  return ((infos & KIND_AND_SLICE) | (vector ^ words[left + P.MB_DATA]) | (vector ^ words[above + P.MB_DATA])) === 0;
}

/** Whether a zero vector into the slice's first reference copies it: the parity is the same, and no weight applies. */
function copiesFirstReference(words: Int32Array, slice: number): boolean {
  const modes = words[slice + P.SLICE_MODES];
  const entry = words[slice + P.SLICE_REFERENCES];
  const parity = words[P.PLAN_STRUCTURE] - P.STRUCTURE_TOP_FIELD;
  if (parity >= 0 && parity !== (words[entry + P.REFERENCE_PICTURE] & 1)) return false;
  if (((modes >> P.MODE_WEIGHTING_SHIFT) & 3) !== P.WEIGHTING_EXPLICIT) return true;
  const weights = entry + P.REFERENCE_WEIGHTS;
  const lumaUnit = 1 << ((modes >> P.MODE_LUMA_DENOM_SHIFT) & 7);
  const chromaUnit = 1 << ((modes >> P.MODE_CHROMA_DENOM_SHIFT) & 7);
  return words[weights] === lumaUnit && words[weights + 1] === chromaUnit && words[weights + 2] === chromaUnit;
}

export class WorkLists {
  private readonly intraLevels = new IntraLevels();

  /** The most words that `append()` can add. */
  static room(words: Int32Array): number {
    return 3 * words[P.PLAN_WIDTH_IN_MBS] * words[P.PLAN_HEIGHT_IN_MBS] + 2;
  }

  /** Writes the lists at `length`, and returns the plan's new length. */
  append(words: Int32Array, length: number): number {
    const width = words[P.PLAN_WIDTH_IN_MBS];
    const height = words[P.PLAN_HEIGHT_IN_MBS];
    const pairShift = words[P.PLAN_STRUCTURE] === P.STRUCTURE_MBAFF ? 1 : 0;
    // The filtered list is gathered past the longest moving list, and closed up to it afterwards.
    const gathered = length + width * height;
    let movingEnd = length;
    let filteredEnd = gathered;
    let stillCount = 0;
    let sliceIndex = -1;
    let copies = false;
    let deblocks = false;
    this.intraLevels.begin(width * height);
    for (let row = 0; row < height; row += 1 << pairShift) {
      for (let i = 0; i < width << pairShift; i++) {
        const x = i >> pairShift;
        const y = row + (i & pairShift);
        const entry = P.PLAN_MACROBLOCKS + P.MB_WORDS * (y * width + x);
        const info = words[entry + P.MB_INFO];
        const kind = info & P.INFO_KIND_MASK;
        if (info >>> P.INFO_SLICE_SHIFT !== sliceIndex) {
          sliceIndex = info >>> P.INFO_SLICE_SHIFT;
          const slice = words[P.PLAN_SLICES] + sliceIndex * P.SLICE_WORDS;
          copies = copiesFirstReference(words, slice);
          deblocks = (words[slice + P.SLICE_MODES] & P.MODE_DEBLOCKING_MASK) !== 1;
        }
        if (kind === P.KIND_PLAIN && copies && words[entry + P.MB_DATA] === 0) {
          words[entry + P.MB_INFO] = info | P.INFO_STILL;
          stillCount++;
        } else if (kind < P.KIND_INTRA_4X4) {
          words[movingEnd++] = x | (y << 16);
        } else {
          this.intraLevels.add(words, entry, x, y);
        }
        if (deblocks && (pairShift === 1 || !isSeamless(words, entry, x, y))) words[filteredEnd++] = x | (y << 16);
      }
    }
    let filteredCount = filteredEnd - gathered;
    if (pairShift === 0) words.copyWithin(movingEnd, gathered, filteredEnd);
    else if (filteredCount > 0) filteredCount = listEveryMacroblock(words, movingEnd, width, height);
    words[P.PLAN_STILL_COUNT] = stillCount;
    words[P.PLAN_MOVING] = length;
    words[P.PLAN_MOVING + 1] = movingEnd - length;
    words[P.PLAN_FILTERED] = movingEnd;
    words[P.PLAN_FILTERED + 1] = filteredCount;
    return this.intraLevels.append(words, movingEnd + filteredCount);
  }
}

/** MBAFF is deblocked by position, so its list has to be the whole table. Returns the list's length. */
function listEveryMacroblock(words: Int32Array, start: number, width: number, height: number): number {
  for (let y = 0, at = start; y < height; y++) {
    for (let x = 0; x < width; x++) words[at++] = x | (y << 16);
  }
  return width * height;
}
