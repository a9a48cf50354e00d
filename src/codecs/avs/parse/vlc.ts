// Basic entropy coding: Exp-Golomb codes and the two-dimensional coefficient tables (8.1 to 8.3, 9.5.1).
import { BLOCK_LAST_SHIFT, COEFFICIENT_LEVEL_SHIFT } from '../plan.ts';
import { damaged } from './damage.ts';
import { type EntropyReader, INTRA_LUMA_BLOCK, MAX_LEVEL } from './entropy.ts';
import { Payload } from './payload.ts';
import type { CodedPicture } from './references.ts';
import {
  CHROMA_TABLES,
  FIRST_ESCAPE,
  INTER_CBP,
  INTER_LUMA_TABLES,
  INTRA_CBP,
  INTRA_LUMA_TABLES,
} from './vlc-tables.ts';

// A coder state is `table << 8 | order`. CODES, at `table << 8 | CodeNum + 2 ** order`, gives
// `level << 22 | (run + 1) << 14 | next state`. An escape has its RefAbsLevel there, and bit 13 set.
const STATE_MASK = 0x1fff;
const ESCAPE = 1 << 13;
const STEP_SHIFT = 14;
const LEVEL_SHIFT = 22;
const END_OF_BLOCK = ESCAPE;
/** The step of a code that stands for nothing. It overshoots any block. */
const INVALID = (65 << STEP_SHIFT) | (1 << LEVEL_SHIFT);

const FAMILIES = [INTRA_LUMA_TABLES, INTER_LUMA_TABLES, CHROMA_TABLES];
const TABLES = FAMILIES.flat();
const stateOf = (table: number) => (table << 8) | TABLES[table].order;
const FIRST_STATES = Int32Array.from(FAMILIES, (family) => stateOf(TABLES.indexOf(family[0])));

function stateAfter(table: number, magnitude: number): number {
  let next = table;
  while (magnitude > TABLES[next].maxLevel) next++;
  return stateOf(next);
}

const CODES = new Int32Array(TABLES.length << 8).fill(INVALID);
TABLES.forEach(({ order, endOfBlock, codes }, table) => {
  const base = (table << 8) + (1 << order);
  if (endOfBlock !== undefined) CODES[base + endOfBlock] = END_OF_BLOCK;
  for (let run = 0; run < 64; run++) {
    const step = (run + 1) << STEP_SHIFT;
    const levels = codes[run] ?? [];
    levels.forEach((code, index) => {
      const level = index + 1;
      CODES[base + code] = (level << LEVEL_SHIFT) | step | stateAfter(table, level);
      CODES[base + code + 1] = (-level << LEVEL_SHIFT) | step | stateAfter(table, level);
    });
    const refAbsLevel = levels.length + 1;
    CODES[base + FIRST_ESCAPE + 2 * run] = (-refAbsLevel << LEVEL_SHIFT) | step | ESCAPE;
    CODES[base + FIRST_ESCAPE + 2 * run + 1] = (refAbsLevel << LEVEL_SHIFT) | step | ESCAPE;
  }
});

export class VlcReader implements EntropyReader {
  private payload = new Payload();
  private view = this.payload.view;
  private position = 0;
  private typeOffset = 0;
  private referenceBits = 1;
  private allowsExtraStuffing = false;

  startSlice(payload: Payload, position: number, picture: CodedPicture): void {
    this.payload = payload;
    this.view = payload.view;
    this.position = position;
    this.typeOffset = picture.header.skipModeFlag ? 1 : 0;
    this.referenceBits = picture.header.fieldCoded && picture.header.type === 'P' ? 2 : 1;
    // A row of one macroblock can be a single 1 bit, which only the true stop bit tells from stuffing.
    this.allowsExtraStuffing = picture.mbWidth > 1;
  }

  startMacroblock(): void {}

  /** Up to 25 bits. */
  private bits(count: number): number {
    const { position } = this;
    this.position = position + count;
    return ((this.view.getInt32(position >> 3) << (position & 7)) >>> (32 - count)) | 0;
  }

  private ue(): number {
    const { position } = this;
    const window = this.view.getInt32(position >> 3) << (position & 7);
    const zeros = Math.clz32(window);
    if (zeros > 12) return this.longCode(zeros, 0);
    this.position = position + 2 * zeros + 1;
    return ((window >>> (31 - 2 * zeros)) - 1) | 0;
  }

