// The twin of loop-filter.wgsl (9.11). It keeps the standard's order, macroblock by macroblock.
import {
  blockMotion,
  HEADER_ALPHA_OFFSET,
  HEADER_BETA_OFFSET,
  HEADER_MB_HEIGHT,
  HEADER_MB_WIDTH,
  MACROBLOCKS,
  MB_INTRA,
  MB_QP_MASK,
  MB_SLICE_TOP,
  MB_SPLIT,
  MOTION_REFERENCE_MASK,
  motionX,
  motionY,
} from '../plan.ts';
import { FILTER_ALPHA, FILTER_BETA, FILTER_CLIP } from '../tables.ts';
import { clamp, clip1, componentQp, is422, type Surface } from './surface.ts';

function motionDiffers(p: number, q: number): boolean {
  if (p === q) return false;
  if ((p ^ q) & MOTION_REFERENCE_MASK) return true;
  return Math.abs(motionX(p) - motionX(q)) >= 4 || Math.abs(motionY(p) - motionY(q)) >= 4;
}

/** Bs between block `pBlock` of the macroblock whose entry is at `p`, and `qBlock` of `q` (9.11.2). */
function strength(words: Int32Array, p: number, pBlock: number, q: number, qBlock: number): number {
  if (motionDiffers(blockMotion(words, p, pBlock, 0), blockMotion(words, q, qBlock, 0))) return 1;
  return motionDiffers(blockMotion(words, p, pBlock, 1), blockMotion(words, q, qBlock, 1)) ? 1 : 0;
}

/** Bs of the two halves of an edge, in two bits each. `across` is 1 for a vertical edge and 2 for a horizontal. */
function edgeStrengths(words: Int32Array, p: number, q: number, across: number): number {
  const either = words[p] | words[q];
  if (either & MB_INTRA) return 2 | (2 << 2);
  const qBlock = p === q ? across : 0;
  if ((either & MB_SPLIT) === 0) return p === q ? 0 : strength(words, p, 0, q, 0) * 5;
  const other = qBlock + 3 - across;
  return strength(words, p, qBlock ^ across, q, qBlock) | (strength(words, p, other ^ across, q, other) << 2);
}

/** 9.11.4, for `count` lines. `first` is the first line's q0. */
function filterStrong(
  bytes: Uint8Array,
  first: number,
  across: number,
  along: number,
  count: number,
  alpha: number,
  beta: number,
  luma: boolean,
): void {
  for (let line = 0, at = first; line < count; line++, at += along) {
    const p0 = bytes[at - across];
    const q0 = bytes[at];
    const step = Math.abs(p0 - q0);
    if (step >= alpha) continue;
    const p1 = bytes[at - 2 * across];
    const q1 = bytes[at + across];
    if (Math.abs(p1 - p0) >= beta || Math.abs(q1 - q0) >= beta) continue;
    const sum = p0 + q0 + 2;
    const gentle = step < (alpha >> 2) + 2;
    if (gentle && Math.abs(bytes[at - 3 * across] - p0) < beta) {
      bytes[at - across] = (p1 + p0 + sum) >> 2;
      if (luma) bytes[at - 2 * across] = (2 * p1 + sum) >> 2;
    } else {
      bytes[at - across] = (2 * p1 + sum) >> 2;
    }
    if (gentle && Math.abs(bytes[at + 2 * across] - q0) < beta) {
      bytes[at] = (q1 + q0 + sum) >> 2;
      if (luma) bytes[at + across] = (2 * q1 + sum) >> 2;
    } else {
      bytes[at] = (2 * q1 + sum) >> 2;
    }
  }
}

