// Predicts the moving blocks: from one or two references, or as mid-grey.
import type { Picture } from '../../picture.ts';
import { AVERAGE_SPLIT_CHROMA_VECTORS } from '../pixel-readings.ts';
import * as P from '../plan.ts';
import { Patch } from './interpolate.ts';
import type { Surface } from './surface.ts';

const patch = new Patch();

/** The mean, halves away from zero, of `1 << log2` vectors' x (with `shift` 16) or y (with `shift` 0). */
function meanComponent(words: Int32Array, first: number, log2: number, shift: number): number {
  let sum = 0;
  for (let index = 0; index < 1 << log2; index++) sum += (words[first + index] << shift) >> 16;
  const magnitude = (Math.abs(sum) + ((1 << log2) >> 1)) >> log2;
  return sum < 0 ? 0 - magnitude : magnitude;
}

/** Predicts `patch` with the mean of `1 << log2` vectors at `vectors`; those of a second reference are `gap` on. */
function predictPatch(
  words: Int32Array,
  info: number,
  vectors: number,
  log2: number,
  gap: number,
  surface: Surface,
  slots: readonly Picture[],
): void {
  const { shiftX, shiftY } = patch.plane;
  for (let second = 0; second <= (info & P.INFO_COMPOUND ? 1 : 0); second++) {
    const slot = (info >> (second ? P.INFO_SECOND_SLOT_SHIFT : P.INFO_SLOT_SHIFT)) & 63;
    const dx = meanComponent(words, vectors + second * gap, log2, 16) << (1 - shiftX);
    const dy = meanComponent(words, vectors + second * gap, log2, 0) << (1 - shiftY);
    patch.predict(surface, surface.reference(slots, slot), dx, dy, second > 0);
  }
}

function predictSplit(words: Int32Array, at: number, surface: Surface, slots: readonly Picture[]): void {
  const { x, y, plane } = patch;
  const vectors = P.listStart(words, P.LIST_SPLIT_VECTORS) + words[at + P.BLOCK_VECTORS];
  const covered = plane.shiftX + plane.shiftY;
  const log2 = AVERAGE_SPLIT_CHROMA_VECTORS ? covered : 0;
  patch.width = 4;
  patch.height = 4;
  for (let quarter = 0; quarter < 4; quarter += 1 << covered) {
    patch.x = x + (quarter & 1) * 4;
    patch.y = y + (quarter >> 1) * 4;
    predictPatch(words, words[at + P.BLOCK_INFO], vectors + quarter, log2, 4, surface, slots);
  }
}

export function predictInter(words: Int32Array, surface: Surface, slots: readonly Picture[]): void {
  const end = P.listStart(words, P.LIST_MOVING_BLOCKS + 2);
  for (let at = P.listStart(words, P.LIST_MOVING_BLOCKS); at < end; at += P.BLOCK_WORDS) {
    const info = words[at + P.BLOCK_INFO];
    patch.filter = (info >> P.INFO_FILTER_SHIFT) & 3;
    for (let index = 0; index < 3; index++) {
      patch.cover(surface.planes[index], words[at + P.BLOCK_AREA]);
      if (info & P.INFO_GREY) patch.fill(surface.samples, 1 << (surface.bitDepth - 1));
      else if (info & P.INFO_SPLIT) predictSplit(words, at, surface, slots);
      else predictPatch(words, info, at + P.BLOCK_VECTORS, 0, 1, surface, slots);
    }
  }
}
