// The arithmetic-coded second half of a picture parameter set: its modes and probability updates (5.4.2.2.2).
import { COMP_REF_UPDATES } from '../readings.ts';
import type { BoolDecoder } from './bool-decoder.ts';
import type { PictureHeader } from './picture-header.ts';
import * as T from './probabilities.ts';
import { COMPOUND_REFERENCE, REFERENCE_MODE_SELECT, SINGLE_REFERENCE, TX_32X32, TX_MODE_SELECT } from './syntax.ts';

const UPDATE_PROB = 252;

/** inv_map_table: every thirteenth distance has one of the shortest codes. */
export const INV_MAP_TABLE = Uint8Array.from([
  ...Array.from({ length: 20 }, (_, index) => 7 + 13 * index),
  ...Array.from({ length: 253 }, (_, index) => index + 1).filter((distance) => distance % 13 !== 7),
  253,
]);

function decodeTermSubexp(bits: BoolDecoder): number {
  if (bits.read(128) === 0) return bits.literal(4);
  if (bits.read(128) === 0) return bits.literal(4) + 16;
  if (bits.read(128) === 0) return bits.literal(5) + 32;
  const value = bits.literal(7);
  return value < 65 ? value + 64 : (value << 1) - 1 + bits.read(128);
}

function invRecenterNonneg(distance: number, centre: number): number {
  if (distance > 2 * centre) return distance;
  return distance & 1 ? centre - ((distance + 1) >> 1) : centre + (distance >> 1);
}

export function invRemapProb(deltaProb: number, prob: number): number {
  const distance = INV_MAP_TABLE[deltaProb];
  return prob <= 128 ? 1 + invRecenterNonneg(distance, prob - 1) : 255 - invRecenterNonneg(distance, 255 - prob);
}

function update(bits: BoolDecoder, probs: Uint8Array, start: number, count: number): void {
  for (let at = start; at < start + count; at++) {
    if (bits.read(UPDATE_PROB) === 1) probs[at] = invRemapProb(decodeTermSubexp(bits), probs[at]);
  }
}

function replace(bits: BoolDecoder, probs: Uint8Array, start: number, count: number): void {
  for (let at = start; at < start + count; at++) {
    if (bits.read(UPDATE_PROB) === 1) probs[at] = (bits.literal(7) << 1) | 1;
  }
}

/** Table 11. */
function readMvProbs(bits: BoolDecoder, probs: Uint8Array, allowHighPrecisionMv: boolean): void {
  const replaceInBoth = (start: number, end: number): void => {
    replace(bits, probs, T.MV_VERTICAL_PROBS + start, end - start);
    replace(bits, probs, T.MV_HORIZONTAL_PROBS + start, end - start);
  };
  replace(bits, probs, T.MV_JOINT_PROBS, 3);
  replaceInBoth(T.MV_SIGN, T.MV_CLASS0_FR);
  replaceInBoth(T.MV_CLASS0_FR, T.MV_CLASS0_HP);
  if (allowHighPrecisionMv) replaceInBoth(T.MV_CLASS0_HP, T.MV_HP + 1);
}

function readInterProbs(bits: BoolDecoder, header: PictureHeader): void {
  const { probs } = header;
  update(bits, probs, T.MODE_PROBS, 7 * 3);
  if (header.interpFilterSwitchable) update(bits, probs, T.FILTER_PROBS, 5 * 3);
  update(bits, probs, T.INTER_PROBS, 4);
  if (header.sequence.refsPerFrame >= 3 && bits.read(128) === 1) {
    header.referenceMode = bits.read(128) === 1 ? REFERENCE_MODE_SELECT : COMPOUND_REFERENCE;
  }
  if (header.referenceMode === REFERENCE_MODE_SELECT) update(bits, probs, T.COMP_INTER_PROBS, 5);
  if (header.referenceMode !== COMPOUND_REFERENCE) update(bits, probs, T.SINGLE_REF_PROBS, 5 * 4);
  if (header.referenceMode !== SINGLE_REFERENCE) {
    for (let context = 0; context < 5; context++) update(bits, probs, T.COMP_REF_PROBS + 3 * context, COMP_REF_UPDATES);
  }
  update(bits, probs, T.INTER_PARTITION_PROBS, 20 * 3);
  update(bits, probs, T.DQP_PROBS, 2 * 7);
  readMvProbs(bits, probs, header.allowHighPrecisionMv);
}

/** Sets the header's `txMode` and `referenceMode`, and updates its `probs`. */
export function readProbabilityUpdates(bits: BoolDecoder, header: PictureHeader): void {
  const { probs } = header;
  header.txMode = bits.literal(2);
  if (header.txMode === TX_32X32) header.txMode += bits.read(128);
  if (header.txMode === TX_MODE_SELECT) {
    for (let row = 0; row < 6; row++) update(bits, probs, T.TX_PROBS + 3 * row, 1 + (row >> 1));
  }
  for (let txSize = 0; txSize <= Math.min(header.txMode, TX_32X32); txSize++) {
    if (bits.read(128) === 1) update(bits, probs, T.COEF_PROBS + txSize * 4 * T.COEF_SET_SIZE, 4 * T.COEF_SET_SIZE);
  }
  update(bits, probs, T.SKIP_PROBS, 3);
  for (let plane = 0; plane < 3; plane++) {
    if ((header.alfPlanes >> plane) & 1) update(bits, probs, T.ALF_PROBS + 4 * plane, 4);
  }
  if (header.inter) readInterProbs(bits, header);
}
