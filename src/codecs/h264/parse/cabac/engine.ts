// The arithmetic decoding engine (9.3.1, 9.3.3.2).
import { damaged } from '../headers/syntax.ts';
import { payload } from '../slices/payload.ts';
import { CONTEXT_INITIALISERS } from './context-tables.ts';
import { RANGE_TAB_LPS, TRANS_IDX_LPS } from './tables.ts';

/** The state of each context: pStateIdx << 1 | valMPS. */
export const contexts = new Uint8Array(512);

/** By state, the four values of rangeTabLPS, a byte each. */
export const LPS_RANGES = Int32Array.from({ length: 128 }, (_, state) =>
  RANGE_TAB_LPS.slice(4 * (state >> 1), 4 * (state >> 1) + 4).reduce((word, range, i) => word | (range << (8 * i)), 0),
);

/** The state that follows: at 128 + state after the more probable symbol, at 128 + ~state after the other. */
export const NEXT_STATES = new Uint8Array(256);
for (let state = 0; state < 128; state++) {
  NEXT_STATES[128 + state] = state < 124 ? state + 2 : state;
  NEXT_STATES[128 + ~state] = (TRANS_IDX_LPS[state >> 1] << 1) | ((state & 1) ^ (state < 2 ? 1 : 0));
}

class Engine {
  /** codIRange. */
  range = 0;
  /** codIOffset, followed by `spare` bits read ahead. Renormalising only has to lower `spare`. */
  value = 0;
  spare = 0;
  nextByte = 0;
}

export const engine = new Engine();

/** `table` is 0 for an I slice, else cabac_init_idc + 1. */
export function initialiseContexts(table: number, sliceQp: number): void {
  const pairs = CONTEXT_INITIALISERS[table];
  const qp = Math.max(sliceQp, 0);
  for (let i = 0; 2 * i < pairs.length; i++) {
    const state = Math.min(Math.max((Math.imul(pairs[2 * i], qp) >> 4) + pairs[2 * i + 1], 1), 126);
    contexts[i] = state <= 63 ? (63 - state) << 1 : ((state - 64) << 1) | 1;
  }
}

/** Starts at the first byte boundary from the payload's position. */
export function startEngine(): void {
  engine.nextByte = (payload.position + 7) >> 3;
  engine.range = 510;
  engine.value = nextBits();
  engine.spare = 7;
  if (engine.value >> 7 >= 510) throw damaged('the arithmetic code starts out of range');
}

/** The position of the first bit that the standard's engine would not have read yet. */
export function enginePosition(): number {
  return 8 * engine.nextByte - engine.spare;
}

/** The next 16 bits. */
export function nextBits(): number {
  const at = engine.nextByte;
  engine.nextByte = at + 2;
  return payload.view.getUint16(Math.min(at, payload.length));
}

/** DecodeDecision. Which symbol comes is what a processor cannot predict, so a mask chooses instead of a branch. */
export function decision(context: number): number {
  let { range, value, spare } = engine;
  let state = contexts[context];
  const lpsRange = (LPS_RANGES[state] >> ((range >> 3) & 24)) & 255;
  range = (range - lpsRange) | 0;
  const isLps = ((range << spare) + ~value) >> 31;
  value = (value - ((range << spare) & isLps)) | 0;
  range ^= (range ^ lpsRange) & isLps;
  state ^= isLps;
  contexts[context] = NEXT_STATES[(128 + state) | 0];
  const shift = Math.clz32(range) - 23;
  spare = (spare - shift) | 0;
  if (spare < 0) {
    value = (value << 16) | nextBits();
    spare += 16;
  }
  engine.range = range << shift;
  engine.value = value;
  engine.spare = spare;
  return state & 1;
}

export function bypass(): number {
  if (--engine.spare < 0) refill();
  const scaled = engine.range << engine.spare;
  const isOne = (scaled + ~engine.value) >> 31;
  engine.value -= scaled & isOne;
  return isOne & 1;
}

/** The k-th order Exp-Golomb suffix of a large level or vector difference (9.3.2.3). */
export function bypassExpGolomb(order: number): number {
  let bits = order;
  while (bypass()) {
    if (++bits > 19) throw damaged('an escape code is too long');
  }
  let value = 1;
  for (; bits > 0; bits--) value = (value << 1) | bypass();
  return value - (1 << order);
}

/** DecodeTerminate. */
export function terminate(): boolean {
  const range = engine.range - 2;
  if (engine.value >= range << engine.spare) return true;
  if (range >= 256) {
    engine.range = range;
  } else {
    engine.range = range << 1;
    if (--engine.spare < 0) refill();
  }
  return false;
}

function refill(): void {
  engine.value = (engine.value << 16) | nextBits();
  engine.spare += 16;
}
