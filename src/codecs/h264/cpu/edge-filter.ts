// Filters the samples across one edge (8.7.2.2 to 8.7.2.4).
import type { Samples } from '../../picture.ts';
import * as P from '../plan.ts';
import { ALPHA_AND_TC0, BETA } from '../tables.ts';
import { clip, type Macroblock, qpOf } from './macroblock.ts';

/** Without a branch, which noise would make unpredictable. */
function distance(a: number, b: number): number {
  const sign = (a - b) >> 31;
  return ((a - b) ^ sign) - sign;
}

/** Clip3(-bound, bound, value), without a branch. */
function limit(value: number, bound: number): number {
  return (distance(value, -bound) - distance(value, bound)) >> 1;
}

/** One side of a luma edge of strength 4. `step` leads away from the edge, from the side's first sample. */
function strongSide(samples: Samples, at: number, step: number, other0: number, other1: number, bound: number): void {
  const s0 = samples[at];
  const s1 = samples[at + step];
  const s2 = samples[at + 2 * step];
  if (distance(s2, s0) < bound) {
    const inner = s1 + s0 + other0;
    samples[at] = (s2 + 2 * inner + other1 + 4) >> 3;
    samples[at + step] = (s2 + inner + 2) >> 2;
    samples[at + 2 * step] = (2 * samples[at + 3 * step] + 3 * s2 + inner + 4) >> 3;
  } else {
    samples[at] = (2 * s1 + s0 + other1 + 2) >> 2;
  }
}

/**
 * In `luma()` and `chroma()`, `start` is the first q0, `across` leads to q1 and `along` to the next line.
 * Each nibble of `strengths` covers `lines` lines.
 */
export class EdgeFilter {
  private readonly mb: Macroblock;
  private alpha = 0;
  private beta = 0;
  private tc0s = 0;

  constructor(mb: Macroblock) {
    this.mb = mb;
  }

  /** Sets the thresholds between the cursor's macroblock and one with `other` info. False if they let nothing by. */
  prepare(component: number, other: number): boolean {
    const { mb } = this;
    const { info, extraBits } = mb;
    const offsets = mb.words[mb.slice + P.SLICE_OFFSETS];
    const sum =
      component === 0
        ? qpOf(info) + qpOf(other)
        : mb.chromaQp(qpOf(info), component) + mb.chromaQp(qpOf(other), component);
    const qp = ((sum + 1) >> 1) - 6 * extraBits;
    const entry = ALPHA_AND_TC0[clip(qp + ((offsets << 24) >> 24), 51)];
    this.alpha = (entry & 0xff) << extraBits;
    this.beta = BETA[clip(qp + ((offsets << 16) >> 24), 51)] << extraBits;
    this.tc0s = entry >> 3;
    return this.alpha !== 0 && this.beta !== 0;
  }

  luma(start: number, across: number, along: number, strengths: number, lines: number): void {
    const { alpha, beta } = this;
    const { samples, maxSample, extraBits } = this.mb;
    for (let rest = strengths, first = start; rest !== 0; rest >>= 4, first += lines * along) {
      const strength = rest & 15;
      if (strength === 0) continue;
      const tc0 = ((this.tc0s >> (5 * strength)) & 31) << extraBits;
      for (let line = 0, at = first; line < lines; line++, at += along) {
        const p0 = samples[at - across];
        const q0 = samples[at];
        const p1 = samples[at - 2 * across];
        const q1 = samples[at + across];
        const step = distance(p0, q0);
        if (((step - alpha) & (distance(p1, p0) - beta) & (distance(q1, q0) - beta)) >= 0) continue;
        if (strength === 4) {
          const bound = step < (alpha >> 2) + 2 ? beta : 0;
          strongSide(samples, at - across, -across, q0, q1, bound);
          strongSide(samples, at, across, p0, p1, bound);
          continue;
        }
        const p2 = samples[at - 3 * across];
        const q2 = samples[at + 2 * across];
        // -1 where a side is smooth enough for its second sample to change too.
        const smoothP = (distance(p2, p0) - beta) >> 31;
        const smoothQ = (distance(q2, q0) - beta) >> 31;
        const mean = (p0 + q0 + 1) >> 1;
        const delta = limit((((q0 - p0) << 2) + p1 - q1 + 4) >> 3, tc0 - smoothP - smoothQ);
        samples[at - 2 * across] = p1 + limit(((p2 + mean) >> 1) - p1, tc0 & smoothP);
        samples[at - across] = clip(p0 + delta, maxSample);
        samples[at] = clip(q0 - delta, maxSample);
        samples[at + across] = q1 + limit(((q2 + mean) >> 1) - q1, tc0 & smoothQ);
      }
    }
  }

  chroma(start: number, across: number, along: number, strengths: number, lines: number): void {
    const { alpha, beta } = this;
    const { samples, maxSample, extraBits } = this.mb;
    for (let rest = strengths, first = start; rest !== 0; rest >>= 4, first += lines * along) {
      const strength = rest & 15;
      if (strength === 0) continue;
      const tc = (((this.tc0s >> (5 * strength)) & 31) << extraBits) + 1;
      for (let line = 0, at = first; line < lines; line++, at += along) {
        const p0 = samples[at - across];
        const q0 = samples[at];
        const p1 = samples[at - 2 * across];
        const q1 = samples[at + across];
        if (((distance(p0, q0) - alpha) & (distance(p1, p0) - beta) & (distance(q1, q0) - beta)) >= 0) continue;
        if (strength === 4) {
          samples[at - across] = (2 * p1 + p0 + q1 + 2) >> 2;
          samples[at] = (2 * q1 + q0 + p1 + 2) >> 2;
        } else {
          const delta = limit((((q0 - p0) << 2) + p1 - q1 + 4) >> 3, tc);
          samples[at - across] = clip(p0 + delta, maxSample);
          samples[at] = clip(q0 - delta, maxSample);
        }
      }
    }
  }
}
