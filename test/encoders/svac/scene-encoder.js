// A plain real SVAC encoder: one reference, square blocks, quarter-sample motion, all intra modes and deblocking.
import { createPicture } from '../../../src/codecs/picture.ts';
import { clamp } from '../../../src/codecs/svac/cpu/surface.ts';
import { QUANTISER_STEPS } from '../../../src/codecs/svac/pixels/quantisers.ts';
import { SvacEncoder } from './encoder.js';
import { BlockCoder } from './scene-blocks.js';
import { Canvas, CTU_SIZE } from './scene-canvas.js';
import { Search } from './scene-search.js';

const PARTITION_NONE = 0;
const PARTITION_SPLIT = 3;

const stepsAt = (qIndex, bitDepth) => [0, 256].map((ac) => QUANTISER_STEPS[(bitDepth - 8) * 256 + ac + qIndex]);

/** The planes of a picture whose sides are even, stretched to the stored size by repeating their edges. */
function storedPicture(planes, width, format) {
  const picture = createPicture(format);
  for (const name of ['y', 'u', 'v']) {
    const [from, to] = [width, format.width].map((luma) => (name === 'y' ? luma : luma >> 1));
    for (let y = 0; y < picture[name].length / to; y++) {
      const start = Math.min(y * from, planes[name].length - from);
      picture[name].set(planes[name].subarray(start, start + from), y * to);
      picture[name].fill(planes[name][start + from - 1], y * to + from, (y + 1) * to);
    }
  }
  return picture;
}

export class SceneEncoder {
  #poc = 0;

  /** `tileColumnsLog2` is 0 or 1, and the rest is as for `SvacEncoder`. */
  constructor({ tileColumnsLog2 = 0, ...sequence }) {
    this.sequence = sequence;
    this.tileColumnsLog2 = tileColumnsLog2;
    this.writer = new SvacEncoder({ ...sequence, tiles: tileColumnsLog2 > 0 });
  }

  /** Returns `{bytes, picture}`: the access unit, and what it decodes to. */
  encode(planes, key, qIndex) {
    this.#poc = key ? 0 : this.#poc + 1;
    const settings = {
      key,
      poc: this.#poc,
      qIndex,
      filterLevel: clamp(Math.round(stepsAt(qIndex, 8)[1] * 0.08 + 2), 1, 63),
      references: key ? [] : [this.#poc - 1],
      keep: [],
      tileColumnsLog2: this.tileColumnsLog2,
      adapt: true,
    };
    return this.writer.encode(settings, ({ references, format }) =>
      this.#decisions(planes, format, key ? null : references[0].samples, stepsAt(qIndex, format.bitDepth)),
    );
  }

  #decisions(planes, format, reference, steps) {
    const { width, height } = this.sequence;
    const source = storedPicture(planes, width, format);
    const [draft, canvas] = [0, 1].map(() => new Canvas(source, width | (height << 16)));
    const search = new Search(draft, reference, steps[1]);
    const coder = new BlockCoder(canvas, reference, steps);
    const secondTile = (Math.ceil(width / CTU_SIZE) >> this.tileColumnsLog2) * CTU_SIZE;
    const leaves = new Map();
    const keepLeaves = (node) =>
      node.children ? node.children.forEach(keepLeaves) : leaves.set(node.y * format.width + node.x, node);
    const leafAt = (x, y) => {
      if (!leaves.has(y * format.width + x)) {
        for (const each of [draft, canvas])
          each.setTile(...(x < secondTile ? [0, secondTile] : [secondTile, format.width]));
        leaves.clear();
        keepLeaves(search.tree({ x, y, size: CTU_SIZE }));
      }
      return leaves.get(y * format.width + x);
    };
    return {
      partition: (x, y, size) => (leafAt(x, y).size === size ? PARTITION_NONE : PARTITION_SPLIT),
      block: ({ x, y }) => coder.code(leafAt(x, y)),
      levels: (transformBlock) => coder.levels(transformBlock),
    };
  }
}

/**
 * Encodes `frames` pictures, each `frameAt(index)`. Key pictures take `keyQIndex`. The others take `qIndex`; with a
 * `bitRate` that is only a start, and it moves so that the whole clip comes near that rate at 25 frames a second.
 */
export function* encodeFrames({ frames, keyInterval, keyQIndex, qIndex, bitRate, ...sequence }, frameAt) {
  const encoder = new SceneEncoder(sequence);
  let bytesLeft = (bitRate / 8 / 25) * frames;
  for (let index = 0; index < frames; index++) {
    const key = index % keyInterval === 0;
    const result = encoder.encode(frameAt(index), key, key ? keyQIndex : Math.round(qIndex));
    if (bitRate && !key) {
      const excess = Math.log2(result.bytes.length / Math.max(bytesLeft / (frames - index), 1));
      qIndex = clamp(qIndex + clamp(excess, -2, 2) * qIndex * 0.04, 8, 255);
    }
    bytesLeft -= result.bytes.length;
    yield result;
  }
}
