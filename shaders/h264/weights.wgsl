// The weights of a block's predictions (8.4.3).

// A sample is ((the sum of each list's prediction times its factor) + half >> shift) + offset (8.4.2.3).
struct Weights {
  factors: vec2i,
  shift: u32,
  offset: i32,
}

// In MBAFF, a field macroblock takes the order count of one field. `counts` is the offset of three.
fn orderCount(mb: Macroblock, counts: u32, refIdx: u32) -> i32 {
  return i32(planWord(counts + select(0u, 1u + ((mb.y ^ refIdx) & 1u), inFieldPair(mb))));
}

// The implicit weight of list 1, out of 64.
fn implicitWeight(mb: Macroblock, entries: vec2u, refIdx: vec2u) -> i32 {
  let order0 = orderCount(mb, entries.x + REFERENCE_WEIGHTS, refIdx.x);
  let td = clamp(orderCount(mb, entries.y + REFERENCE_WEIGHTS, refIdx.y) - order0, -128, 127);
  let tb = clamp(orderCount(mb, PLAN_ORDER_COUNTS, 0u) - order0, -128, 127);
  let weight = (tb * ((16384 + (abs(td) >> 1u)) / td) + 32) >> 8u;
  let longTerm = ((planWord(entries.x) | planWord(entries.y)) & REFERENCE_LONG_TERM) != 0u;
  return select(weight, 32, longTerm || td == 0 || weight < -64 || weight > 128);
}

// `modes` is the slice's SLICE_MODES, and `lists` are its reference lists.
fn weightsOf(mb: Macroblock, component: u32, modes: u32, lists: vec2u, refIdx: vec2u) -> Weights {
  let used = refIdx != vec2u(NO_REFERENCE);
  let both = u32(all(used));
  let weighting = (modes >> MODE_WEIGHTING_SHIFT) & 3u;
  let usedIdx = select(vec2u(0u), refIdx, used);
  let entries = vec2u(referenceEntry(mb, lists.x, usedIdx.x), referenceEntry(mb, lists.y, usedIdx.y));
  if (weighting == WEIGHTING_EXPLICIT) {
    let first = signedHalves(planWord(entries.x + REFERENCE_WEIGHTS + component)) * i32(used.x);
    let second = signedHalves(planWord(entries.y + REFERENCE_WEIGHTS + component)) * i32(used.y);
    let denom = (modes >> select(MODE_CHROMA_DENOM_SHIFT, MODE_LUMA_DENOM_SHIFT, component == 0u)) & 7u;
    return Weights(vec2i(first.x, second.x), denom + both, (((first.y + second.y) << EXTRA_BITS) + i32(both)) >> both);
  }
  if (weighting == WEIGHTING_IMPLICIT && all(used)) {
    let weight = implicitWeight(mb, entries, refIdx);
    return Weights(vec2i(64 - weight, weight), 6u, 0);
  }
  return Weights(vec2i(1), both, 0);
}

fn weighted(sums: vec4i, weights: Weights) -> vec4i {
  return clipQuad(((sums + ((1i << weights.shift) >> 1u)) >> vec4u(weights.shift)) + weights.offset);
}
