// Builds a plan macroblock by macroblock, in buffers that last as long as the picture size does.
import { WavewallError } from '../../../errors.ts';
import { MAX_PLAN_BYTES } from '../../../limits.ts';
import type { PictureSink, Plan } from '../../codec.ts';
import {
  HEADER_ALPHA_OFFSET,
  HEADER_BETA_OFFSET,
  HEADER_CHROMA_QP_DELTAS,
  HEADER_INTER_COUNT,
  HEADER_LEVEL_COUNT,
  HEADER_LEVELS,
  HEADER_LOOP_FILTER,
  HEADER_MB_HEIGHT,
  HEADER_MB_WIDTH,
  HEADER_QUANT_WEIGHTS,
  HEADER_REFERENCES,
  HEADER_RESIDUAL_COUNT,
  HEADER_RESIDUALS,
  HEADER_ROW_WEIGHTS,
  HEADER_STRUCTURE,
  MACROBLOCKS,
  MB_BI,
  MB_READS_LEFT,
  MB_READS_TOP,
  MB_READS_TOP_LEFT,
  MB_READS_TOP_RIGHT,
  MB_SLICE_TOP,
  MB_SPLIT,
  MOTION_REFERENCE_MASK,
  NO_MOTION,
  PLACE_MASK,
  PLACE_Y_SHIFT,
  REFERENCE_CONCEALMENT,
} from '../plan.ts';
import type { MotionField } from './motion.ts';
import type { CodedPicture } from './references.ts';

/** Eight motion words, and eight full blocks with one word of overshoot each. */
const MAX_RECORD_WORDS = 8 + 8 * 66;

const referenceBit = (motion: number) => 1 << (motion & MOTION_REFERENCE_MASK);

export class PlanWriter {
  words: Int32Array;
  length = 0;
  /** A bit for each reference code that some macroblock uses. */
  usedReferences = 0;
  private readonly mbWidth: number;
  private residuals = new Int32Array(1024);
  private residualWords = 0;
  private readonly intraPlaces: Int32Array;
  private intraCount = 0;
  /** For each macroblock, 1 more than its wavefront level if it is intra, else 0. */
  private readonly depths: Uint16Array;
  private readonly levelEnds: Int32Array;

  constructor(mbWidth: number, mbHeight: number) {
    const mbCount = mbWidth * mbHeight;
    this.mbWidth = mbWidth;
    this.words = new Int32Array(MACROBLOCKS + 4 * mbCount + mbHeight + MAX_RECORD_WORDS);
    this.intraPlaces = new Int32Array(mbCount);
    this.depths = new Uint16Array(mbCount);
    this.levelEnds = new Int32Array(mbWidth + 2 * mbHeight + 1);
  }

  start({ header, structure, mbWidth, mbHeight }: CodedPicture): void {
    const { words } = this;
    words[HEADER_STRUCTURE] = structure;
    words[HEADER_MB_WIDTH] = mbWidth;
    words[HEADER_MB_HEIGHT] = mbHeight;
    words[HEADER_LOOP_FILTER] = header.loopFilterDisable ? 0 : 1;
    words[HEADER_ALPHA_OFFSET] = header.alphaCOffset;
    words[HEADER_BETA_OFFSET] = header.betaOffset;
    words[HEADER_CHROMA_QP_DELTAS] = header.chromaQuantParamDeltaCb;
    words[HEADER_CHROMA_QP_DELTAS + 1] = header.chromaQuantParamDeltaCr;
    new Uint8Array(words.buffer, 4 * HEADER_QUANT_WEIGHTS, 64).set(header.weightingQuantMatrix);
    const rowWeights = MACROBLOCKS + 2 * mbWidth * mbHeight;
    words[HEADER_ROW_WEIGHTS] = rowWeights;
    this.length = rowWeights + mbHeight;
    words.fill(0, rowWeights, this.length);
    if (this.intraCount > 0) this.depths.fill(0);
    this.usedReferences = 0;
    this.residualWords = 0;
    this.intraCount = 0;
  }

  /** Makes room for one macroblock's record, or one slice's weights. */
  reserve(): void {
    if (this.length + MAX_RECORD_WORDS > this.words.length) this.words = grown(this.words);
  }

  /** Applies a slice's weights from its first row down. Each is luma scale and shift, then chroma's, a byte each. */
  setWeights(firstRow: number, weights: readonly number[]): void {
    this.reserve();
    const { words } = this;
    const rows = words[HEADER_ROW_WEIGHTS];
    words.fill(this.length, rows + firstRow, rows + words[HEADER_MB_HEIGHT]);
    words.set(weights, this.length);
    this.length += weights.length;
  }

  /** A macroblock with one prediction and one vector. */
  plainInter(address: number, info: number, motion: number): void {
    this.words[MACROBLOCKS + 2 * address] = info;
    this.words[MACROBLOCKS + 2 * address + 1] = motion;
    this.usedReferences |= referenceBit(motion);
  }

