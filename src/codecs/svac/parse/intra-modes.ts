// A block's intra prediction modes (tables 23 and 24, 5.3.4.2).
import { MODE_COUNT, MODE_DC, MODE_HORIZONTAL, MODE_PLANE, MODE_TM, MODE_VERTICAL } from '../plan.ts';
import { CHROMA_MODE_FOLLOWS_FLAG, REM_INTRA_MODE_BITS } from '../readings.ts';
import { KIND_MASK, RECORD_VECTORS } from './block-map.ts';
import type { Cursor } from './cursor.ts';
import { MPM_PROBS, UV_FOLLOW_PROB } from './probabilities.ts';
import { INTRA_FRAME } from './syntax.ts';

const LAST_MODE = MODE_COUNT - 1;
const CANDIDATES = 5;
/** Table 40. */
export const CHROMA_MODES = Uint8Array.of(MODE_DC, MODE_PLANE, MODE_VERTICAL, MODE_HORIZONTAL);

/** intra_candlis, then mpm_contex_idx, for neighbours whose modes are `low` and `high`. */
export function mostProbableModes(low: number, high: number): number[] {
  const middle = (low + high) >> 1;
  if (low === high) {
    if (low > MODE_PLANE) return [low, MODE_DC, MODE_TM, ((low + 31) % 34) + 2, ((low - 1) % 34) + 2, 0];
    const others = [MODE_DC, MODE_TM, MODE_PLANE].filter((mode) => mode !== low);
    return [low, ...others, MODE_VERTICAL, MODE_HORIZONTAL, 1];
  }
  if (low > MODE_PLANE) {
    const last = high === LAST_MODE ? MODE_HORIZONTAL : middle + 2;
    if (high - low < 4) return [middle, middle - 2, middle - 1, middle + 1, last, 2];
    return high - low < 12 ? [middle, low, low + 1, high, high - 1, 3] : [low, MODE_TM, low + 1, high, high - 1, 4];
  }
  if (high <= 3) return [MODE_DC, MODE_TM, MODE_PLANE, high > MODE_PLANE ? high : MODE_VERTICAL, MODE_HORIZONTAL, 6];
  return [low, low === MODE_TM ? MODE_DC : MODE_TM, high - 1, high, high === LAST_MODE ? MODE_HORIZONTAL : high + 1, 5];
}

const LIST_BYTES = CANDIDATES + 1;
const LISTS = new Uint8Array(MODE_COUNT * MODE_COUNT * LIST_BYTES);
for (let high = 0; high < MODE_COUNT; high++) {
  for (let low = 0; low <= high; low++) LISTS.set(mostProbableModes(low, high), (low * MODE_COUNT + high) * LIST_BYTES);
}

function readLumaMode({ bits, probs }: Cursor, above: number, left: number): number {
  const list = (Math.min(above, left) * MODE_COUNT + Math.max(above, left)) * LIST_BYTES;
  if (bits.read(probs[MPM_PROBS + LISTS[list + CANDIDATES]]) === 1) {
    return LISTS[list + (bits.read(128) === 1 ? 1 + bits.literal(2) : 0)];
  }
  // The index counts the modes outside the list: step over the candidates at or below the mode until it settles.
  const index = bits.literal(REM_INTRA_MODE_BITS);
  let mode = index;
  for (let previous = -1; mode !== previous; ) {
    previous = mode;
    mode = index;
    for (let at = list; at < list + CANDIDATES; at++) mode += LISTS[at] <= previous ? 1 : 0;
  }
  return mode;
}

/** One quarter's mode, of four packed in raster order. */
export function quarterMode(modes: number, quarter: number): number {
  return (modes >> (6 * quarter)) & 63;
}

const IN_EVERY_QUARTER = 1 | (1 << 6) | (1 << 12) | (1 << 18);

/** The luma modes of the block's four quarters, packed. */
export function readLumaModes(cursor: Cursor): number {
  const { records } = cursor.blocks;
  const above = (cursor.aboveInfo & KIND_MASK) === INTRA_FRAME ? records[cursor.above + RECORD_VECTORS] : MODE_DC;
  const left = (cursor.leftInfo & KIND_MASK) === INTRA_FRAME ? records[cursor.left + RECORD_VECTORS] : MODE_DC;
  if (!cursor.isSplit) return readLumaMode(cursor, quarterMode(above, 2), quarterMode(left, 1)) * IN_EVERY_QUARTER;
  let modes = 0;
  for (let quarter = 0; quarter < 4; quarter++) {
    const repeated = cursor.repeatedQuarter(quarter);
    const aboveMode = quarterMode(quarter & 2 ? modes : above, quarter ^ 2);
    const leftMode = quarterMode(quarter & 1 ? modes : left, quarter ^ 1);
    modes |= (repeated < 0 ? readLumaMode(cursor, aboveMode, leftMode) : quarterMode(modes, repeated)) << (6 * quarter);
  }
  return modes;
}

/** The chroma mode, numbered as a luma mode. */
export function readChromaMode({ bits, probs }: Cursor, lumaMode: number): number {
  if (bits.read(probs[UV_FOLLOW_PROB]) !== CHROMA_MODE_FOLLOWS_FLAG) return lumaMode;
  const mode = CHROMA_MODES[bits.literal(2)];
  return mode === lumaMode ? MODE_TM : mode;
}
