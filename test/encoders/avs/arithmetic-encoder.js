// The encoder that the arithmetic decoder of 8.4.4.3 implies. The range is (256 + rT1) units of the bit at `last`.

function update(context, bin) {
  const cwr = context.cycno <= 1 ? 3 : context.cycno + 2;
  if (bin === context.mps) {
    context.cycno ||= 1;
    context.lgPmps -= (context.lgPmps >> cwr) + (context.lgPmps >> (cwr + 2));
    return;
  }
  context.cycno = Math.min(context.cycno + 1, 3);
  context.lgPmps += [197, 95, 46][cwr - 3];
  if (context.lgPmps > 1023) {
    context.lgPmps = 2047 - context.lgPmps;
    context.mps ^= 1;
  }
}

export class ArithmeticEncoder {
  contexts = Array.from({ length: 323 }, () => ({ mps: 0, cycno: 0, lgPmps: 1023 }));
  /** The interval's lower end, a bit to an element. */
  low = new Array(9).fill(0);
  rT1 = 255;

  encode(isLps, lgPmps) {
    const { low, rT1 } = this;
    const width = lgPmps >> 2;
    const borrows = rT1 < width;
    if (borrows) low.push(0);
    this.rT1 = (rT1 - width) & 255;
    if (!isLps) return;
    for (let index = low.length - 1, carry = 256 + this.rT1; carry > 0; index--, carry >>= 1) {
      carry += low[index];
      low[index] = carry & 1;
    }
    let range = borrows ? rT1 + width : width;
    for (; range < 256; range *= 2) low.push(0);
    this.rT1 = range & 255;
  }

  decision(index, value) {
    const context = this.contexts[index];
    const bin = Number(value);
    this.encode(bin !== context.mps, context.lgPmps);
    update(context, bin);
  }

  weightedDecision(first, second, value) {
    const a = this.contexts[first];
    const b = this.contexts[second];
    const bin = Number(value);
    if (a.mps === b.mps) this.encode(bin !== a.mps, (a.lgPmps + b.lgPmps) >> 1);
    else this.encode(bin !== (a.lgPmps < b.lgPmps ? a : b).mps, 1023 - (Math.abs(a.lgPmps - b.lgPmps) >> 1));
    update(a, bin);
    update(b, bin);
  }

  bypass(value) {
    this.encode(Boolean(value), 1023);
  }

  stuffingBit(value) {
    this.encode(value, 4);
  }
}
