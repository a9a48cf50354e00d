// The two-dimensional inverse transform. Each step of a network runs over all of a block's lines at once.
import {
  INVERSE_ADSTS,
  INVERSE_DCTS,
  type Network,
  STEP_BUTTERFLY,
  STEP_NEGATE,
  type Step,
} from '../pixels/transform-networks.ts';

// A product of a 12-bit picture's coefficient and a weight needs more than 32 bits. So each value is split at the
// weights' binary point: the upper part needs no rounding, and the lower part cannot overflow.
const FRACTION = 0x3fff;
const HALF = 0x2000;
const { imul } = Math;

function butterfly(values: Int32Array, first: number, second: number, lines: number): void {
  for (let line = 0; line < lines; line++) {
    const a = values[first + line];
    const b = values[second + line];
    values[first + line] = a + b;
    values[second + line] = a - b;
  }
}

function multiplyPair(values: Int32Array, { places, weights }: Step, log2: number, lines: number): void {
  const first = places[0] << log2;
  const second = places[1] << log2;
  const w0 = weights[0];
  const w1 = weights[1];
  const w2 = weights[2];
  const w3 = weights[3];
  for (let line = 0; line < lines; line++) {
    const a = values[first + line];
    const b = values[second + line];
    const aLow = a & FRACTION;
    const bLow = b & FRACTION;
    values[first + line] = imul(a >> 14, w0) + imul(b >> 14, w1) + ((imul(aLow, w0) + imul(bLow, w1) + HALF) >> 14);
    values[second + line] = imul(a >> 14, w2) + imul(b >> 14, w3) + ((imul(aLow, w2) + imul(bLow, w3) + HALF) >> 14);
  }
}

function multiplyFour(values: Int32Array, { places, weights }: Step, log2: number, lines: number): void {
  for (let line = 0; line < lines; line++) {
    const a = values[(places[0] << log2) + line];
    const b = values[(places[1] << log2) + line];
    const c = values[(places[2] << log2) + line];
    const d = values[(places[3] << log2) + line];
    for (let row = 0; row < 4; row++) {
      const w0 = weights[4 * row];
      const w1 = weights[4 * row + 1];
      const w2 = weights[4 * row + 2];
      const w3 = weights[4 * row + 3];
      const low = imul(a & FRACTION, w0) + imul(b & FRACTION, w1) + imul(c & FRACTION, w2) + imul(d & FRACTION, w3);
      const high = imul(a >> 14, w0) + imul(b >> 14, w1) + imul(c >> 14, w2) + imul(d >> 14, w3);
      values[(places[row] << log2) + line] = high + ((low + HALF) >> 14);
    }
  }
}

/** Place `p` of line `l` is `values[(p << log2) + l]`. `live` has a bit for each place that is not all zeros. */
function runNetwork({ steps }: Network, values: Int32Array, log2: number, lines: number, live: number): void {
  for (let index = 0; index < steps.length; index++) {
    const step = steps[index];
    if ((step.mask & live) === 0) continue;
    live |= step.mask;
    const first = step.places[0] << log2;
    if (step.kind === STEP_BUTTERFLY) butterfly(values, first, step.places[1] << log2, lines);
    else if (step.kind === STEP_NEGATE) for (let at = first; at < first + lines; at++) values[at] = 0 - values[at];
    else if (step.places.length === 2) multiplyPair(values, step, log2, lines);
    else multiplyFour(values, step, log2, lines);
  }
}

/** Call `begin`, then `set` for each coefficient, then `finish`; then read the result through `rowStart`. */
export class InverseTransform {
  /** Still to be divided by `1 << shift`, with rounding. */
  readonly result = new Int32Array(1024);
  shift = 4;
  /** All zeros between blocks. */
  private readonly transposed = new Int32Array(1024);
  private rows = INVERSE_DCTS[0];
  private columns = INVERSE_DCTS[0];
  private log2 = 2;
  private livePlaces = 0;
  private liveRows = 0;

  begin(txSize: number, adstRows: boolean, adstColumns: boolean): void {
    this.rows = (adstRows ? INVERSE_ADSTS : INVERSE_DCTS)[txSize];
    this.columns = (adstColumns ? INVERSE_ADSTS : INVERSE_DCTS)[txSize];
    this.log2 = txSize + 2;
    this.shift = Math.min(txSize + 4, 6);
    this.livePlaces = 0;
    this.liveRows = 1;
  }

  /** `position` is `row * size + column`. */
  set(position: number, value: number): void {
    const { log2 } = this;
    const last = (1 << log2) - 1;
    const row = (position >> log2) & last;
    const place = this.rows.inputs[position & last];
    this.transposed[(place << log2) + row] = value;
    this.livePlaces |= 1 << place;
    if (row >= this.liveRows) this.liveRows = row + 1;
  }

  finish(): void {
    const { log2, transposed, result, liveRows } = this;
    const size = 1 << log2;
    const { outputs } = this.rows;
    runNetwork(this.rows, transposed, log2, liveRows, this.livePlaces);
    let live = 0;
    for (let row = 0; row < size; row++) {
      const place = this.columns.inputs[row];
      const to = place << log2;
      if (row >= liveRows) {
        for (let x = 0; x < size; x++) result[to + x] = 0;
        continue;
      }
      live |= 1 << place;
      for (let x = 0; x < size; x++) {
        const from = (outputs[x] << log2) + row;
        result[to + x] = transposed[from];
        transposed[from] = 0;
      }
    }
    runNetwork(this.columns, result, log2, size, live);
  }

  rowStart(y: number): number {
    return this.columns.outputs[y] << this.log2;
  }
}
