// Chooses a CTU's partition, vectors and intra modes, by luma differences and rough counts of bits.
import { MODE_COUNT, MODE_PLANE } from '../../../src/codecs/svac/plan.ts';

const FIRST_MODES = [0, 1, 2, 6, 10, 13, 17, 20, 23, 27, 30, 34];
const NEIGHBOURS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];
const STILL = [0, 0];
/** In eighths of a sample. */
const MAX_VECTOR = 96 * 8;

const quartersOf = ({ x, y, size }) =>
  [0, 1, 2, 3].map((index) => ({ x: x + ((index & 1) * size) / 2, y: y + ((index >> 1) * size) / 2, size: size / 2 }));

export class Search {
  #lastMoving = STILL;

  /** `reference` is the previous picture's samples, or null in a key picture. `step` is the luma AC step size. */
  constructor(canvas, reference, step) {
    this.canvas = canvas;
    this.reference = reference;
    this.luma = canvas.surface.planes[0];
    this.bitCost = step / 8 / 2.5;
    /** A mean difference that the quantiser would all but erase. */
    this.quiet = step / 8 / 4;
  }

  /** A leaf is `block` with a `cost` and a `vector` or a `mode`; anything else has `children`. */
  tree(block, parentVector = STILL) {
    const { width, height } = this.luma;
    let whole = { cost: Number.POSITIVE_INFINITY, vector: parentVector };
    if (block.x + block.size <= width && block.y + block.size <= height) {
      if (this.reference && this.#isQuiet(block)) {
        return {
          ...block,
          vector: STILL,
          quiet: true,
          cost: this.canvas.distance(block, this.reference) + 3 * this.bitCost,
        };
      }
      if (this.reference) whole = this.#bestMotion(block, parentVector);
      const vector = whole.vector;
      if (block.size <= 32 && whole.cost > 2 * this.quiet * block.size ** 2) {
        const intra = this.#bestIntra(block);
        if (intra.cost < whole.cost) whole = intra;
      }
      if (block.size === 8 || whole.cost < 24 * this.bitCost) return whole;
      parentVector = vector;
    }
    const inside = quartersOf(block).filter(({ x, y }) => x < width && y < height);
    const children = inside.map((quarter) => this.tree(quarter, parentVector));
    const cost = children.reduce((sum, child) => sum + child.cost, 2 * this.bitCost);
    return cost < whole.cost ? { ...block, children, cost } : whole;
  }

  #isQuiet(block) {
    if (block.size > 8) return quartersOf(block).every((quarter) => this.#isQuiet(quarter));
    return this.canvas.distance(block, this.reference) <= 64 * this.quiet;
  }

  #motionCost(block, vector) {
    const [dx, dy] = vector;
    if (Math.max(Math.abs(dx), Math.abs(dy)) > MAX_VECTOR) return Number.POSITIVE_INFINITY;
    const change = Math.abs(dx - this.#lastMoving[0]) + Math.abs(dy - this.#lastMoving[1]);
    const bits = (dx | dy) === 0 ? 3 : change === 0 ? 5 : 10 + 2 * (32 - Math.clz32(change));
    const { canvas, luma } = this;
    const [x, y] = [block.x + (dx >> 3), block.y + (dy >> 3)];
    if (((dx | dy) & 7) === 0 && x >= 0 && y >= 0 && x + block.size <= luma.width && y + block.size <= luma.height) {
      return canvas.distance(block, this.reference, (dy >> 3) * luma.width + (dx >> 3)) + bits * this.bitCost;
    }
    canvas.inter(block, 0, this.reference, vector);
    return canvas.distance(block) + bits * this.bitCost;
  }

  #bestMotion(block, parentVector) {
    const best = { ...block, vector: STILL, cost: this.#motionCost(block, STILL) };
    const attempt = (vector) => {
      const cost = this.#motionCost(block, vector);
      if (cost >= best.cost) return false;
      Object.assign(best, { vector, cost });
      return true;
    };
    const stillCost = best.cost;
    for (const vector of new Set([parentVector, this.#lastMoving])) if (vector !== STILL) attempt(vector);
    // Whole samples first, in ever shorter strides; then half and quarter samples, if anything moves at all.
    for (const stride of block.size >= 32 ? [128, 64, 32, 16, 8, 4, 2] : [32, 8, 4, 2]) {
      if (stride < 8 && best.cost === stillCost && stillCost < 2 * this.quiet * block.size ** 2) break;
      for (let moved = true, turns = 0; moved && turns < (stride < 8 ? 1 : 4); turns++) {
        const [x, y] = best.vector.map((component) => (stride < 8 ? component : (component + 4) & ~7));
        moved = NEIGHBOURS.filter(([dx, dy]) => attempt([x + dx * stride, y + dy * stride])).length > 0;
      }
    }
    if (best.vector !== STILL) this.#lastMoving = best.vector;
    this.canvas.restore(block);
    return best;
  }

  /** It predicts from the source's neighbours, which stand in for decoded ones. */
  #bestIntra(block) {
    const txSize = Math.log2(block.size) - 2;
    const best = { ...block, mode: 0, cost: Number.POSITIVE_INFINITY };
    const attempt = (mode) => {
      this.canvas.intra(block, 0, block.x, block.y, txSize, mode);
      const bits = (mode <= MODE_PLANE ? 6 : 9) + (this.reference ? 8 : 0);
      const cost = this.canvas.distance(block) + bits * this.bitCost;
      if (cost < best.cost) Object.assign(best, { mode, cost });
    };
    for (const mode of FIRST_MODES) attempt(mode);
    for (const stride of best.mode > MODE_PLANE ? [2, 1] : []) {
      for (const mode of [best.mode - stride, best.mode + stride])
        if (mode > MODE_PLANE && mode < MODE_COUNT) attempt(mode);
    }
    this.canvas.restore(block);
    return best;
  }
}
