// One rectangle of motion-compensated prediction (5.3.5.3): rows, then columns, then one rounding.
import type { Samples } from '../../picture.ts';
import { FILTER_TAPS } from '../pixels/filter-taps.ts';
import { areaColumn, areaColumns, areaRow, areaRows } from '../plan.ts';
import { clamp, Plane, type Surface } from './surface.ts';

/** The largest block with the filter's margins. */
const WINDOW = 128 + 7;
const narrowWindow = new Uint8Array(WINDOW * WINDOW);
const deepWindow = new Uint16Array(WINDOW * WINDOW);
const filteredRows = new Int32Array(WINDOW * 128);
const { imul } = Math;

/** Copies the area at (left, top), with the plane's edge samples repeated outside it. */
function fillWindow(source: Samples, plane: Plane, left: number, top: number, width: number, height: number): Samples {
  const window = source.BYTES_PER_ELEMENT === 1 ? narrowWindow : deepWindow;
  const { lastX } = plane;
  for (let y = 0; y < height; y++) {
    const row = plane.start + clamp(top + y, 0, plane.lastY) * plane.width;
    for (let x = 0; x < width; x++) window[y * WINDOW + x] = source[row + clamp(left + x, 0, lastX)];
  }
  return window;
}

function scaleRows(source: Samples, from: number, stride: number, width: number, height: number): void {
  for (let y = 0, to = 0; y < height; y++, from += stride) {
    for (let x = 0; x < width; x++) filteredRows[to++] = source[from + x] << 7;
  }
}

function filterRows(source: Samples, from: number, stride: number, width: number, height: number, taps: number): void {
  const t0 = FILTER_TAPS[taps];
  const t1 = FILTER_TAPS[taps + 1];
  const t2 = FILTER_TAPS[taps + 2];
  const t3 = FILTER_TAPS[taps + 3];
  const t4 = FILTER_TAPS[taps + 4];
  const t5 = FILTER_TAPS[taps + 5];
  const t6 = FILTER_TAPS[taps + 6];
  const t7 = FILTER_TAPS[taps + 7];
  for (let y = 0, to = 0; y < height; y++, from += stride) {
    let a = source[from];
    let b = source[from + 1];
    let c = source[from + 2];
    let d = source[from + 3];
    let e = source[from + 4];
    let f = source[from + 5];
    let g = source[from + 6];
    for (let x = 0; x < width; x++) {
      const h = source[from + x + 7];
      filteredRows[to++] =
        imul(a, t0) + imul(b, t1) + imul(c, t2) + imul(d, t3) + imul(e, t4) + imul(f, t5) + imul(g, t6) + imul(h, t7);
      a = b;
      b = c;
      c = d;
      d = e;
      e = f;
      f = g;
      g = h;
    }
  }
}

/** Filters `filteredRows` downwards, in place. It leaves the sums scaled as the rows were. */
function filterColumns(width: number, height: number, taps: number): void {
  const t0 = FILTER_TAPS[taps];
  const t1 = FILTER_TAPS[taps + 1];
  const t2 = FILTER_TAPS[taps + 2];
  const t3 = FILTER_TAPS[taps + 3];
  const t4 = FILTER_TAPS[taps + 4];
  const t5 = FILTER_TAPS[taps + 5];
  const t6 = FILTER_TAPS[taps + 6];
  const t7 = FILTER_TAPS[taps + 7];
  const ahead = 7 * width;
  const end = width * height;
  for (let x = 0; x < width; x++) {
    let a = filteredRows[x];
    let b = filteredRows[x + width];
    let c = filteredRows[x + 2 * width];
    let d = filteredRows[x + 3 * width];
    let e = filteredRows[x + 4 * width];
    let f = filteredRows[x + 5 * width];
    let g = filteredRows[x + 6 * width];
    for (let at = x; at < end; at += width) {
      const h = filteredRows[at + ahead];
      const upper = imul(a, t0) + imul(b, t1) + imul(c, t2) + imul(d, t3);
      filteredRows[at] = (upper + imul(e, t4) + imul(f, t5) + imul(g, t6) + imul(h, t7)) >> 7;
      a = b;
      b = c;
      c = d;
      d = e;
      e = f;
      f = g;
      g = h;
    }
  }
}

/** A rectangle of one plane, inside the stored picture. */
export class Patch {
  plane = new Plane();
  x = 0;
  y = 0;
  width = 0;
  height = 0;
  filter = 0;

  /** Becomes a block's share of a plane. `area` is as `BLOCK_AREA`. */
  cover(plane: Plane, area: number): void {
    this.plane = plane;
    this.x = areaColumn(area) << (3 - plane.shiftX);
    this.y = areaRow(area) << (3 - plane.shiftY);
    this.width = Math.min(areaColumns(area) << (3 - plane.shiftX), plane.width - this.x);
    this.height = Math.min(areaRows(area) << (3 - plane.shiftY), plane.height - this.y);
  }

  /** Predicts it from `reference`, moved by (dx, dy) sixteenths. With `average`, it joins what is there already. */
  predict(surface: Surface, reference: Samples, dx: number, dy: number, average: boolean): void {
    const { plane, width, height } = this;
    const phaseX = dx & 15;
    const phaseY = dy & 15;
    const left = this.x + (dx >> 4) - (phaseX === 0 ? 0 : 3);
    const top = this.y + (dy >> 4) - (phaseY === 0 ? 0 : 3);
    const columns = phaseX === 0 ? width : width + 7;
    const rows = phaseY === 0 ? height : height + 7;
    const inside = left >= 0 && top >= 0 && left + columns - 1 <= plane.lastX && top + rows - 1 <= plane.lastY;
    const source = inside ? reference : fillWindow(reference, plane, left, top, columns, rows);
    const stride = inside ? plane.width : WINDOW;
    const from = inside ? plane.start + top * stride + left : 0;
    if ((phaseX | phaseY) === 0 && !average) {
      this.copy(surface.samples, source, from, stride);
      return;
    }
    if (phaseX === 0) scaleRows(source, from, stride, width, rows);
    else filterRows(source, from, stride, width, rows, (this.filter * 16 + phaseX) * 8);
    if (phaseY !== 0) filterColumns(width, height, (this.filter * 16 + phaseY) * 8);
    this.store(surface, average);
  }

  fill(samples: Samples, value: number): void {
    const { plane } = this;
    for (let y = 0, to = this.start(); y < this.height; y++, to += plane.width)
      samples.fill(value, to, to + this.width);
  }

  private start(): number {
    return this.plane.start + this.y * this.plane.width + this.x;
  }

  private copy(samples: Samples, source: Samples, from: number, stride: number): void {
    const { plane, width, height } = this;
    for (let y = 0, to = this.start(); y < height; y++, to += plane.width, from += stride) {
      for (let x = 0; x < width; x += 4) {
        samples[to + x] = source[from + x];
        samples[to + x + 1] = source[from + x + 1];
        samples[to + x + 2] = source[from + x + 2];
        samples[to + x + 3] = source[from + x + 3];
      }
    }
  }

  private store({ samples, maxSample }: Surface, average: boolean): void {
    const { plane, width, height } = this;
    for (let y = 0, to = this.start(), from = 0; y < height; y++, to += plane.width) {
      for (let x = 0; x < width; x++) {
        const sample = clamp((filteredRows[from++] + 64) >> 7, 0, maxSample);
        samples[to + x] = average ? (samples[to + x] + sample + 1) >> 1 : sample;
      }
    }
  }
}
