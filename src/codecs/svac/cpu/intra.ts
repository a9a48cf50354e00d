// Intra prediction (5.3.4), block by block in the plan's order, each followed by its residual.
import { PLANE_MULTIPLIERS, PLANE_SHIFTS, SLOPE_ALONG_ABOVE, SLOPE_ALONG_LEFT } from '../pixels/intra-tables.ts';
import * as P from '../plan.ts';
import { addResidual } from './residual.ts';
import { clamp, type Plane, type Surface } from './surface.ts';

/** The neighbours as one line: the text's r[i] is `edge[CORNER + i]` and its c[j] is `edge[CORNER - j]`. */
const CORNER = 128;
const edge = new Int32Array(2 * CORNER);

/** The part of a block that is inside the picture. */
const block = { at: 0, stride: 0, width: 0, height: 0, txSize: 0 };

/** Reads `count` samples, then repeats the last as far as `reach`. */
function readEdge(surface: Surface, from: number, pitch: number, count: number, direction: number, reach: number) {
  const { samples } = surface;
  let sample = 1 << (surface.bitDepth - 1);
  for (let index = 0; index < reach; index++) {
    if (index < count) sample = samples[from + index * pitch];
    edge[CORNER + direction * (index + 1)] = sample;
  }
}

function readEdges(surface: Surface, edges: number, mode: number): void {
  const { at, stride, txSize } = block;
  const size = 4 << txSize;
  // The flattest direction moves 2.75 samples a line, and has two more taps beyond.
  const above = mode <= P.MODE_PLANE ? size : mode < P.MODE_VERTICAL ? 4 * size + 2 - (size >> 2) : size + 2;
  readEdge(surface, at - stride, 1, edges & 0xff, 1, above);
  readEdge(surface, at - 1, stride, (edges >> 8) & 0xff, -1, mode > P.MODE_HORIZONTAL ? 3 * size + 2 : size + 2);
  edge[CORNER] = edges & (1 << 16) ? surface.samples[at - stride - 1] : 1 << (surface.bitDepth - 1);
}

/** Each sample is `base + aboveGain * r[x + 1] + leftGain * c[y + 1]`: DC, vertical, horizontal and TM. */
function predictSum({ samples, maxSample }: Surface, base: number, aboveGain: number, leftGain: number): void {
  const { stride, width, height } = block;
  for (let y = 0, to = block.at; y < height; y++, to += stride) {
    const row = base + leftGain * edge[CORNER - 1 - y];
    if (aboveGain === 0) for (let x = 0; x < width; x++) samples[to + x] = row;
    else for (let x = 0; x < width; x++) samples[to + x] = clamp(row + edge[CORNER + 1 + x], 0, maxSample);
  }
}

function meanOfEdges(edges: number): number {
  const size = 4 << block.txSize;
  // A missing edge is stood in for by the other; if both are missing, both are mid-grey.
  const first = edges & 0xff ? 1 : -1;
  const second = edges & 0xff00 ? -1 : 1;
  let sum = size;
  for (let index = 1; index <= size; index++) sum += edge[CORNER + first * index] + edge[CORNER + second * index];
  return sum >> (block.txSize + 3);
}

function planeGradient(direction: number): number {
  const { txSize } = block;
  const half = 2 << txSize;
  let sum = 0;
  for (let index = 1; index <= half; index++) {
    sum += index * (edge[CORNER + direction * (half + index)] - edge[CORNER + direction * (half - index)]);
  }
  return ((sum << 5) * PLANE_MULTIPLIERS[txSize] + (1 << (PLANE_SHIFTS[txSize] - 1))) >> PLANE_SHIFTS[txSize];
}

