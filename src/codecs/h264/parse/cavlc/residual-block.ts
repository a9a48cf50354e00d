// residual_block_cavlc() (7.3.5.3.2, 9.2).
import { LEVEL_SHIFT } from '../../plan.ts';
import { damaged } from '../headers/syntax.ts';
import { BLOCK_KINDS, CHROMA_DC, CHROMA_DC_422, scanOf } from '../macroblocks/scans.ts';
import { mb, NO_COUNT, slice } from '../macroblocks/state.ts';
import { payload, peekAt } from '../slices/payload.ts';
import {
  COEFF_TOKEN_CODES,
  RUN_BEFORE_CODES,
  TOTAL_ZEROS_2X2_CODES,
  TOTAL_ZEROS_2X4_CODES,
  TOTAL_ZEROS_CODES,
} from './tables.ts';

// Where each group of code tables starts. The first is coeff_token's.
const TOTAL_ZEROS = COEFF_TOKEN_CODES.length;
const TOTAL_ZEROS_2X2 = TOTAL_ZEROS + TOTAL_ZEROS_CODES.length;
const TOTAL_ZEROS_2X4 = TOTAL_ZEROS_2X2 + TOTAL_ZEROS_2X2_CODES.length;
const RUN_BEFORE = TOTAL_ZEROS_2X4 + TOTAL_ZEROS_2X4_CODES.length;
const ALL_CODES = [
  COEFF_TOKEN_CODES,
  TOTAL_ZEROS_CODES,
  TOTAL_ZEROS_2X2_CODES,
  TOTAL_ZEROS_2X4_CODES,
  RUN_BEFORE_CODES,
].flat();
const LENGTH_BITS = 5;
const LENGTH_MASK = (1 << LENGTH_BITS) - 1;

/** Each TotalCoeff << 2 | TrailingOnes that can occur. */
const TOKENS = Array.from({ length: 68 }, (_, token) => token).filter((token) => (token & 3) <= token >> 2);

/** By table, leading zeros and the five bits after the first one: value << LENGTH_BITS | length, or 0 for no code. */
const CODES = new Uint16Array(512 * ALL_CODES.length);
ALL_CODES.forEach((codes, table) => {
  codes.split(' ').forEach((code, index) => {
    const entry = ((table < TOTAL_ZEROS ? TOKENS[index] : index) << LENGTH_BITS) | code.length;
    const zeros = code.indexOf('1');
    if (zeros < 0) {
      CODES.fill(entry, 512 * table + 32 * code.length, 512 * (table + 1));
    } else {
      const tail = code.slice(zeros + 1);
      const first = 512 * table + 32 * zeros + Number.parseInt(tail.padEnd(5, '0'), 2);
      CODES.fill(entry, first, first + (32 >> tail.length));
    }
  });
});

/** The table of coeff_token, by the sum of the neighbours' counts (9.2.1). */
const TOKEN_TABLES = Uint8Array.from({ length: 2 * NO_COUNT + 1 }, (_, sum) => {
  const nC = sum < NO_COUNT ? (sum + 1) >> 1 : sum % NO_COUNT;
  return Math.min(31 - Math.clz32(nC | 1), 3);
});

/** At 32 * kind + 16 * field. */
const SCANS = new Uint8Array(32 * BLOCK_KINDS);
const BLOCK_SIZES = Array.from({ length: BLOCK_KINDS }, (_, kind) => scanOf(kind, 0).length);
for (let i = 0; i < 2 * BLOCK_KINDS; i++) SCANS.set(scanOf(i >> 1, i & 1).slice(0, 16), 16 * i);

const levels = new Int32Array(32);

function codeAt(table: number, position: number): number {
  const window = peekAt(position);
  const zeros = Math.clz32(window | 0x100) - 8;
  const entry = CODES[(table << 9) | (zeros << 5) | ((window << (zeros + 9)) >>> 27)];
  if (entry === 0) throw damaged('a residual block has a code that does not exist');
  return entry;
}

/** Appends a block's coefficients to the plan and returns TotalCoeff. `neighbouring` is nA + nB. */
export function readCavlcBlock(kind: number, firstIndex: number, neighbouring: number): number {
  const table = kind === CHROMA_DC ? 4 : kind === CHROMA_DC_422 ? 5 : TOKEN_TABLES[neighbouring];
  const entry = codeAt(table, payload.position);
  payload.position += entry & LENGTH_MASK;
  const count = entry >> (LENGTH_BITS + 2);
  if (count > 0) {
    readLevels(count, (entry >> LENGTH_BITS) & 3);
    placeLevels(kind, firstIndex, count);
  }
  return count;
}

function readLevels(count: number, trailingOnes: number): void {
  let { position } = payload;
  // All three possible signs are taken; those that were not signs are overwritten or never read.
  const signs = peekAt(position);
  levels[0] = 1 - ((signs >> 22) & 2);
  levels[1] = 1 - ((signs >> 21) & 2);
  levels[2] = 1 - ((signs >> 20) & 2);
  position += trailingOnes;
  let suffixLength = count > 10 && trailingOnes < 3 ? 1 : 0;
  let bias = trailingOnes < 3 ? 2 : 0;
  for (let i = trailingOnes; i < count; i++) {
    const window = peekAt(position);
    const prefix = Math.clz32(window) - 8;
    let code = bias;
    position += prefix + 1;
    if (prefix < 14) {
      code += (prefix << suffixLength) + ((window >> (23 - prefix - suffixLength)) & ((1 << suffixLength) - 1));
      position += suffixLength;
    } else {
      if (prefix > 23) throw damaged('a level_prefix is too long');
      const suffixSize = prefix > 14 ? prefix - 3 : suffixLength || 4;
      code += (Math.min(prefix, 15) << suffixLength) + (peekAt(position) >> (24 - suffixSize));
      if (prefix > 14) code += (suffixLength === 0 ? 15 : 0) + (1 << (prefix - 3)) - 4096;
      position += suffixSize;
    }
    const size = (code + 2) >> 1;
    levels[i] = (size ^ (0 - (code & 1))) + (code & 1);
    bias = 0;
    if (suffixLength === 0) suffixLength = 1;
    if (size > 3 << (suffixLength - 1) && suffixLength < 6) suffixLength++;
  }
  payload.position = position;
}

function placeLevels(kind: number, firstIndex: number, count: number): void {
  const { writer } = slice;
  const { words, length } = writer;
  const size = BLOCK_SIZES[kind];
  let { position } = payload;
  let zerosLeft = 0;
  if (count < size) {
    const entry = codeAt(
      (size > 8 ? TOTAL_ZEROS : size === 4 ? TOTAL_ZEROS_2X2 : TOTAL_ZEROS_2X4) + count - 1,
      position,
    );
    position += entry & LENGTH_MASK;
    zerosLeft = entry >> LENGTH_BITS;
  }
  if (count + zerosLeft > size) throw damaged('a residual block has too many coefficients');
  const scan = (kind << 5) | (mb.field << 4);
  for (let i = 0, left = count - 1; ; i++, left--) {
    words[length + i] = (levels[i] << LEVEL_SHIFT) | (firstIndex + SCANS[scan + left + zerosLeft]);
    if (left === 0) break;
    if (zerosLeft > 0) {
      const entry = codeAt(RUN_BEFORE + Math.min(zerosLeft, 7) - 1, position);
      position += entry & LENGTH_MASK;
      zerosLeft -= entry >> LENGTH_BITS;
      if (zerosLeft < 0) throw damaged('a run of zeros leaves its block');
    }
  }
  writer.length = length + count;
  payload.position = position;
}
