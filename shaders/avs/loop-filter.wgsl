// The whole loop filter (9.11) in one dispatch: an invocation for each corner of the 8×8 grid.
//
// An edge reads three samples on each side, so the 8×8 samples around a corner depend on nothing outside them.
// They are four quadrants, parted by four half edges, which are filtered in the order that the standard's walk
// over macroblocks would reach them. Vectors hold quadrants in raster order, and half edges in the order below.

const UPPER_EDGE = 0u;
const LOWER_EDGE = 1u;
const LEFT_EDGE = 2u;
const RIGHT_EDGE = 3u;

// Two bits for each half edge, the first lowest. The left one goes earlier when it is the left macroblock's.
const ORDER_WITHIN = UPPER_EDGE | (LOWER_EDGE << 2u) | (LEFT_EDGE << 4u) | (RIGHT_EDGE << 6u);
const ORDER_AT_SIDE = LEFT_EDGE | (UPPER_EDGE << 2u) | (LOWER_EDGE << 4u) | (RIGHT_EDGE << 6u);
const ORDER_AT_CORNER = UPPER_EDGE | (LEFT_EDGE << 2u) | (LOWER_EDGE << 4u) | (RIGHT_EDGE << 6u);

// The 4×4 samples on each side of a half edge: a word for each row.
struct Sides {
  p: vec4u,
  q: vec4u,
}

fn motionsDiffer(quadrants: vec4u) -> vec4<bool> {
  let x = motionX(quadrants);
  let y = motionY(quadrants);
  let otherReference = ((quadrants.xzxy ^ quadrants.ywzw) & vec4u(MOTION_REFERENCE_MASK)) != vec4u(0u);
  return otherReference | (max(abs(x.xzxy - x.ywzw), abs(y.xzxy - y.ywzw)) >= vec4i(4));
}

fn transposeBytes(rows: vec4u) -> vec4u {
  let isEven = vec4<bool>(true, false, true, false);
  let bytes = vec4u(0x00ff00ffu);
  let neighbours = select((rows.yxwz >> vec4u(8u)) & bytes, (rows.yxwz & bytes) << vec4u(8u), isEven);
  let pairs = (rows & select(~bytes, bytes, isEven)) | neighbours;
  let upper = (pairs.xy & vec2u(0xffffu)) | (pairs.zw << vec2u(16u));
  return vec4u(upper, (pairs.xy >> vec2u(16u)) | (pairs.zw & vec2u(0xffff0000u)));
}

// Filters four lines across a horizontal edge (9.11.3 to 9.11.5).
fn filterLines(sides: Sides, isStrong: bool, qp: i32, isLuma: bool) -> Sides {
  let indexA = u32(clamp(qp + bitcast<i32>(headerWord(HEADER_ALPHA_OFFSET)), 0, 63));
  let alpha = filterAlpha(indexA);
  let beta = vec4i(filterBeta(u32(clamp(qp + bitcast<i32>(headerWord(HEADER_BETA_OFFSET)), 0, 63))));
  let p2 = unpackBytes(sides.p.y);
  let p1 = unpackBytes(sides.p.z);
  let p0 = unpackBytes(sides.p.w);
  let q0 = unpackBytes(sides.q.x);
  let q1 = unpackBytes(sides.q.y);
  let q2 = unpackBytes(sides.q.z);
  let gap = abs(p0 - q0);
  let filters = (gap < vec4i(alpha)) & (abs(p1 - p0) < beta) & (abs(q1 - q0) < beta);
  var flatP = abs(p2 - p0) < beta;
  var flatQ = abs(q2 - q0) < beta;

  var newP1: vec4i;
  var newP0: vec4i;
  var newQ0: vec4i;
  var newQ1: vec4i;
  if (isStrong) {
    let isGentle = gap < vec4i((alpha >> 2u) + 2);
    flatP &= isGentle;
    flatQ &= isGentle;
    let sum = p0 + q0 + 2;
    newP1 = (2 * p1 + sum) >> vec4u(2u);
    newQ1 = (2 * q1 + sum) >> vec4u(2u);
    newP0 = select(newP1, (p1 + p0 + sum) >> vec4u(2u), flatP);
    newQ0 = select(newQ1, (q1 + q0 + sum) >> vec4u(2u), flatQ);
  } else {
    let limit = vec4i(filterClip(indexA));
    let delta = clamp(((q0 - p0) * 3 + p1 - q1 + 4) >> vec4u(3u), -limit, limit);
    newP0 = clipQuad(p0 + delta);
    newQ0 = clipQuad(q0 - delta);
    newP1 = p1 + clamp(((newP0 - p1) * 3 + p2 - newQ0 + 4) >> vec4u(3u), -limit, limit);
    newQ1 = q1 - clamp(((q1 - newQ0) * 3 + newP0 - q2 + 4) >> vec4u(3u), -limit, limit);
  }
  let reachesFurther = filters & vec4<bool>(isLuma);
  return Sides(
    vec4u(sides.p.xy, packSamples(select(p1, newP1, reachesFurther & flatP)), packSamples(select(p0, newP0, filters))),
    vec4u(packSamples(select(q0, newQ0, filters)), packSamples(select(q1, newQ1, reachesFurther & flatQ)), sides.q.zw),
  );
}

fn loadQuadrant(address: u32, stride: u32, isNeeded: bool) -> vec4u {
  if (!isNeeded) {
    return vec4u(0u);
  }
  return vec4u(loadWord(address), loadWord(address + stride), loadWord(address + 2u * stride), loadWord(address + 3u * stride));
}

