// A picture on which the scene encoder tries predictions, beside the source that they should match.
import { Patch } from '../../../src/codecs/svac/cpu/interpolate.ts';
import { predictIntra } from '../../../src/codecs/svac/cpu/intra.ts';
import { Surface } from '../../../src/codecs/svac/cpu/surface.ts';
import { IntraEdges } from '../../../src/codecs/svac/planning/intra-edges.ts';

export const CTU_SIZE = 64;

export class Canvas {
  surface = new Surface();
  #edges = new IntraEdges();
  #patch = new Patch();

  /** It starts as a copy of `source`. `trueSize` is `width | height << 16`. */
  constructor(source, trueSize) {
    this.source = source.samples;
    this.surface.bind({ format: source.format, samples: source.samples.slice() }, trueSize);
    this.#edges.chromaShiftY = this.surface.planes[1].shiftY;
    this.#edges.tile.set(0, 0, source.format.width, source.format.height);
  }

  /** Confines intra prediction to the columns from `left` to just before `right`. */
  setTile(left, right) {
    const { width, height } = this.surface.planes[0];
    this.#edges.tile.set(left, 0, Math.min(right, width), height);
  }

  /** Predicts a transform block, at (x, y) in its plane, of the square `block`. */
  intra(block, plane, x, y, txSize, mode) {
    this.#edges.block.set(block.x, block.y, block.x + block.size, block.y + block.size);
    const edges = this.#edges.of(plane, x, y, 4 << txSize, mode);
    predictIntra(this.surface, this.surface.planes[plane], x, y, txSize, mode, edges);
  }

  /** Predicts one plane of the square `block`. `vector` is in eighths of a luma sample. */
  inter(block, plane, reference, vector) {
    const patch = this.#patch;
    patch.plane = this.surface.planes[plane];
    const { shiftX, shiftY } = patch.plane;
    patch.x = block.x >> shiftX;
    patch.y = block.y >> shiftY;
    patch.width = block.size >> shiftX;
    patch.height = block.size >> shiftY;
    patch.predict(this.surface, reference, vector[0] << (1 - shiftX), vector[1] << (1 - shiftY), false);
  }

  /** The sum of absolute differences between the source's luma in `block` and `samples`, `offset` further on. */
  distance({ x, y, size }, samples = this.surface.samples, offset = 0) {
    const { source } = this;
    const { width } = this.surface.planes[0];
    let sum = 0;
    for (let row = y; row < y + size; row++) {
      for (let at = row * width + x, end = at + size; at < end; at++) {
        const difference = source[at] - samples[at + offset];
        sum += (difference ^ (difference >> 31)) - (difference >> 31);
      }
    }
    return sum;
  }

  /** Puts the source's luma back in `block`. */
  restore({ x, y, size }) {
    const { source } = this;
    const { samples, planes } = this.surface;
    for (let row = y; row < y + size; row++) {
      for (let at = row * planes[0].width + x, end = at + size; at < end; at++) samples[at] = source[at];
    }
  }
}
