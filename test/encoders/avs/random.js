// Streams of seeded random syntax.
import { seededRandom } from '../../support/random.js';
import { AvsEncoder } from './encoder.js';
import { BROADCASTING, editCode, endCode, JIZHUN } from './headers.js';
import { BACKWARD, DIRECT, deriveMotions, FORWARD, SHAPES, SYMMETRIC } from './motion.js';
import { clip } from './prediction.js';
import { dequantise, WEIGHTING_BASES } from './residual.js';

/** In quarter samples. It keeps vectors, and most differences between them, within every level's range. */
const MAX_VECTOR = 500;
/** Coefficients whose magnitudes add up to no more than this never reach the transform's clipping. */
const SAFE_COEFFICIENT_SUM = 2400;
const MAX_COEFFICIENT = 8000;

/** Whether a block's motion stays in range and leads to pictures that may be used. */
function isLegal(picture, motions) {
  return motions.every((motion, direction) => {
    if (!motion) return true;
    const reference = picture.references[direction][motion.reference];
    if (!reference || Math.max(Math.abs(motion.x), Math.abs(motion.y)) > MAX_VECTOR) return false;
    return !(picture.header.noForwardReference && direction === 0);
  });
}

export class RandomChooser {
  /** `tools` can turn off `weightedPrediction`, `slices` and `strongResiduals`. */
  constructor(random, tools = {}) {
    this.random = random;
    this.tools = { weightedPrediction: true, slices: true, strongResiduals: true, ...tools };
    this.skipChance = random.pick([0.1, 0.3, 0.8]);
    this.intraChance = random.pick([0.02, 0.15, 0.5]);
    this.codedChance = random.pick([0.1, 0.5, 0.9]);
  }

  slice(picture) {
    const { random, tools } = this;
    const left = picture.mbHeight - picture.sliceRow;
    const rows = tools.slices && random.chance(0.5) ? random.int(1, left) : left;
    const slice = { rows, qp: random.int(0, 63), fixedQp: random.chance(0.3) };
    if (!picture.predicted || !tools.weightedPrediction || random.chance(0.6)) return slice;
    const weight = () =>
      random.chance(0.1)
        ? { scale: random.int(0, 255), shift: random.int(-128, 127) }
        : { scale: random.int(28, 36), shift: random.int(-6, 6) };
    return {
      ...slice,
      weights: picture.references.flat().map(() => [weight(), weight()]),
      mbWeighting: random.chance(0.5),
    };
  }

  macroblock(picture, { qp }) {
    const { random } = this;
    const newQp = clip(qp + (random.chance(0.1) ? random.int(-32, 31) : random.int(-1, 1)), 0, 63);
    for (
      let attempt = 0;
      attempt < 20 && picture.predicted && !(attempt === 0 && random.chance(this.intraChance));
      attempt++
    ) {
      const choice = this.interChoice(picture);
      if (choice && deriveMotions(picture, choice).every((motions) => isLegal(picture, motions))) {
        return { ...choice, qp: newQp, weighted: random.chance(0.5) };
      }
    }
    return { intra: true, qp: newQp };
  }

  interChoice(picture) {
    const { random } = this;
    const { type, noForwardReference, codesReferences } = picture.header;
    if (!noForwardReference && random.chance(this.skipChance)) return { skip: true };
    const shape = random.pick(Object.keys(SHAPES));
    let modes = [FORWARD];
    if (noForwardReference) modes = [BACKWARD];
    else if (type === 'B') modes = [FORWARD, BACKWARD, SYMMETRIC, ...(SHAPES[shape].length === 2 ? [] : [DIRECT])];
    const reach = random.pick([0, 3, 3, 20, MAX_VECTOR]);
    const parts = SHAPES[shape].map(() => {
      const mode = random.pick(modes);
      const count = picture.references[mode === BACKWARD ? 1 : 0].length;
      const reference = codesReferences ? random.int(0, count - 1) : 0;
      return { mode, reference, x: random.int(-reach, reach), y: random.int(-reach, reach) };
    });
    return { shape, parts };
  }

  intraMode(_picture, _block, predictors) {
    return this.random.pick([...predictors.keys()].filter((mode) => predictors[mode]));
  }

