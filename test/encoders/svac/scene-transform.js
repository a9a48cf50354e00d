// The scene encoder's forward transform and quantiser, built on the transforms' real-valued definitions.

const { cos, sin, PI, SQRT1_2, SQRT2 } = Math;

/** The weight of coefficient `k` in sample `n`, on the scale of the text's matrices (5.3.6.5). */
export function basis(adst, size, k, n) {
  if (!adst) return k === 0 ? SQRT1_2 : cos(((2 * n + 1) * k * PI) / (2 * size));
  if (size === 4) return ((2 * SQRT2) / 3) * sin(((n + 1) * (2 * k + 1) * PI) / 9);
  return sin(((2 * n + 1) * (2 * k + 1) * PI) / (4 * size));
}

/** Orthonormal, and rounded so that the streams do not depend on the last bit of a sine. */
function matrix(adst, size) {
  const weight = (at) => basis(adst, size, Math.floor(at / size), at % size) * Math.sqrt(2 / size);
  return Float64Array.from({ length: size * size }, (_, at) => Math.round(weight(at) * 2 ** 20) / 2 ** 20);
}

const MATRICES = [false, true].map((adst) => [4, 8, 16, 32].map((size) => matrix(adst, size)));
const halfway = new Float64Array(1024);
const coefficients = new Float64Array(1024);

/** Transforms each row of `input` into a column of `output`. */
function transformRows(input, output, weights, size) {
  for (let row = 0; row < size; row++) {
    for (let k = 0; k < size; k++) {
      let sum = 0;
      for (let from = row * size, at = k * size, end = at + size; at < end; from += 4, at += 4) {
        sum += input[from] * weights[at] + input[from + 1] * weights[at + 1];
        sum += input[from + 2] * weights[at + 2] + input[from + 3] * weights[at + 3];
      }
      output[k * size + row] = sum;
    }
  }
}

/** What a bit is worth in squared error, as a share of the squared step. */
const BIT_WEIGHT = 0.09;

/**
 * Quantises a block of differences. `steps` are the DC and AC step sizes of tables 50 to 55. It returns the raster
 * `levels`, or null where coding nothing is better, and a `cost`: the squared error plus the worth of the bits.
 */
export function quantise(differences, txSize, adstRows, adstColumns, steps) {
  const size = 4 << txSize;
  const area = size * size;
  // Against an orthonormal transform, every size's steps count in eighths.
  const dcStep = steps[0] / 8;
  const acStep = steps[1] / 8;
  let energy = 0;
  let sum = 0;
  for (let at = 0; at < area; at++) {
    energy += differences[at] * differences[at];
    sum += differences[at];
  }
  const nothing = { levels: null, cost: energy };
  if (energy < acStep * acStep * (1 + area / 64) && Math.abs(sum) < dcStep * size) return nothing;

  transformRows(differences, halfway, MATRICES[+adstRows][txSize], size);
  transformRows(halfway, coefficients, MATRICES[+adstColumns][txSize], size);
  const levels = new Int32Array(area);
  let error = 0;
  let bits = 3;
  for (let at = 0; at < area; at++) {
    const step = at === 0 ? dcStep : acStep;
    const frequency = (at >> (txSize + 2)) + (at & (size - 1));
    const magnitude = Math.abs(coefficients[at]);
    // A lone high frequency is dear, for all the zeros before it.
    const level = magnitude < step * (0.6 + Math.min(0.3, frequency / 50)) ? 0 : Math.floor(magnitude / step + 0.42);
    error += (magnitude - level * step) ** 2;
    if (level === 0) continue;
    levels[at] = coefficients[at] < 0 ? -level : level;
    bits += 3 + 2 * (31 - Math.clz32(level)) + (31 - Math.clz32(frequency + 1));
  }
  const cost = error + bits * BIT_WEIGHT * acStep * acStep;
  return cost < energy ? { levels, cost } : nothing;
}
