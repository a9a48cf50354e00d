// Writes macroblock syntax with advanced entropy coding. The numbers added to contexts are those of table 51.
import { ArithmeticEncoder } from './arithmetic-encoder.js';

export class AecWriter {
  engine = new ArithmeticEncoder();

  constructor(bits, picture) {
    while (bits.position & 7) bits.bit(1);
    this.bits = bits;
    this.picture = picture;
  }

  /** Table 44: zeros, then a one unless the value is `largest`. */
  unary(value, contextOf, largest = Infinity) {
    for (let bin = 0; bin <= value && bin < largest; bin++) this.engine.decision(contextOf(bin), bin === value);
  }

  /** Whether blocks A and B of one of the macroblock's blocks are available and pass `test`, as 0 or 1. */
  neighbours(block, test) {
    return [this.picture.neighbour(block, -1, 0), this.picture.neighbour(block, 0, -1)].map((other) =>
      other && test(other) ? 1 : 0,
    );
  }

  skipRun(run) {
    this.unary(run, (bin) => Math.min(bin, 3));
  }

  stuffingBit(endsSlice) {
    this.engine.stuffingBit(endsSlice);
  }

  finish() {
    for (const bit of this.engine.low) this.bits.bit(bit);
  }

  type({ typeIndex, intra }) {
    const { type, skipRuns } = this.picture.header;
    const value = typeIndex - (skipRuns ? 1 : 0);
    if (type !== 'B') {
      this.unary(intra ? 0 : value + 1, (bin) => 4 + Math.min(bin, 4));
      return;
    }
    const [a, b] = this.neighbours(0, ({ macroblock }) => macroblock.typeIndex > 1);
    this.engine.decision(4 + 5 + a + b, value !== 0);
    if (value !== 0) this.unary(value - 1, (bin) => 4 + Math.min(8 + bin, 14));
  }

  partType(mode) {
    this.engine.decision(19, mode >> 1);
    this.engine.decision(20 + (mode >> 1), mode & 1);
  }

  lumaMode(mode, predicted) {
    const value = mode === predicted ? 0 : (mode < predicted ? mode : mode - 1) || 4;
    this.unary(value, (bin) => 22 + bin, 4);
  }

  chromaMode(mode, half) {
    const [a, b] = this.neighbours(2 * half, ({ macroblock, index }) => {
      const modes = macroblock.chromaModes;
      return (modes[index >> 1] ?? modes[0]) > 0;
    });
    for (let bin = 0; bin <= mode && bin < 3; bin++) this.engine.decision(26 + (bin === 0 ? a + b : 3), bin < mode);
  }

  referenceIndex(index, direction, block) {
    const [a, b] = this.neighbours(block, ({ coded }) => coded[direction]?.reference > 0);
    this.unary(
      index,
      (bin) => 30 + (bin === 0 ? a + 2 * b : Math.min(3 + bin, 5)),
      this.picture.header.type === 'B' ? 1 : 4,
    );
  }

  mvDiff(difference, direction, component, block) {
    const { engine } = this;
    const first = 36 + 6 * component;
    const mvda = Math.abs(this.picture.neighbour(block, -1, 0)?.coded[direction]?.difference[component] ?? 0);
    const magnitude = Math.abs(difference);
    engine.decision(first + (mvda < 2 ? 0 : mvda < 16 ? 1 : 2), magnitude > 0);
    if (magnitude > 0) engine.decision(first + 3, magnitude > 1);
    if (magnitude > 1) engine.decision(first + 4, magnitude > 2);
    if (magnitude > 2) {
      engine.decision(first + 5, magnitude % 2 === 0);
      const code = (((magnitude - 3) >> 1) + 1).toString(2);
      for (const digit of code.padStart(2 * code.length - 1, '0')) engine.bypass(digit === '1');
    }
    if (magnitude > 0) engine.bypass(difference < 0);
  }

  weightingPrediction(flag) {
    this.engine.decision(322, flag);
  }

  cbp({ cbp }) {
    for (let block = 0; block < 4; block++) {
      const [a, b] = this.neighbours(block, ({ macroblock, index }) => ((macroblock.cbp >> index) & 1) === 0);
      this.engine.decision(48 + a + 2 * b, (cbp >> block) & 1);
    }
    const suffix = [[0], [1, 0, 0], [1, 0, 1], [1, 1]][(cbp >> 4) & 3];
    for (const [bin, value] of suffix.entries()) this.engine.decision(48 + (bin === 0 ? 4 : 5), value);
  }

  cbp422(pattern) {
    this.engine.bypass(pattern & 2);
    this.engine.bypass(pattern & 1);
  }

  qpDelta(delta, previousDelta) {
    const value = delta > 0 ? 2 * delta - 1 : -2 * delta;
    this.unary(value, (bin) => 54 + (bin === 0 ? Number(previousDelta !== 0) : Math.min(bin + 1, 3)));
  }

  /** `pairs` are the levels and runs, from the highest frequency down. */
  block(pairs, chroma) {
    const first = 58 + (this.picture.header.fieldCoded ? 132 : 0) + (chroma ? 66 : 0);
    let lMax = 0;
    let position = 0;
    const priIdx = () => [0, 1, 2, 3, 3][lMax] ?? 4;
    const endOfBlock = (ends) =>
      this.engine.weightedDecision(first + 3 * priIdx() - 1, first + 14 + (Math.min(position, 63) >> 1), ends);
    for (const { level, run } of pairs) {
      const magnitude = Math.abs(level);
      if (lMax > 0) endOfBlock(false);
      this.unary(magnitude - 1, (bin) => first + 3 * priIdx() + Math.min(bin, 1));
      this.engine.bypass(level < 0);
      this.unary(run, (bin) => first + 46 + 4 * priIdx() + (magnitude > 1 ? 2 : 0) + Math.min(bin, 1));
      lMax = Math.max(lMax, magnitude);
      position += run + 1;
    }
    endOfBlock(true);
  }
}