  levels(_picture, _block, _prediction, { qp, weights }) {
    const { random } = this;
    if (!random.chance(this.codedChance)) return undefined;
    const levels = new Array(64).fill(0);
    const { strongResiduals } = this.tools;
    const saturates = strongResiduals && random.chance(0.01);
    const largest = saturates ? 2047 : random.pick([1, 1, 1, 2, 3, 6, 12, random.int(1, 600)]);
    // Most blocks are faint, so that pictures stay smooth enough for the loop filter to act.
    let budget = saturates
      ? Infinity
      : random.pick([200, 200, ...(strongResiduals ? [600, SAFE_COEFFICIENT_SUM] : [])]);
    const dense = random.chance(0.03);
    for (let count = dense ? 64 : random.int(1, 6); count > 0; count--) {
      const position = dense ? count - 1 : random.int(0, random.pick([0, 17, 63]));
      const level = random.int(1, largest) * random.pick([-1, 1]);
      const size = (Math.abs(level) * weights[position] * dequantise(1, 128, qp)) / 128;
      if (size * 1.25 > Math.min(budget, MAX_COEFFICIENT)) continue;
      budget -= size * 1.25;
      levels[position] = level;
    }
    return levels;
  }
}

function randomSequence(random, overrides) {
  const side = (most) => (random.chance(0.5) ? 16 * random.int(1, most) : 2 * random.int(1, 8 * most));
  return {
    profileId: random.chance(0.7) ? BROADCASTING : JIZHUN,
    width: side(6),
    height: side(6),
    progressive: random.chance(0.35),
    chroma422: random.chance(0.3),
    lowDelay: random.chance(0.15),
    // Broadcasting keeps one picture structure and field order throughout. Jizhun mixes structures, top field first.
    fields: random.chance(0.7),
    topFieldFirst: random.chance(0.5),
    ...overrides,
  };
}

function randomWeightingQuant(random) {
  const index = random.int(0, 2);
  return {
    index,
    model: random.int(0, 2),
    deltas: WEIGHTING_BASES[index].map((base) => clip(random.int(1, 255) - base, -128, 127)),
    chromaDeltas: random.chance(0.6) ? [random.int(-16, 16), random.int(-16, 16)] : undefined,
  };
}

function randomHeader(random, sequence, type, distance) {
  const broadcasting = sequence.profileId === BROADCASTING;
  const fieldCoded = !sequence.progressive && sequence.fields && (broadcasting || random.chance(0.6));
  const progressiveFrame = sequence.progressive || (!fieldCoded && random.chance(0.5));
  const repeatFirstField = progressiveFrame && random.chance(0.3);
  const interlacedOrder = broadcasting || !sequence.fields ? sequence.topFieldFirst : true;
  return {
    type,
    distance,
    progressiveFrame,
    fieldCoded,
    repeatFirstField,
    topFieldFirst: sequence.progressive ? repeatFirstField && random.chance(0.5) : interlacedOrder,
    fixedQp: random.chance(0.3),
    qp: random.int(0, 63),
    codesReferences: (type === 'P' || (type === 'B' && fieldCoded)) && random.chance(0.75),
    fieldEnhanced: broadcasting && fieldCoded && type !== 'I' && random.chance(0.5),
    skipRuns: random.chance(0.6),
    loopFilter: random.chance(0.85),
    filterOffsets: random.chance(0.5) ? [random.int(-8, 8), random.int(-8, 8)] : undefined,
    weightingQuant: broadcasting && random.chance(0.4) ? randomWeightingQuant(random) : undefined,
    aec: broadcasting && random.chance(0.6),
  };
}

/**
 * Returns the encoder that holds the stream. `sequence` and `header` fix settings that are otherwise random;
 * `tools` is the chooser's, and can also turn off `closedGroups` (B pictures with no forward reference).
 */
export function randomStream(seed, { sequences = 1, anchors = 5, sequence: fixed, header, tools = {} } = {}) {
  const random = seededRandom(seed);
  const encoder = new AvsEncoder();
  let distance = random.pick([0, random.int(240, 255)]);
  for (let count = 0; count < sequences; count++) {
    const sequence = randomSequence(random, fixed);
    const encode = (type, at, extra) =>
      encoder.encodeFrame(
        { ...randomHeader(random, sequence, type, at), ...extra, ...header },
        new RandomChooser(random, tools),
      );
    encoder.startSequence(sequence);
    for (let anchor = 0; anchor < anchors; anchor++) {
      const type = anchor === 0 || random.chance(0.15) ? 'I' : 'P';
      const isClosed = type === 'I' && tools.closedGroups !== false && random.chance(0.5);
      const between = sequence.lowDelay || (anchor === 0 && !isClosed) ? 0 : random.int(0, 3);
      if (type === 'I' && anchor > 0) encoder.repeatSequenceHeader();
      encode(type, distance + between);
      for (let index = 0; index < between; index++) encode('B', distance + index, { noForwardReference: isClosed });
      distance += between + 1;
    }
    encoder.add(count < sequences - 1 && random.chance(0.5) ? editCode() : endCode());
  }
  return encoder;
}
