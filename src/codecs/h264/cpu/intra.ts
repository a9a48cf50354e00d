// Intra prediction (8.3). A sample that is not available reads as mid-grey, which no valid stream relies on.
import { blockAt, blockColumn, blockRow } from '../blocks.ts';
import { EDGE_CORNER, EDGE_LENGTH, INTRA_DC, INTRA_TAPS, TAPS_8X8 } from '../intra-taps.ts';
import * as P from '../plan.ts';
import { clip, type Macroblock } from './macroblock.ts';
import type { Residual } from './residual.ts';

// Intra16x16PredMode, and the same for each intra_chroma_pred_mode.
const VERTICAL = 0;
const HORIZONTAL = 1;
const DC = 2;
const PLANE = 3;
const CHROMA_MODES = [DC, HORIZONTAL, VERTICAL, PLANE];
const LEFT = P.NEIGHBOUR_LEFT_UPPER | P.NEIGHBOUR_LEFT_LOWER;

function sum(values: Int32Array, start: number, count: number): number {
  let total = 0;
  for (let i = start; i < start + count; i++) total += values[i];
  return total;
}

/** The slope b or c of plane prediction, from a side whose first entry is the corner. */
function slope(side: Int32Array, length: number): number {
  const half = length >> 1;
  let gradient = 0;
  for (let i = 1; i <= half; i++) gradient += i * (side[half + i] - side[half - i]);
  return ((length === 16 ? 5 : 34) * gradient + 32) >> 6;
}

export class Intra {
  private readonly mb: Macroblock;
  private readonly residual: Residual;
  private readonly edge = new Int32Array(EDGE_LENGTH);
  /** The sides of a whole macroblock, each starting with the corner. */
  private readonly above = new Int32Array(17);
  private readonly left = new Int32Array(17);
  private neighbours = 0;
  private grey = 0;

  constructor(mb: Macroblock, residual: Residual) {
    this.mb = mb;
    this.residual = residual;
  }

  reconstruct(): void {
    const { mb, residual } = this;
    const kind = mb.info & P.INFO_KIND_MASK;
    const modes = mb.words[mb.data + P.MB_INTRA];
    this.neighbours = modes;
    this.grey = 128 << mb.extraBits;
    residual.begin();
    if (kind === P.KIND_PCM) {
      residual.copyPcm();
      return;
    }
    if (kind === P.KIND_INTRA_16X16) {
      this.predictWhole((modes >> 2) & 3, mb.lumaAt, mb.stride, 16, 16);
      residual.addLuma16x16();
    } else {
      const size = kind === P.KIND_INTRA_8X8 ? 8 : 4;
      for (let block = 0; block < 16; block += size === 8 ? 4 : 1) {
        this.predictBlock(block, size);
        residual.addLumaBlock(block);
      }
    }
    if (mb.chromaRows === 0) return;
    this.predictWhole(CHROMA_MODES[modes & 3], mb.chromaAt, mb.stride >> 1, 8, mb.chromaRows);
    this.predictWhole(CHROMA_MODES[modes & 3], mb.chromaAt + mb.chromaSize, mb.stride >> 1, 8, mb.chromaRows);
    residual.addChroma();
  }

  /** Whether the luma sample at (x, y), above or left of `block`, may be read. */
  private available(x: number, y: number, block: number): boolean {
    if (y < 0) {
      const bit = x < 0 ? P.NEIGHBOUR_ABOVE_LEFT : x < 16 ? P.NEIGHBOUR_ABOVE : P.NEIGHBOUR_ABOVE_RIGHT;
      return (this.neighbours & bit) !== 0;
    }
    if (x < 0 && y === 7 && this.neighbours & P.NEIGHBOUR_LEFT_MIDDLE) return true;
    if (x < 0) return (this.neighbours & (y < 8 ? P.NEIGHBOUR_LEFT_UPPER : P.NEIGHBOUR_LEFT_LOWER)) !== 0;
    return x < 16 && blockAt(x >> 2, y >> 2) < block;
  }

  private predictBlock(block: number, size: number): void {
    const { edge, grey } = this;
    const { words, data, samples, stride, lumaAt } = this.mb;
    const x = 4 * blockColumn(block);
    const y = 4 * blockRow(block);
    const start = lumaAt + y * stride + x;
    const hasLeft = this.available(x - 1, y, block);
    const hasAbove = this.available(x, y - 1, block);
    const hasCorner = this.available(x - 1, y - 1, block);
    const hasRight = this.available(x + size, y - 1, block);
    edge[EDGE_CORNER] = hasCorner ? samples[start - stride - 1] : grey;
    for (let i = 0; i < size; i++) {
      edge[EDGE_CORNER - 1 - i] =
        hasLeft || this.available(x - 1, y + i, block) ? samples[start + i * stride - 1] : grey;
      edge[EDGE_CORNER + 1 + i] = hasAbove ? samples[start - stride + i] : grey;
    }
    for (let i = size; i < 2 * size; i++) {
      edge[EDGE_CORNER + 1 + i] = hasRight ? samples[start - stride + i] : edge[EDGE_CORNER + size];
    }
    if (size === 8) this.smoothEdge(hasLeft, hasCorner, hasAbove);

    const mode = Math.min((words[data + P.MB_INTRA_MODES + (block >> 3)] >> (4 * (block & 7))) & 15, 8);
    if (mode === INTRA_DC) {
      const above = hasAbove ? sum(edge, EDGE_CORNER + 1, size) : -1;
      const left = hasLeft ? sum(edge, EDGE_CORNER - size, size) : -1;
      this.fillMean(above, left, start, stride, size);
      return;
    }
    let tap = size === 8 ? TAPS_8X8 + 64 * mode : 16 * mode;
    for (let row = start; row < start + size * stride; row += stride) {
      for (let at = row; at < row + size; at++) {
        const taps = INTRA_TAPS[tap++];
        samples[at] = (edge[taps & 0xff] + 2 * edge[(taps >> 8) & 0xff] + edge[taps >> 16] + 2) >> 2;
      }
    }
  }

