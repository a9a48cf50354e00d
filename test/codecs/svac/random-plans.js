// Seeded random SVAC plans and pictures that reach every tool, with no bitstream in between.
import { SLOT_COUNT } from '../../../src/codecs/codec.ts';
import { createPicture } from '../../../src/codecs/picture.ts';
import { createTwin } from '../../../src/codecs/svac/cpu/index.ts';
import { chromaTransformSize } from '../../../src/codecs/svac/pixel-readings.ts';
import { COEFFICIENT_LEVEL_SHIFT, MODE_COUNT, SAO_BAND, SAO_EDGE } from '../../../src/codecs/svac/plan.ts';
import {
  blockInfo,
  motionInfo,
  PlanWriter,
  packVector,
  saoParameters,
} from '../../../src/codecs/svac/planning/plan-writer.ts';
import { seededRandom } from '../../support/random.js';

export const BUFFERS = { planBuffer: (words) => new Uint32Array(words).fill(0xdeadbeef) };
export const REFERENCE_SLOTS = [1, 7, 63];

export function formatOf(width, height, chroma = '4:2:0', bitDepth = 8) {
  return { width: (width + 7) & ~7, height: (height + 7) & ~7, chroma, bitDepth };
}

/** Picture parameters with every filter off, and then `changes`. */
export function parametersOf(width, height, chroma, bitDepth, changes) {
  const format = formatOf(width, height, chroma, bitDepth);
  const deltas = { yDcDeltaQ: 0, uvDcDeltaQ: 0, uvAcDeltaQ: 0 };
  return {
    format,
    width,
    height,
    ctuLog2: 6,
    deblock: false,
    sharpness: 0,
    ...deltas,
    sao: false,
    alf: null,
    ...changes,
  };
}

/** Runs that are flat, gently noisy or wild, so that every branch of the deblocking filter is taken. */
export function randomPicture(random, format) {
  const picture = createPicture(format);
  const max = (1 << format.bitDepth) - 1;
  const level = random.pick([0.01, 0.3, 0.6, 0.99]) * max;
  let noise = 0;
  for (let at = 0; at < picture.samples.length; at++) {
    if (at % (format.width * 6) === 0) noise = random.pick([1, 1, 3, 12, 255]) << (format.bitDepth - 8);
    picture.samples[at] = Math.max(0, Math.min(max, level + random.int(-noise, noise) / 2));
  }
  return picture;
}

export function randomAlf(random) {
  const filter = () => {
    const outer = Array.from({ length: 9 }, () => random.int(-6, 8));
    return [...outer, 64 - 2 * outer.reduce((sum, tap) => sum + tap) + random.int(-2, 2)];
  };
  return {
    regionFilters: Array.from({ length: 16 }, () => random.int(0, 15)),
    coefficients: Array.from({ length: 18 }, filter).flat(),
  };
}

export function randomParameters(random, width, height, chroma, bitDepth) {
  return parametersOf(width, height, chroma, bitDepth, {
    ctuLog2: random.int(6, 7),
    deblock: random.chance(0.8),
    sharpness: random.int(0, 7),
    yDcDeltaQ: random.int(-15, 15),
    uvDcDeltaQ: random.int(-15, 15),
    uvAcDeltaQ: random.int(-15, 15),
    sao: random.chance(0.5),
    alf: random.chance(0.5) ? randomAlf(random) : null,
  });
}

/** The picture cut in four where it is large enough, as [left, top, right, bottom]. */
export function tilesOf({ width, height, ctuLog2 }) {
  const cuts = (extent) => (extent > 1 << ctuLog2 ? [0, 1 << ctuLog2, 8192] : [0, 8192]);
  const spans = (extent) =>
    cuts(extent).flatMap((start, index, all) => (index + 1 < all.length ? [[start, all[index + 1]]] : []));
  return spans(height).flatMap(([top, bottom]) => spans(width).map(([left, right]) => [left, top, right, bottom]));
}

class RandomTile {
  constructor(writer, parameters, seed, intraShare) {
    Object.assign(this, { writer, parameters, intraShare, random: seededRandom(seed) });
    this.shiftY = parameters.format.chroma === '4:2:0' ? 1 : 0;
  }

  write(left, top, right, bottom) {
    const { writer, random } = this;
    const { format, ctuLog2 } = this.parameters;
    const size = 1 << ctuLog2;
    writer.beginTile(left, top, right, bottom);
    for (let y = top; y < Math.min(bottom, format.height); y += size) {
      for (let x = left; x < Math.min(right, format.width); x += size) {
        writer.mark();
        this.filters((y >> ctuLog2) * Math.ceil(format.width / size) + (x >> ctuLog2));
        this.partition(x, y, size);
        if (this.intraShare === 1 || random.chance(0.9)) continue;
        writer.rollBack();
        writer.conceal(x, y, x + size, y + size, random.pick([-1, ...REFERENCE_SLOTS]));
      }
    }
  }

