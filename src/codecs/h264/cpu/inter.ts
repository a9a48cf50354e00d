// Motion compensation (8.4.2): finds each partition's reference samples and combines its predictions.
import type { Samples } from '../../picture.ts';
import { blockColumn, blockRow } from '../blocks.ts';
import * as P from '../plan.ts';
import { type Filters, interpolateLuma, Region, SampleFilters } from './interpolation.ts';
import { clip, type Macroblock, NO_PARITY } from './macroblock.ts';
import { PackedFilters } from './packed-filters.ts';
import { Weights } from './weights.ts';

const PADDED_STRIDE = 24;

/** For pictures of one bit depth. */
export class Inter {
  readonly maxSample: number;
  private readonly mb: Macroblock;
  private readonly filters: Filters;
  private readonly weights = new Weights();
  private readonly source: Region;
  private readonly target: Region;
  /** List 1's prediction, where there are two. */
  private readonly second: Region;
  /** A copy of reference samples that reach outside their picture. */
  private readonly padded: Region;
  /** The slot that the whole target began as a copy of, or -1. */
  private background = -1;
  /** The partition, in luma samples from the macroblock's corner. */
  private x = 0;
  private y = 0;
  private size = 16;

  constructor(mb: Macroblock) {
    const create = (length: number) => (mb.extraBits > 0 ? new Uint16Array(length) : new Uint8Array(length));
    this.mb = mb;
    this.maxSample = mb.maxSample;
    this.filters = mb.extraBits > 0 ? new SampleFilters(mb.maxSample) : new PackedFilters();
    this.second = new Region(create(16 * 16), 16);
    this.padded = new Region(create(PADDED_STRIDE * 21), PADDED_STRIDE);
    this.source = new Region(this.padded.samples, 0);
    this.target = new Region(this.padded.samples, 0);
  }

  /** Where much of a frame is still, one copy of the whole reference is far quicker than many small ones. */
  beginPicture(): void {
    const { mb } = this;
    const { words } = mb;
    this.background = -1;
    if (mb.structure >= P.STRUCTURE_TOP_FIELD || 8 * words[P.PLAN_STILL_COUNT] < mb.widthInMbs * mb.heightInMbs) return;
    let entry = P.PLAN_MACROBLOCKS;
    while ((words[entry + P.MB_INFO] & P.INFO_STILL) === 0) entry += P.MB_WORDS;
    this.background = (words[mb.referenceEntry(words[entry + P.MB_INFO], 0, 0)] & P.REFERENCE_PICTURE_MASK) >> 1;
    mb.samples.set(mb.slots[this.background].samples);
  }

  predict(): void {
    const { words, info, data } = this.mb;
    if ((info & P.INFO_KIND_MASK) === P.KIND_PLAIN) {
      this.place(0, 16);
      this.predictPartition(0, data, P.NO_REFERENCE, 0);
      return;
    }
    const shape = (info >> P.INFO_SHAPE_SHIFT) & 3;
    const list0 = data + P.MB_MOTION;
    const twoLists = (info & P.INFO_TWO_LISTS) !== 0;
    const list1 = twoLists ? list0 + 1 + (1 << (2 * shape)) : list0;
    const references1 = twoLists ? words[list1] : -1;
    for (let block = 0; block < 16; ) {
      const vector = 1 + (block >> (4 - 2 * shape));
      const whole = shape === P.SHAPE_4X4 && (block & 3) === 0 && alike(words, list0 + vector, list1 + vector);
      const size = whole ? 8 : 16 >> shape;
      const byte = 8 * (block >> 2);
      this.place(block, size);
      this.predictPartition(
        (words[list0] >> byte) & 0xff,
        words[list0 + vector],
        (references1 >> byte) & 0xff,
        words[list1 + vector],
      );
      block += (size * size) >> 4;
    }
  }

  /** Copies the run of still macroblocks that starts at the cursor, and returns its length. */
  copyStillRun(limit: number): number {
    const { mb, source, target } = this;
    const { words, info, entry } = mb;
    const picture = this.pictureOf(0, 0);
    const shared = P.INFO_STILL | (-1 << P.INFO_SLICE_SHIFT);
    let count = 1;
    while (count < limit && ((words[entry + count * P.MB_WORDS + P.MB_INFO] ^ info) & shared) === 0) count++;
    if (picture >> 1 === this.background) return count;
    for (let component = 0; component < (mb.chromaRows === 0 ? 1 : 3); component++) {
      const shift = component === 0 ? 0 : 1;
      const at = component === 0 ? mb.lumaAt : mb.chromaAt + (component - 1) * mb.chromaSize;
      source.point(mb.slots[picture >> 1].samples, at, mb.stride >> shift);
      target.point(mb.samples, at, mb.stride >> shift);
      this.filters.whole(source, 0, target, (16 * count) >> shift, component === 0 ? 16 : mb.chromaRows, false);
    }
    return count;
  }

