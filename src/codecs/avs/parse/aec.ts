// Advanced entropy coding: the binarisations and contexts of 8.4.3 and 8.4.4.2, and the coefficients of 9.5.2.
import { BLOCK_LAST_SHIFT, COEFFICIENT_LEVEL_SHIFT } from '../plan.ts';
import { AecEngine } from './aec-engine.ts';
import { damaged } from './damage.ts';
import { B_INTRA_TYPE, CHROMA_BLOCK, type EntropyReader, MAX_LEVEL, P_INTRA_TYPE } from './entropy.ts';
import { Payload } from './payload.ts';
import type { CodedPicture } from './references.ts';

// Table 51.
const SKIP_RUN_CONTEXTS = 0;
const TYPE_CONTEXTS = 4;
const PART_TYPE_CONTEXTS = 19;
const LUMA_MODE_CONTEXTS = 22;
const CHROMA_MODE_CONTEXTS = 26;
const REFERENCE_CONTEXTS = 30;
const MV_DIFF_CONTEXTS = 36;
const CBP_CONTEXTS = 48;
const QP_DELTA_CONTEXTS = 54;
const FRAME_COEFFICIENT_CONTEXTS = 58;
const FIELD_COEFFICIENT_CONTEXTS = 190;
const WEIGHTING_CONTEXT = 322;
// Offsets within the coefficient contexts.
const POSITION_CONTEXTS = 14;
const RUN_CONTEXTS = 46;
const CHROMA_CONTEXTS = 66;

// What a macroblock leaves for its neighbours' contexts. An unavailable one is 0.
/** A bit for each luma block without coefficients. */
const EMPTY_BLOCKS = 15;
/** For each direction, a bit for each block with a coded reference index above 0. */
const FAR_REFERENCES_SHIFT = 4;
/** A bit for the upper and the lower chroma blocks, when their mode is not DC. */
const CHROMA_NOT_DC_SHIFT = 12;
const NOT_DIRECT_SHIFT = 14;
const HAS_QP_DELTA_SHIFT = 15;

const MAX_MB_COLUMNS = 512;

/** The lowest set bit's index. */
const firstBlock = (blocks: number) => 31 - Math.clz32(blocks & -blocks);

export class AecReader implements EntropyReader {
  private readonly engine = new AecEngine();
  private readonly columns = new Int32Array(MAX_MB_COLUMNS);
  private payload = new Payload();
  private mbX = 0;
  private current = 0;
  private left = 0;
  private top = 0;
  private previous = 0;
  /** For each direction and component, a bit for each block whose mv_diff is at least 2, or at least 16. */
  private mediumDiffs = 0;
  private largeDiffs = 0;
  private leftMediumDiffs = 0;
  private leftLargeDiffs = 0;
  private bidirectional = false;
  private skipModeFlag = false;
  private lowerChromaBit = 0;
  private coefficientContexts = 0;
  private mbCount = 0;

  startSlice(payload: Payload, position: number, picture: CodedPicture): void {
    this.payload = payload;
    this.engine.start(payload, (position + 7) & ~7);
    this.current = 0;
    this.bidirectional = picture.header.type === 'B';
    this.skipModeFlag = picture.header.skipModeFlag;
    this.lowerChromaBit = CHROMA_NOT_DC_SHIFT + (picture.chroma422 ? 1 : 0);
    this.coefficientContexts = picture.header.fieldCoded ? FIELD_COEFFICIENT_CONTEXTS : FRAME_COEFFICIENT_CONTEXTS;
    this.mbCount = picture.mbWidth * picture.mbHeight;
  }

  startMacroblock(mbX: number, hasTop: boolean): void {
    const hasLeft = mbX > 0;
    this.previous = this.current;
    this.columns[this.mbX] = this.current;
    this.left = hasLeft ? this.current : 0;
    this.top = hasTop ? this.columns[mbX] : 0;
    this.leftMediumDiffs = hasLeft ? this.mediumDiffs : 0;
    this.leftLargeDiffs = hasLeft ? this.largeDiffs : 0;
    this.mbX = mbX;
    this.current = EMPTY_BLOCKS;
    this.mediumDiffs = 0;
    this.largeDiffs = 0;
  }

