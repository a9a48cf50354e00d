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

// Which edges a macroblock may have, in the order of the filtered list.
const FINE_EDGES = 0;
const INNER_EDGES = 1;
const OUTER_EDGES = 2;

function edgesOf(words: Int32Array, entry: number): number {
  const info = words[entry + P.MB_INFO];
  const kind = info & P.INFO_KIND_MASK;
  if (kind === P.KIND_PLAIN) return OUTER_EDGES;
  if (kind === P.KIND_INTER && (words[words[entry + P.MB_DATA] + P.MB_RESIDUAL] & 0xffff) === 0) {
    const shape = (info >> P.INFO_SHAPE_SHIFT) & 3;
    if (shape !== P.SHAPE_4X4) return shape === P.SHAPE_16X16 ? OUTER_EDGES : INNER_EDGES;
  }
  return info & P.INFO_TRANSFORM_8X8 ? INNER_EDGES : FINE_EDGES;
}

export class WorkLists {
  private readonly intraLevels = new IntraLevels();
  /** The filtered macroblocks, in a part for each class of edges, and the length of each part. */
  private filtered = new Int32Array(0);
  private readonly filteredCounts = new Int32Array(3);

  /** The most words that `append()` can add. */
  static room(words: Int32Array): number {
    return 3 * words[P.PLAN_WIDTH_IN_MBS] * words[P.PLAN_HEIGHT_IN_MBS] + 2;
  }

  /** Writes the lists at `length`, and returns the plan's new length. */
  append(words: Int32Array, length: number): number {
    const mbCount = words[P.PLAN_WIDTH_IN_MBS] * words[P.PLAN_HEIGHT_IN_MBS];
    if (this.filtered.length < 3 * mbCount) this.filtered = new Int32Array(3 * mbCount);
    this.filteredCounts.fill(0);
    this.intraLevels.begin(mbCount);
    const movingEnd = this.sortMacroblocks(words, length);
    const filteredEnd = this.appendFiltered(words, movingEnd, mbCount);
    words[P.PLAN_MOVING] = length;
    words[P.PLAN_MOVING + 1] = movingEnd - length;
    words[P.PLAN_FILTERED] = movingEnd;
    words[P.PLAN_FILTERED + 1] = filteredEnd - movingEnd;
    return this.intraLevels.append(words, filteredEnd);
  }

  /** Visits every macroblock in decoding order. Writes the moving list at `start`, and returns its end. */
  private sortMacroblocks(words: Int32Array, start: number): number {
    const { filtered, filteredCounts } = this;
    const width = words[P.PLAN_WIDTH_IN_MBS];
    const height = words[P.PLAN_HEIGHT_IN_MBS];
    const pairShift = words[P.PLAN_STRUCTURE] === P.STRUCTURE_MBAFF ? 1 : 0;
    let end = start;
    let stillCount = 0;
    let sliceIndex = -1;
    let copies = false;
    let deblocks = false;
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
          words[end++] = x | (y << 16);
        } else {
          this.intraLevels.add(words, entry, x, y);
        }
        if (deblocks && (pairShift === 1 || !isSeamless(words, entry, x, y))) {
          const edges = pairShift === 1 ? OUTER_EDGES : edgesOf(words, entry);
          filtered[edges * width * height + filteredCounts[edges]++] = x | (y << 16);
        }
      }
    }
    words[P.PLAN_STILL_COUNT] = stillCount;
    return end;
  }

  private appendFiltered(words: Int32Array, start: number, mbCount: number): number {
    const { filtered, filteredCounts } = this;
    const width = words[P.PLAN_WIDTH_IN_MBS];
    let end = start;
    if (words[P.PLAN_STRUCTURE] === P.STRUCTURE_MBAFF) {
      // MBAFF is deblocked by position, so its list has to be the whole table.
      if (filteredCounts[OUTER_EDGES] === 0) return end;
      for (let y = 0; end < start + mbCount; y++) for (let x = 0; x < width; x++) words[end++] = x | (y << 16);
      return end;
    }
    for (let edges = FINE_EDGES; edges <= OUTER_EDGES; edges++) {
      for (let i = edges * mbCount, last = i + filteredCounts[edges]; i < last; i++) words[end++] = filtered[i];
    }
    words[P.PLAN_FINE_COUNT] = filteredCounts[FINE_EDGES];
    words[P.PLAN_INNER_COUNT] = filteredCounts[FINE_EDGES] + filteredCounts[INNER_EDGES];
    return end;
  }
}
