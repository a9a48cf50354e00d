// Deblocking (5.3.7) in one pass. An edge reads four samples either side, so the 8×8 samples centred on a crossing
// of the grid depend on nothing outside them. An invocation filters the four half edges that meet at its crossing.

fn reversed(q: Rows) -> Rows {
  return Rows(q.d, q.c, q.b, q.a);
}

fn transposed(q: Rows) -> Rows {
  return Rows(
    vec4i(q.a.x, q.b.x, q.c.x, q.d.x),
    vec4i(q.a.y, q.b.y, q.c.y, q.d.y),
    vec4i(q.a.z, q.b.z, q.c.z, q.d.z),
    vec4i(q.a.w, q.b.w, q.c.w, q.d.w),
  );
}

fn choose(first: bool, p: Rows, q: Rows) -> Rows {
  return Rows(select(q.a, p.a, first), select(q.b, p.b, first), select(q.c, p.c, first), select(q.d, p.d, first));
}

struct Edge {
  // 0 if it is not filtered.
  level: i32,
  long: bool,
}

fn edgeOf(cell: u32, component: u32, flag: u32, coordinate: i32) -> Edge {
  let flags = cell >> select(0u, CELL_CHROMA_SHIFT, component != 0u);
  let long = (flags & CELL_TX_4X4) == 0u || u32(coordinate) % LONG_FILTER_GRID == 0u;
  return Edge(select(0, i32(cell & 63u), (flags & flag) != 0u), long);
}

// A side's rows are in order of distance from the edge.
fn roughness(side: Rows) -> vec4i {
  return max(abs(side.a - side.b), max(abs(side.b - side.c), abs(side.c - side.d)));
}

fn unevenness(side: Rows) -> vec4i {
  return max(abs(side.b - side.a), max(abs(side.c - side.a), abs(side.d - side.a)));
}

// One side's new samples: the long filter's where `flat`, and elsewhere the old ones moved by `inner` and `outer`.
fn filterSide(own: Rows, other: Rows, flat: vec4<bool>, inner: vec4i, outer: vec4i) -> Rows {
  let sum = own.a + own.b + own.c + own.d + other.a + 4;
  return Rows(
    select(clipQuad(own.a + inner), (sum + own.a + other.b + other.c) >> vec4u(3u), flat),
    select(clipQuad(own.b + outer), (sum + own.b + own.d + other.b) >> vec4u(3u), flat),
    select(own.c, (sum + own.c + 2 * own.d) >> vec4u(3u), flat),
    own.d,
  );
}

// Filters the edge between the rows of `above` and those of `below`.
fn filterRows(above: ptr<function, Rows>, below: ptr<function, Rows>, edge: Edge, sharpness: u32) {
  let scale = 1i << (BIT_DEPTH - 8u);
  let reduced = edge.level >> (u32(sharpness > 0u) + u32(sharpness > 4u));
  let limit = clamp(reduced, 1, select(63, 9 - i32(sharpness), sharpness > 0u));
  let p = reversed(*above);
  let q = *below;
  let jump = 2 * abs(p.a - q.a) + (abs(p.b - q.b) >> vec4u(1u));
  let mask = (max(roughness(p), roughness(q)) <= vec4i(limit * scale))
    & (jump <= vec4i((2 * (edge.level + 2) + limit) * scale));
  let flat = mask & vec4<bool>(edge.long) & (max(unevenness(p), unevenness(q)) <= vec4i(scale));
  let highVariance = max(abs(p.a - p.b), abs(q.a - q.b)) > vec4i((edge.level >> 4u) * scale);
  let low = vec4i(-128 * scale);
  let high = vec4i(128 * scale - 1);
  let base = select(vec4i(0), clamp(p.b - q.b, low, high), highVariance) + 3 * (q.a - p.a);
  let amount = select(vec4i(0), clamp(base, low, high), mask);
  let forQ = min(amount + 4, high) >> vec4u(3u);
  let outer = select((forQ + 1) >> vec4u(1u), vec4i(0), highVariance);
  *above = reversed(filterSide(p, q, flat, min(amount + 3, high) >> vec4u(3u), outer));
  *below = filterSide(q, p, flat, -forQ, -outer);
}

