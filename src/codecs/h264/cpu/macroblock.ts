// The picture being reconstructed, and a cursor on one of its macroblocks.
import type { Plan } from '../../codec.ts';
import { chromaHeight, type Picture, type Samples } from '../../picture.ts';
import * as P from '../plan.ts';
import { CHROMA_QP } from '../tables.ts';

/** The parity of a frame macroblock. */
export const NO_PARITY = -1;

export function clip(value: number, max: number): number {
  return Math.min(Math.max(value, 0), max);
}

export function isIntra(info: number): boolean {
  return (info & P.INFO_KIND_MASK) >= P.KIND_INTRA_4X4;
}

/** QP'Y. */
export function qpOf(info: number): number {
  return (info >> P.INFO_QP_SHIFT) & 63;
}

export class Macroblock {
  words: Int32Array = new Int32Array(0);
  samples: Samples = new Uint8Array(0);
  slots: readonly Picture[] = [];
  structure = 0;
  widthInMbs = 0;
  heightInMbs = 0;
  /** Of the frame, in luma samples. */
  width = 0;
  height = 0;
  /** Samples in each chroma plane. */
  chromaSize = 0;
  /** A macroblock's rows of chroma: 0, 8 or 16. */
  chromaRows = 0;
  /** The bit depth less 8. */
  extraBits = 0;
  maxSample = 0;

  x = 0;
  y = 0;
  /** The offset of its entry in the macroblock table. */
  entry = 0;
  info = 0;
  data = 0;
  /** The offset of its slice's record. */
  slice = 0;
  parity = NO_PARITY;
  /** Its row, in macroblocks, in its frame or field. */
  row = 0;
  /** Where its luma and Cb start in `samples`. Chroma's stride is half of luma's. */
  lumaAt = 0;
  chromaAt = 0;
  stride = 0;

  beginPicture(plan: Plan, { format, samples }: Picture, slots: readonly Picture[]): void {
    this.words = new Int32Array(plan.words.buffer, plan.words.byteOffset, plan.length);
    this.samples = samples;
    this.slots = slots;
    this.structure = this.words[P.PLAN_STRUCTURE];
    this.widthInMbs = this.words[P.PLAN_WIDTH_IN_MBS];
    this.heightInMbs = this.words[P.PLAN_HEIGHT_IN_MBS];
    this.width = format.width;
    this.height = format.height;
    this.chromaSize = (format.width >> 1) * chromaHeight(format);
    this.chromaRows = ((16 * chromaHeight(format)) / format.height) | 0;
    this.extraBits = format.bitDepth - 8;
    this.maxSample = (1 << format.bitDepth) - 1;
  }

  entryAt(x: number, y: number): number {
    return P.PLAN_MACROBLOCKS + P.MB_WORDS * (y * this.widthInMbs + x);
  }

  sliceOf(info: number): number {
    return this.words[P.PLAN_SLICES] + (info >>> P.INFO_SLICE_SHIFT) * P.SLICE_WORDS;
  }

  moveTo(x: number, y: number): void {
    const { width, structure } = this;
    const entry = this.entryAt(x, y);
    const info = this.words[entry + P.MB_INFO];
    this.x = x;
    this.y = y;
    this.entry = entry;
    this.info = info;
    this.data = this.words[entry + P.MB_DATA];
    this.slice = this.sliceOf(info);
    const paired = (info & P.INFO_FIELD) !== 0;
    const parity = structure >= P.STRUCTURE_TOP_FIELD ? structure - P.STRUCTURE_TOP_FIELD : paired ? y & 1 : NO_PARITY;
    const row = paired ? y >> 1 : y;
    const stride = parity === NO_PARITY ? width : 2 * width;
    const skipped = parity === 1 ? width : 0;
    this.parity = parity;
    this.row = row;
    this.stride = stride;
    this.lumaAt = skipped + 16 * (row * stride + x);
    this.chromaAt = width * this.height + ((skipped + this.chromaRows * row * stride) >> 1) + 8 * x;
  }

  /** QP'C for a QP'Y, with this macroblock's offsets (8.5.8). `component` is 1 or 2. */
  chromaQp(qp: number, component: number): number {
    const depthOffset = 6 * this.extraBits;
    const offset = (this.words[this.slice + P.SLICE_OFFSETS] << (16 - 8 * component)) >> 24;
    const index = clip(qp + offset, 51 + depthOffset) - depthOffset;
    return (index < 0 ? index : CHROMA_QP[index]) + depthOffset;
  }

  /** The offset of a reference list's entry. A field macroblock of MBAFF has two refIdx for each. */
  referenceEntry(info: number, list: number, refIdx: number): number {
    const slice = this.sliceOf(info);
    const before = list === 0 ? 0 : (this.words[slice + P.SLICE_MODES] >> P.MODE_LENGTHS_SHIFT) & 0xff;
    const index = info & P.INFO_FIELD ? refIdx >> 1 : refIdx;
    return this.words[slice + P.SLICE_REFERENCES] + (before + index) * P.REFERENCE_WORDS;
  }
}
