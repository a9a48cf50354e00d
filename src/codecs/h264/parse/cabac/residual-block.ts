// residual_block_cabac() (7.3.5.3.3). Most of a stream's bins are here, so the loops spell out `decision()` and
// `bypass()` to keep the engine's state in registers.
import { LEVEL_SHIFT } from '../../plan.ts';
import { CHROMA_DC, CHROMA_DC_422, LUMA_8X8, scanOf } from '../macroblocks/scans.ts';
import { mb, slice } from '../macroblocks/state.ts';
import { bypassExpGolomb, contexts, decision, engine, LPS_RANGES, NEXT_STATES, nextBits } from './engine.ts';
import { LAST_8X8, SIGNIFICANT_8X8_FIELD, SIGNIFICANT_8X8_FRAME } from './tables.ts';

// The first ctxIdx of each syntax element, by kind of block (Tables 9-34 and 9-40); frame, then field.
const CODED_CONTEXTS = [85, 89, 93, 97, 101, 0, 97];
const LEVEL_CONTEXTS = [227, 237, 247, 257, 266, 426, 257];
const SIGNIFICANT_CONTEXTS = [
  [105, 120, 134, 149, 152, 402, 149],
  [277, 292, 306, 321, 324, 436, 321],
];
const LAST_CONTEXTS = [
  [166, 181, 195, 210, 213, 417, 210],
  [338, 353, 367, 382, 385, 451, 382],
];

const CONTEXT_BITS = 9;
const CONTEXT_MASK = (1 << CONTEXT_BITS) - 1;

/**
 * At 128 * kind + 64 * field + scanning position: the contexts of significant_coeff_flag and of
 * last_significant_coeff_flag, then the raster position. The final position sends no flags and has context 0.
 */
const STEPS = new Int32Array(128 * (CHROMA_DC_422 + 1));
for (let kind = 0; kind <= CHROMA_DC_422; kind++) {
  for (let field = 0; field < 2; field++) {
    scanOf(kind, field).forEach((position, i, scan) => {
      let significant = kind === CHROMA_DC_422 ? Math.min(i >> 1, 2) : i;
      let last = significant;
      if (kind === LUMA_8X8) {
        significant = (field ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME)[i];
        last = LAST_8X8[i];
      }
      const both =
        (SIGNIFICANT_CONTEXTS[field][kind] + significant) | ((LAST_CONTEXTS[field][kind] + last) << CONTEXT_BITS);
      STEPS[128 * kind + 64 * field + i] = (i < scan.length - 1 ? both : 0) | (position << (2 * CONTEXT_BITS));
    });
  }
}

/** The raster positions of the block's significant coefficients. */
const positions = new Int32Array(64);

/** Takes the counts of coefficients in the neighbouring blocks. */
export function codedBlockFlag(kind: number, left: number, above: number): number {
  return decision(CODED_CONTEXTS[kind] + ((0 - left) >>> 31) + (((0 - above) >>> 31) << 1));
}

/** Appends a coded block's coefficients to the plan, at indices from `firstIndex`, and returns their count. */
export function readCabacBlock(kind: number, firstIndex: number): number {
  const count = readSignificanceMap((kind << 7) | (mb.field << 6));
  readLevels(kind, firstIndex, count);
  return count;
}

