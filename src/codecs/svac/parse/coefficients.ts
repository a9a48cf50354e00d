// The tokens of one transform block (5.3.6.2, 5.4.2.4.4).
import { COEFFICIENT_LEVEL_SHIFT } from '../plan.ts';
import type { WordList } from '../planning/lists.ts';
import type { BoolDecoder } from './bool-decoder.ts';
import { EXTRA_BIT_PROBS, PARETO_PROBS } from './coefficient-tables.ts';
import { SCAN_COLUMN, SCAN_DEFAULT, SCAN_ROW, SCANS } from './scan-tables.ts';
import { TOKEN_TREE, TX_32X32 } from './syntax.ts';

/** Table 139: how much a token counts in its neighbours' contexts. */
const TOKEN_ENERGY = Uint8Array.of(0, 1, 2, 3, 3, 4, 4, 5, 5, 5, 5);
const FIRST_CATEGORY = 5;

/** The two earlier positions whose tokens give a position its context (tables 129 to 138). */
export function contextNeighbours(position: number, txSize: number, scan: number): [number, number] {
  const side = 4 << txSize;
  const above = position - side;
  const left = position - 1;
  if (above < 0 || (scan === SCAN_ROW && position % side > 0)) return [left, left];
  return position % side === 0 || scan === SCAN_COLUMN ? [above, above] : [above, left];
}

/** Tables 127 and 128. */
function bandOf(index: number, txSize: number): number {
  return [1, 3, 6, 10, txSize === 0 ? 13 : 21].filter((start) => index >= start).length;
}

// One step of a scan: its position, then the next step's two neighbours and where its band's probabilities start.
const STEP_WORDS = 4;
const steps: number[] = [];
const SCAN_STARTS = new Int32Array(4 * 3);
SCANS.forEach((scans, txSize) => {
  scans.forEach((positions, scan) => {
    SCAN_STARTS[txSize * 3 + scan] = steps.length;
    positions.forEach((position, index) => {
      // Band 0 has three contexts, and the others six.
      const band = (bandOf(index + 1, txSize) * 6 - 3) * 3;
      steps.push(position, ...contextNeighbours(positions[index + 1] ?? 1, txSize, scan), band);
    });
  });
});
const STEPS = Uint16Array.from(steps);

/** 5.3.6.3, for an intra luma block. */
export function scanForMode(mode: number, txSize: number): number {
  if (txSize === TX_32X32) return SCAN_DEFAULT;
  if (mode >= 9 && mode <= 17) return SCAN_ROW;
  return mode >= 24 && mode <= 31 ? SCAN_COLUMN : SCAN_DEFAULT;
}

const energies = new Uint8Array(32 * 32);

function readCategory(bits: BoolDecoder, token: number): number {
  const probs = EXTRA_BIT_PROBS[token - FIRST_CATEGORY];
  let extra = 0;
  for (let bit = 0; bit < probs.length; bit++) extra = (extra << 1) | bits.read(probs[bit]);
  return 3 + (1 << (token - 4)) + extra;
}

/**
 * Reads a block whose first end-of-block bin, at `probs[at]`, said that there is more. `set` is where its
 * probabilities start. Writes the levels after the end of `list`, and returns how many there are.
 */
export function readTokens(
  bits: BoolDecoder,
  probs: Uint8Array,
  set: number,
  at: number,
  txSize: number,
  scan: number,
  list: WordList,
): number {
  const { words, length } = list;
  let step = SCAN_STARTS[txSize * 3 + scan];
  const end = step + (STEP_WORDS << (4 + 2 * txSize));
  let written = length;
  let context = at;
  // Half of all parsing time is spent here, so the commonest bins are `BoolDecoder.read` spelt out on locals. Each
  // leaves `range` to be normalised before the next, and `ahead` is topped up to last for two.
  let { value, range, ahead } = bits;
  let token = 0;
  do {
    let shift = Math.clz32(range) - 24;
    range <<= shift;
    for (ahead -= shift; ahead < 7; ahead += 8) value = (value << 8) | bits.nextByte();
    let split: number;
    if (token > 0) {
      split = 1 + (((range - 1) * probs[context]) >> 8);
      const isEnd = value < split << ahead;
      if (isEnd) {
        range = split;
        break;
      }
      value -= split << ahead;
      shift = Math.clz32(range - split) - 24;
      range = (range - split) << shift;
      ahead -= shift;
    }

    const position = STEPS[step];
    split = 1 + (((range - 1) * probs[context + 1]) >> 8);
    const isZero = value < split << ahead;
    if (isZero) {
      range = split;
      token = 0;
    } else {
      value -= split << ahead;
      shift = Math.clz32(range - split) - 24;
      range = (range - split) << shift;
      for (ahead -= shift; ahead < 7; ahead += 8) value = (value << 8) | bits.nextByte();

      let magnitude = 1;
      split = 1 + (((range - 1) * probs[context + 2]) >> 8);
      const isOne = value < split << ahead;
      if (isOne) {
        token = 1;
        shift = Math.clz32(split) - 24;
        range = split << shift;
        ahead -= shift;
      } else {
        bits.resume(value - (split << ahead), range - split, ahead);
        token = bits.tree(TOKEN_TREE, PARETO_PROBS, (probs[context + 2] - 1) * 8);
        magnitude = token < FIRST_CATEGORY ? token : readCategory(bits, token);
        ({ value, range, ahead } = bits);
      }

      split = (range + 1) >> 1;
      const negative = ((split << ahead) - 1 - value) >> 31;
      value -= (split << ahead) & negative;
      range = split + ((range - 2 * split) & negative);
      words[written++] = (((magnitude ^ negative) - negative) << COEFFICIENT_LEVEL_SHIFT) | position;
    }
    energies[position] = TOKEN_ENERGY[token];
    context = set + STEPS[step + 3] + 3 * ((1 + energies[STEPS[step + 1]] + energies[STEPS[step + 2]]) >> 1);
    step += STEP_WORDS;
  } while (step < end);
  bits.resume(value, range, ahead);
  return written - length;
}