function predictPlane({ samples, maxSample }: Surface): void {
  const { stride, width, height } = block;
  const size = 4 << block.txSize;
  const across = planeGradient(1);
  const down = planeGradient(-1);
  const origin = ((edge[CORNER + size] + edge[CORNER - size]) << 4) - ((size >> 1) - 1) * (across + down) + 16;
  for (let y = 0, to = block.at; y < height; y++, to += stride) {
    for (let x = 0; x < width; x++) samples[to + x] = clamp((origin + x * across + y * down) >> 5, 0, maxSample);
  }
}

/** The line `distance` 256ths of a sample from `edge[from]`, in `direction`. */
function interpolate(from: number, direction: number, distance: number): number {
  const at = from + direction * (distance >> 8);
  const offset = (distance >> 3) & 31;
  const near = edge[at - direction] * (32 - offset) + edge[at] * (64 - offset);
  return (near + edge[at + direction] * (32 + offset) + edge[at + 2 * direction] * offset + 64) >> 7;
}

function predictAngular({ samples }: Surface, mode: number): void {
  const { stride, width, height } = block;
  const alongAbove = SLOPE_ALONG_ABOVE[mode];
  const alongLeft = SLOPE_ALONG_LEFT[mode];
  const towardsCorner = mode > P.MODE_VERTICAL && mode < P.MODE_HORIZONTAL;
  const direction = towardsCorner ? -1 : 1;
  // Samples before `split` in a row come from the left column, and the rest from the row above.
  let split = mode > P.MODE_HORIZONTAL ? width : 0;
  for (let y = 0, to = block.at; y < height; y++, to += stride) {
    while (towardsCorner && split < width && ((split + 1) * alongLeft) >> 8 <= y) split++;
    for (let x = 0; x < split; x++) samples[to + x] = interpolate(CORNER - 1 - y, -direction, (x + 1) * alongLeft);
    for (let x = split; x < width; x++) samples[to + x] = interpolate(CORNER + 1 + x, direction, (y + 1) * alongAbove);
  }
}

/** Predicts the transform block at (x, y) in its plane. `edges` is as `INTRA_EDGES`. */
export function predictIntra(
  surface: Surface,
  plane: Plane,
  x: number,
  y: number,
  txSize: number,
  mode: number,
  edges: number,
): void {
  block.at = plane.start + y * plane.width + x;
  block.stride = plane.width;
  block.width = Math.min(4 << txSize, plane.width - x);
  block.height = Math.min(4 << txSize, plane.height - y);
  block.txSize = txSize;
  readEdges(surface, edges, mode);
  if (mode === P.MODE_DC) predictSum(surface, meanOfEdges(edges), 0, 0);
  else if (mode === P.MODE_TM) predictSum(surface, 0 - edge[CORNER], 1, 1);
  else if (mode === P.MODE_VERTICAL) predictSum(surface, 0, 1, 0);
  else if (mode === P.MODE_HORIZONTAL) predictSum(surface, 0, 0, 1);
  else if (mode === P.MODE_PLANE) predictPlane(surface);
  else predictAngular(surface, mode);
}

export function reconstructIntra(words: Int32Array, surface: Surface): void {
  const end = P.listStart(words, P.LIST_INTRA_BLOCKS + 1);
  for (let at = P.listStart(words, P.LIST_INTRA_BLOCKS); at < end; at += P.INTRA_WORDS) {
    const place = words[at];
    const plane = surface.planes[(place >> P.PLACE_PLANE_SHIFT) & 3];
    const txSize = (place >> P.INTRA_TX_SHIFT) & 3;
    const mode = place >>> P.INTRA_MODE_SHIFT;
    predictIntra(surface, plane, P.placeX(place), P.placeY(place), txSize, mode, words[at + P.INTRA_EDGES]);
    const residual = words[at + P.INTRA_RESIDUAL] - 1;
    if (residual < 0) continue;
    const residuals = P.listStart(words, P.LIST_RESIDUALS + 2 * txSize);
    addResidual(words, residuals + residual * P.RESIDUAL_WORDS, txSize, surface);
  }
}
