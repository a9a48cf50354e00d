// Weighted sample prediction (8.4.2.3) and its weights (8.4.3).
import * as P from '../plan.ts';
import type { Region } from './interpolation.ts';
import { clip, type Macroblock } from './macroblock.ts';

function clipDistance(distance: number): number {
  return Math.min(Math.max(distance | 0, -128), 127);
}

/** The implicit weight of list 1, out of 64. */
function implicitWeight(mb: Macroblock, refIdx0: number, refIdx1: number): number {
  const { words, info, parity } = mb;
  const entry0 = mb.referenceEntry(info, 0, refIdx0);
  const entry1 = mb.referenceEntry(info, 1, refIdx1);
  if ((words[entry0] | words[entry1]) & P.REFERENCE_LONG_TERM) return 32;
  const paired = (info & P.INFO_FIELD) !== 0;
  const order = words[P.PLAN_ORDER_COUNTS + (paired ? 1 + parity : 0)];
  const order0 = words[entry0 + P.REFERENCE_WEIGHTS + (paired ? 1 + (parity ^ (refIdx0 & 1)) : 0)];
  const order1 = words[entry1 + P.REFERENCE_WEIGHTS + (paired ? 1 + (parity ^ (refIdx1 & 1)) : 0)];
  const td = clipDistance(order1 - order0);
  if (td === 0) return 32;
  const tx = ((16384 + (Math.abs(td) >> 1)) / td) | 0;
  const weight = (clipDistance(order - order0) * tx + 32) >> 8;
  return weight < -64 || weight > 128 ? 32 : weight;
}

/** A prediction is ((first * weight0 + second * weight1 + half) >> shift) + offset. */
export class Weights {
  private weight0 = 1;
  private weight1 = 0;
  private shift = 0;
  private offset = 0;

  /** Returns false if the weights come to the default: a copy of one list, or the mean of two. */
  derive(mb: Macroblock, component: number, refIdx0: number, refIdx1: number): boolean {
    const { words, info } = mb;
    const modes = words[mb.slice + P.SLICE_MODES];
    const weighting = (modes >> P.MODE_WEIGHTING_SHIFT) & 3;
    const both = refIdx0 !== P.NO_REFERENCE && refIdx1 !== P.NO_REFERENCE;
    if (weighting === P.WEIGHTING_IMPLICIT && both) {
      this.weight1 = implicitWeight(mb, refIdx0, refIdx1);
      this.weight0 = 64 - this.weight1;
      this.shift = 6;
      this.offset = 0;
      return this.weight1 !== 32;
    }
    if (weighting !== P.WEIGHTING_EXPLICIT) return false;
    const denom = (modes >> (component === 0 ? P.MODE_LUMA_DENOM_SHIFT : P.MODE_CHROMA_DENOM_SHIFT)) & 7;
    const entry =
      refIdx0 === P.NO_REFERENCE ? mb.referenceEntry(info, 1, refIdx1) : mb.referenceEntry(info, 0, refIdx0);
    const first = words[entry + P.REFERENCE_WEIGHTS + component];
    const second = both ? words[mb.referenceEntry(info, 1, refIdx1) + P.REFERENCE_WEIGHTS + component] : 0;
    const offsets = ((first >> 16) + (second >> 16)) << mb.extraBits;
    this.weight0 = (first << 16) >> 16;
    this.weight1 = (second << 16) >> 16;
    this.shift = both ? denom + 1 : denom;
    this.offset = both ? (offsets + 1) >> 1 : offsets;
    return first !== 1 << denom || (both && second !== first);
  }

  /** Weights `first` in place. With one list, `second` counts for nothing. */
  apply(first: Region, second: Region, width: number, height: number, max: number): void {
    const { weight0, weight1, shift, offset } = this;
    const half = (1 << shift) >> 1;
    const target = first.samples;
    const other = second.samples;
    for (let y = 0, out = first.at, at = second.at; y < height; y++, out += first.stride, at += second.stride) {
      for (let x = 0; x < width; x++) {
        target[out + x] = clip(((target[out + x] * weight0 + other[at + x] * weight1 + half) >> shift) + offset, max);
      }
    }
  }
}
