// Lays out a picture plan as the parser decodes it. One writer serves a stream, picture after picture.
import { WavewallError } from '../../errors.ts';
import { MAX_PLAN_BYTES } from '../../limits.ts';
import type { PictureSink, Plan } from '../codec.ts';
import { chromaHeight, type PictureFormat } from '../picture.ts';
import { blockAt } from './blocks.ts';
import { CoefficientPacker } from './coefficients.ts';
import * as P from './plan.ts';
import { WorkLists } from './work-lists.ts';

/** More than a macroblock's coefficients and record can take. */
const MACROBLOCK_ROOM = 640;
const FLAT_SCALING = new Uint8Array(4 * P.SCALING_WORDS).fill(16);
const INTRA_16X16_DC = 2 << 2;

const overLimit = () =>
  new WavewallError('limit-exceeded', `a picture needs a plan of over ${MAX_PLAN_BYTES >> 20} MiB`);

/** What reconstruction needs of a slice's header and parameter sets. */
export interface SliceParameters {
  disableDeblockingFilterIdc: number;
  /** slice_alpha_c0_offset_div2 << 1. */
  filterOffsetA: number;
  filterOffsetB: number;
  cbQpOffset: number;
  crQpOffset: number;
  constrainedIntraPred: boolean;
  /** 224 entries as in SLICE_SCALING, or null for flat. An array is copied once for a run of slices that share it. */
  scaling: Uint8Array | null;
  /** A WEIGHTING. */
  weighting: number;
  lumaLog2WeightDenom: number;
  chromaLog2WeightDenom: number;
  /** The lists' lengths, up to 32; 0 for a list that the slice's type lacks. */
  list0Length: number;
  list1Length: number;
}

const CONCEALING_SLICE: SliceParameters = {
  disableDeblockingFilterIdc: 1,
  filterOffsetA: 0,
  filterOffsetB: 0,
  cbQpOffset: 0,
  crQpOffset: 0,
  constrainedIntraPred: false,
  scaling: null,
  weighting: P.WEIGHTING_DEFAULT,
  lumaLog2WeightDenom: 0,
  chromaLog2WeightDenom: 0,
  list0Length: 1,
  list1Length: 0,
};

/**
 * For each macroblock with a record: `beginMacroblock()`, append its coefficients with `words[length++] = …`,
 * then call `inter()`, `intra()` or `pcm()`. In those, `mb` is the index in the macroblock table, `qp` is QP'Y
 * and `flags` are INFO_FIELD, INFO_TRANSFORM_8X8 and INFO_TWO_LISTS.
 */
export class PlanWriter {
  /** The plan, as signed words so that they stay small integers. Any `begin…` call may replace the array. */
  words = new Int32Array(0);
  length = 0;
  /** How many macroblocks the last `finish()` concealed. */
  concealed = 0;

  private readonly sink: Pick<PictureSink, 'planBuffer'>;
  private readonly workLists = new WorkLists();
  private readonly coefficients = new CoefficientPacker();
  private buffer = new Uint32Array(0);
  private slices = new Int32Array(16 * P.SLICE_WORDS);
  private sliceCount = 0;
  private sliceBits = 0;
  private scaling: Uint8Array | null = null;
  private scalingOffset = 0;
  private firstCoefficient = 0;
  private mbCount = 0;
  private chromaRows = 0;
  private qpBdOffset = 0;
  private lastLength = 0;

  constructor(sink: Pick<PictureSink, 'planBuffer'>) {
    this.sink = sink;
  }

  /** `format` is the frame's, also for a field. `order` is the order count of the frame or field being decoded. */
  beginPicture(format: PictureFormat, structure: number, order: number, topOrder: number, bottomOrder: number): void {
    const width = format.width >> 4;
    const height = format.height >> (structure >= P.STRUCTURE_TOP_FIELD ? 5 : 4);
    this.mbCount = width * height;
    this.chromaRows = (16 * chromaHeight(format)) / format.height;
    this.qpBdOffset = 6 * (format.bitDepth - 8);
    this.sliceCount = this.coefficients.length = 0;
    this.scaling = null;
    this.length = P.PLAN_MACROBLOCKS + P.MB_WORDS * this.mbCount;
    this.adopt(Math.max(2 * this.length + 4 * MACROBLOCK_ROOM, this.lastLength + (this.lastLength >> 2)));
    const { words } = this;
    words.fill(0, 0, this.length);
    words[P.PLAN_STRUCTURE] = structure;
    words[P.PLAN_WIDTH_IN_MBS] = width;
    words[P.PLAN_HEIGHT_IN_MBS] = height;
    words[P.PLAN_ORDER_COUNTS] = order;
    words[P.PLAN_ORDER_COUNTS + 1] = topOrder;
    words[P.PLAN_ORDER_COUNTS + 2] = bottomOrder;
  }

