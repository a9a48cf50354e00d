// Writes an inter block's references, vectors and filter.
import { COMPOUND, UNAVAILABLE } from '../../../src/codecs/svac/parse/block-map.ts';
import * as T from '../../../src/codecs/svac/parse/probabilities.ts';
import * as C from '../../../src/codecs/svac/parse/reference-contexts.ts';
import { COMPOUND_REFS, MV_CLASS_TREE } from '../../../src/codecs/svac/parse/syntax.ts';
import * as R from '../../../src/codecs/svac/readings.ts';
import {
  blockCandidates,
  neighboursOf,
  OPTIONAL_REF,
  quarterCandidates,
  same,
  toEven,
  usesHighPrecision,
} from './candidates.js';

export const MV_MODES = ['zero', 'nearest', 'near', 'new'];
const ZERO = [0, 0];

/** The block's quarters in coding order, each followed by those that repeat it. */
export function codedQuarters({ width, height }) {
  if (width < 8)
    return height < 8
      ? [[0], [1], [2], [3]]
      : [
          [0, 2],
          [1, 3],
        ];
  return height < 8
    ? [
        [0, 1],
        [2, 3],
      ]
    : [[0, 1, 2, 3]];
}

function writeReferences({ coder, header, layer }, block, wantsCompound) {
  const kindOf = (other) => (other ? other.ref | (other.secondRef ? COMPOUND : 0) : UNAVAILABLE);
  const kinds = kindOf(block.above) * 16 + kindOf(block.left);
  const { referenceMode } = header;
  const { references } = layer.sequence;
  const compound = referenceMode === 'select' ? wantsCompound : referenceMode === 'compound';
  if (referenceMode === 'select') coder.coded(compound, T.COMP_INTER_PROBS + C.REFERENCE_MODE_CONTEXTS[kinds]);
  if (!compound) {
    coder.unary(
      block.ref - 1,
      references - 1,
      (bin) => T.SINGLE_REF_PROBS + 4 * C.SINGLE_REF_CONTEXTS[bin][kinds] + bin,
    );
    return;
  }
  if (block.ref === OPTIONAL_REF) block.ref = 1;
  block.secondRef = OPTIONAL_REF;
  const index = COMPOUND_REFS.indexOf(block.ref);
  coder.unary(index, references - 2, (bin) => T.COMP_REF_PROBS + 3 * C.COMP_REF_CONTEXTS[bin][kinds] + bin);
}

function modeContext(tile, block) {
  const weightOf = ({ other }) => (other ? (R.MODE_WEIGHTS[other.ref ? other.mvMode : 'intra'] ?? 0) : 0);
  const [first, second] = neighboursOf(tile, block);
  return R.MV_MODE_CONTEXT_BY_WEIGHT[weightOf(first) + weightOf(second)];
}

function writeComponent(coder, value, at, useHp) {
  const offset = Math.abs(value) - 1;
  const mvClass = offset < 16 ? 0 : 28 - Math.clz32(offset);
  const d = (offset >> 3) - (mvClass === 0 ? 0 : 1 << mvClass);
  coder.coded(value < 0, at + T.MV_SIGN);
  coder.tree(MV_CLASS_TREE, mvClass, at + T.MV_CLASS);
  if (mvClass === 0) coder.coded(d, at + T.MV_CLASS0_BIT);
  for (let bit = 0; bit < mvClass; bit++) coder.coded((d >> bit) & 1, at + T.MV_BITS + bit);
  coder.unary((offset >> 1) & 3, 3, at + (mvClass === 0 ? T.MV_CLASS0_FR + 3 * d : T.MV_FR));
  if (useHp) coder.coded(offset & 1, at + (mvClass === 0 ? T.MV_CLASS0_HP : T.MV_HP));
}

/** The difference from `base` that comes nearest to `wanted`. */
function differenceFor(tile, base, wanted) {
  const useHp = usesHighPrecision(tile, base);
  const exact = wanted.map((part, axis) => Math.max(-16384, Math.min(16384, part - base[axis])));
  return { useHp, difference: useHp ? exact : toEven(exact) };
}

/** One mv_mode, the cheapest for `wanted` unless it is `forced`. Returns a vector for each reference. */
function writePart(tile, block, quarter, wanted, forced) {
  const { coder } = tile;
  const refs = block.secondRef ? [block.ref, block.secondRef] : [block.ref];
  const options = refs.map((ref, side) => {
    const whole = blockCandidates(tile, block, ref);
    const earlier = block.vectors.map((vectors) => vectors[side]);
    const [nearest, near] = block.isSplit ? quarterCandidates(tile, block, ref, quarter, earlier) : whole;
    const { useHp, difference } = differenceFor(tile, whole[0], wanted[side] ?? ZERO);
    return { zero: ZERO, nearest, near, new: whole[0].map((part, axis) => part + difference[axis]), useHp, difference };
  });
  const reaches = (mode) => options.every((option, side) => same(option[mode], wanted[side] ?? ZERO));
  const jointBins = block.isSplit || block.secondRef ? 3 : 2;
  let mode = forced ?? ['nearest', 'near', 'zero'].find(reaches) ?? 'new';
  if (mode === 'new' && jointBins === 2 && same(options[0].difference, ZERO)) mode = 'nearest';
  block.mvMode = mode;
  coder.unary(MV_MODES.indexOf(mode), 3, T.MODE_PROBS + 3 * modeContext(tile, block));
  for (const { useHp, difference } of mode === 'new' ? options : []) {
    const [x, y] = difference;
    coder.unary((x === 0 ? 2 : 0) + (y === 0 ? 1 : 0), jointBins, T.MV_JOINT_PROBS);
    if (y !== 0) writeComponent(coder, y, T.MV_VERTICAL_PROBS, useHp);
    if (x !== 0) writeComponent(coder, x, T.MV_HORIZONTAL_PROBS, useHp);
  }
  return options.map((option) => option[mode]);
}

function writeFilter({ coder }, block) {
  const filters = new Set([block.above, block.left].filter((other) => other?.ref).map((other) => other.filter));
  const context = filters.size === 1 ? [...filters][0] : R.NO_FILTER_CONTEXT;
  coder.tree(R.INTERP_FILTER_TREE, block.filter, T.FILTER_PROBS + 3 * context);
}

/** A split block's decision may have `quarters`: a `vector`, `second` and `mvMode` for each. */
export function writeMotion(tile, block, decision, features) {
  const switchable = tile.header.filter === 'switchable';
  if (features.ref === undefined) writeReferences(tile, block, Boolean(decision.second));
  block.filter = switchable ? 0 : tile.header.filter;
  if (features.skip) {
    block.mvMode = 'zero';
    block.vectors = Array(4).fill(block.secondRef ? [ZERO, ZERO] : [ZERO]);
  } else {
    block.vectors = [];
    for (const quarters of codedQuarters(block)) {
      const { vector, second, mvMode } = decision.quarters?.[quarters[0]] ?? decision;
      const vectors = writePart(tile, block, quarters[0], [vector, second], mvMode);
      for (const quarter of quarters) block.vectors[quarter] = vectors;
    }
    if (switchable) block.filter = decision.filter ?? 0;
    if (switchable) writeFilter(tile, block);
  }
  Object.assign(block, { reference: block.ref - 1, vector: block.vectors[3][0], second: block.vectors[3][1] });
}
