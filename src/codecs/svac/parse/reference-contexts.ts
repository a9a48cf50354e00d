// The contexts of inter_block, block_reference_mode and ref_frame (5.4.2.4.4). Each depends only on the kinds of the
// blocks above and to the left, so the rules run once, into tables indexed by `above << 4 | left`.
import { COMPOUND, REF_MASK, UNAVAILABLE } from './block-map.ts';
import { DYNAMIC_REF, DYNAMIC_REF_1, DYNAMIC_REF_2, INTRA_FRAME, OPTIONAL_REF, STATIC_REF } from './syntax.ts';

interface Neighbour {
  /** The first reference. A compound block's second is always OPTIONAL_REF. */
  ref: number;
  compound: boolean;
}

/** A context for each case of the text. When one block is single and one compound, the single one is `a`. */
interface Rule {
  alone(block: Neighbour): number;
  besideIntra(block: Neighbour): number;
  singles(a: number, b: number): number;
  mixed(single: number, compound: Neighbour): number;
  compounds(a: Neighbour, b: Neighbour): number;
}

const uses = (block: Neighbour, ref: number): number =>
  +(block.ref === ref || (block.compound && ref === OPTIONAL_REF));

function tabulate(context: (neighbours: Neighbour[]) => number): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, index) => {
    const kinds = [index >> 4, index & 15].filter((kind) => kind !== UNAVAILABLE);
    return context(kinds.map((kind) => ({ ref: kind & REF_MASK, compound: (kind & COMPOUND) !== 0 })));
  });
}

function tabulateRule(rule: Rule): Uint8Array {
  return tabulate((neighbours) => {
    const [a, b] = neighbours.filter((block) => block.ref !== INTRA_FRAME);
    if (!a) return 2;
    if (!b) return neighbours.length === 1 ? rule.alone(a) : rule.besideIntra(a);
    if (a.compound) return b.compound ? rule.compounds(a, b) : rule.mixed(b.ref, a);
    return b.compound ? rule.mixed(a.ref, b) : rule.singles(a.ref, b.ref);
  });
}

export const INTER_CONTEXTS = tabulate((neighbours) => {
  const intra = neighbours.filter((block) => block.ref === INTRA_FRAME).length;
  if (neighbours.length < 2) return 2 * intra;
  return intra === 2 ? 3 : intra;
});

export const REFERENCE_MODE_CONTEXTS = tabulate((neighbours) => {
  const [a, b] = neighbours.filter((block) => !block.compound).map((block) => block.ref);
  if (neighbours.length === 0) return 1;
  if (a === undefined) return 2 + neighbours.length;
  if (neighbours.length === 1) return +(a === OPTIONAL_REF);
  if (b === undefined) return 2 + +(a === OPTIONAL_REF || a === INTRA_FRAME);
  return +((a === OPTIONAL_REF) !== (b === OPTIONAL_REF));
});

const dynamicEdge = (block: Neighbour): number =>
  block.compound ? 1 + uses(block, DYNAMIC_REF) : 4 * uses(block, DYNAMIC_REF);

const IS_DYNAMIC: Rule = {
  alone: dynamicEdge,
  besideIntra: dynamicEdge,
  singles: (a, b) => 2 * +(a === DYNAMIC_REF) + 2 * +(b === DYNAMIC_REF),
  mixed: (single, compound) => 3 * +(single === DYNAMIC_REF) + uses(compound, DYNAMIC_REF),
  compounds: (a, b) => 1 + (uses(a, DYNAMIC_REF) | uses(b, DYNAMIC_REF)),
};

const IS_STATIC: Rule = {
  alone(block) {
    if (block.compound) return 3 * uses(block, STATIC_REF);
    return block.ref === DYNAMIC_REF ? 2 : 4 * uses(block, STATIC_REF);
  },
  besideIntra(block) {
    if (block.compound) return 1 + 2 * uses(block, STATIC_REF);
    return block.ref === DYNAMIC_REF ? 3 : 4 * uses(block, STATIC_REF);
  },
  singles(a, b) {
    const statics = +(a === STATIC_REF) + +(b === STATIC_REF);
    if (a === DYNAMIC_REF && b === DYNAMIC_REF) return 3;
    return (a === DYNAMIC_REF || b === DYNAMIC_REF ? 4 : 2) * statics;
  },
  mixed(single, compound) {
    const used = uses(compound, STATIC_REF);
    if (single === STATIC_REF) return 3 + used;
    return single === OPTIONAL_REF ? used : 1 + 2 * used;
  },
  compounds: (a, b) => (a.ref === b.ref ? 3 * uses(a, STATIC_REF) : 2),
};