  /** Returns the offset in `words` of the slice's reference entries, for the caller to fill in. */
  beginSlice(slice: SliceParameters): number {
    const referenceWords = (slice.list0Length + slice.list1Length) * P.REFERENCE_WORDS;
    this.reserve(P.SCALING_WORDS + referenceWords);
    this.writeScaling(slice.scaling ?? FLAT_SCALING);
    const references = this.length;
    this.length += referenceWords;
    this.words.fill(0, references, this.length);

    const at = this.sliceCount * P.SLICE_WORDS;
    if (at === this.slices.length) {
      const grown = new Int32Array(2 * at);
      grown.set(this.slices);
      this.slices = grown;
    }
    this.slices[at + P.SLICE_OFFSETS] =
      (slice.filterOffsetA & 0xff) |
      ((slice.filterOffsetB & 0xff) << 8) |
      ((slice.cbQpOffset & 0xff) << 16) |
      (slice.crQpOffset << 24);
    this.slices[at + P.SLICE_MODES] =
      slice.disableDeblockingFilterIdc |
      (slice.weighting << P.MODE_WEIGHTING_SHIFT) |
      ((slice.lumaLog2WeightDenom & 7) << P.MODE_LUMA_DENOM_SHIFT) |
      ((slice.chromaLog2WeightDenom & 7) << P.MODE_CHROMA_DENOM_SHIFT) |
      (slice.constrainedIntraPred ? P.MODE_CONSTRAINED_INTRA : 0) |
      (slice === CONCEALING_SLICE ? P.MODE_CONCEALED : 0) |
      ((slice.list0Length | (slice.list1Length << 8)) << P.MODE_LENGTHS_SHIFT);
    this.slices[at + P.SLICE_SCALING] = this.scalingOffset;
    this.slices[at + P.SLICE_REFERENCES] = references;
    this.sliceBits = this.sliceCount++ << P.INFO_SLICE_SHIFT;
    return references;
  }

  /** A macroblock of KIND_PLAIN. It needs no `beginMacroblock()`. */
  plain(mb: number, qp: number, flags: number, vector: number): void {
    this.enter(mb, P.KIND_PLAIN | flags, qp, vector);
  }

  beginMacroblock(): void {
    this.reserve(MACROBLOCK_ROOM);
    this.firstCoefficient = this.length;
  }

  /** Returns the offset in `words` of MB_MOTION, for the caller to fill in. `codedBlocks` is as in MB_RESIDUAL. */
  inter(mb: number, qp: number, flags: number, shape: number, codedBlocks: number): number {
    const record = this.beginRecord(codedBlocks);
    this.length = record + P.MB_MOTION + ((1 + (1 << (2 * shape))) << (flags & P.INFO_TWO_LISTS ? 1 : 0));
    this.enter(mb, P.KIND_INTER | flags | (shape << P.INFO_SHAPE_SHIFT), qp, record);
    return record + P.MB_MOTION;
  }

  /**
   * `modes` is intra_chroma_pred_mode | Intra16x16PredMode << 2; `lowModes` and `highModes` are as in
   * MB_INTRA_MODES. The writer works out which neighbours are available, and the kind implies the transform.
   */
  intra(mb: number, qp: number, flags: number, kind: number, modes: number, lowModes: number, highModes: number): void {
    const { words } = this;
    const record = this.beginRecord(0);
    words[record + P.MB_INTRA] = modes;
    words[record + P.MB_INTRA_MODES] = lowModes;
    words[record + P.MB_INTRA_MODES + 1] = highModes;
    this.length = record + P.INTRA_RECORD_WORDS;
    const transform = kind === P.KIND_INTRA_8X8 ? P.INFO_TRANSFORM_8X8 : 0;
    this.enter(mb, kind | (flags & P.INFO_FIELD) | transform, qp, record);
  }

  /** `samples` are pcm_sample_luma, then pcm_sample_chroma. They are stored as the coefficients of 4×4 blocks. */
  pcm(mb: number, flags: number, samples: ArrayLike<number>): void {
    const { words, length: first, chromaRows } = this;
    for (let i = 0; i < 256; i++) {
      const index = 16 * blockAt((i & 15) >> 2, i >> 6) + ((i >> 2) & 12) + (i & 3);
      words[first + index] = (samples[i] << P.LEVEL_SHIFT) | (P.INDEX_LUMA + index);
    }
    for (let component = 0; component < 2; component++) {
      const start = 256 + component * 8 * chromaRows;
      for (let i = 0; i < 8 * chromaRows; i++) {
        const index = (i & ~31) + ((i & 4) << 2) + ((i >> 1) & 12) + (i & 3);
        words[first + start + index] =
          (samples[start + i] << P.LEVEL_SHIFT) | (P.INDEX_CHROMA + 128 * component + index);
      }
    }
    this.length = first + 256 + 16 * chromaRows;
    this.intra(mb, this.qpBdOffset, flags, P.KIND_PCM, 0, 0, 0);
  }

