// Enlarges the base layer to the enhancement layer's size (5.3.10.2): columns, then rows, then one rounding.
import { MAX_PICTURE_SIDE } from '../../../limits.ts';
import type { Samples } from '../../picture.ts';
import { FILTER_TAPS, FILTER_UPSAMPLE } from '../pixels/filter-taps.ts';
import { PLAN_BASE_SIZE, PLAN_SIZE } from '../plan.ts';
import { clamp, type Plane, type Surface } from './surface.ts';

/** Samples of `line` before the base layer's first. */
const MARGIN = 3;
/** One row of the base layer, filtered downwards. Its end repeats for the taps, and for the stored picture's padding. */
const line = new Int32Array(MAX_PICTURE_SIDE + 32);
/** For each column of the target, in sixteenths of a base sample. */
const positions = new Int32Array(MAX_PICTURE_SIDE);

function tapsAt(position: number): number {
  return (FILTER_UPSAMPLE * 16 + (position & 15)) * 8;
}

function filterDownwards(source: Samples, { start, width, lastX, lastY }: Plane, position: number): void {
  line.fill(0, MARGIN, MARGIN + lastX + 1);
  for (let tap = 0; tap < 8; tap++) {
    const weight = FILTER_TAPS[tapsAt(position) + tap];
    if (weight === 0) continue;
    const row = start + clamp((position >> 4) + tap - 3, 0, lastY) * width;
    for (let x = 0; x <= lastX; x++) line[MARGIN + x] += Math.imul(weight, source[row + x]);
  }
  line.fill(line[MARGIN], 0, MARGIN);
  line.fill(line[MARGIN + lastX], MARGIN + lastX, MARGIN + lastX + 24);
}

export function upsample(words: Int32Array, surface: Surface, base: Surface): void {
  const { samples, maxSample } = surface;
  const width = words[PLAN_SIZE] & 0xffff;
  const height = words[PLAN_SIZE] >>> 16;
  const baseWidth = Math.min(words[PLAN_BASE_SIZE] & 0xffff, width);
  const baseHeight = Math.min(words[PLAN_BASE_SIZE] >>> 16, height);
  for (let index = 0; index < 3; index++) {
    const plane = surface.planes[index];
    for (let x = 0; x < plane.width; x++) positions[x] = (x * 16 * baseWidth) / width;
    for (let y = 0, to = plane.start; y < plane.height; y++) {
      filterDownwards(base.samples, base.planes[index], ((y * 16 * baseHeight) / height) | 0);
      for (let x = 0; x < plane.width; x++) {
        const taps = tapsAt(positions[x]);
        const from = positions[x] >> 4;
        let sum = 8192;
        for (let tap = 0; tap < 8; tap++) sum = (sum + Math.imul(FILTER_TAPS[taps + tap], line[from + tap])) | 0;
        samples[to++] = clamp(sum >> 14, 0, maxSample);
      }
    }
  }
}