/** The third and fourth bins, which ask for `ref`; `next` is the reference that follows it. */
function isLaterRef(ref: number, next: number): Rule {
  const optional = ref === OPTIONAL_REF;
  return {
    alone(block) {
      if (!block.compound) return block.ref === ref ? 4 : 2;
      if (block.ref === next) return 1;
      return block.ref === ref ? 3 : 2;
    },
    besideIntra(block) {
      if (block.compound) return 1 + 2 * uses(block, ref);
      if (block.ref === ref) return 4;
      if (block.ref === next) return 0;
      return optional ? 3 : 2;
    },
    singles: (a, b) => (optional ? 2 * (+(a === ref) + +(b === ref)) : 2 + +(a === ref) + +(b === ref)),
    mixed(single, compound) {
      if (single === ref) return 3 + uses(compound, ref);
      return !optional && single === next ? 2 * uses(compound, ref) : 2;
    },
    compounds: (a, b) => (a.ref === b.ref ? 3 * uses(a, ref) : 2),
  };
}

const isLater = (ref: number): boolean => ref === STATIC_REF || ref >= DYNAMIC_REF_1;

const COMPOUND_IS_DYNAMIC: Rule = {
  alone: (block) => (block.compound ? 4 : 3) * +!isLater(block.ref),
  besideIntra: (block) => 1 + 2 * +isLater(block.ref),
  singles(a, b) {
    if (a === b) return isLater(a) ? 0 : 3;
    return isLater(a) || isLater(b) ? 1 : 4;
  },
  mixed(single, { ref }) {
    if (single === ref && isLater(ref)) return 0;
    if (isLater(single) === isLater(ref)) return 4;
    return isLater(ref) ? 1 : 2;
  },
  compounds(a, b) {
    if (!isLater(a.ref) || !isLater(b.ref)) return 2;
    return a.ref === b.ref ? 0 : 4;
  },
};

/** The second and third bins of a compound block, which ask for `ref` once `earlier` are ruled out. */
function compoundIsLaterRef(ref: number, earlier: number[]): Rule {
  const isEarlier = (...refs: number[]): number => +refs.some((other) => earlier.includes(other));
  return {
    alone(block) {
      if (block.compound) return 4 * +(block.ref !== ref);
      return block.ref === ref ? 3 : 1 + isEarlier(block.ref);
    },
    besideIntra: (block) => 1 + 2 * +(block.ref === ref),
    singles(a, b) {
      if (a === ref || b === ref) return a === b ? 0 : 3;
      return 1 + (isEarlier(a) & +(a === b));
    },
    mixed(single, compound) {
      if (compound.ref === ref) return single === ref ? 0 : 3;
      return single === ref ? 3 - isEarlier(compound.ref) : 1 + isEarlier(single, compound.ref);
    },
    compounds(a, b) {
      if (a.ref !== ref && b.ref !== ref) return 1;
      return a.ref === b.ref ? 0 : 3;
    },
  };
}

/** By bin of ref_frame. */
export const SINGLE_REF_CONTEXTS = [
  IS_DYNAMIC,
  IS_STATIC,
  isLaterRef(OPTIONAL_REF, DYNAMIC_REF_1),
  isLaterRef(DYNAMIC_REF_1, DYNAMIC_REF_2),
].map(tabulateRule);

export const COMP_REF_CONTEXTS = [
  COMPOUND_IS_DYNAMIC,
  compoundIsLaterRef(STATIC_REF, [DYNAMIC_REF]),
  compoundIsLaterRef(DYNAMIC_REF_1, [DYNAMIC_REF, STATIC_REF]),
].map(tabulateRule);