  private longCode(zeros: number, order: number): number {
    if (zeros > 20) damaged('an Exp-Golomb code is too long');
    this.position += zeros;
    return this.bits(zeros + 1 + order) - (1 << order);
  }

  private se(): number {
    const code = this.ue();
    const negative = (code & 1) - 1;
    return (((code + 1) >> 1) ^ negative) - negative;
  }

  private ueUpTo(limit: number, message: string): number {
    const value = this.ue();
    if (value > limit) damaged(message);
    return value;
  }

  mbSkipRun(): number {
    return this.ue();
  }

  endsAfterRun(_run: number, atRowStart: boolean): boolean {
    return this.endsAfterMacroblock(atRowStart);
  }

  endsAfterMacroblock(atRowStart: boolean): boolean {
    const { payload, position } = this;
    if (position >= payload.stopBit) return true;
    return atRowStart && this.allowsExtraStuffing && payload.onlyStuffingFrom(position);
  }

  checkOverrun(): void {
    if (this.position > this.payload.stopBit) damaged('a slice is cut short');
  }

  unreadBits(): number {
    return this.payload.firstStopBit - this.position;
  }

  mbTypeIndex(): number {
    return this.ue() + this.typeOffset;
  }

  mbPartType(): number {
    return this.bits(2);
  }

  intraLumaPredMode(predicted: number): number {
    if (this.bits(1)) return predicted;
    const mode = this.bits(2);
    return mode < predicted ? mode : mode + 1;
  }

  intraChromaPredMode(): number {
    return this.ueUpTo(3, 'intra_chroma_pred_mode is out of range');
  }

  mbReferenceIndex(): number {
    return this.bits(this.referenceBits);
  }

  mvDiff(): number {
    return this.se();
  }

  weightingPrediction(): boolean {
    return this.bits(1) === 1;
  }

  intraCbp(cbpCodeNum: number): number {
    const codeNum = cbpCodeNum < 0 ? this.ue() : cbpCodeNum;
    if (codeNum > 63) damaged('mb_type or cbp is out of range');
    return INTRA_CBP[codeNum];
  }

  interCbp(): number {
    return INTER_CBP[this.ueUpTo(63, 'cbp is out of range')];
  }

  cbp422(): number {
    return this.ueUpTo(3, 'cbp_422 is out of range');
  }

  mbQpDelta(): number {
    return this.se();
  }

  block(kind: number, words: Int32Array, start: number): number {
    const { view } = this;
    let { position } = this;
    let state = FIRST_STATES[kind];
    let end = start + 1;
    let covered = 0;
    for (;;) {
      const window = view.getInt32(position >> 3) << (position & 7);
      const length = 2 * Math.clz32(window) + 1 + (state & 3);
      const code = (window >>> (32 - length)) | 0;
      if (length > 15 || code > 255) damaged('a coefficient code is too long');
      position += length;
      const entry = CODES[(state & ~3) | code];
      let level = entry >> LEVEL_SHIFT;
      if ((entry & ESCAPE) === 0) {
        state = entry & STATE_MASK;
      } else if (entry === END_OF_BLOCK) {
        break;
      } else {
        this.position = position;
        level = this.escapedLevel(level, kind);
        position = this.position;
        state = stateAfter(state >> 8, Math.abs(level));
      }
      words[end++] = (level << COEFFICIENT_LEVEL_SHIFT) | covered;
      covered += (entry >> STEP_SHIFT) & 255;
      if (covered > 64) damaged('coefficients run past the end of a block');
    }
    this.position = position;
    words[start] = (end - start - 1) | ((covered - 1) << BLOCK_LAST_SHIFT);
    return end;
  }

  private escapedLevel(signedRefAbsLevel: number, kind: number): number {
    const zeros = Math.clz32(this.view.getInt32(this.position >> 3) << (this.position & 7));
    const magnitude = Math.abs(signedRefAbsLevel) + this.longCode(zeros, kind === INTRA_LUMA_BLOCK ? 1 : 0);
    if (magnitude > MAX_LEVEL) damaged('a coefficient is out of range');
    return signedRefAbsLevel < 0 ? -magnitude : magnitude;
  }
}
