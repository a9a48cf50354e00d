// Filters four rows or columns across one edge (8.7.2.3, 8.7.2.4).

// The samples on each side, counted from the edge: p[0] and q[0] touch it. Each lane is a row or a column.
struct Sides {
  p: Block,
  q: Block,
}

fn reversed(b: Block) -> Block {
  return Block(b[3], b[2], b[1], b[0]);
}

// `at` is the first sample after the edge. Across a horizontal edge, chroma needs just two rows on each side.
fn loadSides(plane: Plane, at: vec2i, direction: u32, isLuma: bool) -> Sides {
  let vertical = direction == VERTICAL;
  let before = at - select(vec2i(0, 4), vec2i(4, 0), vertical);
  var p = Block();
  var q = Block();
  p[2] = loadQuad(plane, before.x, before.y + 2);
  p[3] = loadQuad(plane, before.x, before.y + 3);
  q[0] = loadQuad(plane, at.x, at.y);
  q[1] = loadQuad(plane, at.x, at.y + 1);
  if (vertical || isLuma) {
    p[0] = loadQuad(plane, before.x, before.y);
    p[1] = loadQuad(plane, before.x, before.y + 1);
    q[2] = loadQuad(plane, at.x, at.y + 2);
    q[3] = loadQuad(plane, at.x, at.y + 3);
  }
  return Sides(reversed(chooseBlock(p, transposed(p), vertical)), chooseBlock(q, transposed(q), vertical));
}

fn storeSides(plane: Plane, at: vec2i, direction: u32, isLuma: bool, sides: Sides) {
  let vertical = direction == VERTICAL;
  let before = at - select(vec2i(0, 4), vec2i(4, 0), vertical);
  let p = chooseBlock(reversed(sides.p), transposed(reversed(sides.p)), vertical);
  let q = chooseBlock(sides.q, transposed(sides.q), vertical);
  storeQuad(plane, before.x, before.y + 3, p[3]);
  storeQuad(plane, at.x, at.y, q[0]);
  if (vertical || isLuma) {
    storeQuad(plane, before.x, before.y + 1, p[1]);
    storeQuad(plane, before.x, before.y + 2, p[2]);
    storeQuad(plane, at.x, at.y + 1, q[1]);
    storeQuad(plane, at.x, at.y + 2, q[2]);
  }
  if (vertical) {
    storeQuad(plane, before.x, before.y, p[0]);
    storeQuad(plane, at.x, at.y + 3, q[3]);
  }
}

// One side of an edge of strength 4, in the lanes that are `chosen`. In the `wide` ones, three samples change.
fn strongSide(weak: Block, s: Block, other: Block, chosen: vec4<bool>, wide: vec4<bool>) -> Block {
  let inner = s[1] + s[0] + other[0];
  let narrow = select(weak[0], (2 * s[1] + s[0] + other[1] + 2) >> vec4u(2u), chosen);
  return Block(
    select(narrow, (s[2] + 2 * inner + other[1] + 4) >> vec4u(3u), wide),
    select(weak[1], (s[2] + inner + 2) >> vec4u(2u), wide),
    select(s[2], (2 * s[3] + 3 * s[2] + inner + 4) >> vec4u(3u), wide),
    s[3],
  );
}

// One side of a weaker edge: the first sample moves by `delta`, and the second by at most `bound`.
fn weakSide(s: Block, delta: vec4i, mean: vec4i, bound: vec4i) -> Block {
  return Block(clipQuad(s[0] + delta), s[1] + clamp(((s[2] + mean) >> vec4u(1u)) - s[1], -bound, bound), s[2], s[3]);
}

// `thresholds` are from thresholdsBetween().
fn filterSides(sides: Sides, strengths: vec4u, thresholds: vec4u, isLuma: bool, mayBeStrong: bool) -> Sides {
  let p = sides.p;
  let q = sides.q;
  let alpha = vec4i((thresholds & vec4u(0xffu)) << vec4u(EXTRA_BITS));
  let beta = vec4i((thresholds >> vec4u(23u)) << vec4u(EXTRA_BITS));
  let tc0 = vec4i(((thresholds >> (3u + 5u * strengths)) & vec4u(31u)) << vec4u(EXTRA_BITS));
  let step = abs(p[0] - q[0]);
  let filtered = (strengths != vec4u(0u)) & (step < alpha) & (max(abs(p[1] - p[0]), abs(q[1] - q[0])) < beta);
  let smoothP = vec4(isLuma) & (abs(p[2] - p[0]) < beta);
  let smoothQ = vec4(isLuma) & (abs(q[2] - q[0]) < beta);

  let weak = filtered & (strengths < vec4u(4u));
  let tc = select(vec4i(0), tc0 + vec4i(smoothP) + vec4i(smoothQ) + i32(!isLuma), weak);
  let delta = clamp((4 * (q[0] - p[0]) + p[1] - q[1] + 4) >> vec4u(3u), -tc, tc);
  let mean = (p[0] + q[0] + 1) >> vec4u(1u);
  var result = Sides(
    weakSide(p, delta, mean, select(vec4i(0), tc0, weak & smoothP)),
    weakSide(q, -delta, mean, select(vec4i(0), tc0, weak & smoothQ)),
  );
  let strong = filtered & !weak;
  if (mayBeStrong && any(strong)) {
    let close = strong & (step < (alpha >> vec4u(2u)) + 2);
    result = Sides(
      strongSide(result.p, p, q, strong, close & smoothP),
      strongSide(result.q, q, p, strong, close & smoothQ),
    );
  }
  return result;
}

// A macroblock's blocks across its edges of one direction, and along them.
fn blocksAcross(component: u32, direction: u32) -> u32 {
  return sizeOf(component)[direction] >> 2u;
}

fn blocksAlong(component: u32, direction: u32) -> u32 {
  return blocksAcross(component, 1u - direction);
}

// The strengths of a line of any component, for each of its lanes: a nibble for each of that component's edges.
fn loadStrengths(index: u32, component: u32, direction: u32, line: u32) -> vec4u {
  let halved = blocksAlong(component, direction) == 2u;
  var words = vec4u(planWord(edgeWord(index, strengthsWord(direction, line << u32(halved)))));
  if (halved) {
    words = vec4u(words.xy, vec2u(planWord(edgeWord(index, strengthsWord(direction, 2u * line + 1u)))));
  }
  if (blocksAcross(component, direction) == 2u) {
    return (words & vec4u(15u)) | ((words >> vec4u(4u)) & vec4u(0xf0u));
  }
  return select(words >> vec4u(16u), words & vec4u(0xffffu), component == 0u);
}

fn loadThresholds(index: u32, component: u32, direction: u32, edge: u32) -> vec4u {
  return vec4u(planWord(edgeWord(index, thresholdsWord(select(INNER, direction, edge == 0u), component))));
}

// The first sample after an edge of a line.
fn edgeStart(mb: Macroblock, component: u32, direction: u32, line: u32, edge: u32) -> vec2i {
  return originOf(mb, component) + 4 * vec2i(select(vec2u(line, edge), vec2u(edge, line), direction == VERTICAL));
}
