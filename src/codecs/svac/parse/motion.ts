// An inter block's references, motion vectors and interpolation filter (table 22, 5.3.5.2.2).
import { packVector } from '../planning/plan-writer.ts';
import { HIGH_PRECISION_LIMIT, INTERP_FILTER_TREE, NO_FILTER_CONTEXT } from '../readings.ts';
import { COMPOUND, FILTER_SHIFT, KIND_MASK, REF_MASK } from './block-map.ts';
import type { Cursor } from './cursor.ts';
import { MotionCandidates, vectorX, vectorY } from './motion-candidates.ts';
import * as T from './probabilities.ts';
import { COMP_REF_CONTEXTS, REFERENCE_MODE_CONTEXTS, SINGLE_REF_CONTEXTS } from './reference-contexts.ts';
import * as S from './syntax.ts';

/** The index into the tables of reference-contexts.ts. */
export function neighbourKinds({ aboveInfo, leftInfo }: Cursor): number {
  return ((aboveInfo & KIND_MASK) << 4) | (leftInfo & KIND_MASK);
}

/** block_reference_mode and ref_frame, as a block's kind. */
export function readReferences(cursor: Cursor): number {
  const { bits, probs, header } = cursor;
  const { referenceMode } = header;
  const { refsPerFrame } = header.sequence;
  const kinds = neighbourKinds(cursor);
  const compound =
    referenceMode === S.REFERENCE_MODE_SELECT
      ? bits.read(probs[T.COMP_INTER_PROBS + REFERENCE_MODE_CONTEXTS[kinds]]) === 1
      : referenceMode === S.COMPOUND_REFERENCE;
  let bin = 0;
  if (compound) {
    while (bin < refsPerFrame - 2 && bits.read(probs[T.COMP_REF_PROBS + 3 * COMP_REF_CONTEXTS[bin][kinds] + bin]))
      bin++;
    return S.COMPOUND_REFS[bin] | COMPOUND;
  }
  while (bin < refsPerFrame - 1 && bits.read(probs[T.SINGLE_REF_PROBS + 4 * SINGLE_REF_CONTEXTS[bin][kinds] + bin]))
    bin++;
  return S.DYNAMIC_REF + bin;
}

const filterOf = (info: number): number =>
  (info & REF_MASK) === S.INTRA_FRAME ? NO_FILTER_CONTEXT : (info >> FILTER_SHIFT) & 3;

export function readInterpFilter({ bits, probs, aboveInfo, leftInfo }: Cursor): number {
  const above = filterOf(aboveInfo);
  const left = filterOf(leftInfo);
  let context = NO_FILTER_CONTEXT;
  if (above === left || above === NO_FILTER_CONTEXT) context = left;
  else if (left === NO_FILTER_CONTEXT) context = above;
  return bits.tree(INTERP_FILTER_TREE, probs, T.FILTER_PROBS + 3 * context);
}

/** mvd_sign and mvd_value; `at` is where the component's probabilities start. */
function readComponent({ bits, probs }: Cursor, at: number, useHp: boolean): number {
  const negative = bits.read(probs[at + T.MV_SIGN]);
  const mvClass = bits.tree(S.MV_CLASS_TREE, probs, at + T.MV_CLASS);
  let whole = mvClass === 0 ? bits.read(probs[at + T.MV_CLASS0_BIT]) : 1 << mvClass;
  for (let bit = 0; bit < mvClass; bit++) whole |= bits.read(probs[at + T.MV_BITS + bit]) << bit;
  const fr = bits.unary(probs, at + (mvClass === 0 ? T.MV_CLASS0_FR + 3 * whole : T.MV_FR), 3);
  const hp = useHp ? bits.read(probs[at + (mvClass === 0 ? T.MV_CLASS0_HP : T.MV_HP)]) : 1;
  const magnitude = ((whole << 3) | (fr << 1) | hp) + 1;
  return negative === 1 ? 0 - magnitude : magnitude;
}

const evenTowardsZero = (value: number): number => value - (value & 1) * Math.sign(value);

