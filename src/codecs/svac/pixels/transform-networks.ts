// The one-dimensional inverse transforms, as lists of in-place steps that round where VP9's butterflies do.
// The twins walk these lists, and gpu.ts unrolls them into WGSL.

/** Two values become their sum and their difference. */
export const STEP_BUTTERFLY = 0;
/** Two or four values are multiplied by a square matrix of 14-bit fractions, and each result is rounded. */
export const STEP_MATRIX = 1;
export const STEP_NEGATE = 2;

export interface Step {
  readonly kind: number;
  /** Where its values are. */
  readonly places: readonly number[];
  /** A bit for each of `places`. */
  readonly mask: number;
  /** Row by row. */
  readonly weights: readonly number[];
}

export interface Network {
  /** The place at which each coefficient starts. */
  readonly inputs: readonly number[];
  readonly steps: readonly Step[];
  /** The place at which each sample ends. */
  readonly outputs: readonly number[];
}

/** Angles are in 64ths of π. */
const cos = (angle: number) => Math.round(16384 * Math.cos((angle * Math.PI) / 64)) | 0;
const sin = (angle: number) => cos(angle - 32);
const rotation = (angle: number) => [cos(angle), sin(-angle), sin(angle), cos(angle)];
const reflection = (angle: number) => [cos(angle), sin(angle), sin(angle), cos(angle + 64)];
const range = (length: number) => Array.from({ length }, (_, index) => index);
const negated = (weights: number[]) => weights.map((weight) => -weight | 0);

function step(kind: number, places: number[], weights: number[] = []): Step {
  return { kind, places, mask: places.reduce((mask, place) => mask | (1 << place), 0), weights };
}

const butterfly = (sum: number, difference: number) => step(STEP_BUTTERFLY, [sum, difference]);

function reverseBits(value: number, bits: number): number {
  return range(bits).reduce((reversed, bit) => (reversed << 1) | ((value >> bit) & 1), 0);
}

/** The angle that belongs to the coefficient at a bit-reversed place, whatever the size. */
const angleAt = (place: number) => 32 - reverseBits(place, 5);

/** Turns the odd coefficients, in places `half` to `2 * half - 1`, into their share of the samples. */
function dctOddSteps(half: number): Step[] {
  const last = 2 * half - 1;
  const steps = range(half / 2).map((index) =>
    step(STEP_MATRIX, [half + index, last - index], rotation(angleAt(half + index))),
  );
  for (let span = 2; span < half; span *= 2) {
    for (const group of range(half / span)) {
      for (const index of range(span / 2)) {
        const low = half + group * span + index;
        const high = half + (group + 1) * span - 1 - index;
        steps.push(group & 1 ? butterfly(high, low) : butterfly(low, high));
      }
    }
    // The middle of each two groups turns against its mirror image.
    for (const index of range(half / 2)) {
      const quarter = Math.floor((2 * index) / span) & 3;
      if (quarter === 0 || quarter === 3) continue;
      const angle = angleAt(half / (2 * span) + Math.floor(index / (2 * span))) + (quarter === 2 ? 32 : 0);
      steps.push(step(STEP_MATRIX, [last - index, half + index], reflection(32 - angle)));
    }
  }
  return steps;
}

function dct(log2: number): Network {
  const steps = [step(STEP_MATRIX, [0, 1], reflection(16))];
  for (let half = 2; half < 1 << log2; half *= 2) {
    steps.push(...dctOddSteps(half), ...range(half).map((index) => butterfly(index, 2 * half - 1 - index)));
  }
  const outputs = range(1 << log2);
  return { inputs: outputs.map((index) => reverseBits(index, log2)), steps, outputs };
}

function adst4(): Network {
  const sine = (ninths: number) => Math.round(((16384 * 2 * Math.SQRT2) / 3) * Math.sin((ninths * Math.PI) / 9)) | 0;
  const places = range(4);
  const weights = places.flatMap((sample) => places.map((coefficient) => sine((sample + 1) * (2 * coefficient + 1))));
  return { inputs: places, steps: [step(STEP_MATRIX, places, weights)], outputs: places };
}

/** Reflects two pairs of neighbours, then takes their sums and differences before it rounds. */
function twoReflections(first: number, second: number, firstAngle: number, secondAngle: number): Step {
  const [a, b, c, d] = reflection(firstAngle);
  const [e, f, g, h] = reflection(secondAngle);
  const weights = [a, b, e, f, c, d, g, h, a, b, ...negated([e, f]), c, d, ...negated([g, h])];
  return step(STEP_MATRIX, [first, first + 1, second, second + 1], weights);
}

/** `lastTurns` are the matrices of the final steps, and `negatedPlaces` change sign after them. */
function adst(size: number, lastTurns: number[][], negatedPlaces: number[], outputs: number[]): Network {
  const angle = (pair: number, pairs: number) => (8 * (4 * pair + 1)) / pairs;
  const half = size / 2;
  const steps = range(half / 2).map((pair) =>
    twoReflections(2 * pair, 2 * pair + half, angle(pair, half), angle(pair + half / 2, half)),
  );
  for (let span = half; span >= 4; span /= 2) {
    for (let start = 0; start < size; start += 2 * span) {
      steps.push(...range(span / 2).map((index) => butterfly(start + index, start + index + span / 2)));
      for (const pair of range(span / 4)) {
        const first = start + span + 2 * pair;
        steps.push(twoReflections(first, first + span / 2, angle(pair, span / 4), angle(pair, span / 4) + 32));
      }
    }
  }
  steps.push(...lastTurns.map((turn, index) => step(STEP_MATRIX, [4 * index + 2, 4 * index + 3], turn)));
  steps.push(...negatedPlaces.map((place) => step(STEP_NEGATE, [place])));
  return { inputs: range(size).map((index) => (index & 1 ? size - 1 - index : index + 1)), steps, outputs };
}

/** By transform size: 4, 8, 16 and 32 points. */
export const INVERSE_DCTS: readonly Network[] = [2, 3, 4, 5].map(dct);

/** By transform size: 4, 8 and 16 points. */
export const INVERSE_ADSTS: readonly Network[] = [
  adst4(),
  adst(8, [reflection(16), reflection(16)], [1, 2, 4, 7], [0, 4, 6, 2, 3, 7, 5, 1]),
  adst(
    16,
    [rotation(48), rotation(-16), rotation(-16), rotation(48)],
    [1, 4, 8, 13],
    [0, 8, 12, 4, 6, 14, 10, 2, 3, 11, 15, 7, 5, 13, 9, 1],
  ),
];
