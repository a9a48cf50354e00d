// Predicts every block that is not intra: from one or two references, or as mid-grey.
import { SLOT_COUNT } from '../../codec.ts';
import type { Picture } from '../../picture.ts';
import { AVERAGE_SPLIT_CHROMA_VECTORS } from '../pixel-readings.ts';
import * as P from '../plan.ts';
import { Patch } from './interpolate.ts';
import { Plane, type Surface } from './surface.ts';

const NOT_A_COPY = P.INFO_INTRA | P.INFO_GREY | P.INFO_COMPOUND | P.INFO_SPLIT;
const patch = new Patch(new Plane());
const stillCells = new Int32Array(SLOT_COUNT);

/** The slot that a block copies without moving it, or -1. Beyond the true picture nothing is a plain copy. */
function stillSlot(words: Int32Array, at: number, luma: Plane): number {
  const area = words[at + P.BLOCK_AREA];
  const info = words[at + P.BLOCK_INFO];
  if (info & NOT_A_COPY || words[at + P.BLOCK_VECTORS] !== 0) return -1;
  const right = Math.min((P.areaColumn(area) + P.areaColumns(area)) << 3, luma.width);
  const bottom = Math.min((P.areaRow(area) + P.areaRows(area)) << 3, luma.height);
  return right > luma.lastX + 1 || bottom > luma.lastY + 1 ? -1 : (info >> P.INFO_SLOT_SHIFT) & 63;
}

/** A fixed camera's picture is mostly a copy of one reference, and one copy of it all is far quicker than many. */
function backgroundSlot(words: Int32Array, start: number, end: number, luma: Plane): number {
  stillCells.fill(0);
  let best = 0;
  for (let at = start; at < end; at += P.BLOCK_WORDS) {
    const slot = stillSlot(words, at, luma);
    if (slot < 0) continue;
    stillCells[slot] += P.areaColumns(words[at + P.BLOCK_AREA]) * P.areaRows(words[at + P.BLOCK_AREA]);
    if (stillCells[slot] > stillCells[best]) best = slot;
  }
  return stillCells[best] * 64 * 8 > luma.width * luma.height ? best : -1;
}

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
    const reference = slots[(info >> (second ? P.INFO_SECOND_SLOT_SHIFT : P.INFO_SLOT_SHIFT)) & 63].samples;
    const dx = meanComponent(words, vectors + second * gap, log2, 16) << (1 - shiftX);
    const dy = meanComponent(words, vectors + second * gap, log2, 0) << (1 - shiftY);
    patch.predict(
      surface,
      reference.length === surface.samples.length ? reference : surface.samples,
      dx,
      dy,
      second > 0,
    );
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
  const start = P.listStart(words, P.LIST_BLOCKS);
  const end = P.listStart(words, P.LIST_BLOCKS + 1);
  const luma = surface.planes[0];
  let background = backgroundSlot(words, start, end, luma);
  if (background >= 0 && slots[background].samples.length !== surface.samples.length) background = -1;
  if (background >= 0) surface.samples.set(slots[background].samples);
  for (let at = start; at < end; at += P.BLOCK_WORDS) {
    const area = words[at + P.BLOCK_AREA];
    const info = words[at + P.BLOCK_INFO];
    if (info & P.INFO_INTRA || (background >= 0 && stillSlot(words, at, luma) === background)) continue;
    patch.filter = (info >> P.INFO_FILTER_SHIFT) & 3;
    for (let index = 0; index < 3; index++) {
      const plane = surface.planes[index];
      patch.plane = plane;
      patch.x = P.areaColumn(area) << (3 - plane.shiftX);
      patch.y = P.areaRow(area) << (3 - plane.shiftY);
      patch.width = Math.min(P.areaColumns(area) << (3 - plane.shiftX), plane.width - patch.x);
      patch.height = Math.min(P.areaRows(area) << (3 - plane.shiftY), plane.height - patch.y);
      if (info & P.INFO_GREY) patch.fill(surface.samples, 1 << (surface.bitDepth - 1));
      else if (info & P.INFO_SPLIT) predictSplit(words, at, surface, slots);
      else predictPatch(words, info, at + P.BLOCK_VECTORS, 0, 1, surface, slots);
    }
  }
}