  private place(block: number, size: number): void {
    this.x = 4 * blockColumn(block);
    this.y = 4 * blockRow(block);
    this.size = size;
  }

  private predictPartition(refIdx0: number, vector0: number, refIdx1: number, vector1: number): void {
    const { mb, target, second, weights, x, y, size } = this;
    const uses0 = refIdx0 !== P.NO_REFERENCE;
    const both = uses0 && refIdx1 !== P.NO_REFERENCE;
    const first = uses0 ? this.pictureOf(0, refIdx0) : this.pictureOf(1, refIdx1);
    const other = both ? this.pictureOf(1, refIdx1) : 0;
    for (let component = 0; component < (mb.chromaRows === 0 ? 1 : 3); component++) {
      const width = component === 0 ? size : size >> 1;
      const height = component === 0 ? size : (size * mb.chromaRows) >> 4;
      if (component === 0) {
        target.point(mb.samples, mb.lumaAt + y * mb.stride + x, mb.stride);
      } else {
        const offset = (((y * mb.chromaRows) >> 4) * mb.stride + x) >> 1;
        target.point(mb.samples, mb.chromaAt + (component - 1) * mb.chromaSize + offset, mb.stride >> 1);
      }
      this.interpolate(component, first, uses0 ? vector0 : vector1, target, width, height);
      if (both) this.interpolate(component, other, vector1, second, width, height);
      if (weights.derive(mb, component, refIdx0, refIdx1)) weights.apply(target, second, width, height, mb.maxSample);
      else if (both) this.filters.whole(second, 0, target, width, height, true);
    }
  }

  /** slot << 1 | parity. In MBAFF, an even refIdx names the field of the macroblock's own parity (8.4.2.1). */
  private pictureOf(list: number, refIdx: number): number {
    const { mb } = this;
    const picture = mb.words[mb.referenceEntry(mb.info, list, refIdx)] & P.REFERENCE_PICTURE_MASK;
    return mb.info & P.INFO_FIELD ? (picture & ~1) | (mb.parity ^ (refIdx & 1)) : picture;
  }

  private interpolate(component: number, picture: number, vector: number, to: Region, width: number, height: number) {
    const { mb, source, filters } = this;
    const { samples } = mb.slots[picture >> 1];
    const isField = mb.parity !== NO_PARITY;
    const skipped = isField && picture & 1 ? mb.width : 0;
    const rows = isField ? mb.height >> 1 : mb.height;
    const x = 16 * mb.x + this.x;
    const y = 16 * mb.row + this.y;
    const mvX = (vector << 16) >> 16;
    const mvY = vector >> 16;
    if (component === 0) {
      source.point(samples, skipped, mb.stride);
      this.locate(mb.width, rows, x + (mvX >> 2), y + (mvY >> 2), width, height, 2, 3);
      interpolateLuma(filters, source, to, width, height, mvX & 3, mvY & 3);
      return;
    }
    // Chroma lies at different heights in the two fields of 4:2:0 (Table 8-10).
    const displaced = isField && (mb.words[mb.slice + P.SLICE_MODES] & P.MODE_CONCEALED) === 0;
    const eighthsY = mb.chromaRows === 16 ? 2 * mvY : displaced ? mvY + 2 * (mb.parity - (picture & 1)) : mvY;
    const shiftY = mb.chromaRows === 16 ? 0 : 1;
    source.point(samples, mb.width * mb.height + (component - 1) * mb.chromaSize + (skipped >> 1), mb.stride >> 1);
    const top = (y >> shiftY) + (eighthsY >> 3);
    this.locate(mb.width >> 1, rows >> shiftY, (x >> 1) + (mvX >> 3), top, width, height, 0, 1);
    if (((mvX | eighthsY) & 7) === 0) filters.whole(source, 0, to, width, height, false);
    else filters.chroma(source, to, width, height, mvX & 7, eighthsY & 7);
  }

  /** Moves `source` from a plane's corner to a block, with room for a filter's reach before and after it. */
  private locate(
    columns: number,
    rows: number,
    x: number,
    y: number,
    width: number,
    height: number,
    before: number,
    after: number,
  ): void {
    const { source } = this;
    const { samples, at, stride } = source;
    if (x >= before && y >= before && x + width + after <= columns && y + height + after <= rows) {
      source.at = at + y * stride + x;
      return;
    }
    const padded: Samples = this.padded.samples;
    for (let row = 0; row < before + height + after; row++) {
      const start = at + clip(y - before + row, rows - 1) * stride;
      for (let column = 0; column < before + width + after; column++) {
        padded[row * PADDED_STRIDE + column] = samples[start + clip(x - before + column, columns - 1)];
      }
    }
    source.point(padded, before * (PADDED_STRIDE + 1), PADDED_STRIDE);
  }
}

/** Whether the four vectors at each of two offsets are the same. */
function alike(words: Int32Array, first: number, second: number): boolean {
  for (let i = 1; i < 4; i++) {
    if (words[first + i] !== words[first] || words[second + i] !== words[second]) return false;
  }
  return true;
}
