// Boundary strengths (8.7.2.1) and thresholds of the filtered macroblocks: an invocation for each luma line.

const NO_PICTURE = 0xffffffffu;

// A block's pictures, then its vectors, in each list.
fn picturesAndVectors(mb: Macroblock, lists: vec2u, block: u32) -> vec4u {
  let motion = motionOf(mb, block);
  var pictures = vec2u(NO_PICTURE);
  if (motion.refIdx.x != NO_REFERENCE) {
    pictures.x = referencePicture(mb, lists.x, motion.refIdx.x);
  }
  if (motion.refIdx.y != NO_REFERENCE) {
    pictures.y = referencePicture(mb, lists.y, motion.refIdx.y);
  }
  return vec4u(pictures, motion.vectors);
}

fn movesAlike(p: vec4u, q: vec4u, verticalLimit: i32) -> bool {
  let apart = abs(vec4i(signedHalves(p.z) - signedHalves(q.z), signedHalves(p.w) - signedHalves(q.w)));
  return all(p.xy == q.xy) && all(apart < vec4i(4, verticalLimit, 4, verticalLimit));
}

fn blockAfterEdge(direction: u32, line: u32, edge: u32) -> u32 {
  return select(blockAt(line, edge), blockAt(edge, line), direction == VERTICAL);
}

// A line's bits of `codedBlocks()`, each as the low bit of a nibble.
fn codedInLine(coded: u32, direction: u32, line: u32) -> u32 {
  let blocks = select(vec4u(0u, 2u, 8u, 10u), vec4u(0u, 1u, 4u, 5u), direction == VERTICAL);
  let bits = (vec4u(coded >> blockAfterEdge(direction, line, 0u)) >> blocks) & vec4u(1u);
  return dot(bits, vec4u(1u, 0x10u, 0x100u, 0x1000u));
}

// The strengths that a line of an inter macroblock has for its coefficients and its motion.
fn interStrengths(mb: Macroblock, other: Macroblock, direction: u32, line: u32) -> u32 {
  let limit = select(4, 2, isField(mb));
  let before = blockAfterEdge(direction, line, 3u);
  let lists = referenceLists(mb);
  var otherLists = lists;
  if (sliceOf(other) != sliceOf(mb)) {
    otherLists = referenceLists(other);
  }
  var p = vec4u(NO_PICTURE);
  if (!isIntra(other) && inFieldPair(mb) == inFieldPair(other)) {
    p = picturesAndVectors(other, otherLists, before);
  }
  var moved = 0u;
  var edge = 0u;
  loop {
    let q = picturesAndVectors(mb, lists, blockAfterEdge(direction, line, edge));
    moved |= u32(!movesAlike(p, q, limit) && !movesAlike(p, q.yxwz, limit)) << (4u * edge);
    p = q;
    edge += max(4u >> shapeOf(mb), 1u);
    if (edge >= 4u) {
      break;
    }
  }
  let codedAfter = codedInLine(codedBlocks(mb), direction, line);
  let coded = (codedAfter | (codedAfter << 4u) | ((codedBlocks(other) >> before) & 1u)) & 0x1111u;
  return (coded << 1u) | (moved & ~coded);
}

fn lineStrengths(mb: Macroblock, other: Macroblock, direction: u32, line: u32) -> u32 {
  if (MBAFF && (planWord(sliceOf(mb) + SLICE_MODES) & MODE_DEBLOCKING_MASK) == 1u) {
    return 0u;
  }
  var strengths = 0x3333u;
  if (!isIntra(mb)) {
    strengths = interStrengths(mb, other, direction, line);
  }
  var outer = strengths & 15u;
  if (isIntra(mb) || isIntra(other)) {
    outer = select(4u, 3u, direction == HORIZONTAL && isField(mb));
  }
  if ((other.x == mb.x && other.y == mb.y) || meetsPair(mb, other, direction)) {
    outer = 0u;
  }
  // Luma has no edges within an 8×8 transform, but the chroma of 4:2:2 has: it reads the upper half of the word.
  strengths = (strengths & 0xfff0u) | outer;
  return (strengths << 16u) | (strengths & select(0xffffu, 0x0f0fu, (mb.info & INFO_TRANSFORM_8X8) != 0u));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  let index = (here.index * GROUP_SIZE + lane) >> 3u;
  if (!here.valid || index >= headerWord(PLAN_FILTERED + 1u)) {
    return;
  }
  let mb = macroblockOf(planWord(headerWord(PLAN_FILTERED) + index));
  let direction = (lane >> 2u) & 1u;
  let line = lane & 3u;
  let other = neighbourOf(mb, direction);
  storePlanWord(edgeWord(index, strengthsWord(direction, line)), lineStrengths(mb, other, direction, line));
  if (line < COMPONENTS) {
    storePlanWord(edgeWord(index, thresholdsWord(direction, line)), thresholdsBetween(mb, other, line));
    if (direction == VERTICAL) {
      storePlanWord(edgeWord(index, thresholdsWord(INNER, line)), thresholdsBetween(mb, mb, line));
    }
  }
}