  /** The field's current macroblock, in the shortest form that holds it. */
  inter(address: number, info: number, field: MotionField, bidirectional: boolean): void {
    const { words, length: record } = this;
    const motions = field.words;
    let firstDiffers = 0;
    let secondDiffers = 0;
    let used = 0;
    for (let block = 0; block < 4; block++) {
      const index = field.here + (block >> 1) * field.stride + (block & 1);
      let first = motions[index];
      let second = bidirectional ? motions[field.backward + index] : NO_MOTION;
      if (first === NO_MOTION) {
        first = second;
        second = NO_MOTION;
      }
      words[record + block] = first;
      words[record + 4 + block] = second;
      firstDiffers |= first ^ words[record];
      secondDiffers |= second ^ words[record + 4];
      used |= referenceBit(first) | referenceBit(second);
    }
    this.usedReferences |= used;

    const bi = secondDiffers !== 0 || words[record + 4] !== NO_MOTION;
    const entry = MACROBLOCKS + 2 * address;
    if (firstDiffers | secondDiffers) {
      words[entry] = info | MB_SPLIT | (bi ? MB_BI : 0);
      words[entry + 1] = record;
      this.length = record + (bi ? 8 : 4);
    } else if (bi) {
      words[entry] = info | MB_BI;
      words[entry + 1] = record;
      words[record + 1] = words[record + 4];
      this.length = record + 2;
    } else {
      words[entry] = info;
      words[entry + 1] = words[record];
    }
  }

  /** Lists the inter block whose coefficients are about to be written. */
  residual(place: number): void {
    if (this.residualWords === this.residuals.length) this.residuals = grown(this.residuals);
    this.residuals[this.residualWords++] = place;
    this.residuals[this.residualWords++] = this.length;
  }

  /** An intra macroblock, whose coded blocks are about to be written. */
  intra(address: number, place: number, info: number, cbp: number): void {
    const { words, depths, mbWidth } = this;
    words[MACROBLOCKS + 2 * address] = info;
    words[MACROBLOCKS + 2 * address + 1] = this.length;
    words[this.length++] = cbp;

    let depth = info & MB_READS_LEFT ? depths[address - 1] : 0;
    if (info & MB_READS_TOP) depth = Math.max(depth, depths[address - mbWidth]);
    if (info & MB_READS_TOP_LEFT) depth = Math.max(depth, depths[address - mbWidth - 1]);
    if (info & MB_READS_TOP_RIGHT) depth = Math.max(depth, depths[address - mbWidth + 1]);
    depths[address] = depth + 1;
    this.intraPlaces[this.intraCount++] = place;
  }

  /** Takes the macroblocks from `address` on out of the work lists. */
  forgetFrom(address: number): void {
    while (this.residualWords > 0 && this.addressOf(this.residuals[this.residualWords - 2]) >= address) {
      this.residualWords -= 2;
    }
    while (this.intraCount > 0 && this.addressOf(this.intraPlaces[this.intraCount - 1]) >= address) {
      this.depths[this.addressOf(this.intraPlaces[--this.intraCount])] = 0;
    }
  }

  /** Copies macroblocks `from..to` from the concealment reference. */
  conceal(from: number, to: number): void {
    this.forgetFrom(from);
    for (let address = from; address < to; address++) this.plainInter(address, MB_SLICE_TOP, REFERENCE_CONCEALMENT);
  }

  setReference(code: number, slot: number, structure: number): void {
    this.words[HEADER_REFERENCES + code] = slot | (structure << 8);
  }

  finish(sink: PictureSink): Plan {
    const { words, residualWords, intraCount } = this;
    const levelCount = this.countLevels();
    const levels = this.length + residualWords;
    const places = levels + levelCount + 1;
    const length = places + intraCount;
    checkPlanSize(length);
    words[HEADER_INTER_COUNT] = words[HEADER_MB_WIDTH] * words[HEADER_MB_HEIGHT] - intraCount;
    words[HEADER_RESIDUALS] = this.length;
    words[HEADER_RESIDUAL_COUNT] = residualWords >> 1;
    words[HEADER_LEVELS] = levels;
    words[HEADER_LEVEL_COUNT] = levelCount;

    const buffer = sink.planBuffer(length);
    const plan = new Int32Array(buffer.buffer, buffer.byteOffset, length);
    plan.set(words.subarray(0, this.length));
    plan.set(this.residuals.subarray(0, residualWords), this.length);
    for (let level = 0; level <= levelCount; level++) plan[levels + level] = places + this.levelEnds[level];
    this.sortIntraPlaces(plan, places);
    return { words: buffer, length };
  }

  private addressOf(place: number): number {
    return ((place >> PLACE_Y_SHIFT) & PLACE_MASK) * this.mbWidth + (place & PLACE_MASK);
  }

  /** Leaves in `levelEnds[depth]` the number of intra macroblocks no deeper than that. */
  private countLevels(): number {
    const { levelEnds } = this;
    levelEnds.fill(0);
    let levelCount = 0;
    for (let i = 0; i < this.intraCount; i++) {
      const depth = this.depths[this.addressOf(this.intraPlaces[i])];
      levelEnds[depth]++;
      if (depth > levelCount) levelCount = depth;
    }
    for (let depth = 1; depth <= levelCount; depth++) levelEnds[depth] += levelEnds[depth - 1];
    return levelCount;
  }

  /** Each level comes out in reverse decoding order, so the twins too go wrong if a dependency is missed. */
  private sortIntraPlaces(plan: Int32Array, start: number): void {
    for (let i = 0; i < this.intraCount; i++) {
      const place = this.intraPlaces[i];
      plan[start + --this.levelEnds[this.depths[this.addressOf(place)]]] = place;
    }
  }
}

function checkPlanSize(words: number): void {
  if (4 * words > MAX_PLAN_BYTES) {
    throw new WavewallError('limit-exceeded', `a picture's plan is over the limit of ${MAX_PLAN_BYTES >> 20} MiB`);
  }
}

function grown(words: Int32Array): Int32Array<ArrayBuffer> {
  checkPlanSize(words.length - MAX_RECORD_WORDS);
  const larger = new Int32Array(words.length + (words.length >> 2) * 2 + MAX_RECORD_WORDS);
  larger.set(words);
  return larger;
}