  filters(ctu) {
    const { random, parameters } = this;
    for (let plane = 0; plane < 3 && (parameters.sao || parameters.alf); plane++) {
      const offsets = Array.from({ length: 4 }, () => random.int(-31, 31));
      const kinds = [
        0,
        saoParameters(SAO_BAND, random.int(0, 31), offsets),
        saoParameters(SAO_EDGE, random.int(0, 3), offsets),
      ];
      this.writer.setCtuFilters(
        ctu,
        plane,
        parameters.sao ? random.pick(kinds) : 0,
        !!parameters.alf && random.chance(0.7),
      );
    }
  }

  partition(x, y, size) {
    const half = size / 2;
    const kind = size === 8 ? 0 : this.random.pick([0, 1, 2, 3, 3, 3]);
    const [width, height] = [kind & 2 ? half : size, kind & 1 ? half : size];
    for (let top = y; top < Math.min(y + size, this.parameters.format.height); top += height) {
      for (let left = x; left < Math.min(x + size, this.parameters.format.width); left += width) {
        if (kind === 3) this.partition(left, top, half);
        else this.block(left, top, width, height);
      }
    }
  }

  vector() {
    const { random } = this;
    const reach = random.pick([0, 0, 12, 12, 200, 32767]);
    const component = () => random.int(-reach, reach) & random.pick([-1, -1, -8]);
    return packVector(component(), component());
  }

  block(x, y, width, height) {
    const { writer, random } = this;
    const txSize = random.int(0, Math.min(3, Math.log2(Math.min(width, height)) - 2));
    const skip = random.chance(0.4);
    const info = blockInfo(random.pick([0, 63, random.int(1, 63), random.int(1, 63)]), txSize, skip);
    const intra = random.chance(this.intraShare);
    const second = random.chance(0.3) ? random.pick(REFERENCE_SLOTS) : -1;
    const motion = info | motionInfo(random.int(0, 3), random.pick(REFERENCE_SLOTS), second);
    if (intra) writer.intraBlock(x, y, width, height, info);
    else if (width * height > 64 || random.chance(0.5))
      writer.interBlock(x, y, width, height, motion, this.vector(), this.vector());
    else
      writer.splitBlock(
        x,
        y,
        motion,
        Int32Array.from({ length: 8 }, () => this.vector()),
      );
    for (let plane = 0; plane < 3; plane++) {
      const size = plane === 0 ? txSize : chromaTransformSize(txSize, width, height, this.shiftY);
      // Large blocks go 64×64 luma samples at a time.
      for (let top = y; top < y + height; top += 64) {
        for (let left = x; left < x + width; left += 64) {
          this.transforms(plane, left, top, Math.min(width, 64), Math.min(height, 64), size, intra, skip);
        }
      }
    }
  }

  transforms(plane, left, top, width, height, txSize, intra, skip) {
    const { writer, random } = this;
    const { format } = this.parameters;
    const [shiftX, shiftY] = plane === 0 ? [0, 0] : [1, this.shiftY];
    for (let y = top >> shiftY; y < Math.min(top + height, format.height) >> shiftY; y += 4 << txSize) {
      for (let x = left >> shiftX; x < Math.min(left + width, format.width) >> shiftX; x += 4 << txSize) {
        const count = skip || random.chance(0.4) ? 0 : this.coefficients(16 << (2 * txSize));
        const qIndex = random.pick([0, 255, random.int(0, 255), random.int(0, 40), random.int(0, 40)]);
        const mode = random.chance(0.2) ? random.pick([0, 1, 2, 13, 27]) : random.int(0, MODE_COUNT - 1);
        if (intra) writer.intraTransform(plane, x, y, txSize, mode, qIndex, count);
        else if (count > 0) writer.residual(plane, x, y, txSize, qIndex, count);
      }
    }
  }

  coefficients(area) {
    const { random } = this;
    const { words, length } = this.writer.coefficients;
    const draws = random.pick([1, 1, 3, 3, 10, 10, area]);
    const positions = new Set(Array.from({ length: draws }, () => (random.chance(0.3) ? 0 : random.int(0, area - 1))));
    // Now and then, levels that no legal stream has: both engines must still agree.
    const reach = random.chance(0.03) ? 2 ** 21 - 1 : random.pick([1, 2, 20]);
    [...positions].forEach((position, index) => {
      words[length + index] = (random.int(-reach, reach) << COEFFICIENT_LEVEL_SHIFT) | position;
    });
    return positions.size;
  }
}

/** A plan of the given tiles. A tile's content follows from `seed` and its position alone. */
export function randomPlan(parameters, seed, intraShare, tiles = [[0, 0, 8192, 8192]]) {
  const writer = new PlanWriter();
  writer.begin(parameters);
  for (const tile of tiles) new RandomTile(writer, parameters, seed + tile[0] + 3 * tile[1], intraShare).write(...tile);
  return writer.finish(BUFFERS);
}

/** `references` has a picture under each slot that the plan reads. */
export function runTwin(format, plan, references) {
  const target = createPicture(format);
  const slots = Array.from({ length: SLOT_COUNT }, (_, slot) => references[slot] ?? target);
  createTwin().reconstruct(plan, target, slots);
  return target;
}
