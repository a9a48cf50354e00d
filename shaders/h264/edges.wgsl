// What the deblocking kernels share: each filtered macroblock's record, and the thresholds in it.
// The records are written over the plan's coefficients, which have been used by then.
//
// A line is four rows that cross a macroblock's vertical edges, or four columns that cross its horizontal ones.

const VERTICAL = 0u;
const HORIZONTAL = 1u;
// After those two, the thresholds have a third group, for the edges inside the macroblock.
const INNER = 2u;

// The offset of a word of the record. Records are interleaved, so that neighbouring invocations share cache lines.
fn edgeWord(index: u32, word: u32) -> u32 {
  return headerWord(PLAN_COEFFICIENTS) + word * headerWord(PLAN_FILTERED + 1u) + index;
}

// A luma line's four strengths, a nibble for each edge.
fn strengthsWord(direction: u32, line: u32) -> u32 {
  return EDGE_STRENGTHS + 4u * direction + line;
}

fn thresholdsWord(group: u32, component: u32) -> u32 {
  return EDGE_THRESHOLDS + 3u * group + component;
}

// The entry of ALPHA_AND_TC0 for an edge between two macroblocks, with β′ above it (8.7.2.2).
fn thresholdsBetween(mb: Macroblock, other: Macroblock, component: u32) -> u32 {
  let offsets = planWord(sliceOf(mb) + SLICE_OFFSETS);
  var sum = qpOf(mb) + qpOf(other);
  if (component != 0u) {
    sum = chromaQp(qpOf(mb), offsets, component) + chromaQp(qpOf(other), offsets, component);
  }
  let qp = i32((sum + 1u) >> 1u) - i32(6u * EXTRA_BITS);
  // The tables clamp their indices from above.
  let indexA = u32(max(qp + signedByte(offsets, 0u), 0));
  return u32(alphaAndTc0(indexA) | (betaTable(u32(max(qp + signedByte(offsets, 1u), 0))) << 23u));
}

// The macroblock across the left or top edge (6.4.10), or `mb` itself where that edge is not filtered.
// Where a frame pair meets a field pair, it may be either macroblock of the other pair.
fn neighbourOf(mb: Macroblock, direction: u32) -> Macroblock {
  if (select(rowOf(mb), mb.x, direction == VERTICAL) == 0u) {
    return mb;
  }
  let above = select(mb.y, mb.y & ~1u, inFieldPair(mb)) - 1u;
  var other = macroblockAt(mb.x - u32(direction == VERTICAL), select(above, mb.y, direction == VERTICAL));
  if (direction == HORIZONTAL && inFieldPair(mb) && inFieldPair(other)) {
    other = macroblockAt(mb.x, mb.y - 2u);
  }
  let disabled = planWord(sliceOf(mb) + SLICE_MODES) & MODE_DEBLOCKING_MASK;
  if (disabled == 1u || (disabled == 2u && ((mb.info ^ other.info) >> INFO_SLICE_SHIFT) != 0u)) {
    return mb;
  }
  return other;
}

// Whether an edge of MBAFF meets both macroblocks of the other pair. Its strengths are not in the record.
fn meetsPair(mb: Macroblock, other: Macroblock, direction: u32) -> bool {
  return inFieldPair(mb) != inFieldPair(other) && (direction == VERTICAL || inFieldPair(other));
}
