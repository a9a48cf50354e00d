// The adaptive loop filter (5.3.9), from a copy of the picture after SAO.
import type { Samples } from '../../picture.ts';
import { ALF_OUTER_TAP_GAIN, ALF_TAP_OFFSETS } from '../pixel-readings.ts';
import * as P from '../plan.ts';
import { clamp, type Plane, type Surface } from './surface.ts';

const MARGIN = 4;
const STRIDE = 128 + 2 * MARGIN;
/** The unit in hand with its margins filled in, so that the filter itself needs no bounds. */
const padded = new Uint16Array(STRIDE * (128 + 4 + 2 * MARGIN));
const unit = { left: 0, top: 0, width: 0, height: 0 };
const { imul } = Math;

const [D0, D1, D2, D3, D4, D5, D6, D7, D8] = Array.from(
  { length: 9 },
  (_, tap) => ALF_TAP_OFFSETS[2 * tap] + ALF_TAP_OFFSETS[2 * tap + 1] * STRIDE,
);

/** Rows repeat beyond the unit, and columns beyond the picture. */
function padUnit(source: Samples, plane: Plane): void {
  const { left, top, width, height } = unit;
  const { lastX } = plane;
  const lastRow = Math.min(top + height - 1, plane.lastY);
  for (let y = 0; y < height + 2 * MARGIN; y++) {
    const row = plane.start + clamp(top + y - MARGIN, top, lastRow) * plane.width;
    for (let x = 0; x < width + 2 * MARGIN; x++)
      padded[y * STRIDE + x] = source[row + clamp(left + x - MARGIN, 0, lastX)];
  }
}

function pair(at: number, offset: number): number {
  return padded[at - offset] + padded[at + offset];
}

function filterUnit({ samples, maxSample }: Surface, plane: Plane, words: Int32Array, filter: number): void {
  const c0 = words[filter];
  const c1 = words[filter + 1];
  const c2 = words[filter + 2];
  const c3 = words[filter + 3];
  const c4 = words[filter + 4];
  const c5 = words[filter + 5];
  const c6 = words[filter + 6];
  const c7 = words[filter + 7];
  const c8 = words[filter + 8];
  const centre = words[filter + 9];
  for (let y = 0; y < unit.height; y++) {
    let to = plane.start + (unit.top + y) * plane.width + unit.left;
    for (let at = (y + MARGIN) * STRIDE + MARGIN, end = at + unit.width; at < end; at++) {
      let sum = imul(c0, pair(at, D0)) + imul(c1, pair(at, D1)) + imul(c2, pair(at, D2));
      sum += imul(c3, pair(at, D3)) + imul(c4, pair(at, D4)) + imul(c5, pair(at, D5));
      sum += imul(c6, pair(at, D6)) + imul(c7, pair(at, D7)) + imul(c8, pair(at, D8));
      samples[to++] = clamp((imul(sum, ALF_OUTER_TAP_GAIN) + imul(centre, padded[at]) + 32) >> 6, 0, maxSample);
    }
  }
}

/** The surface already holds what `source` does. */
export function applyAlf(words: Int32Array, surface: Surface, source: Samples): void {
  const { ctuLog2, ctuColumns, ctuRows } = surface;
  const filters = P.listStart(words, P.LIST_ALF_FILTERS);
  for (let row = 0, at = P.listStart(words, P.LIST_CTUS); row < ctuRows; row++) {
    for (let column = 0; column < ctuColumns; column++, at += P.CTU_WORDS) {
      for (let index = 0; index < 3; index++) {
        if (words[at + index] >>> P.CTU_ALF_SHIFT === 0) continue;
        const plane = surface.planes[index];
        const rowLog2 = ctuLog2 - plane.shiftY;
        unit.left = column << (ctuLog2 - plane.shiftX);
        unit.top = Math.max((row << rowLog2) - 4, 0);
        unit.width = Math.min(1 << (ctuLog2 - plane.shiftX), plane.width - unit.left);
        unit.height = (row === ctuRows - 1 ? plane.height : ((row + 1) << rowLog2) - 4) - unit.top;
        const filter = index === 0 ? words[at + P.CTU_SHARED] & 15 : P.ALF_LUMA_FILTERS + index - 1;
        padUnit(source, plane);
        filterUnit(surface, plane, words, filters + filter * P.ALF_FILTER_WORDS);
      }
    }
  }
}