/** 9.11.5. */
function filterNormal(
  bytes: Uint8Array,
  first: number,
  across: number,
  along: number,
  count: number,
  indexA: number,
  beta: number,
  luma: boolean,
): void {
  const alpha = FILTER_ALPHA[indexA];
  const high = FILTER_CLIP[indexA];
  const low = -high | 0;
  for (let line = 0, at = first; line < count; line++, at += along) {
    const p0 = bytes[at - across];
    const q0 = bytes[at];
    if (Math.abs(p0 - q0) >= alpha) continue;
    const p1 = bytes[at - 2 * across];
    const q1 = bytes[at + across];
    if (Math.abs(p1 - p0) >= beta || Math.abs(q1 - q0) >= beta) continue;
    const delta = clamp(((q0 - p0) * 3 + p1 - q1 + 4) >> 3, low, high);
    const newP0 = clip1(p0 + delta);
    const newQ0 = clip1(q0 - delta);
    bytes[at - across] = newP0;
    bytes[at] = newQ0;
    if (!luma) continue;
    const p2 = bytes[at - 3 * across];
    const q2 = bytes[at + 2 * across];
    if (Math.abs(p2 - p0) < beta) {
      bytes[at - 2 * across] = clip1(p1 + clamp(((newP0 - p1) * 3 + p2 - newQ0 + 4) >> 3, low, high));
    }
    if (Math.abs(q2 - q0) < beta) {
      bytes[at + across] = clip1(q1 - clamp(((q1 - newQ0) * 3 + newP0 - q2 + 4) >> 3, low, high));
    }
  }
}

/** Filters, in every plane that has it, the edge between macroblock `p` and `q`; the middle edge when they are one. */
function filterEdge(
  words: Int32Array,
  surface: Surface,
  mbX: number,
  mbY: number,
  p: number,
  q: number,
  vertical: boolean,
): void {
  const strengths = edgeStrengths(words, p, q, vertical ? 1 : 2);
  if (strengths === 0) return;
  const chroma422 = is422(surface);
  const components = p !== q || (chroma422 && !vertical) ? 3 : 1;
  for (let component = 0; component < components; component++) {
    const { bytes, origin, stride } = surface[component];
    const luma = component === 0;
    const width = luma ? 16 : 8;
    const height = luma || chroma422 ? 16 : 8;
    const across = vertical ? 1 : stride;
    const along = vertical ? stride : 1;
    const count = (vertical ? height : width) >> 1;
    const first = origin + mbY * height * stride + mbX * width + (p === q ? 8 * across : 0);

    const qpP = componentQp(words, words[p] & MB_QP_MASK, component);
    const qp = (qpP + componentQp(words, words[q] & MB_QP_MASK, component) + 1) >> 1;
    const indexA = clamp(qp + words[HEADER_ALPHA_OFFSET], 0, 63);
    const beta = FILTER_BETA[clamp(qp + words[HEADER_BETA_OFFSET], 0, 63)];
    if (strengths & 2) {
      filterStrong(bytes, first, across, along, 2 * count, FILTER_ALPHA[indexA], beta, luma);
    } else {
      const start = strengths & 1 ? first : first + count * along;
      filterNormal(bytes, start, across, along, strengths === 5 ? 2 * count : count, indexA, beta, luma);
    }
  }
}

export function loopFilter(words: Int32Array, surface: Surface): void {
  const mbWidth = words[HEADER_MB_WIDTH];
  let entry = MACROBLOCKS;
  for (let mbY = 0; mbY < words[HEADER_MB_HEIGHT]; mbY++) {
    for (let mbX = 0; mbX < mbWidth; mbX++, entry += 2) {
      const info = words[entry];
      const hasInnerEdges = (info & (MB_INTRA | MB_SPLIT)) !== 0;
      if (mbX > 0) filterEdge(words, surface, mbX, mbY, entry - 2, entry, true);
      if (hasInnerEdges) filterEdge(words, surface, mbX, mbY, entry, entry, true);
      if ((info & MB_SLICE_TOP) === 0) filterEdge(words, surface, mbX, mbY, entry - 2 * mbWidth, entry, false);
      if (hasInnerEdges) filterEdge(words, surface, mbX, mbY, entry, entry, false);
    }
  }
}