  /** 8.3.2.2.1: a sample stands in for a neighbour that it lacks. */
  private smoothEdge(hasLeft: boolean, hasCorner: boolean, hasAbove: boolean): void {
    const { edge } = this;
    let previous = edge[0];
    for (let i = 0; i < EDGE_LENGTH; i++) {
      const sample = edge[i];
      const lacksPrevious = i === EDGE_CORNER ? !hasLeft : i === EDGE_CORNER + 1 && !hasCorner;
      const lacksNext = i === EDGE_CORNER ? !hasAbove : i === EDGE_CORNER - 1 ? !hasCorner : i === EDGE_LENGTH - 1;
      edge[i] = ((lacksPrevious ? sample : previous) + 2 * sample + (lacksNext ? sample : edge[i + 1]) + 2) >> 2;
      previous = sample;
    }
  }

  /** `above` and `left` are each the sum of `size` samples, or -1 to leave that side out. */
  private fillMean(above: number, left: number, start: number, stride: number, size: number): void {
    const { samples } = this.mb;
    const total = (above < 0 ? left : above) + (left < 0 ? above : left);
    const mean = total < 0 ? this.grey : (total + size) >> (32 - Math.clz32(size));
    for (let row = start; row < start + size * stride; row += stride) {
      for (let at = row; at < row + size; at++) samples[at] = mean;
    }
  }

  /** Intra 16×16 (8.3.3) and chroma (8.3.4). */
  private predictWhole(mode: number, start: number, stride: number, width: number, height: number): void {
    const { above, left, neighbours, grey } = this;
    const { samples, maxSample } = this.mb;
    above[0] = left[0] = neighbours & P.NEIGHBOUR_ABOVE_LEFT ? samples[start - stride - 1] : grey;
    for (let x = 0; x < width; x++) above[x + 1] = neighbours & P.NEIGHBOUR_ABOVE ? samples[start - stride + x] : grey;
    for (let y = 0; y < height; y++) {
      const bit = 2 * y < height ? P.NEIGHBOUR_LEFT_UPPER : P.NEIGHBOUR_LEFT_LOWER;
      left[y + 1] = neighbours & bit ? samples[start + y * stride - 1] : grey;
    }
    if (mode === DC && width === 16) {
      const aboveSum = neighbours & P.NEIGHBOUR_ABOVE ? sum(above, 1, 16) : -1;
      this.fillMean(aboveSum, (neighbours & LEFT) === LEFT ? sum(left, 1, 16) : -1, start, stride, 16);
    } else if (mode === DC) {
      this.predictChromaDc(start, stride, height);
    } else if (mode === PLANE) {
      const b = slope(above, width);
      const c = slope(left, height);
      const origin = 16 * (above[width] + left[height] + 1) - b * ((width >> 1) - 1) - c * ((height >> 1) - 1);
      for (let y = 0, row = start; y < height; y++, row += stride) {
        for (let x = 0; x < width; x++) samples[row + x] = clip((origin + b * x + c * y) >> 5, maxSample);
      }
    } else {
      for (let y = 0, row = start; y < height; y++, row += stride) {
        for (let x = 0; x < width; x++) samples[row + x] = mode === VERTICAL ? above[x + 1] : left[y + 1];
      }
    }
  }

  /** A block that touches just one side of the macroblock prefers that side. */
  private predictChromaDc(start: number, stride: number, height: number): void {
    const hasAbove = (this.neighbours & P.NEIGHBOUR_ABOVE) !== 0;
    for (let y = 0; y < height; y += 4) {
      const hasLeft = (this.neighbours & (2 * y < height ? P.NEIGHBOUR_LEFT_UPPER : P.NEIGHBOUR_LEFT_LOWER)) !== 0;
      for (let x = 0; x < 8; x += 4) {
        const above = hasAbove && !(hasLeft && x === 0 && y > 0) ? sum(this.above, x + 1, 4) : -1;
        const left = hasLeft && !(hasAbove && x > 0 && y === 0) ? sum(this.left, y + 1, 4) : -1;
        this.fillMean(above, left, start + y * stride + x, stride, 4);
      }
    }
  }
}
