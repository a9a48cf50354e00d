// The deblocking filter (8.7), a macroblock at a time in the standard's own order.
import * as P from '../plan.ts';
import { EdgeFilter } from './edge-filter.ts';
import { type Macroblock, NO_PARITY } from './macroblock.ts';
import { HORIZONTAL, Strengths, VERTICAL } from './strengths.ts';

export class Deblock {
  private readonly mb: Macroblock;
  private readonly strengths: Strengths;
  private readonly filter: EdgeFilter;

  constructor(mb: Macroblock) {
    this.mb = mb;
    this.strengths = new Strengths(mb);
    this.filter = new EdgeFilter(mb);
  }

  filterMacroblock(): void {
    const { mb } = this;
    if ((mb.words[mb.slice + P.SLICE_MODES] & P.MODE_DEBLOCKING_MASK) === 1) return;
    const hasInnerEdges = (mb.info & P.INFO_KIND_MASK) !== P.KIND_PLAIN;
    if (mb.x > 0) this.filterLeft();
    if (hasInnerEdges) this.filterInner(VERTICAL);
    if (mb.row > 0) this.filterTop();
    if (hasInnerEdges) this.filterInner(HORIZONTAL);
  }

  private mayCross(neighbour: number): boolean {
    const { words, slice, info } = this.mb;
    const sameSlice = (words[neighbour + P.MB_INFO] ^ info) >>> P.INFO_SLICE_SHIFT === 0;
    return sameSlice || (words[slice + P.SLICE_MODES] & P.MODE_DEBLOCKING_MASK) !== 2;
  }

  private filterLeft(): void {
    const { words, entry, info, stride } = this.mb;
    const neighbour = entry - P.MB_WORDS;
    if (!this.mayCross(neighbour)) return;
    if ((words[neighbour + P.MB_INFO] ^ info) & P.INFO_FIELD) this.filterMixedLeft();
    else this.filterOuter(VERTICAL, neighbour, 0, stride);
  }

  private filterTop(): void {
    const { mb } = this;
    const { words, x, y, stride } = mb;
    const neighbour = mb.entryAt(x, mb.info & P.INFO_FIELD ? (y & ~1) - 1 : y - 1);
    if (!this.mayCross(neighbour)) return;
    if ((words[neighbour + P.MB_INFO] & P.INFO_FIELD) === 0) {
      this.filterOuter(HORIZONTAL, neighbour, 0, stride);
    } else if (mb.parity !== NO_PARITY) {
      this.filterOuter(HORIZONTAL, mb.entryAt(x, y - 2), 0, stride);
    } else {
      // A frame macroblock below a field pair meets each of its fields in turn.
      this.filterOuter(HORIZONTAL, mb.entryAt(x, y - 2), 0, 2 * stride);
      this.filterOuter(HORIZONTAL, neighbour, stride, 2 * stride);
    }
  }

  /** `offset` and `stride` count luma samples. */
  private filterOuter(direction: number, neighbour: number, offset: number, stride: number): void {
    const strengths = this.strengths.outer(direction, neighbour);
    if (strengths === 0) return;
    const { mb, filter } = this;
    const other = mb.words[neighbour + P.MB_INFO];
    const vertical = direction === VERTICAL;
    if (filter.prepare(0, other)) {
      filter.luma(mb.lumaAt + offset, vertical ? 1 : stride, vertical ? stride : 1, strengths, 4);
    }
    if (mb.chromaRows === 0) return;
    for (let component = 1, at = mb.chromaAt + (offset >> 1); component <= 2; component++, at += mb.chromaSize) {
      if (!filter.prepare(component, other)) continue;
      if (vertical) filter.chroma(at, 1, stride >> 1, strengths, mb.chromaRows >> 2);
      else filter.chroma(at, stride >> 1, 1, strengths, 2);
    }
  }

  private filterInner(direction: number): void {
    const { mb, filter, strengths } = this;
    const { info, stride, chromaRows } = mb;
    const vertical = direction === VERTICAL;
    const small = (info & P.INFO_TRANSFORM_8X8) === 0;
    const tallChroma = !vertical && chromaRows === 16;
    const first = small || tallChroma ? strengths.inner(direction, 1) : 0;
    const middle = strengths.inner(direction, 2);
    const last = small || tallChroma ? strengths.inner(direction, 3) : 0;
    if ((first | middle | last) === 0) return;
    if (filter.prepare(0, info)) {
      const across = vertical ? 1 : stride;
      const along = vertical ? stride : 1;
      if (small) filter.luma(mb.lumaAt + 4 * across, across, along, first, 4);
      filter.luma(mb.lumaAt + 8 * across, across, along, middle, 4);
      if (small) filter.luma(mb.lumaAt + 12 * across, across, along, last, 4);
    }
    if (chromaRows === 0 || (middle === 0 && !tallChroma)) return;
    const down = stride >> 1;
    for (let component = 1, at = mb.chromaAt; component <= 2; component++, at += mb.chromaSize) {
      if (!filter.prepare(component, info)) continue;
      if (vertical) filter.chroma(at + 4, 1, down, middle, chromaRows >> 2);
      else filter.chroma(at + (chromaRows >> 1) * down, down, 1, middle, 2);
      if (!tallChroma) continue;
      filter.chroma(at + 4 * down, down, 1, first, 2);
      filter.chroma(at + 12 * down, down, 1, last, 2);
    }
  }

  /** Between a frame pair and a field pair, each row meets whichever macroblock holds that row of the frame. */
  private filterMixedLeft(): void {
    const { mb, filter } = this;
    const isField = mb.parity !== NO_PARITY;
    const bottom = mb.y & 1;
    for (let component = 0; component < (mb.chromaRows === 0 ? 1 : 3); component++) {
      const rows = component === 0 ? 16 : mb.chromaRows;
      const blockShift = rows >> 3;
      for (let row = 0; row < rows; row++) {
        const pairRow = isField ? 2 * row + bottom : bottom * rows + row;
        const neighbour = mb.entryAt(mb.x - 1, mb.y - bottom + (isField ? Number(pairRow >= rows) : pairRow & 1));
        const neighbourRow = isField ? pairRow & (rows - 1) : pairRow >> 1;
        const strength = this.strengths.mixedLeft(row >> blockShift, neighbour, neighbourRow >> blockShift);
        if (!filter.prepare(component, mb.words[neighbour + P.MB_INFO])) continue;
        if (component === 0) filter.luma(mb.lumaAt + row * mb.stride, 1, 0, strength, 1);
        else filter.chroma(mb.chromaAt + (component - 1) * mb.chromaSize + row * (mb.stride >> 1), 1, 0, strength, 1);
      }
    }
  }
}
