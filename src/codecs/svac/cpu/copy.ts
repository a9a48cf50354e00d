// Copies the still blocks from their references. It runs first, and may write over the rest of the picture.
import { SLOT_COUNT } from '../../codec.ts';
import type { Picture } from '../../picture.ts';
import * as P from '../plan.ts';
import { Patch } from './interpolate.ts';
import type { Surface } from './surface.ts';

const patch = new Patch();
const cellsBySlot = new Int32Array(SLOT_COUNT);

function slotOf(words: Int32Array, at: number): number {
  return (words[at + P.BLOCK_INFO] >> P.INFO_SLOT_SHIFT) & 63;
}

/** The slot that most is copied from, if that is over an eighth of the picture: one whole copy is then the quicker. */
function backgroundSlot(words: Int32Array, start: number, end: number, lumaSamples: number): number {
  cellsBySlot.fill(0);
  let best = 0;
  for (let at = start; at < end; at += P.BLOCK_WORDS) {
    const slot = slotOf(words, at);
    cellsBySlot[slot] += P.areaColumns(words[at + P.BLOCK_AREA]) * P.areaRows(words[at + P.BLOCK_AREA]);
    if (cellsBySlot[slot] > cellsBySlot[best]) best = slot;
  }
  return cellsBySlot[best] * 64 * 8 > lumaSamples ? best : -1;
}

export function copyStillBlocks(words: Int32Array, surface: Surface, slots: readonly Picture[]): void {
  const start = P.listStart(words, P.LIST_STILL_BLOCKS);
  const end = P.listStart(words, P.LIST_STILL_BLOCKS + 2);
  const background = backgroundSlot(words, start, end, surface.planes[1].start);
  if (background >= 0) surface.samples.set(surface.reference(slots, background));
  for (let at = start; at < end; at += P.BLOCK_WORDS) {
    if (slotOf(words, at) === background) continue;
    for (let index = 0; index < 3; index++) {
      patch.cover(surface.planes[index], words[at + P.BLOCK_AREA]);
      patch.predict(surface, surface.reference(slots, slotOf(words, at)), 0, 0, false);
    }
  }
}
