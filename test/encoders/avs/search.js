// A chooser that codes real pictures: motion search, mode decision and dead-zone quantisation.
import { BACKWARD, DIRECT, deriveMotions, FORWARD, predictVector, SHAPES, SYMMETRIC } from './motion.js';
import { fieldPlanes } from './picture.js';
import { blockOf, interPrediction, interpolateLuma, sampleAt } from './prediction.js';
import { componentQp, quantise, stepSize } from './residual.js';

// biome-ignore format: a ring
const RING = [[-1, 0], [1, 0], [0, -1], [0, 1], [-1, -1], [1, -1], [-1, 1], [1, 1]];
/** In quarter samples. */
const SEARCH_STEPS = [32, 16, 8, 4, 2, 1];
/** The standard lets a block lie this far outside the picture, filter taps included. */
const MARGIN = 12;
const ALL_BLOCKS = [0, 1, 2, 3];

const signedBits = (value) => 2 * (32 - Math.clz32(Math.abs(value))) + 1;
const cheapest = (candidates) => candidates.reduce((best, other) => (other.cost < best.cost ? other : best));

function sad(a, b) {
  let sum = 0;
  for (let index = 0; index < 64; index++) sum += Math.abs(a[index] - b[index]);
  return sum;
}

export class SearchChooser {
  /** `planes` are the frame to be coded. */
  constructor(planes) {
    this.frame = planes;
  }

  slice(picture) {
    this.planes = picture.header.fieldCoded ? fieldPlanes(this.frame, picture.parity) : this.frame;
    /** What a bit is worth in absolute differences. */
    this.lambda = stepSize(picture.header.qp) / 5;
    return { rows: picture.mbHeight };
  }

  macroblock(picture, { quantWeights }) {
    this.source = Array.from({ length: picture.blockCount }, (_, block) => {
      const { component, x, y } = picture.locate(block);
      return blockOf((dx, dy) => sampleAt(this.planes[component], x + dx, y + dy));
    });
    if (!picture.predicted) return { intra: true };

    const skipMotions = deriveMotions(picture, { skip: true });
    const skipIsEnough = this.source.every((_, block) => {
      const qp = componentQp(picture.header, picture.header.qp, picture.locate(block).component);
      return !this.levels(picture, block, interPrediction(picture, block, skipMotions), { qp, weights: quantWeights });
    });
    if (skipIsEnough) return { skip: true };
    const inter = picture.header.type === 'B' ? this.bestB(picture) : this.bestP(picture);
    return this.intraCost() < inter.cost ? { intra: true } : inter;
  }

  /** A rough guess: what is left after each block's mean. */
  intraCost() {
    const spread = (samples) => {
      const mean = samples.reduce((sum, value) => sum + value) / 64;
      return samples.reduce((sum, value) => sum + Math.abs(value - mean), 0);
    };
    return ALL_BLOCKS.reduce((sum, block) => sum + spread(this.source[block]), 60 * this.lambda);
  }

  bestP(picture) {
    const count = picture.header.codesReferences ? 2 : 1;
    const references = [...picture.references[0].keys()].filter(
      (index) => index < count && picture.references[0][index],
    );
    const whole = cheapest(references.map((reference) => this.search(picture, ALL_BLOCKS, 0, reference, SEARCH_STEPS)));
    const choices = [{ shape: '16x16', parts: [whole], cost: whole.cost }];
    for (const shape of whole.cost > 150 * this.lambda ? ['16x8', '8x16', '8x8'] : []) {
      const parts = SHAPES[shape].map((blocks) =>
        this.search(picture, blocks, 0, whole.reference, [8, 4, 2, 1], whole),
      );
      choices.push({ shape, parts, cost: parts.reduce((sum, { cost }) => sum + cost + 2 * this.lambda, 0) });
    }
    return cheapest(choices);
  }

  bestB(picture) {
    const sameParity = (direction) =>
      picture.references[direction].findIndex((reference) => reference.parity === picture.parity);
    const [forward, backward] = [0, 1].map((direction) =>
      this.search(picture, ALL_BLOCKS, direction, sameParity(direction), SEARCH_STEPS),
    );
    const parts = [{ mode: DIRECT, bits: 0 }, forward, backward, { ...forward, mode: SYMMETRIC }];
    return cheapest(
      parts.map((part) => {
        const choice = { shape: '16x16', parts: [part] };
        const motions = deriveMotions(picture, choice);
        const errors = ALL_BLOCKS.map((block) => sad(this.source[block], interPrediction(picture, block, motions)));
        return { ...choice, cost: errors.reduce((sum, error) => sum + error, part.bits * this.lambda) };
      }),
    );
  }

  /** Walks downhill in ever smaller steps, from the best of a few starts. */
  search(picture, blocks, direction, reference, steps, start) {
    const [plane] = picture.references[direction][reference].planes;
    const predicted = predictVector(picture, '16x16', 0, direction, reference);
    const tryVector = ({ x, y }) => {
      const left = 16 * picture.mbX + x / 4;
      const top = 16 * picture.mbY + y / 4;
      const bits = signedBits(x - predicted.x) + signedBits(y - predicted.y);
      const part = { mode: direction === 0 ? FORWARD : BACKWARD, reference, x, y, bits, cost: bits * this.lambda };
      if (Math.min(left, top, plane.width - 16 - left, plane.height - 16 - top) < -MARGIN) return { cost: Infinity };
      for (const block of blocks) {
        const origin = picture.locate(block);
        part.cost += sad(this.source[block], interpolateLuma(plane, origin.x, origin.y, part));
      }
      return part;
    };
    const whole = ({ x, y }) => ({ x: (x + 2) & ~3, y: (y + 2) & ~3 });
    let best = cheapest([{ x: 0, y: 0 }, whole(start ?? predicted)].map(tryVector));
    for (const step of steps) {
      for (let moves = step < 4 ? 1 : 4; moves > 0; moves--) {
        const from = best;
        best = cheapest([from, ...RING.map(([dx, dy]) => tryVector({ x: from.x + step * dx, y: from.y + step * dy }))]);
        if (best === from) break;
      }
    }
    return cheapest([best, tryVector(start ?? predicted)]);
  }

  intraMode(_picture, block, predictors, expected) {
    const costs = predictors.map((predict, mode) => ({
      mode,
      cost: predict ? sad(this.source[block], predict()) + (mode === expected ? 0 : 3 * this.lambda) : Infinity,
    }));
    return cheapest(costs).mode;
  }

  levels(_picture, block, prediction, { qp, weights, intra }) {
    const source = this.source[block];
    if (sad(source, prediction) < 2 * stepSize(qp)) return undefined;
    const difference = source.map((value, index) => value - prediction[index]);
    const levels = quantise(difference, weights, qp, intra ? 0.36 : 0.16);
    const total = levels.reduce((sum, level) => sum + Math.abs(level), 0);
    // A lone high frequency costs more than it shows.
    return total > (intra || levels[0] !== 0 ? 0 : 1) ? levels : undefined;
  }
}
