// Joins the plans that several lanes made of one picture, each from its own tiles.
import type { Plan } from '../../codec.ts';
import * as P from '../plan.ts';
import { assemblePlan, createLists } from './lists.ts';

const lists = createLists();
/** How long each list was before the part in hand. */
const before = new Int32Array(P.LIST_COUNT);

function shiftField(list: number, recordWords: number, field: number, amount: number): void {
  const { words, length } = lists[list];
  for (let at = before[list] + field; at < length; at += recordWords) words[at] += amount;
}

/** Makes the indices in the part just appended count from the start of the joined lists. */
function shiftIndices(): void {
  const blocks = lists[P.LIST_MOVING_BLOCKS];
  for (let at = before[P.LIST_MOVING_BLOCKS]; at < blocks.length; at += P.BLOCK_WORDS) {
    if (blocks.words[at + P.BLOCK_INFO] & P.INFO_SPLIT)
      blocks.words[at + P.BLOCK_VECTORS] += before[P.LIST_SPLIT_VECTORS];
  }
  for (let list = P.LIST_RESIDUALS; list < P.LIST_INTRA_BLOCKS; list++) {
    shiftField(list, P.RESIDUAL_WORDS, P.RESIDUAL_FIRST, before[P.LIST_COEFFICIENTS]);
  }
  const { words, length } = lists[P.LIST_INTRA_BLOCKS];
  for (let at = before[P.LIST_INTRA_BLOCKS]; at < length; at += P.INTRA_WORDS) {
    if (words[at + P.INTRA_RESIDUAL] === 0) continue;
    words[at + P.INTRA_RESIDUAL] +=
      before[P.LIST_RESIDUALS + 2 * ((words[at] >> P.INTRA_TX_SHIFT) & 3)] / P.RESIDUAL_WORDS;
  }
  shiftField(P.LIST_INTRA_GROUPS, P.GROUP_WORDS, P.GROUP_FIRST_BLOCK, before[P.LIST_INTRA_BLOCKS] / P.INTRA_WORDS);
  shiftField(P.LIST_INTRA_GROUPS, P.GROUP_WORDS, P.GROUP_FIRST_STEP, before[P.LIST_INTRA_STEPS]);
}

function append({ words }: Plan): void {
  for (let index = 0; index < P.LIST_COUNT; index++) {
    const list = lists[index];
    const part = words.subarray(P.listStart(words, index), P.listStart(words, index + 1));
    before[index] = list.length;
    if (list.length > 0 && (index === P.LIST_CTUS || index === P.LIST_ALF_FILTERS)) {
      // Every part has the whole of these lists, with zeros for what only another lane knows.
      for (let at = 0; at < part.length; at++) list.words[at] |= part[at];
    } else {
      list.extend(part.length);
      list.words.set(part, before[index]);
    }
  }
  shiftIndices();
}

/**
 * Tiles do not predict from each other, so the parts' intra levels simply run side by side. The result takes over a
 * part's buffer if one has room.
 */
export function mergePlans(parts: readonly Plan[]): Plan {
  for (const list of lists) list.length = 0;
  for (const part of parts) append(part);
  const planBuffer = (length: number) =>
    parts.find(({ words }) => words.length >= length)?.words ?? new Uint32Array(length);
  return assemblePlan(parts[0].words.subarray(0, P.PLAN_LISTS), lists, { planBuffer });
}