  /** Forgets a macroblock that turned out to be damaged. */
  erase(mb: number): void {
    this.words[P.PLAN_MACROBLOCKS + P.MB_WORDS * mb + P.MB_INFO] = P.KIND_MISSING;
  }

  /**
   * Ends the picture. Macroblocks never written become a copy from `concealSlot`, or mid-grey if that is -1.
   * A field copies the field of its own parity, or with `oppositeField` the other one.
   */
  finish(concealSlot: number, oppositeField = false): Plan {
    this.conceal(concealSlot, oppositeField);
    const sliceWords = this.sliceCount * P.SLICE_WORDS;
    const { coefficients } = this;
    this.reserve(sliceWords + WorkLists.room(this.words) + coefficients.length);
    const { words, length, slices } = this;
    words[P.PLAN_SLICES] = length;
    for (let i = 0; i < sliceWords; i++) words[length + i] = slices[i];
    const end = this.workLists.append(words, length + sliceWords);
    words[P.PLAN_COEFFICIENTS] = end;
    words.set(coefficients.words.subarray(0, coefficients.length), end);
    this.lastLength = end + coefficients.length;
    return { words: this.buffer, length: this.lastLength };
  }

  /** Moves the macroblock's coefficients away, and returns the offset of its record. */
  private beginRecord(codedBlocks: number): number {
    const { words, length, firstCoefficient: first, coefficients } = this;
    if (length === first) {
      words[first + P.MB_RESIDUAL] = codedBlocks;
      return first;
    }
    const offset = coefficients.length;
    if (4 * offset > MAX_PLAN_BYTES) throw overLimit();
    words[first + 1 + P.MB_RESIDUAL] = coefficients.pack(words, first, length) | codedBlocks;
    words[first] = offset;
    return first + 1;
  }

  private enter(mb: number, info: number, qp: number, data: number): void {
    const at = P.PLAN_MACROBLOCKS + P.MB_WORDS * mb;
    this.words[at + P.MB_INFO] = info | (qp << P.INFO_QP_SHIFT) | this.sliceBits;
    this.words[at + P.MB_DATA] = data;
  }

  private info(mb: number): number {
    return this.words[P.PLAN_MACROBLOCKS + P.MB_WORDS * mb + P.MB_INFO];
  }

  private conceal(slot: number, oppositeField: boolean): void {
    const structure = this.words[P.PLAN_STRUCTURE];
    if (structure === P.STRUCTURE_MBAFF) this.eraseBrokenPairs();
    this.concealed = 0;
    for (let mb = 0; mb < this.mbCount; mb++) {
      if (this.info(mb) !== P.KIND_MISSING) continue;
      if (this.concealed++ === 0) {
        const entry = this.beginSlice(CONCEALING_SLICE);
        this.words[entry] =
          (Math.max(slot, 0) << 1) | ((structure === P.STRUCTURE_BOTTOM_FIELD) !== oppositeField ? 1 : 0);
      }
      if (slot >= 0) {
        this.plain(mb, this.qpBdOffset, 0, 0);
      } else {
        this.beginMacroblock();
        this.intra(mb, this.qpBdOffset, 0, P.KIND_INTRA_16X16, INTRA_16X16_DC, 0, 0);
      }
    }
  }

  /** Reconstruction counts on both macroblocks of a pair having one slice and one field flag. */
  private eraseBrokenPairs(): void {
    const width = this.words[P.PLAN_WIDTH_IN_MBS];
    const shared = P.INFO_FIELD | (-1 << P.INFO_SLICE_SHIFT);
    for (let row = 0; row < this.mbCount; row += 2 * width) {
      for (let mb = row; mb < row + width; mb++) {
        const top = this.info(mb);
        const bottom = this.info(mb + width);
        if (top !== P.KIND_MISSING && bottom !== P.KIND_MISSING && ((top ^ bottom) & shared) === 0) continue;
        this.erase(mb);
        this.erase(mb + width);
      }
    }
  }

  private writeScaling(scaling: Uint8Array): void {
    if (scaling === this.scaling) return;
    this.scaling = scaling;
    this.scalingOffset = this.length;
    for (let i = 0; i < 4 * P.SCALING_WORDS; i += 4) {
      this.words[this.length++] = scaling[i] | (scaling[i + 1] << 8) | (scaling[i + 2] << 16) | (scaling[i + 3] << 24);
    }
  }

  private reserve(words: number): void {
    if (this.length + words > this.words.length) this.grow(this.length + words);
  }

  private grow(needed: number): void {
    if (4 * needed > MAX_PLAN_BYTES) throw overLimit();
    const written = this.words.subarray(0, this.length);
    this.adopt(2 * needed);
    this.words.set(written);
  }

  private adopt(words: number): void {
    this.buffer = this.sink.planBuffer(Math.min(words, MAX_PLAN_BYTES / 4));
    this.words = new Int32Array(this.buffer.buffer, this.buffer.byteOffset, this.buffer.length);
  }
}
