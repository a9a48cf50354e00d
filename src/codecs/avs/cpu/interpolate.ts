// Luma and chroma interpolation (9.9.2), four samples at a time.
//
// A word's even and odd bytes go through a filter apart, as two 16-bit lanes of one integer. A bias keeps each
// lane positive, so that neither borrows from the other.
import { LUMA_TAPS } from '../tables.ts';
import { clamp, clip1, type Plane, scratchPlane } from './surface.ts';

const LANES = 0x00010001;
const LOW_BYTES = 0x00ff00ff;

/** A block that reaches outside its picture is read from here. */
const patch = scratchPlane(24, 24);
/** The horizontal pass of a two-dimensional filter: even lanes, then odd, for each four samples. */
const filtered = new Int32Array(8 * 21);

/** Copies the area with its first sample at (x, y) into `patch`, repeating the plane's edges. */
function fillPatch(source: Plane, x: number, y: number, width: number, height: number): void {
  const { bytes, origin, stride } = source;
  for (let row = 0; row < height; row++) {
    const from = origin + clamp(y + row, 0, source.height - 1) * stride;
    for (let column = 0; column < width; column++) {
      patch.bytes[row * patch.stride + column] = bytes[from + clamp(x + column, 0, source.width - 1)];
    }
  }
}

/** Clips lanes that hold a sample plus 256, and joins them into four bytes. */
function clipLanes(even: number, odd: number): number {
  if ((even & odd & (256 * LANES)) === 256 * LANES) return (even & LOW_BYTES) | ((odd & LOW_BYTES) << 8);
  return clipPair(even) | (clipPair(odd) << 8);
}

function clipPair(lanes: number): number {
  const inside = (lanes >> 8) & LANES;
  const above = (lanes >> 9) & LANES;
  return (lanes & (inside * 255)) | (above * 255);
}

/** Rounds a sum of taps that total 128, and adds 256. */
function roundOnePass(sum: number): number {
  return ((((sum + (64 + (64 << 7)) * LANES) >>> 7) & (511 * LANES)) + 192 * LANES) | 0;
}

function copy(source: Plane, from: number, target: Plane, to: number, width: number, height: number): void {
  const { view, stride } = source;
  const { view: out, stride: outStride } = target;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 4) {
      out.setInt32(to + y * outStride + x, view.getInt32(from + y * stride + x, true), true);
    }
  }
}

/** Writes `rows` rows of unrounded sums to `filtered`. The taps are those of `phase`, divided by `2 ** shift`. */
function filterRows(source: Plane, from: number, size: number, rows: number, phase: number, shift: number): void {
  const { view, stride } = source;
  const t0 = LUMA_TAPS[5 * phase] >> shift;
  const t1 = LUMA_TAPS[5 * phase + 1] >> shift;
  const t2 = LUMA_TAPS[5 * phase + 2] >> shift;
  const t3 = LUMA_TAPS[5 * phase + 3] >> shift;
  const t4 = LUMA_TAPS[5 * phase + 4] >> shift;
  const { imul } = Math;
  for (let y = 0; y < rows; y++) {
    const row = from + y * stride;
    let word = view.getInt32(row, true);
    for (let x = 0; x < size; x += 4) {
      const next = view.getInt32(row + x + 4, true);
      const middle = (word >>> 16) | (next << 16);
      const s1 = (word >> 8) & LOW_BYTES;
      const s2 = middle & LOW_BYTES;
      const s3 = (middle >> 8) & LOW_BYTES;
      const s4 = next & LOW_BYTES;
      const s5 = (next >> 8) & LOW_BYTES;
      const index = 8 * y + (x >> 1);
      filtered[index] = imul(t0, word & LOW_BYTES) + imul(t1, s1) + imul(t2, s2) + imul(t3, s3) + imul(t4, s4);
      filtered[index + 1] = imul(t0, s1) + imul(t1, s2) + imul(t2, s3) + imul(t3, s4) + imul(t4, s5);
      word = next;
    }
  }
}

function roundRows({ view, stride }: Plane, to: number, size: number): void {
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x += 4) {
      const index = 8 * y + (x >> 1);
      const samples = clipLanes(roundOnePass(filtered[index]), roundOnePass(filtered[index + 1]));
      view.setInt32(to + y * stride + x, samples, true);
    }
  }
}

