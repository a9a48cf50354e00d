/** The binary arithmetic encoder that 5.4.2.4.5 undoes. */
export class BoolEncoder {
  bytes = [];
  low = 0;
  range = 255;
  pendingBits = 0;

  /** `probs` serves `coded`, which tallies its zeros and ones in `counts`. */
  constructor(probs, counts) {
    this.probs = probs;
    this.counts = counts;
    this.even(0);
  }

  write(bit, probability) {
    const split = 1 + (((this.range - 1) * probability) >> 8);
    if (bit) this.low += split;
    this.range = bit ? this.range - split : split;
    while (this.range < 128) {
      this.range *= 2;
      this.shiftOut();
    }
  }

  shiftOut() {
    this.low *= 2;
    if (++this.pendingBits < 8) return;
    this.bytes.push(this.low >> 8);
    for (let at = this.bytes.length - 1; this.bytes[at] > 255; at--) {
      this.bytes[at] -= 256;
      this.bytes[at - 1]++;
    }
    this.low &= 255;
    this.pendingBits = 0;
  }

  even(bit) {
    this.write(bit, 128);
  }

  /** A bin whose probability is `probs[at]`. */
  coded(bit, at) {
    this.counts[2 * at + (bit ? 1 : 0)]++;
    this.write(bit, this.probs[at]);
  }

  literal(count, value) {
    for (let bit = count - 1; bit >= 0; bit--) this.even((value >> bit) & 1);
  }

  expGolomb(value) {
    const zeros = 31 - Math.clz32(value + 1);
    this.literal(2 * zeros + 1, value + 1);
  }

  /** Ones, and a zero unless there are `max`. `at` is the first bin's probability, or gives each bin's. */
  unary(value, max, at) {
    for (let bin = 0; bin < Math.min(value + 1, max); bin++) {
      this.coded(bin < value, typeof at === 'function' ? at(bin) : at + bin);
    }
  }

  tree(tree, value, at) {
    for (const [node, bit] of pathTo(tree, value)) this.coded(bit, at + node);
  }

  /** Pads as get_left_ae_bits() expects. */
  finish() {
    for (let bit = 0; bit < 16 || this.pendingBits > 0; bit++) this.shiftOut();
    return this.bytes;
  }
}

/** The nodes and bins that lead to a value in a tree of 5.4.2.4.3. */
export function pathTo(tree, value) {
  const path = [];
  for (let entry = tree.indexOf(0 - value); entry >= 0; entry = entry < 2 ? -1 : tree.indexOf(entry & ~1)) {
    path.unshift([entry >> 1, entry & 1]);
  }
  return path;
}
