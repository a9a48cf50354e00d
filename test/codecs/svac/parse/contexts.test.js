// The test encoder shares these tables with the parser, so they are held to the text on their own.
import { describe, expect, it } from 'vitest';
import { COMPOUND, UNAVAILABLE } from '../../../../src/codecs/svac/parse/block-map.ts';
import { contextNeighbours } from '../../../../src/codecs/svac/parse/coefficients.ts';
import { mostProbableModes } from '../../../../src/codecs/svac/parse/intra-modes.ts';
import { invRemapProb } from '../../../../src/codecs/svac/parse/probability-updates.ts';
import * as C from '../../../../src/codecs/svac/parse/reference-contexts.ts';
import { SCAN_COLUMN, SCAN_ROW, SCANS } from '../../../../src/codecs/svac/parse/scan-tables.ts';

const [DYNAMIC, STATIC, OPTIONAL, DYNAMIC_1, DYNAMIC_2] = [1, 2, 3, 4, 5];
const BLOCKS = [
  null,
  ...[0, 1, 2, 3, 4, 5].map((ref) => ({ refs: [ref], single: true, intra: ref === 0, kind: ref })),
  ...[1, 2, 4, 5].map((ref) => ({ refs: [ref, OPTIONAL], single: false, intra: false, kind: ref | COMPOUND })),
];
const has = (block, ref) => block.refs.includes(ref);

// Each of these follows the branches of 5.4.2.4.4 in the order printed.

function referenceMode(above, left) {
  const isFixed = (block) => block.refs[0] === OPTIONAL;
  if (above && left) {
    if (above.single && left.single) return isFixed(above) ^ isFixed(left);
    if (above.single) return 2 + (isFixed(above) || above.intra);
    return left.single ? 2 + (isFixed(left) || left.intra) : 4;
  }
  if (above || left) return (above ?? left).single ? isFixed(above ?? left) : 3;
  return 1;
}

/** The cases that every bin of ref_frame goes through. */
const byCase = (cases) => (above, left) => {
  if (!above || !left) return !(above ?? left) || (above ?? left).intra ? 2 : cases.edge(above ?? left);
  if (above.intra && left.intra) return 2;
  if (above.intra || left.intra) return cases.oneIntra(above.intra ? left : above);
  return cases.inter(above, left, above.single ? above : left, above.single ? left : above);
};

const dynamicEdge = (block) => (block.single ? 4 * has(block, DYNAMIC) : 1 + has(block, DYNAMIC));
const singleBin0 = byCase({
  edge: dynamicEdge,
  oneIntra: dynamicEdge,
  inter(above, left, single, compound) {
    if (!above.single && !left.single) return 1 + (has(above, DYNAMIC) || has(left, DYNAMIC));
    if (!above.single || !left.single)
      return has(single, DYNAMIC) ? 3 + has(compound, DYNAMIC) : has(compound, DYNAMIC);
    return 2 * has(above, DYNAMIC) + 2 * has(left, DYNAMIC);
  },
});

const singleBin1 = byCase({
  edge: (block) => (block.single && has(block, DYNAMIC) ? 2 : (block.single ? 4 : 3) * has(block, STATIC)),
  oneIntra: (block) => (block.single ? (has(block, DYNAMIC) ? 3 : 4 * has(block, STATIC)) : 1 + 2 * has(block, STATIC)),
  inter(above, left, single, compound) {
    if (!above.single && !left.single) return above.kind === left.kind ? 3 * has(above, STATIC) : 2;
    if (!above.single || !left.single) {
      if (has(single, STATIC)) return 3 + has(compound, STATIC);
      return has(single, OPTIONAL) ? has(compound, STATIC) : 1 + 2 * has(compound, STATIC);
    }
    if (has(above, DYNAMIC) && has(left, DYNAMIC)) return 3;
    if (has(above, DYNAMIC)) return 4 * has(left, STATIC);
    return has(left, DYNAMIC) ? 4 * has(above, STATIC) : 2 * has(above, STATIC) + 2 * has(left, STATIC);
  },
});

const singleLaterBin = (selected, isOpt = selected === OPTIONAL) =>
  byCase({
    edge(block) {
      if (block.single) return has(block, selected) ? 4 : 2;
      if (isOpt) return has(block, DYNAMIC_1) ? 1 : 2;
      return has(block, DYNAMIC_1) ? 3 : has(block, DYNAMIC_2) ? 1 : 2;
    },
    oneIntra(block) {
      if (!block.single) return 1 + 2 * has(block, selected);
      if (has(block, selected)) return 4;
      return isOpt ? (has(block, DYNAMIC_1) ? 0 : 3) : has(block, DYNAMIC_2) ? 0 : 2;
    },
    inter(above, left, single, compound) {
      if (!above.single && !left.single) return above.kind === left.kind ? 3 * has(above, selected) : 2;
      if (!above.single || !left.single) {
        if (has(single, selected)) return 3 + has(compound, selected);
        return !isOpt && has(single, DYNAMIC_2) ? 2 * has(compound, selected) : 2;
      }
      if (isOpt) return 2 * has(above, OPTIONAL) + 2 * has(left, OPTIONAL);
      if (has(above, DYNAMIC_1) && has(left, DYNAMIC_1)) return 4;
      return has(above, DYNAMIC_1) || has(left, DYNAMIC_1) ? 3 : 2;
    },
  });

