// Deblocking (5.3.7) in the text's own order: CTU by CTU, vertical edges and then horizontal ones.
import { DEBLOCK_BY_CTU, LONG_FILTER_GRID } from '../pixel-readings.ts';
import * as P from '../plan.ts';
import { clamp, type Plane, type Surface } from './surface.ts';

/** Without a branch, which would be a coin toss for the predictor. */
function distance(a: number, b: number): number {
  const sign = (a - b) >> 31;
  return ((a - b) ^ sign) - sign;
}

/** `limit` by level (5.3.7.2 b), for the picture in hand. */
const limits = new Uint8Array(64);

function setLimits(sharpness: number): void {
  const shift = (sharpness > 0 ? 1 : 0) + (sharpness > 4 ? 1 : 0);
  for (let level = 0; level < 64; level++) limits[level] = clamp(level >> shift, 1, sharpness > 0 ? 9 - sharpness : 63);
}

/** Filters `length` lines across an edge. `at` is the first line's q0; `across` leads to q1, `along` to the next line. */
function filterEdge(
  surface: Surface,
  at: number,
  across: number,
  along: number,
  length: number,
  level: number,
  long: boolean,
): void {
  const { samples, maxSample } = surface;
  const shift = surface.bitDepth - 8;
  const limit = limits[level] << shift;
  const edgeLimit = (2 * (level + 2) + limits[level]) << shift;
  const threshold = (level >> 4) << shift;
  const flat = long ? 1 << shift : -1;
  const high = (128 << shift) - 1;
  for (let line = 0; line < length; line++, at += along) {
    const p1 = samples[at - 2 * across];
    const p0 = samples[at - across];
    const q0 = samples[at];
    const q1 = samples[at + across];
    const stepP = distance(p1, p0);
    const stepQ = distance(q1, q0);
    if (((limit - stepP) | (limit - stepQ) | (edgeLimit - 2 * distance(p0, q0) - (distance(p1, q1) >> 1))) < 0)
      continue;
    const p3 = samples[at - 4 * across];
    const p2 = samples[at - 3 * across];
    const q2 = samples[at + 2 * across];
    const q3 = samples[at + 3 * across];
    const roughP = (limit - distance(p3, p2)) | (limit - distance(p2, p1));
    if ((roughP | (limit - distance(q3, q2)) | (limit - distance(q2, q1))) < 0) continue;
    const flatP = (flat - stepP) | (flat - distance(p2, p0)) | (flat - distance(p3, p0));
    if ((flatP | (flat - stepQ) | (flat - distance(q2, q0)) | (flat - distance(q3, q0))) >= 0) {
      const middle = p0 + q0 + 4;
      samples[at - 3 * across] = (middle + 3 * p3 + 2 * p2 + p1) >> 3;
      samples[at - 2 * across] = (middle + 2 * p3 + p2 + 2 * p1 + q1) >> 3;
      samples[at - across] = (middle + p3 + p2 + p1 + p0 + q1 + q2) >> 3;
      samples[at] = (middle + p2 + p1 + q0 + q1 + q2 + q3) >> 3;
      samples[at + across] = (middle + p1 + 2 * q1 + q2 + 2 * q3) >> 3;
      samples[at + 2 * across] = (middle + q1 + 2 * q2 + 3 * q3) >> 3;
      continue;
    }
    const highVariance = ((threshold - stepP) | (threshold - stepQ)) >> 31;
    const filter = clamp((clamp(p1 - q1, ~high, high) & highVariance) + 3 * (q0 - p0), ~high, high);
    const forQ = Math.min(filter + 4, high) >> 3;
    const outer = ((forQ + 1) >> 1) & ~highVariance;
    samples[at - 2 * across] = clamp(p1 + outer, 0, maxSample);
    samples[at - across] = clamp(p0 + (Math.min(filter + 3, high) >> 3), 0, maxSample);
    samples[at] = clamp(q0 - forQ, 0, maxSample);
    samples[at + across] = clamp(q1 - outer, 0, maxSample);
  }
}

/** The edges of one direction in the square of `size` luma samples at (lumaX, lumaY). */
function filterEdges(
  surface: Surface,
  plane: Plane,
  cells: Uint16Array,
  lumaX: number,
  lumaY: number,
  size: number,
  vertical: boolean,
): void {
  const { shiftX, shiftY, width, height } = plane;
  const right = Math.min((lumaX + size) >> shiftX, width);
  const bottom = Math.min((lumaY + size) >> shiftY, height);
  const edgeFlag = (vertical ? P.CELL_LEFT_EDGE : P.CELL_TOP_EDGE) << (shiftX * P.CELL_CHROMA_SHIFT);
  const smallFlag = P.CELL_TX_4X4 << (shiftX * P.CELL_CHROMA_SHIFT);
  for (let y = lumaY >> shiftY; y < bottom; y += 8) {
    const cellRow = ((y << shiftY) >> 3) * ((width << shiftX) >> 3);
    for (let x = lumaX >> shiftX; x < right; x += 8) {
      const cell = cells[cellRow + ((x << shiftX) >> 3)];
      if ((cell & edgeFlag) === 0 || (cell & 63) === 0) continue;
      const long = (cell & smallFlag) === 0 || (vertical ? x : y) % LONG_FILTER_GRID === 0;
      const at = plane.start + y * width + x;
      if (vertical) filterEdge(surface, at, 1, width, Math.min(8, height - y), cell & 63, long);
      else filterEdge(surface, at, width, 1, Math.min(8, width - x), cell & 63, long);
    }
  }
}

export function deblock(words: Int32Array, surface: Surface, cells: Uint16Array): void {
  setLimits(words[P.PLAN_SHARPNESS]);
  const { width, height } = surface.planes[0];
  const size = DEBLOCK_BY_CTU ? 1 << surface.ctuLog2 : Math.max(width, height);
  for (let index = 0; index < 3; index++) {
    for (let y = 0; y < height; y += size) {
      for (let x = 0; x < width; x += size) {
        filterEdges(surface, surface.planes[index], cells, x, y, size, true);
        filterEdges(surface, surface.planes[index], cells, x, y, size, false);
      }
    }
  }
}