function filterColumns(source: Plane, from: number, target: Plane, to: number, size: number, phase: number): void {
  const { view, stride } = source;
  const { view: out, stride: outStride } = target;
  const t0 = LUMA_TAPS[5 * phase];
  const t1 = LUMA_TAPS[5 * phase + 1];
  const t2 = LUMA_TAPS[5 * phase + 2];
  const t3 = LUMA_TAPS[5 * phase + 3];
  const t4 = LUMA_TAPS[5 * phase + 4];
  const { imul } = Math;
  for (let x = 0; x < size; x += 4) {
    let a = view.getInt32(from + x, true);
    let b = view.getInt32(from + x + stride, true);
    let c = view.getInt32(from + x + 2 * stride, true);
    let d = view.getInt32(from + x + 3 * stride, true);
    for (let y = 0; y < size; y++) {
      const e = view.getInt32(from + x + (y + 4) * stride, true);
      const even =
        imul(t0, a & LOW_BYTES) +
        imul(t1, b & LOW_BYTES) +
        imul(t2, c & LOW_BYTES) +
        imul(t3, d & LOW_BYTES) +
        imul(t4, e & LOW_BYTES);
      const odd =
        imul(t0, (a >> 8) & LOW_BYTES) +
        imul(t1, (b >> 8) & LOW_BYTES) +
        imul(t2, (c >> 8) & LOW_BYTES) +
        imul(t3, (d >> 8) & LOW_BYTES) +
        imul(t4, (e >> 8) & LOW_BYTES);
      out.setInt32(to + y * outStride + x, clipLanes(roundOnePass(even | 0), roundOnePass(odd | 0)), true);
      a = b;
      b = c;
      c = d;
      d = e;
    }
  }
}

/** j', from half-sample rows. */
function centreSum(index: number): number {
  return (Math.imul(5, filtered[index + 8] + filtered[index + 16]) - filtered[index] - filtered[index + 24]) | 0;
}

function roundCentre(index: number): number {
  return ((((centreSum(index) + (32 + (160 << 6)) * LANES) >>> 6) & (1023 * LANES)) + 96 * LANES) | 0;
}

function roundDiagonal(index: number, corner: number): number {
  const sum = centreSum(index) + ((corner & LOW_BYTES) << 6) + (64 + (96 << 7)) * LANES;
  return (((sum >>> 7) & (511 * LANES)) + 160 * LANES) | 0;
}

/** Position j. */
function finishCentre({ view, stride }: Plane, to: number, size: number): void {
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x += 4) {
      const index = 8 * y + (x >> 1);
      view.setInt32(to + y * stride + x, clipLanes(roundCentre(index), roundCentre(index + 1)), true);
    }
  }
}

/** Positions e, g, p and r: the mean of j and the whole sample at `corner`. */
function finishDiagonal(source: Plane, corner: number, { view, stride }: Plane, to: number, size: number): void {
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x += 4) {
      const index = 8 * y + (x >> 1);
      const whole = source.view.getInt32(corner + y * source.stride + x, true);
      const samples = clipLanes(roundDiagonal(index, whole), roundDiagonal(index + 1, whole >> 8));
      view.setInt32(to + y * stride + x, samples, true);
    }
  }
}

/** Positions f, i, k and q. Their sums need more than 16 bits, so the lanes are taken apart. */
function finishWide({ bytes, stride }: Plane, to: number, size: number, phase: number, shift: number): void {
  const t0 = LUMA_TAPS[5 * phase] >> shift;
  const t1 = LUMA_TAPS[5 * phase + 1] >> shift;
  const t2 = LUMA_TAPS[5 * phase + 2] >> shift;
  const t3 = LUMA_TAPS[5 * phase + 3] >> shift;
  const t4 = LUMA_TAPS[5 * phase + 4] >> shift;
  const bias = 4096 * LANES;
  const rounding = 512 - 4096 * (128 >> shift);
  const { imul } = Math;
  for (let pair = 0; pair < size >> 1; pair++) {
    let a = (filtered[pair] + bias) | 0;
    let b = (filtered[pair + 8] + bias) | 0;
    let c = (filtered[pair + 16] + bias) | 0;
    let d = (filtered[pair + 24] + bias) | 0;
    let at = to + 2 * pair - (pair & 1);
    for (let y = 0; y < size; y++, at += stride) {
      const e = (filtered[pair + 8 * y + 32] + bias) | 0;
      const both = imul(t0, a) + imul(t1, b) + imul(t2, c) + imul(t3, d) + imul(t4, e);
      const high =
        imul(t0, a >>> 16) + imul(t1, b >>> 16) + imul(t2, c >>> 16) + imul(t3, d >>> 16) + imul(t4, e >>> 16);
      bytes[at] = clip1((both - (high << 16) + rounding) >> 10);
      bytes[at + 2] = clip1((high + rounding) >> 10);
      a = b;
      b = c;
      c = d;
      d = e;
    }
  }
}