fn storeQuadrant(address: u32, stride: u32, isNeeded: bool, rows: vec4u) {
  if (isNeeded) {
    storeWord(address, rows.x);
    storeWord(address + stride, rows.y);
    storeWord(address + 2u * stride, rows.z);
    storeWord(address + 3u * stride, rows.w);
  }
}

// The half edges at a corner: Bs (9.11.2), and the mean of the two sides' quantisation parameters.
struct HalfEdges {
  strengths: vec4u,
  qps: vec4u,
}

// `corner` counts 8×8 luma blocks.
fn halfEdgesAt(corner: vec2u, component: u32) -> HalfEdges {
  let blocks = 2u * vec2u(headerWord(HEADER_MB_WIDTH), headerWord(HEADER_MB_HEIGHT));
  var infos: vec4u;
  var qps: vec4u;
  var firstMotions: vec4u;
  var secondMotions: vec4u;
  for (var quadrant = 0u; quadrant < 4u; quadrant++) {
    let block = clamp(corner + vec2u(quadrant & 1u, quadrant >> 1u), vec2u(1u), blocks) - 1u;
    let entry = macroblockEntry(block >> vec2u(1u));
    let info = planWord(entry);
    let motions = blockMotions(entry, info, block);
    infos = vec4u(infos.yzw, info);
    qps = vec4u(qps.yzw, componentQp(info, component));
    firstMotions = vec4u(firstMotions.yzw, motions.x);
    secondMotions = vec4u(secondMotions.yzw, motions.y);
  }

  let before = corner > vec2u(0u);
  let after = corner < blocks;
  let inside = vec4<bool>(before.x, after.x, before.x, after.x) & vec4<bool>(before.y, before.y, after.y, after.y);
  let sliceTop = select(0u, MB_SLICE_TOP, (corner.y & 1u) == 0u);
  let partsSlices = (infos.ywzw & vec4u(0u, 0u, sliceTop, sliceTop)) != vec4u(0u);
  let isIntra = ((infos.xzxy | infos.ywzw) & vec4u(MB_INTRA)) != vec4u(0u);
  let strengths = select(vec4u(motionsDiffer(firstMotions) | motionsDiffer(secondMotions)), vec4u(2u), isIntra);
  let exists = inside.xzxy & inside.ywzw & !partsSlices;
  return HalfEdges(select(vec4u(0u), strengths, exists), (qps.xzxy + qps.ywzw + 1u) >> vec4u(1u));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) invocation: u32) {
  _ = locate(workgroup);
  let tile = tileOf(invocation, 2u, 1u);
  if (!tile.valid) {
    return;
  }
  let corner = tile.position << subsampling(tile.component);
  let halves = halfEdgesAt(corner, tile.component);
  if (all(halves.strengths == vec4u(0u))) {
    return;
  }

  // A quadrant outside the picture borders no edge, so it is never touched.
  let touched = (halves.strengths.xxyy | halves.strengths.zwzw) != vec4u(0u);
  let plane = targetPlane(tile.component);
  let lower = wordAddress(plane, 8 * i32(tile.position.x), 8 * i32(tile.position.y)) - 1u;
  let upper = lower - 4u * plane.stride;
  var upperLeft = loadQuadrant(upper, plane.stride, touched.x);
  var upperRight = loadQuadrant(upper + 1u, plane.stride, touched.y);
  var lowerLeft = loadQuadrant(lower, plane.stride, touched.z);
  var lowerRight = loadQuadrant(lower + 1u, plane.stride, touched.w);

  let order = select(select(ORDER_AT_CORNER, ORDER_AT_SIDE, (corner.y & 1u) != 0u), ORDER_WITHIN, (corner.x & 1u) != 0u);
  for (var turn = 0u; turn < 4u; turn++) {
    let edge = (order >> (2u * turn)) & 3u;
    let strength = halves.strengths[edge];
    if (strength == 0u) {
      continue;
    }
    let isVertical = edge < LEFT_EDGE;
    var sides = Sides(
      select(select(upperLeft, lowerLeft, edge == LOWER_EDGE), upperRight, edge == RIGHT_EDGE),
      select(select(lowerRight, upperRight, edge == UPPER_EDGE), lowerLeft, edge == LEFT_EDGE),
    );
    if (isVertical) {
      sides = Sides(transposeBytes(sides.p), transposeBytes(sides.q));
    }
    sides = filterLines(sides, strength == 2u, i32(halves.qps[edge]), tile.component == 0u);
    if (isVertical) {
      sides = Sides(transposeBytes(sides.p), transposeBytes(sides.q));
    }
    upperLeft = select(upperLeft, sides.p, edge == UPPER_EDGE || edge == LEFT_EDGE);
    upperRight = select(select(upperRight, sides.q, edge == UPPER_EDGE), sides.p, edge == RIGHT_EDGE);
    lowerLeft = select(select(lowerLeft, sides.p, edge == LOWER_EDGE), sides.q, edge == LEFT_EDGE);
    lowerRight = select(lowerRight, sides.q, edge == LOWER_EDGE || edge == RIGHT_EDGE);
  }

  storeQuadrant(upper, plane.stride, touched.x, upperLeft);
  storeQuadrant(upper + 1u, plane.stride, touched.y, upperRight);
  storeQuadrant(lower, plane.stride, touched.z, lowerLeft);
  storeQuadrant(lower + 1u, plane.stride, touched.w, lowerRight);
}
