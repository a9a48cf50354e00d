// The twin of intra.wgsl: predicts and reconstructs the intra macroblocks, level by level (9.8).
import {
  BLOCK_COUNT_MASK,
  CHROMA_MODES,
  HEADER_LEVEL_COUNT,
  HEADER_LEVELS,
  HEADER_MB_WIDTH,
  MACROBLOCKS,
  MB_CHROMA_MODES_SHIFT,
  MB_LUMA_MODES_SHIFT,
  MB_QP_MASK,
  MB_READS_LEFT,
  MB_READS_LOWER_LEFT,
  MB_READS_TOP,
  MB_READS_TOP_LEFT,
  MB_READS_TOP_RIGHT,
  MODE_DC,
  MODE_DOWN_LEFT,
  MODE_DOWN_RIGHT,
  MODE_HORIZONTAL,
  MODE_VERTICAL,
  PLACE_MASK,
  PLACE_Y_SHIFT,
} from '../plan.ts';
import { blockOrigin, clip1, componentOf, componentQp, is422, type Plane, type Surface } from './surface.ts';
import { addResidual } from './transform.ts';

/** r[0..17] and c[0..17] of 9.8.2. */
const r = new Int32Array(18);
const c = new Int32Array(18);
/** Predicted samples that rows share. */
const line = new Uint8Array(16);
const lineView = new DataView(line.buffer);

const BYTES = 0x01010101;

const smooth = (edge: Int32Array, i: number) => (edge[i - 1] + 2 * edge[i] + edge[i + 1] + 2) >> 2;

/** Fills `edge[1..last]` from `count` available samples, repeating the last of them. */
function loadEdge(edge: Int32Array, bytes: Uint8Array, first: number, step: number, count: number, last: number): void {
  for (let i = 1; i <= last; i++) edge[i] = i <= count ? bytes[first + (i - 1) * step] : edge[count];
}

/** How many samples are available above a block: 0, 8 or 16. */
function topCount(info: number, block: number): number {
  if (block & 2) return block === 2 ? 16 : 8;
  if ((info & MB_READS_TOP) === 0) return 0;
  return block === 0 || info & MB_READS_TOP_RIGHT ? 16 : 8;
}

function leftCount(info: number, block: number): number {
  if (block === 1 || block === 3) return 8;
  if ((info & MB_READS_LEFT) === 0) return 0;
  return block === 0 || ((block & 6) === 4 && info & MB_READS_LOWER_LEFT) ? 16 : 8;
}

function fillRow(view: DataView, at: number, low: number, high: number): void {
  view.setInt32(at, low, true);
  view.setInt32(at + 4, high, true);
}

/** Row y is `line` from `first + y * step`. */
function copyLine({ view, stride }: Plane, origin: number, first: number, step: number): void {
  for (let y = 0; y < 8; y++) {
    const from = first + y * step;
    fillRow(view, origin + y * stride, lineView.getInt32(from, true), lineView.getInt32(from + 4, true));
  }
}

/** The mean of each pair of bytes, rounded down. */
const halfSum = (a: number, b: number) => ((a & b) + (((a ^ b) >>> 1) & 0x7f7f7f7f)) | 0;

function predictDc({ view, stride }: Plane, origin: number, hasTop: boolean, hasLeft: boolean): void {
  for (let x = 0; x < 8; x++) line[x] = hasTop ? smooth(r, x + 1) : 128;
  const low = lineView.getInt32(0, true);
  const high = lineView.getInt32(4, true);
  for (let y = 0; y < 8; y++) {
    const left = Math.imul(smooth(c, y + 1), BYTES);
    if (!hasLeft) fillRow(view, origin + y * stride, low, high);
    else if (!hasTop) fillRow(view, origin + y * stride, left, left);
    else fillRow(view, origin + y * stride, halfSum(low, left), halfSum(high, left));
  }
}