const later = (block) => [STATIC, DYNAMIC_1, DYNAMIC_2].includes(block.refs[0]);
const compoundBin0 = byCase({
  edge: (block) => (block.single ? 3 : 4) * !later(block),
  oneIntra: (block) => 1 + 2 * later(block),
  inter(above, left, single, compound) {
    const [vrfa, vrfl] = [above.refs[0], left.refs[0]];
    if (vrfa === vrfl && later(above)) return 0;
    if (above.single && left.single) {
      if ((vrfa === OPTIONAL && vrfl === DYNAMIC) || (vrfl === OPTIONAL && vrfa === DYNAMIC)) return 4;
      return vrfa === vrfl ? 3 : 1;
    }
    if (!above.single && !left.single) return later(above) && later(left) ? 4 : 2;
    if (later(compound) && !later(single)) return 1;
    return later(single) && !later(compound) ? 2 : 4;
  },
});

function compoundLaterBin(selected, earlierRefs) {
  const is = (block) => block.refs[0] === selected;
  const earlier = (block) => earlierRefs.includes(block.refs[0]);
  return byCase({
    edge: (block) => (block.single ? (is(block) ? 3 : earlier(block) ? 2 : 1) : 4 * !is(block)),
    oneIntra: (block) => 1 + 2 * is(block),
    inter(above, left, single, compound) {
      if (is(above) && is(left)) return 0;
      if (above.single && left.single) {
        if (is(above) || is(left)) return 3;
        return earlier(above) || earlier(left) ? 1 + (above.kind === left.kind) : 1;
      }
      if (!above.single && !left.single) return is(above) || is(left) ? 3 : 1;
      if (is(compound)) return 3;
      if (is(single)) return 2 + !earlier(compound);
      return earlier(compound) || earlier(single) ? 2 : 1;
    },
  });
}

describe('reference contexts', () => {
  it.each([
    ['block_reference_mode', C.REFERENCE_MODE_CONTEXTS, referenceMode],
    ['single bin 0', C.SINGLE_REF_CONTEXTS[0], singleBin0],
    ['single bin 1', C.SINGLE_REF_CONTEXTS[1], singleBin1],
    ['single bin 2', C.SINGLE_REF_CONTEXTS[2], singleLaterBin(OPTIONAL)],
    ['single bin 3', C.SINGLE_REF_CONTEXTS[3], singleLaterBin(DYNAMIC_1)],
    ['compound bin 0', C.COMP_REF_CONTEXTS[0], compoundBin0],
    ['compound bin 1', C.COMP_REF_CONTEXTS[1], compoundLaterBin(STATIC, [DYNAMIC])],
    ['compound bin 2', C.COMP_REF_CONTEXTS[2], compoundLaterBin(DYNAMIC_1, [DYNAMIC, STATIC])],
  ])('%s follows the text for every pair of neighbours', (_, table, rule) => {
    const everyPair = (context) => BLOCKS.map((above) => BLOCKS.map((left) => +context(above, left)));
    const kindOf = (block) => block?.kind ?? UNAVAILABLE;
    expect(everyPair((above, left) => table[16 * kindOf(above) + kindOf(left)])).toEqual(everyPair(rule));
  });
});

describe('coefficient scans', () => {
  it('visit each position once, after both of its context neighbours', () => {
    for (const [txSize, scans] of SCANS.entries()) {
      for (const [scan, positions] of scans.entries()) {
        expect(positions.toSorted((a, b) => a - b)).toEqual([...Array(16 << (2 * txSize)).keys()]);
        const isEarly = (position, index) =>
          index > 0 && contextNeighbours(position, txSize, scan).some((other) => positions.indexOf(other) >= index);
        expect(positions.filter(isEarly)).toEqual([]);
      }
    }
  });

  it.each([
    [130, 0, SCAN_COLUMN, '0,0,4,4,0,0,8,8,1,1,5,5,1,1,9,9,2,2,6,6,2,2,3,3,10,10,7,7,11,11'],
    [131, 0, SCAN_ROW, '0,0,0,0,1,1,4,4,2,2,5,5,4,4,8,8,6,6,8,8,9,9,12,12,10,10,13,13,14,14'],
    [133, 1, SCAN_ROW, '0,0,1,1,0,0,8,8,2,2,8,8,9,9,3,3,16,16,10,10,16,16,4,4,17,17,24,24,11,11'],
    [137, 2, 0, '0,0,0,0,16,16,1,16,1,1,32,32,17,32,2,17,2,2,48,48,18,33,33,48,3,18,49,64,64,64'],
    [138, 3, 0, '0,0,0,0,32,32,1,32,1,1,64,64,33,64,2,33,96,96,2,2,65,96,34,65,128,128,97,128,3,34'],
  ])('have the neighbours that table %i starts with', (_, txSize, scan, printed) => {
    const neighbours = SCANS[txSize][scan]
      .slice(1, 16)
      .flatMap((position) => contextNeighbours(position, txSize, scan));
    expect(neighbours.join()).toBe(printed);
  });
});

it('the most probable modes are five different ones, so that 32 remain', () => {
  for (let high = 0; high < 37; high++) {
    for (let low = 0; low <= high; low++) {
      const modes = mostProbableModes(low, high).slice(0, 5);
      expect(new Set(modes.filter((mode) => mode >= 0 && mode < 37)).size).toBe(5);
    }
  }
});

it('an update keeps a probability in range, and reaches nearly every other', () => {
  for (let prob = 1; prob < 256; prob++) {
    const reached = new Set(Array.from({ length: 255 }, (_, code) => invRemapProb(code, prob)));
    expect([...reached].filter((other) => other >= 1 && other <= 255 && other !== prob).length).toBe(reached.size);
    expect(reached.size).toBeGreaterThanOrEqual(253);
  }
});
