// The motion of every 8×8 block of a frame, and the prediction of a vector from its neighbours (9.4.6.2).
import { MOTION_REFERENCE_MASK, motionX, motionY, NO_MOTION, packMotion } from '../plan.ts';
import { damaged } from './damage.ts';
import type { CodedPicture } from './references.ts';

/** Beside the picture or in another slice. */
const UNAVAILABLE = 7;
/** Set in both `NO_MOTION` and `UNAVAILABLE`, and in no reference code that a stream can give. */
export const NO_VECTOR = 4;

/** The blocks of each partition, as bits. */
export const WHOLE = 15;
export const UPPER = 3;
export const LOWER = 12;
export const LEFT = 5;
export const RIGHT = 10;

/** Refuses a vector that a motion word cannot hold, which is beyond the range of every level. */
export function checkedMotion(x: number, y: number, reference: number): number {
  if (((x + 16384) >> 15) | ((y + 8192) >> 14)) damaged('a motion vector is out of range');
  return packMotion(x, y, reference);
}

function scale(component: number, factor: number): number {
  const sign = component >> 31;
  return (((Math.imul((component ^ sign) - sign, factor) + 256) >> 9) ^ sign) - sign;
}

export class MotionField {
  /** Words from one row of blocks to the next. A word of `UNAVAILABLE` parts the rows, and a row of them is first. */
  readonly stride: number;
  /** Where the backward plane starts. In a plane, a second field's rows follow the first's. */
  readonly backward: number;
  words: Int32Array;
  /** The `words` of the latest I or P frame. */
  colocated: Int32Array;
  /** The current macroblock's first block, and the block above it. */
  here = 0;
  above = 0;
  /** The result of `predict`. */
  x = 0;
  y = 0;
  /** At `8 * own code + neighbour's code`: the ratio of their distances, times 512. */
  private readonly factors = new Int32Array(32);

  constructor(mbWidth: number, mbHeight: number) {
    this.stride = 2 * mbWidth + 1;
    this.backward = this.stride * (2 * mbHeight + 1) + 1;
    this.words = new Int32Array(2 * this.backward).fill(UNAVAILABLE);
    this.colocated = this.words.slice();
  }

  startPicture({ references }: CodedPicture): void {
    for (let own = 0; own < references.length; own++) {
      for (let other = 0; other < references.length; other++) {
        const { distance } = references[other];
        this.factors[8 * own + other] = distance === 0 ? 512 : references[own].distance * ((512 / distance) | 0);
      }
    }
  }

  keepAsColocated(): void {
    [this.words, this.colocated] = [this.colocated, this.words];
  }

  /** Where a block is in the forward plane. */
  indexOf(blockX: number, blockY: number): number {
    return (blockY + 1) * this.stride + 1 + blockX;
  }

  moveTo(mbX: number, mbRow: number, hasTop: boolean): void {
    this.here = this.indexOf(2 * mbX, 2 * mbRow);
    this.above = hasTop ? this.here - this.stride : 1;
  }

  /** `plane` is 0 or `backward`. */
  fill(plane: number, motion: number): void {
    const { words, stride } = this;
    const first = plane + this.here;
    words[first] = motion;
    words[first + 1] = motion;
    words[first + stride] = motion;
    words[first + stride + 1] = motion;
  }

  fillBlocks(plane: number, blocks: number, motion: number): void {
    const { words, stride } = this;
    const first = plane + this.here;
    if (blocks & 1) words[first] = motion;
    if (blocks & 2) words[first + 1] = motion;
    if (blocks & 4) words[first + stride] = motion;
    if (blocks & 8) words[first + stride + 1] = motion;
  }

  clear(): void {
    this.fill(0, NO_MOTION);
    this.fill(this.backward, NO_MOTION);
  }

  /** The motion of P_Skip (9.9.1 a). */
  skipMotion(reference: number): number {
    const a = this.words[this.here - 1];
    const b = this.words[this.above];
    // A zero vector's motion word is its bare reference code.
    if (a === reference || b === reference || a === UNAVAILABLE || b === UNAVAILABLE) return reference;
    this.predict(0, WHOLE, reference);
    return checkedMotion(this.x, this.y, reference);
  }

  /** Sets `x` and `y` to MVEPred of the partition made of `blocks`. */
  predict(plane: number, blocks: number, reference: number): void {
    const { words } = this;
    const here = plane + this.here;
    let a: number;
    let b: number;
    let c: number;
    if (blocks & UPPER) {
      const column = ~blocks & 1;
      const above = plane + this.above + column;
      a = words[here + column - 1];
      b = words[above];
      c = words[above + ((blocks & UPPER) === UPPER ? 2 : 1)];
      if (c === UNAVAILABLE) c = words[above - 1];
    } else {
      const above = blocks === 8 ? here + 1 : here;
      a = words[above + this.stride - 1];
      b = words[above];
      // Only the lower left 8×8 block has a decoded neighbour C.
      c = words[blocks === 4 ? above + 1 : above - 1];
    }

    let unscaled = -1;
    if (b & c & NO_VECTOR) unscaled = a & NO_VECTOR ? -1 : 0;
    else if (a & c & NO_VECTOR) unscaled = 1;
    else if (a & b & NO_VECTOR) unscaled = 2;
    else if (blocks === LEFT || blocks === LOWER) unscaled = (a & MOTION_REFERENCE_MASK) === reference ? 0 : -1;
    else if (blocks === UPPER) unscaled = (b & MOTION_REFERENCE_MASK) === reference ? 1 : -1;
    else if (blocks === RIGHT) unscaled = (c & MOTION_REFERENCE_MASK) === reference ? 2 : -1;
    if (unscaled < 0) {
      this.median(a, b, c, reference);
      return;
    }
    const chosen = unscaled === 0 ? a : unscaled === 1 ? b : c;
    this.x = motionX(chosen);
    this.y = motionY(chosen);
  }

  /** Steps three and four: scales the candidates, and takes the one opposite the side of median length. */
  private median(a: number, b: number, c: number, reference: number): void {
    const { factors } = this;
    const row = 8 * reference;
    // Of three candidates, two that are equal are always the median.
    const likely = a === b ? a : c;
    const factorC = factors[row + (likely & MOTION_REFERENCE_MASK)];
    const cx = scale(motionX(likely), factorC);
    const cy = scale(motionY(likely), factorC);
    this.x = cx;
    this.y = cy;
    if (a === likely || b === likely) return;

    const factorA = factors[row + (a & MOTION_REFERENCE_MASK)];
    const factorB = factors[row + (b & MOTION_REFERENCE_MASK)];
    const ax = scale(motionX(a), factorA);
    const ay = scale(motionY(a), factorA);
    const bx = scale(motionX(b), factorB);
    const by = scale(motionY(b), factorB);
    const ab = Math.abs(ax - bx) + Math.abs(ay - by);
    const bc = Math.abs(bx - cx) + Math.abs(by - cy);
    const ca = Math.abs(cx - ax) + Math.abs(cy - ay);
    const middle = Math.max(Math.min(ab, bc), Math.min(Math.max(ab, bc), ca));
    if (middle === ab) return;
    this.x = middle === bc ? ax : bx;
    this.y = middle === bc ? ay : by;
  }
}