/** Predicts a square luma block. (quarterX, quarterY) is where it starts in the reference, in quarter samples. */
export function interpolateLuma(
  reference: Plane,
  quarterX: number,
  quarterY: number,
  target: Plane,
  to: number,
  size: number,
): void {
  const x = quarterX >> 2;
  const y = quarterY >> 2;
  const phaseX = quarterX & 3;
  const phaseY = quarterY & 3;
  let source = reference;
  let from = reference.origin + y * reference.stride + x;
  if (x < 2 || y < 2 || x + size + 3 > reference.width || y + size + 3 > reference.height) {
    fillPatch(reference, x - 2, y - 2, size + 5, size + 5);
    source = patch;
    from = 2 * patch.stride + 2;
  }
  const { stride } = source;
  const left = phaseX === 1 ? 2 : 1;
  const up = (phaseY === 1 ? 2 : 1) * stride;
  // The half-sample taps are scaled back to (-1, 5, 5, -1) by this shift.
  const half = 4;
  if (phaseX === 0) {
    if (phaseY === 0) copy(source, from, target, to, size, size);
    else filterColumns(source, from - up, target, to, size, phaseY);
  } else if (phaseY === 0) {
    filterRows(source, from - left, size, size, phaseX, 0);
    roundRows(target, to, size);
  } else if ((phaseX ^ phaseY) & 1) {
    filterRows(source, from - up - left, size, size + 4, phaseX, phaseX === 2 ? half : 0);
    finishWide(target, to, size, phaseY, phaseY === 2 ? half : 0);
  } else {
    filterRows(source, from - stride - 1, size, size + 3, 2, half);
    if (phaseX === 2) finishCentre(target, to, size);
    else finishDiagonal(source, from + (phaseY >> 1) * stride + (phaseX >> 1), target, to, size);
  }
}

/** Predicts a chroma block. (eighthX, eighthY) is where it starts in the reference, in eighths of a sample. */
export function interpolateChroma(
  reference: Plane,
  eighthX: number,
  eighthY: number,
  target: Plane,
  to: number,
  width: number,
  height: number,
): void {
  const x = eighthX >> 3;
  const y = eighthY >> 3;
  const dx = eighthX & 7;
  const dy = eighthY & 7;
  let source = reference;
  let from = reference.origin + y * reference.stride + x;
  if (x < 0 || y < 0 || x + width >= reference.width || y + height >= reference.height) {
    fillPatch(reference, x, y, width + 1, height + 1);
    source = patch;
    from = 0;
  }
  if ((dx | dy) === 0) {
    copy(source, from, target, to, width, height);
    return;
  }
  const { view, stride } = source;
  const { view: out, stride: outStride } = target;
  const { imul } = Math;
  for (let column = 0; column < width; column += 4) {
    let evenAbove = 0;
    let oddAbove = 0;
    for (let row = 0; row <= height; row++) {
      const word = view.getInt32(from + row * stride + column, true);
      const next = view.getInt32(from + row * stride + column + 1, true);
      const even = (imul(8 - dx, word & LOW_BYTES) + imul(dx, next & LOW_BYTES)) | 0;
      const odd = (imul(8 - dx, next & LOW_BYTES) + imul(dx, (next >> 8) & LOW_BYTES)) | 0;
      if (row > 0) {
        const low = ((imul(8 - dy, evenAbove) + imul(dy, even) + 32 * LANES) >> 6) & LOW_BYTES;
        const high = ((imul(8 - dy, oddAbove) + imul(dy, odd) + 32 * LANES) >> 6) & LOW_BYTES;
        out.setInt32(to + (row - 1) * outStride + column, low | (high << 8), true);
      }
      evenAbove = even;
      oddAbove = odd;
    }
  }
}