function predictPlane({ bytes, stride }: Plane, origin: number): void {
  let ih = 0;
  let iv = 0;
  for (let i = 0; i < 4; i++) {
    ih += (i + 1) * (r[5 + i] - r[3 - i]);
    iv += (i + 1) * (c[5 + i] - c[3 - i]);
  }
  const ib = (17 * ih + 16) >> 5;
  const ic = (17 * iv + 16) >> 5;
  const first = ((r[8] + c[8]) << 4) - 3 * (ib + ic) + 16;
  for (let y = 0; y < 8; y++) {
    for (let x = 0; x < 8; x++) bytes[origin + y * stride + x] = clip1((first + x * ib + y * ic) >> 5);
  }
}

function predict(plane: Plane, origin: number, mode: number, above: number, beside: number, hasCorner: boolean): void {
  const { bytes, view, stride } = plane;
  if (mode === MODE_VERTICAL) {
    const low = view.getInt32(origin - stride, true);
    const high = view.getInt32(origin - stride + 4, true);
    for (let y = 0; y < 8; y++) fillRow(view, origin + y * stride, low, high);
    return;
  }
  if (mode === MODE_HORIZONTAL) {
    for (let y = 0; y < 8; y++) {
      const samples = Math.imul(bytes[origin + y * stride - 1], BYTES);
      fillRow(view, origin + y * stride, samples, samples);
    }
    return;
  }
  const last = mode === MODE_DOWN_LEFT ? 17 : mode === MODE_DC ? 9 : 8;
  if (above > 0) loadEdge(r, bytes, origin - stride, 1, above, last);
  if (beside > 0) loadEdge(c, bytes, origin - 1, stride, beside, last);
  r[0] = c[0] = hasCorner ? bytes[origin - stride - 1] : above > 0 ? r[1] : c[1];
  if (mode === MODE_DC) {
    predictDc(plane, origin, above > 0, beside > 0);
  } else if (mode === MODE_DOWN_LEFT) {
    for (let i = 0; i < 15; i++) line[i] = (smooth(r, i + 2) + smooth(c, i + 2)) >> 1;
    copyLine(plane, origin, 0, 1);
  } else if (mode === MODE_DOWN_RIGHT) {
    line[7] = (c[1] + 2 * r[0] + r[1] + 2) >> 2;
    for (let i = 1; i < 8; i++) {
      line[7 + i] = smooth(r, i);
      line[7 - i] = smooth(c, i);
    }
    copyLine(plane, origin, 7, -1);
  } else {
    predictPlane(plane, origin);
  }
}

function blockMode(info: number, block: number): number {
  if (block < 4) return (info >> (MB_LUMA_MODES_SHIFT + 3 * block)) & 7;
  return (CHROMA_MODES >> (4 * ((info >> (MB_CHROMA_MODES_SHIFT + (block & 2))) & 3))) & 15;
}

function reconstructMacroblock(words: Int32Array, surface: Surface, mbX: number, mbY: number): void {
  const entry = MACROBLOCKS + 2 * (mbY * words[HEADER_MB_WIDTH] + mbX);
  const info = words[entry];
  const cbp = words[words[entry + 1]];
  const chroma422 = is422(surface);
  let coefficients = words[entry + 1] + 1;
  for (let block = 0; block < (chroma422 ? 8 : 6); block++) {
    const component = componentOf(block);
    const origin = blockOrigin(surface, mbX, mbY, block);
    const above = topCount(info, block);
    const beside = leftCount(info, block);
    const atCorner = block === 0 || block === 4 || block === 5;
    const hasCorner = atCorner ? (info & MB_READS_TOP_LEFT) !== 0 : above > 0 && beside > 0;
    predict(surface[component], origin, blockMode(info, block), above, beside, hasCorner);
    if ((cbp & (1 << block)) === 0) continue;
    addResidual(words, coefficients, componentQp(words, info & MB_QP_MASK, component), surface[component], origin);
    coefficients += 1 + (words[coefficients] & BLOCK_COUNT_MASK);
  }
}

export function intra(words: Int32Array, surface: Surface): void {
  const levels = words[HEADER_LEVELS];
  const end = words[levels + words[HEADER_LEVEL_COUNT]];
  for (let entry = words[levels]; entry < end; entry++) {
    reconstructMacroblock(words, surface, words[entry] & PLACE_MASK, words[entry] >> PLACE_Y_SHIFT);
  }
}
