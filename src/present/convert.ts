// The twin of shaders/present/convert.wgsl: for PNG files, and for pages with neither WebGPU nor WebGL.
import type { Samples } from '../codecs/picture.ts';
import { CHROMA_HEIGHT, type Conversion, HEIGHT, ORIGIN, PARITY, SCALE, VISIBLE, WIDTH } from './conversion.ts';

const MAX_TAPS = 32;

/** For each output position along one axis, the samples under it and their shares. */
interface Taps {
  readonly starts: Int32Array;
  readonly positions: number[];
  readonly weights: number[];
  readonly low: number;
  readonly high: number;
}

function tapsAlong(count: number, origin: number, scale: number, low: number, high: number): Taps {
  const taps: Taps = { starts: new Int32Array(count + 1), positions: [], weights: [], low, high };
  const reach = Math.max(scale, 1) / 2;
  for (let index = 0; index < count; index++) {
    const centre = origin + (index + 0.5) * scale;
    const first = Math.floor(centre - reach);
    const end = Math.ceil(centre + reach);
    let total = 0;
    for (let at = first; at < end; at += Math.ceil((end - first) / MAX_TAPS)) {
      const weight = Math.min(at + 1, centre + reach) - Math.max(at, centre - reach);
      taps.positions.push(Math.min(high, Math.max(low, at)));
      taps.weights.push(weight);
      total += weight;
    }
    taps.starts[index + 1] = taps.weights.length;
    for (let tap = taps.starts[index]; tap < taps.weights.length; tap++) taps.weights[tap] /= total;
  }
  return taps;
}

class PlaneScaler {
  /** The output row last made. */
  readonly row: Float32Array;
  readonly #sums: Float32Array;
  readonly #start: number;
  readonly #stride: number;
  readonly #parity: number;
  readonly #across: Taps;
  readonly #down: Taps;

  constructor({ floats, integers }: Conversion, component: number, width: number, height: number) {
    const shiftX = component > 0 ? 1 : 0;
    const shiftY = component > 0 && integers[CHROMA_HEIGHT] < integers[HEIGHT] ? 1 : 0;
    const axis = (count: number, at: number, shift: number, siting: number) =>
      tapsAlong(
        count,
        floats[ORIGIN + at] / 2 ** shift + siting,
        floats[SCALE + at] / 2 ** shift,
        integers[VISIBLE + at] >> shift,
        integers[VISIBLE + 2 + at] >> shift,
      );
    this.#stride = integers[WIDTH] >> shiftX;
    this.#start =
      shiftX * integers[WIDTH] * integers[HEIGHT] + (component >> 1) * this.#stride * integers[CHROMA_HEIGHT];
    this.#parity = integers[PARITY];
    this.#across = axis(width, 0, shiftX, shiftX * 0.25);
    this.#down = axis(height, 1, shiftY, 0);
    this.#sums = new Float32Array(this.#stride);
    this.row = new Float32Array(width);
  }

  makeRow(index: number, current: Samples, previous: Samples | undefined): void {
    const sums = this.#sums.fill(0);
    const down = this.#down;
    for (let tap = down.starts[index]; tap < down.starts[index + 1]; tap++) {
      this.#addRow(down.positions[tap], down.weights[tap], current, previous);
    }
    const { starts, positions, weights } = this.#across;
    for (let x = 0; x < this.row.length; x++) {
      let sum = 0;
      for (let tap = starts[x]; tap < starts[x + 1]; tap++) sum += weights[tap] * sums[positions[tap]];
      this.row[x] = sum;
    }
  }

  #addRow(y: number, weight: number, current: Samples, previous: Samples | undefined): void {
    const sums = this.#sums;
    const stride = this.#stride;
    const { low, high } = this.#down;
    const row = this.#start + y * stride;
    if (this.#parity < 0 || (y & 1) === this.#parity || low === high) {
      for (let x = 0; x < stride; x++) sums[x] += weight * current[row + x];
      return;
    }
    const up = y > low ? -stride : stride;
    const down = y < high ? stride : -stride;
    const twoUp = y - 1 > low ? -2 * stride : 0;
    const twoDown = y + 1 < high ? 2 * stride : 0;
    for (let at = row; at < row + stride; at++) {
      const woven = current[at];
      const above = current[at + up];
      const below = current[at + down];
      let value = (above + below) / 2;
      if (previous) {
        const around = Math.max(Math.abs(above - previous[at + up]), Math.abs(below - previous[at + down]));
        const motion = 2 * Math.max(Math.abs(woven - previous[at]), around);
        const farUp = current[at + twoUp] - above;
        const farDown = current[at + twoDown] - below;
        const peak = Math.min(woven - above, woven - below, Math.max(farUp, farDown));
        const trough = Math.max(woven - above, woven - below, Math.min(farUp, farDown));
        const leeway = Math.max(motion, peak, -trough);
        value = Math.min(woven + leeway, Math.max(woven - leeway, value));
      }
      sums[at - row] += weight * value;
    }
  }
}

export function convertToRgba(
  conversion: Conversion,
  current: Samples,
  previous: Samples | undefined,
  width: number,
  height: number,
): Uint8ClampedArray<ArrayBuffer> {
  const rgba = new Uint8ClampedArray(width * height * 4).fill(255);
  const planes = [0, 1, 2].map((component) => new PlaneScaler(conversion, component, width, height));
  const [luma, cb, cr] = planes.map((plane) => plane.row);
  if (conversion.integers[CHROMA_HEIGHT] === 0) planes.length = 1;
  for (let y = 0; y < height; y++) {
    for (const plane of planes) plane.makeRow(y, current, previous);
    for (let channel = 0; channel < 3; channel++) {
      const [a, b, c, d] = conversion.floats.subarray(channel * 4, channel * 4 + 4);
      for (let x = 0; x < width; x++)
        rgba[(y * width + x) * 4 + channel] = 255 * (a * luma[x] + b * cb[x] + c * cr[x] + d);
    }
  }
  return rgba;
}