fn loadQuadrant(plane: Plane, at: vec2i, needed: bool) -> Rows {
  var q: Rows;
  if (needed) {
    q.a = loadQuad(plane, at.x, at.y);
    q.b = loadQuad(plane, at.x, at.y + 1);
    q.c = loadQuad(plane, at.x, at.y + 2);
    q.d = loadQuad(plane, at.x, at.y + 3);
  }
  return q;
}

fn storeQuadrant(plane: Plane, at: vec2i, needed: bool, q: Rows) {
  if (needed) {
    storeRows(plane, at, q);
  }
}

fn cellInside(plane: Plane, component: u32, position: vec2i) -> u32 {
  if (any(position < vec2i(0)) || any(position >= vec2i(plane.width, plane.height))) {
    return 0u;
  }
  return loadWord(cellAddress((vec2u(position) << subsampling(component)) >> vec2u(3u)));
}

@compute @workgroup_size(16, 4)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  locate(workgroup);
  let unit = locateUnit(lane.xy, 3u, 1u);
  if (!unit.valid) {
    return;
  }
  let at = unit.position;
  let component = unit.component;
  let plane = planeOf(workingPicture(), component);
  let verticalFlag = select(0u, CELL_LEFT_EDGE, at.x > 0);
  let horizontalFlag = select(0u, CELL_TOP_EDGE, at.y > 0);
  let cell = cellInside(plane, component, at);
  let north = edgeOf(cellInside(plane, component, at - vec2i(0, 8)), component, verticalFlag, at.x);
  let west = edgeOf(cellInside(plane, component, at - vec2i(8, 0)), component, horizontalFlag, at.y);
  let south = edgeOf(cell, component, verticalFlag, at.x);
  let east = edgeOf(cell, component, horizontalFlag, at.y);
  let on = vec4i(north.level, west.level, south.level, east.level) != vec4i(0);
  if (!any(on)) {
    return;
  }
  // North-west, north-east, south-west, south-east.
  let needed = on.xxzz | on.ywyw;
  var northWest = loadQuadrant(plane, at - 4, needed.x);
  var northEast = loadQuadrant(plane, at - vec2i(0, 4), needed.y);
  var southWest = loadQuadrant(plane, at - vec2i(4, 0), needed.z);
  var southEast = loadQuadrant(plane, at, needed.w);

  // Vertical edges come first, except that the western half edge may belong to an earlier CTU than they do.
  let ctuMask = vec2u((1u << headerWord(PLAN_CTU_LOG2)) - 1u) >> subsampling(component);
  let startsCtu = (vec2u(at) & ctuMask) == vec2u(0u);
  let westTurn = select(2u, u32(startsCtu.y), DEBLOCK_BY_CTU && startsCtu.x);
  let sharpness = headerWord(PLAN_SHARPNESS);
  for (var turn = 0u; turn < 3u; turn++) {
    // One call of the filter serves every order, so that neighbouring invocations do not part ways in it.
    let isWest = turn == westTurn;
    let isNorth = turn == u32(westTurn == 0u);
    var before = northWest;
    var after = southWest;
    var edge = west;
    if (!isWest) {
      before = transposed(choose(isNorth, northWest, southWest));
      after = transposed(choose(isNorth, northEast, southEast));
      edge = Edge(select(south.level, north.level, isNorth), select(south.long, north.long, isNorth));
    }
    if (edge.level == 0) {
      continue;
    }
    filterRows(&before, &after, edge, sharpness);
    if (isWest) {
      northWest = before;
      southWest = after;
    } else if (isNorth) {
      northWest = transposed(before);
      northEast = transposed(after);
    } else {
      southWest = transposed(before);
      southEast = transposed(after);
    }
  }
  if (on.w) {
    filterRows(&northEast, &southEast, east, sharpness);
  }
  storeQuadrant(plane, at - 4, needed.x, northWest);
  storeQuadrant(plane, at - vec2i(0, 4), needed.y, northEast);
  storeQuadrant(plane, at - vec2i(4, 0), needed.z, southWest);
  storeQuadrant(plane, at, needed.w, southEast);
}
