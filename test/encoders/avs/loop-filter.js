// The loop filter, as 9.11 words it.
import { FILTER_ALPHA, FILTER_BETA, FILTER_CLIP } from '../../../src/codecs/avs/tables.ts';
import { clip, clip1 } from './prediction.js';
import { componentQp } from './residual.js';

function strength(p, q) {
  if (p.macroblock.intra || q.macroblock.intra) return 2;
  const differs = (a, b) =>
    a?.reference !== b?.reference || (a !== undefined && Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y)) >= 4);
  return differs(p.motions[0], q.motions[0]) || differs(p.motions[1], q.motions[1]) ? 1 : 0;
}

function filterLine(data, at, step, { bs, alpha, beta, limit, luma }) {
  const p = [data[at - step], data[at - 2 * step], data[at - 3 * step]];
  const q = [data[at], data[at + step], data[at + 2 * step]];
  const gap = Math.abs(p[0] - q[0]);
  if (gap >= alpha || Math.abs(p[1] - p[0]) >= beta || Math.abs(q[1] - q[0]) >= beta) return;
  const isFlat = (side) => Math.abs(side[2] - side[0]) < beta;
  if (bs === 2) {
    const filterSide = (own, other, first, outward) => {
      const isSmooth = isFlat(own) && gap < (alpha >> 2) + 2;
      const wide = (2 * own[1] + own[0] + other[0] + 2) >> 2;
      data[first] = isSmooth ? (own[1] + 2 * own[0] + other[0] + 2) >> 2 : wide;
      if (isSmooth && luma) data[first + outward] = wide;
    };
    filterSide(p, q, at - step, -step);
    filterSide(q, p, at, step);
    return;
  }
  const correction = (a, b, c, d) => clip(((a - b) * 3 + (c - d) + 4) >> 3, -limit, limit);
  const delta = correction(q[0], p[0], p[1], q[1]);
  const p0 = clip1(p[0] + delta);
  const q0 = clip1(q[0] - delta);
  data[at - step] = p0;
  data[at] = q0;
  if (luma && isFlat(p)) data[at - 2 * step] = clip1(p[1] + correction(p0, p[1], p[2], q0));
  if (luma && isFlat(q)) data[at + step] = clip1(q[1] - correction(q[1], q0, p0, q[2]));
}

/** Filters the left or upper edge of the luma block at (x, y), in blocks, and the chroma that lies on it. */
function filterEdge(picture, x, y, vertical) {
  const p = vertical ? picture.blockAt(x - 1, y) : picture.blockAt(x, y - 1);
  const q = picture.blockAt(x, y);
  const bs = strength(p, q);
  if (bs === 0) return;
  const { header } = picture;
  const [alphaOffset, betaOffset] = header.filterOffsets ?? [0, 0];
  for (const [component, { data, origin, stride, width, height }] of picture.planes.entries()) {
    const columns = width / (2 * picture.mbWidth);
    const rows = height / (2 * picture.mbHeight);
    if ((vertical ? x * columns : y * rows) % 8 !== 0) continue;
    const qp =
      (componentQp(header, p.macroblock.qp, component) + componentQp(header, q.macroblock.qp, component) + 1) >> 1;
    const indexA = clip(qp + alphaOffset, 0, 63);
    const beta = FILTER_BETA[clip(qp + betaOffset, 0, 63)];
    const edge = { bs, alpha: FILTER_ALPHA[indexA], beta, limit: FILTER_CLIP[indexA], luma: component === 0 };
    const first = origin + y * rows * stride + x * columns;
    for (let line = 0; line < (vertical ? rows : columns); line++) {
      filterLine(data, first + line * (vertical ? stride : 1), vertical ? 1 : stride, edge);
    }
  }
}

export function loopFilter(picture) {
  for (let top = 0; top < 2 * picture.mbHeight; top += 2) {
    for (let left = 0; left < 2 * picture.mbWidth; left += 2) {
      for (let x = left || 1; x < left + 2; x++) {
        filterEdge(picture, x, top, true);
        filterEdge(picture, x, top + 1, true);
      }
      for (let y = picture.blockAt(left, top).macroblock.startsSlice ? top + 1 : top; y < top + 2; y++) {
        filterEdge(picture, left, y, false);
        filterEdge(picture, left + 1, y, false);
      }
    }
  }
}
