// Fractional sample interpolation (8.4.2.2), a sample at a time and for any bit depth.
import type { Samples } from '../../picture.ts';
import { clip } from './macroblock.ts';

const views = new WeakMap<Samples, DataView>();

/** A place in an array of samples, from which a block extends. */
export class Region {
  samples: Samples;
  /** The same memory, for reading four 8-bit samples at any alignment. */
  view: DataView;
  at = 0;
  stride: number;

  constructor(samples: Samples, stride: number) {
    this.samples = samples;
    this.view = viewOf(samples);
    this.stride = stride;
  }

  point(samples: Samples, at: number, stride: number): void {
    if (samples !== this.samples) {
      this.samples = samples;
      this.view = viewOf(samples);
    }
    this.at = at;
    this.stride = stride;
  }
}

function viewOf(samples: Samples): DataView {
  let view = views.get(samples);
  if (!view) {
    view = new DataView(samples.buffer, samples.byteOffset, samples.byteLength);
    views.set(samples, view);
  }
  return view;
}

/** Each fills a block at `to` from `from`, moved on by `offset`; with `blend`, it averages with what is there. */
export interface Filters {
  whole(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void;
  horizontal(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void;
  vertical(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void;
  /** Half a sample both ways. */
  centre(from: Region, to: Region, width: number, height: number): void;
  /** The fractions are in eighths. */
  chroma(from: Region, to: Region, width: number, height: number, xFrac: number, yFrac: number): void;
}

/** A quarter position is the mean of the two nearest whole or half positions (Figure 8-4). */
export function interpolateLuma(
  filters: Filters,
  from: Region,
  to: Region,
  width: number,
  height: number,
  xFrac: number,
  yFrac: number,
): void {
  const right = xFrac === 3 ? 1 : 0;
  const below = yFrac === 3 ? from.stride : 0;
  if (xFrac === 0 || yFrac === 0) {
    if (xFrac !== 0) filters.horizontal(from, 0, to, width, height, false);
    if (yFrac !== 0) filters.vertical(from, 0, to, width, height, false);
    if (xFrac + yFrac !== 2) filters.whole(from, right + below, to, width, height, xFrac + yFrac !== 0);
    return;
  }
  const centred = xFrac === 2 || yFrac === 2;
  if (centred) filters.centre(from, to, width, height);
  if (yFrac !== 2) filters.horizontal(from, below, to, width, height, centred);
  if (xFrac !== 2) filters.vertical(from, right, to, width, height, true);
}

function sixTaps(values: Samples | Int32Array, at: number, step: number): number {
  const inner = values[at] + values[at + step];
  const middle = values[at - step] + values[at + 2 * step];
  return 20 * inner - 5 * middle + values[at - 2 * step] + values[at + 3 * step];
}

export class SampleFilters implements Filters {
  private readonly max: number;
  private readonly row = new Int32Array(21);

  constructor(maxSample: number) {
    this.max = maxSample;
  }

  whole(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void {
    const source = from.samples;
    const target = to.samples;
    for (let y = 0; y < height; y++) {
      let at = from.at + offset + y * from.stride;
      for (let out = to.at + y * to.stride, end = out + width; out < end; out++, at++) {
        target[out] = blend ? (target[out] + source[at] + 1) >> 1 : source[at];
      }
    }
  }

  horizontal(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void {
    this.half(from, offset, 1, to, width, height, blend);
  }

  vertical(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void {
    this.half(from, offset, from.stride, to, width, height, blend);
  }

  centre(from: Region, to: Region, width: number, height: number): void {
    const { row, max } = this;
    const { samples: source, stride } = from;
    const target = to.samples;
    for (let y = 0, at = from.at - 2, out = to.at; y < height; y++, at += stride, out += to.stride) {
      for (let x = 0; x < width + 5; x++) row[x] = sixTaps(source, at + x, stride);
      for (let x = 0; x < width; x++) target[out + x] = clip((sixTaps(row, x + 2, 1) + 512) >> 10, max);
    }
  }

  chroma(from: Region, to: Region, width: number, height: number, xFrac: number, yFrac: number): void {
    const { samples: source, stride } = from;
    const target = to.samples;
    for (let y = 0, at = from.at, out = to.at; y < height; y++, at += stride, out += to.stride) {
      let left = (8 - yFrac) * source[at] + yFrac * source[at + stride];
      for (let x = 0; x < width; x++) {
        const right = (8 - yFrac) * source[at + x + 1] + yFrac * source[at + x + 1 + stride];
        target[out + x] = ((8 - xFrac) * left + xFrac * right + 32) >> 6;
        left = right;
      }
    }
  }

  private half(from: Region, offset: number, step: number, to: Region, width: number, height: number, blend: boolean) {
    const source = from.samples;
    const target = to.samples;
    for (let y = 0; y < height; y++) {
      let at = from.at + offset + y * from.stride;
      for (let out = to.at + y * to.stride, end = out + width; out < end; out++, at++) {
        const value = clip((sixTaps(source, at, step) + 16) >> 5, this.max);
        target[out] = blend ? (target[out] + value + 1) >> 1 : value;
      }
    }
  }
}