function readSignificanceMap(firstStep: number): number {
  let range = engine.range | 0;
  let value = engine.value | 0;
  let spare = engine.spare | 0;
  let count = 0;
  for (let at = firstStep | 0; ; at = (at + 1) | 0) {
    const step = STEPS[at];
    if ((step & CONTEXT_MASK) === 0) {
      positions[count++] = step >> (2 * CONTEXT_BITS);
      break;
    }
    {
      const context = step & CONTEXT_MASK;
      let state = contexts[context];
      const lpsRange = (LPS_RANGES[state] >> ((range >> 3) & 24)) & 255;
      range = (range - lpsRange) | 0;
      // The loop branches on this bin anyway, so here a branch is cheaper than a mask.
      let shift = (range >> 8) ^ 1;
      if (value >= range << spare) {
        value = (value - (range << spare)) | 0;
        range = lpsRange;
        shift = Math.clz32(range) - 23;
        state = ~state;
      }
      contexts[context] = NEXT_STATES[(128 + state) | 0];
      range <<= shift;
      spare = (spare - shift) | 0;
      if (spare < 0) {
        value = (value << 16) | nextBits();
        spare += 16;
      }
      if ((state & 1) === 0) continue;
    }
    positions[count++] = step >> (2 * CONTEXT_BITS);
    const context = (step >> CONTEXT_BITS) & CONTEXT_MASK;
    let state = contexts[context];
    const lpsRange = (LPS_RANGES[state] >> ((range >> 3) & 24)) & 255;
    range = (range - lpsRange) | 0;
    const isLps = ((range << spare) + ~value) >> 31;
    value = (value - ((range << spare) & isLps)) | 0;
    range ^= (range ^ lpsRange) & isLps;
    state ^= isLps;
    contexts[context] = NEXT_STATES[(128 + state) | 0];
    const shift = Math.clz32(range) - 23;
    range <<= shift;
    spare = (spare - shift) | 0;
    if (spare < 0) {
      value = (value << 16) | nextBits();
      spare += 16;
    }
    if (state & 1) break;
  }
  engine.range = range;
  engine.value = value;
  engine.spare = spare;
  return count;
}

function readLevels(kind: number, firstIndex: number, count: number): void {
  const { writer } = slice;
  const { words } = writer;
  const firstContext = LEVEL_CONTEXTS[kind] | 0;
  const lastLargeContext = firstContext + (kind === CHROMA_DC || kind === CHROMA_DC_422 ? 8 : 9);
  const start = writer.length | 0;
  let range = engine.range | 0;
  let value = engine.value | 0;
  let spare = engine.spare | 0;
  // ctxIdxInc of a level's first bin, and the context of its other bins.
  let ones = 1;
  let largeContext = firstContext + 5;
  for (let i = count - 1; i >= 0; i--) {
    let level = 1;
    for (let context = (firstContext + ones) | 0; level < 15; context = largeContext, level++) {
      let state = contexts[context];
      const lpsRange = (LPS_RANGES[state] >> ((range >> 3) & 24)) & 255;
      range = (range - lpsRange) | 0;
      const isLps = ((range << spare) + ~value) >> 31;
      value = (value - ((range << spare) & isLps)) | 0;
      range ^= (range ^ lpsRange) & isLps;
      state ^= isLps;
      contexts[context] = NEXT_STATES[(128 + state) | 0];
      const shift = Math.clz32(range) - 23;
      range <<= shift;
      spare = (spare - shift) | 0;
      if (spare < 0) {
        value = (value << 16) | nextBits();
        spare += 16;
      }
      if ((state & 1) === 0) break;
    }
    if (level === 1) {
      ones = (0x44320 >> (ones << 2)) & 7; // 0 stays; the others count up to 4
    } else {
      ones = 0;
      if (largeContext < lastLargeContext) largeContext++;
      if (level === 15) {
        engine.range = range;
        engine.value = value;
        engine.spare = spare;
        level += bypassExpGolomb(0);
        value = engine.value | 0;
        spare = engine.spare | 0;
      }
    }
    spare = (spare - 1) | 0;
    if (spare < 0) {
      value = (value << 16) | nextBits();
      spare += 16;
    }
    const negative = ((range << spare) + ~value) >> 31;
    value = (value - ((range << spare) & negative)) | 0;
    words[(start + i) | 0] = (((level ^ negative) - negative) << LEVEL_SHIFT) | (firstIndex + positions[i]);
  }
  writer.length = start + count;
  engine.range = range;
  engine.value = value;
  engine.spare = spare;
}
