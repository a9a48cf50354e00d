// The interpolation filters for 8-bit samples, four at a time. A word splits into its even and its odd bytes,
// and each of those is a pair of 16-bit lanes that ordinary arithmetic works on together.
import { type Filters, type Region, SampleFilters } from './interpolation.ts';
import { clip } from './macroblock.ts';

const LANES = 0x00ff00ff;
/** Keeps a lane's six-tap sum positive, and is 256 after the shift. */
const BIAS = 8192;
const BIASES = BIAS * 0x10001;
const ROUNDED_BIASES = (BIAS + 16) * 0x10001;

/** Six taps on both lanes. The sums lie between -2550 and 10710, so they need a bias before they are split. */
function sixTaps(a: number, b: number, c: number, d: number, e: number, f: number): number {
  return (Math.imul((((c + d) << 2) - b - e) | 0, 5) + a + f) | 0;
}

function clipLanes(biased: number): number {
  return clip((biased & 0x3ff) - 256, 255) | (clip(((biased >> 16) & 0x3ff) - 256, 255) << 16);
}

/** Rounds and clips the sums of the even and the odd samples, and joins them in a word. */
function halfSamples(evenSums: number, oddSums: number): number {
  const even = (evenSums + ROUNDED_BIASES) >> 5;
  const odd = (oddSums + ROUNDED_BIASES) >> 5;
  // A lane runs from 176 to 591, so it has bit 8 just when it needs no clipping.
  if ((even & odd & 0x01000100) === 0x01000100) return (even & LANES) | ((odd & LANES) << 8);
  return clipLanes(even) | (clipLanes(odd) << 8);
}

/** (a + b + 1) >> 1 on each byte. */
function mean(a: number, b: number): number {
  return ((a | b) - (((a ^ b) >> 1) & 0x7f7f7f7f)) | 0;
}

export class PackedFilters implements Filters {
  private readonly narrow = new SampleFilters(255);
  /** The biased vertical sums of a block, 24 to a row. */
  private readonly sums = new Int32Array(24 * 16);

