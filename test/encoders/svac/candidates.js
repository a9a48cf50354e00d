// The candidate vectors of 5.3.5.2.1, written out as the text's steps. Vectors are [x, y] in eighths.
import { CANDIDATE_BORDER, candidatePositions, HIGH_PRECISION_LIMIT } from '../../../src/codecs/svac/readings.ts';

export const OPTIONAL_REF = 3;
export const same = (a, b) => a[0] === b[0] && a[1] === b[1];

/** The blocks at the eight candidate positions, each with its offset in columns. */
export function neighboursOf(tile, { x, y, width, height }) {
  const positions = candidatePositions(width, height);
  return [0, 2, 4, 6, 8, 10, 12, 14].map((at) => ({
    column: positions[at + 1],
    other: tile.blockAt(x + 8 * positions[at + 1], y + 8 * positions[at]),
  }));
}

function motionOf(block, quarter = 3) {
  if (!block?.ref) return [];
  return block.vectors[quarter].map((vector, side) => ({ vector, ref: side ? block.secondRef : block.ref }));
}

/** The quarter of a neighbour that touches each quarter of a split block: to its left, and above it. */
const ADJACENT_QUARTERS = { left: [1, 1, 3, 3], above: [2, 3, 2, 3] };

function* candidatesInOrder(tile, block, ref, quarter) {
  const { layer, header, previousBlocks, base } = tile;
  const neighbours = neighboursOf(tile, block);
  const collocated = previousBlocks?.[(block.y / 8) * layer.columns + block.x / 8];
  const withRef = (motion) => motion.filter((each) => each.ref === ref).map((each) => each.vector);
  for (const [index, { column, other }] of neighbours.entries()) {
    const touches = quarter !== undefined && index < 2;
    yield* withRef(motionOf(other, touches ? ADJACENT_QUARTERS[column === 0 ? 'above' : 'left'][quarter] : 3));
  }
  if (base && block.x >> 4 < base.columns) {
    const below = base.blocks[(block.y >> 4) * base.columns + (block.x >> 4)];
    yield* withRef(motionOf(below)).map(([x, y]) => [2 * x, 2 * y]);
  }
  yield* withRef(motionOf(collocated));
  const isBackward = (other) => header.rps.deltas[other - 1] < 0;
  for (const other of [...neighbours.map((neighbour) => neighbour.other), collocated]) {
    const motion = motionOf(other);
    if (motion.length === 2 && same(motion[0].vector, motion[1].vector)) motion.pop();
    for (const each of motion.filter((one) => one.ref !== ref)) {
      yield isBackward(each.ref) === isBackward(ref) ? each.vector : each.vector.map((part) => 0 - part);
    }
  }
}

/** PMV[0] and PMV[1], clamped to the picture. */
function findCandidates(tile, block, ref, quarter) {
  const found = [];
  for (const vector of candidatesInOrder(tile, block, ref, quarter)) {
    if (found.length === 0 || !same(found[0], vector)) found.push(vector);
    if (found.length === 2) break;
  }
  const { width, height } = tile.layer.format;
  const clamp = (value, start, size, extent) =>
    Math.max(
      -8 * start - CANDIDATE_BORDER,
      Math.min(value, 8 * (extent - start - Math.max(size, 8)) + CANDIDATE_BORDER),
    );
  return [0, 1]
    .map((index) => found[index] ?? [0, 0])
    .map(([x, y]) => [clamp(x, block.x, block.width, width), clamp(y, block.y, block.height, height)]);
}

export function usesHighPrecision({ header }, vector) {
  return header.highPrecision && vector.every((part) => Math.abs(part) < HIGH_PRECISION_LIMIT);
}

export const toEven = (vector) => vector.map((part) => part - (part % 2));

/** The nearest and near vectors of a whole block. */
export function blockCandidates(tile, block, ref) {
  return findCandidates(tile, block, ref).map((vector) => (usesHighPrecision(tile, vector) ? vector : toEven(vector)));
}

/** The same for a quarter of a split block, whose earlier quarters have `earlier` for this reference. */
export function quarterCandidates(tile, block, ref, quarter, earlier) {
  const outside = findCandidates(tile, block, ref, quarter);
  if (quarter === 0) return outside;
  const [nearest, ...others] = [...(quarter === 3 ? [earlier[2], earlier[1], earlier[0]] : [earlier[0]]), ...outside];
  return [nearest, others.find((vector) => !same(vector, nearest)) ?? [0, 0]];
}