  mbSkipRun(): number {
    return this.engine.unary(SKIP_RUN_CONTEXTS, SKIP_RUN_CONTEXTS + 3, this.mbCount);
  }

  endsAfterRun(run: number): boolean {
    return run !== 0 && this.engine.stuffingBit() === 1;
  }

  endsAfterMacroblock(): boolean {
    return this.engine.stuffingBit() === 1;
  }

  /** A slice's last stuffing bit takes an interval of one unit, so an encoder must write every bit before it. */
  checkOverrun(): void {
    if (this.engine.bitsUsed() > 8 * this.payload.length) damaged('a slice is cut short');
  }

  unreadBits(): number {
    return this.payload.firstStopBit - this.engine.position;
  }

  mbTypeIndex(): number {
    const { engine } = this;
    const offset = this.skipModeFlag ? 1 : 0;
    if (!this.bidirectional) {
      // Table 54.
      const mbType = engine.unary(TYPE_CONTEXTS, TYPE_CONTEXTS + 4, P_INTRA_TYPE - offset);
      return mbType === 0 ? P_INTRA_TYPE : mbType - 1 + offset;
    }
    const neighbours = ((this.left >> NOT_DIRECT_SHIFT) & 1) + ((this.top >> NOT_DIRECT_SHIFT) & 1);
    if (engine.decision(TYPE_CONTEXTS + 5 + neighbours) === 0) return offset;
    const index = offset + 1 + engine.unary(TYPE_CONTEXTS + 8, TYPE_CONTEXTS + 14, B_INTRA_TYPE - 1 - offset);
    if (index > 1) this.current |= 1 << NOT_DIRECT_SHIFT;
    return index;
  }

  mbPartType(): number {
    const high = this.engine.decision(PART_TYPE_CONTEXTS);
    return 2 * high + this.engine.decision(PART_TYPE_CONTEXTS + 1 + high);
  }

  intraLumaPredMode(predicted: number): number {
    let value = 0;
    while (value < 4 && this.engine.decision(LUMA_MODE_CONTEXTS + value) === 0) value++;
    if (value === 0) return predicted;
    const mode = value & 3;
    return mode < predicted ? mode : mode + 1;
  }

  intraChromaPredMode(half: number): number {
    const a = (this.left >> (CHROMA_NOT_DC_SHIFT + half)) & 1;
    const b = (half === 0 ? this.top >> this.lowerChromaBit : this.current >> CHROMA_NOT_DC_SHIFT) & 1;
    if (this.engine.decision(CHROMA_MODE_CONTEXTS + a + b) === 0) return 0;
    this.current |= 1 << (CHROMA_NOT_DC_SHIFT + half);
    let mode = 1;
    while (mode < 3 && this.engine.decision(CHROMA_MODE_CONTEXTS + 3) === 1) mode++;
    return mode;
  }

  /** `a + 2 * b` from the flags of the blocks to the left of and above the one whose flag is at `bit`. */
  private neighbourContext(bit: number, block: number): number {
    const a = block & 1 ? this.current >> (bit - 1) : this.left >> (bit + 1);
    const b = block & 2 ? this.current >> (bit - 2) : this.top >> (bit + 2);
    return (a & 1) + 2 * (b & 1);
  }

  mbReferenceIndex(direction: number, blocks: number): number {
    const shift = FAR_REFERENCES_SHIFT + 4 * direction;
    const block = firstBlock(blocks);
    if (this.engine.decision(REFERENCE_CONTEXTS + this.neighbourContext(shift + block, block)) === 1) return 0;
    this.current |= blocks << shift;
    return this.bidirectional ? 1 : 1 + this.engine.unary(REFERENCE_CONTEXTS + 4, REFERENCE_CONTEXTS + 5, 2);
  }