  whole(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void {
    if (width < 4) {
      this.narrow.whole(from, offset, to, width, height, blend);
      return;
    }
    const { view: source, stride } = from;
    const { view: target, stride: outStride } = to;
    for (let y = 0, at = from.at + offset, out = to.at; y < height; y++, at += stride, out += outStride) {
      for (let x = 0; x < width; x += 4) {
        const word = source.getInt32(at + x, true);
        target.setInt32(out + x, blend ? mean(word, target.getInt32(out + x, true)) : word, true);
      }
    }
  }

  horizontal(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void {
    const { view: source, stride } = from;
    const { view: target, stride: outStride } = to;
    for (let y = 0, at = from.at + offset, out = to.at; y < height; y++, at += stride, out += outStride) {
      const first = source.getInt32(at - 2, true);
      let a = first & LANES;
      let b = (first >> 8) & LANES;
      for (let x = 0; x < width; x += 4) {
        const near = source.getInt32(at + x, true);
        const far = source.getInt32(at + x + 2, true);
        const c = near & LANES;
        const d = (near >> 8) & LANES;
        const e = far & LANES;
        const f = (far >> 8) & LANES;
        const g = (source.getInt32(at + x + 3, true) >> 8) & LANES;
        const word = halfSamples(sixTaps(a, b, c, d, e, f), sixTaps(b, c, d, e, f, g));
        target.setInt32(out + x, blend ? mean(word, target.getInt32(out + x, true)) : word, true);
        a = e;
        b = f;
      }
    }
  }

  vertical(from: Region, offset: number, to: Region, width: number, height: number, blend: boolean): void {
    const { view: source, stride } = from;
    const { view: target, stride: outStride } = to;
    for (let x = 0; x < width; x += 4) {
      let at = from.at + offset + x + 3 * stride;
      let a = source.getInt32(at - 5 * stride, true);
      let b = source.getInt32(at - 4 * stride, true);
      let c = source.getInt32(at - 3 * stride, true);
      let d = source.getInt32(at - 2 * stride, true);
      let e = source.getInt32(at - stride, true);
      for (let y = 0, out = to.at + x; y < height; y++, at += stride, out += outStride) {
        const f = source.getInt32(at, true);
        const word = halfSamples(evenTaps(a, b, c, d, e, f), evenTaps(a >> 8, b >> 8, c >> 8, d >> 8, e >> 8, f >> 8));
        target.setInt32(out, blend ? mean(word, target.getInt32(out, true)) : word, true);
        a = b;
        b = c;
        c = d;
        d = e;
        e = f;
      }
    }
  }

  centre(from: Region, to: Region, width: number, height: number): void {
    this.sumColumns(from, width, height);
    const { sums } = this;
    const { samples: target, stride: outStride } = to;
    for (let y = 0, at = 0, out = to.at; y < height; y++, at += 24, out += outStride) {
      let a = sums[at];
      let b = sums[at + 1];
      let c = sums[at + 2];
      let d = sums[at + 3];
      let e = sums[at + 4];
      for (let x = 0; x < width; x++) {
        const f = sums[at + x + 5];
        target[out + x] = clip((sixTaps(a, b, c, d, e, f) + (512 - 32 * BIAS)) >> 10, 255);
        a = b;
        b = c;
        c = d;
        d = e;
        e = f;
      }
    }
  }

  chroma(from: Region, to: Region, width: number, height: number, xFrac: number, yFrac: number): void {
    if (width < 4) {
      this.narrow.chroma(from, to, width, height, xFrac, yFrac);
      return;
    }
    const { view: source, stride } = from;
    const { view: target, stride: outStride } = to;
    for (let x = 0; x < width; x += 4) {
      let evenAbove = 0;
      let oddAbove = 0;
      for (let y = -1, at = from.at + x, out = to.at + x - outStride; y < height; y++, at += stride, out += outStride) {
        const word = source.getInt32(at, true);
        const next = source.getInt32(at + 1, true);
        const even = between(word & LANES, next & LANES, xFrac);
        const odd = between(next & LANES, (next >> 8) & LANES, xFrac);
        if (y >= 0) {
          const low = ((between(evenAbove, even, yFrac) + 0x200020) >> 6) & LANES;
          const high = ((between(oddAbove, odd, yFrac) + 0x200020) >> 6) & LANES;
          target.setInt32(out, low | (high << 8), true);
        }
        evenAbove = even;
        oddAbove = odd;
      }
    }
  }

  private sumColumns({ view: source, at: start, stride }: Region, width: number, height: number): void {
    const { sums } = this;
    for (let x = 0; x < width + 5; x += 4) {
      // The last word overlaps the one before it, so that nothing beyond the filter's reach is read.
      const column = x > width ? width + 1 : x;
      let at = start + column - 2 + 3 * stride;
      let a = source.getInt32(at - 5 * stride, true);
      let b = source.getInt32(at - 4 * stride, true);
      let c = source.getInt32(at - 3 * stride, true);
      let d = source.getInt32(at - 2 * stride, true);
      let e = source.getInt32(at - stride, true);
      for (let y = 0, out = column; y < height; y++, at += stride, out += 24) {
        const f = source.getInt32(at, true);
        const even = (evenTaps(a, b, c, d, e, f) + BIASES) | 0;
        const odd = (evenTaps(a >> 8, b >> 8, c >> 8, d >> 8, e >> 8, f >> 8) + BIASES) | 0;
        sums[out] = even & 0xffff;
        sums[out + 1] = odd & 0xffff;
        sums[out + 2] = even >> 16;
        sums[out + 3] = odd >> 16;
        a = b;
        b = c;
        c = d;
        d = e;
        e = f;
      }
    }
  }
}

/** Six taps on the even bytes of six words. */
function evenTaps(a: number, b: number, c: number, d: number, e: number, f: number): number {
  return sixTaps(a & LANES, b & LANES, c & LANES, d & LANES, e & LANES, f & LANES);
}

/** Eight times the point `eighths` of the way from `a` to `b`. */
function between(a: number, b: number, eighths: number): number {
  return ((a << 3) + Math.imul((b - a) | 0, eighths)) | 0;
}