export class MotionReader {
  /** Laid out as `LIST_SPLIT_VECTORS`. A block that is not split sets only each reference's last quarter. */
  readonly vectors = new Int32Array(8);
  private readonly cursor: Cursor;
  private readonly candidates: MotionCandidates;

  constructor(cursor: Cursor) {
    this.cursor = cursor;
    this.candidates = new MotionCandidates(cursor);
  }

  /** Sets `vectors` for a block of this kind, and returns its last mv_mode. */
  read(kind: number): number {
    const { cursor, vectors } = this;
    const modeProbs = T.MODE_PROBS + 3 * this.candidates.modeContext();
    if (!cursor.isSplit) return this.readPart(kind, modeProbs, -1);
    let mode = S.ZEROMV;
    for (let quarter = 0; quarter < 4; quarter++) {
      const repeated = cursor.repeatedQuarter(quarter);
      if (repeated < 0) {
        mode = this.readPart(kind, modeProbs, quarter);
      } else {
        vectors[quarter] = vectors[repeated];
        vectors[4 + quarter] = vectors[4 + repeated];
      }
    }
    return mode;
  }

  /** One mv_mode and its vectors: for a quarter, or with -1 for the whole block. */
  private readPart(kind: number, modeProbs: number, quarter: number): number {
    const { cursor, vectors } = this;
    const mode = cursor.bits.unary(cursor.probs, modeProbs, S.NEWMV);
    const compound = (kind & COMPOUND) !== 0;
    // Only where the difference cannot be zero has mv_joint no code for it (tables 112 and 113).
    const jointBins = compound || quarter >= 0 ? 3 : 2;
    const at = quarter & 3;
    vectors[at] = this.vectorFor(mode, kind & REF_MASK, 0, quarter, jointBins);
    vectors[4 + at] = compound ? this.vectorFor(mode, S.OPTIONAL_REF, 4, quarter, jointBins) : 0;
    return mode;
  }

  /** `first` is where this reference's quarters start in `vectors`. */
  private vectorFor(mode: number, ref: number, first: number, quarter: number, jointBins: number): number {
    if (mode === S.ZEROMV) return 0;
    if (quarter >= 0 && mode !== S.NEWMV) return this.quarterCandidate(mode, ref, first, quarter);
    const { cursor, candidates } = this;
    candidates.find(ref, mode === S.NEARMV ? 2 : 1, -1);
    const candidate = mode === S.NEARMV ? candidates.near : candidates.nearest;
    let x = vectorX(candidate);
    let y = vectorY(candidate);
    const useHp = cursor.header.allowHighPrecisionMv && Math.max(Math.abs(x), Math.abs(y)) < HIGH_PRECISION_LIMIT;
    if (!useHp) {
      x = evenTowardsZero(x);
      y = evenTowardsZero(y);
    }
    if (mode === S.NEWMV) {
      const joint = cursor.bits.unary(cursor.probs, T.MV_JOINT_PROBS, jointBins);
      if (joint === S.MV_JOINT_HNZVNZ || joint === S.MV_JOINT_HZVNZ)
        y += readComponent(cursor, T.MV_VERTICAL_PROBS, useHp);
      if (joint <= S.MV_JOINT_HNZVZ) x += readComponent(cursor, T.MV_HORIZONTAL_PROBS, useHp);
    }
    return packVector(x, y);
  }

  /** The block's own earlier quarters come before its neighbours, as in VP9. */
  private quarterCandidate(mode: number, ref: number, first: number, quarter: number): number {
    const { candidates, vectors } = this;
    if (quarter === 0) {
      candidates.find(ref, 2, 0);
      return mode === S.NEARMV ? candidates.near : candidates.nearest;
    }
    const nearest = vectors[first + (quarter === 3 ? 2 : 0)];
    if (mode === S.NEARESTMV) return nearest;
    if (quarter === 3 && vectors[first + 1] !== nearest) return vectors[first + 1];
    if (vectors[first] !== nearest) return vectors[first];
    candidates.find(ref, 2, quarter);
    if (candidates.nearest !== nearest) return candidates.nearest;
    return candidates.near === nearest ? 0 : candidates.near;
  }
}