  mvDiff(direction: number, component: number, blocks: number): number {
    const { engine } = this;
    const contexts = MV_DIFF_CONTEXTS + 6 * component;
    const shift = 8 * direction + 4 * component;
    const block = firstBlock(blocks);
    const leftBit = shift + (block ^ 1);
    const medium = block & 1 ? this.mediumDiffs : this.leftMediumDiffs;
    const large = block & 1 ? this.largeDiffs : this.leftLargeDiffs;
    if (engine.decision(contexts + ((medium >> leftBit) & 1) + ((large >> leftBit) & 1)) === 0) return 0;

    let magnitude = 1;
    while (magnitude < 3 && engine.decision(contexts + 2 + magnitude) === 1) magnitude++;
    if (magnitude === 3) magnitude += engine.decision(contexts + 5) + 2 * this.bypassExpGolomb();
    if (magnitude >= 2) this.mediumDiffs |= blocks << shift;
    if (magnitude >= 16) this.largeDiffs |= blocks << shift;
    return engine.bypass() === 1 ? -magnitude : magnitude;
  }

  private bypassExpGolomb(): number {
    let zeros = 0;
    while (this.engine.bypass() === 0) if (++zeros > 15) damaged('a motion vector is out of range');
    let value = 1;
    for (; zeros > 0; zeros--) value = 2 * value + this.engine.bypass();
    return value - 1;
  }

  weightingPrediction(): boolean {
    return this.engine.decision(WEIGHTING_CONTEXT) === 1;
  }

  intraCbp(): number {
    return this.interCbp();
  }

  interCbp(): number {
    const { engine } = this;
    for (let block = 0; block < 4; block++) {
      this.current ^= engine.decision(CBP_CONTEXTS + this.neighbourContext(block, block)) << block;
    }
    const luma = ~this.current & EMPTY_BLOCKS;
    if (engine.decision(CBP_CONTEXTS + 4) === 0) return luma;
    if (engine.decision(CBP_CONTEXTS + 5) === 1) return luma | 48;
    return luma | (16 << engine.decision(CBP_CONTEXTS + 5));
  }

  cbp422(): number {
    return 2 * this.engine.bypass() + this.engine.bypass();
  }

  mbQpDelta(): number {
    if (this.engine.decision(QP_DELTA_CONTEXTS + ((this.previous >> HAS_QP_DELTA_SHIFT) & 1)) === 1) return 0;
    this.current |= 1 << HAS_QP_DELTA_SHIFT;
    const code = 1 + this.engine.unary(QP_DELTA_CONTEXTS + 2, QP_DELTA_CONTEXTS + 3, 126);
    return code & 1 ? (code + 1) >> 1 : -(code >> 1);
  }

  block(kind: number, words: Int32Array, start: number): number {
    const { engine } = this;
    const contexts = this.coefficientContexts + (kind === CHROMA_BLOCK ? CHROMA_CONTEXTS : 0);
    let end = start + 1;
    let covered = 0;
    let priIdx = 0;
    let levelContexts = contexts;
    do {
      if (covered > 63) damaged('coefficients run past the end of a block');
      const magnitude = 1 + engine.unary(levelContexts, levelContexts + 1, MAX_LEVEL - 1);
      const sign = -engine.bypass() | 0;
      words[end++] = (((magnitude ^ sign) - sign) << COEFFICIENT_LEVEL_SHIFT) | covered;
      const runContexts = contexts + RUN_CONTEXTS + 4 * priIdx + (magnitude > 1 ? 2 : 0);
      covered += 1 + engine.unary(runContexts, runContexts + 1, 63 - covered);
      // Table 52.
      if (magnitude > priIdx) priIdx = magnitude > 4 ? 4 : Math.min(magnitude, 3);
      levelContexts = contexts + 3 * priIdx;
    } while (
      engine.weightedDecision(levelContexts - 1, contexts + POSITION_CONTEXTS + (Math.min(covered, 63) >> 1)) === 0
    );
    words[start] = (end - start - 1) | ((covered - 1) << BLOCK_LAST_SHIFT);
    return end;
  }
}
