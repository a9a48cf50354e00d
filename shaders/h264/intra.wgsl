// One level of the intra wavefront (8.3): a workgroup for each macroblock.
// Half its invocations own a 4×4 block of luma, and the others one of chroma.

// Intra16x16PredMode, and the same for each intra_chroma_pred_mode, two bits each.
const WHOLE_VERTICAL = 0u;
const WHOLE_HORIZONTAL = 1u;
const WHOLE_DC = 2u;
const CHROMA_MODES = 0xc6u;
const NEIGHBOUR_LEFT = NEIGHBOUR_LEFT_UPPER | NEIGHBOUR_LEFT_LOWER;
// What a sample reads as when it is not available. No valid stream relies on it.
const GREY = 1i << (BIT_DEPTH - 1u);

// The samples around each component: the corner, 24 above from BORDER_ABOVE, and 16 to the left from BORDER_LEFT.
const BORDER_ABOVE = 1u;
const BORDER_LEFT = 25u;
const BORDER_LENGTH = 41u;
// After the borders comes luma: first its residual, which is replaced block by block with its samples.
const INTERIOR = 3u * BORDER_LENGTH;
// Then an 8×8 block's smoothed edge.
const SMOOTHED = INTERIOR + 256u;
var<workgroup> tile: array<i32, SMOOTHED + EDGE_LENGTH>;

// Where the sample at (x, y), just above or left of the macroblock, is kept.
fn borderIndex(component: u32, x: i32, y: i32) -> u32 {
  return component * BORDER_LENGTH + select(BORDER_LEFT + u32(y), BORDER_ABOVE + u32(x), y < 0);
}

fn border(component: u32, x: i32, y: i32) -> i32 {
  return tile[borderIndex(component, x, y)];
}

// Whether that sample may be read.
fn borderAvailable(neighbours: u32, size: vec2i, x: i32, y: i32) -> bool {
  let above = select(select(NEIGHBOUR_ABOVE, NEIGHBOUR_ABOVE_RIGHT, x >= size.x), NEIGHBOUR_ABOVE_LEFT, x < 0);
  let middle = select(0u, NEIGHBOUR_LEFT_MIDDLE, y == 7 && size.x == 16);
  let left = select(NEIGHBOUR_LEFT_UPPER, NEIGHBOUR_LEFT_LOWER, 2 * y >= size.y) | middle;
  return (neighbours & select(left, above, y < 0)) != 0u;
}

// Invocation `member` of the `members` that share a component loads its part of the border.
fn loadBorder(mb: Macroblock, neighbours: u32, component: u32, member: u32, members: u32) {
  let plane = targetPlane(mb, component);
  let origin = originOf(mb, component);
  let size = vec2i(sizeOf(component));
  let aboveCount = select(9, 25, component == 0u);
  for (var i = i32(member); i < aboveCount + size.y; i += i32(members)) {
    let at = select(vec2i(-1, i - aboveCount), vec2i(i - 1, -1), i < aboveCount);
    let value = loadSample(plane, origin.x + at.x, origin.y + at.y);
    tile[borderIndex(component, at.x, at.y)] = select(GREY, value, borderAvailable(neighbours, size, at.x, at.y));
  }
}

// The mean of the sides that are `used`, given the sum of each one's `1 << shift` samples.
fn meanOfSides(sums: vec2i, used: vec2<bool>, shift: u32) -> i32 {
  let total = select(sums.y, sums.x, used.x) + select(sums.x, sums.y, used.y);
  return select(GREY, (total + (1i << shift)) >> (shift + 1u), any(used));
}

// A chroma block that touches just one side of the macroblock prefers that side.
fn wholeDc(neighbours: u32, component: u32, at: vec2i) -> i32 {
  let isLuma = component == 0u;
  let start = select(at, vec2i(0), isLuma);
  var sums = vec2i(0);
  for (var i = 0; i < select(4, 16, isLuma); i++) {
    sums += vec2i(border(component, start.x + i, -1), border(component, -1, start.y + i));
  }
  let hasAbove = (neighbours & NEIGHBOUR_ABOVE) != 0u;
  if (isLuma) {
    return meanOfSides(sums, vec2(hasAbove, (neighbours & NEIGHBOUR_LEFT) == NEIGHBOUR_LEFT), 4u);
  }
  let hasLeft = borderAvailable(neighbours, vec2i(sizeOf(component)), -1, at.y);
  let usesAbove = hasAbove && !(hasLeft && at.x == 0 && at.y > 0);
  return meanOfSides(sums, vec2(usesAbove, hasLeft && !(hasAbove && at.x > 0 && at.y == 0)), 2u);
}

fn wholePlane(component: u32, at: vec2i) -> Block {
  let size = vec2i(sizeOf(component));
  let centre = size / 2 - 1;
  var gradient = vec2i(0);
  for (var i = 1; i <= centre.y + 1; i++) {
    if (i <= centre.x + 1) {
      gradient.x += i * (border(component, centre.x + i, -1) - border(component, centre.x - i, -1));
    }
    gradient.y += i * (border(component, -1, centre.y + i) - border(component, -1, centre.y - i));
  }
  let slope = (select(vec2i(34), vec2i(5), size == vec2i(16)) * gradient + 32) >> vec2u(6u);
  let base = 16 * (border(component, size.x - 1, -1) + border(component, -1, size.y - 1) + 1);
  let row = base + slope.x * (at.x - centre.x + vec4i(LANES)) + slope.y * (at.y - centre.y);
  let five = vec4u(5u);
  return Block(
    clipQuad(row >> five),
    clipQuad((row + slope.y) >> five),
    clipQuad((row + 2 * slope.y) >> five),
    clipQuad((row + 3 * slope.y) >> five),
  );
}

fn tileQuad(index: u32) -> vec4i {
  return vec4i(tile[index], tile[index + 1u], tile[index + 2u], tile[index + 3u]);
}

// The block at `at` of an Intra 16×16 (8.3.3) or chroma (8.3.4) prediction. `modes` is MB_INTRA.
fn predictWhole(modes: u32, component: u32, at: vec2i) -> Block {
  let mode = select(CHROMA_MODES >> (2u * (modes & 3u)), modes >> 2u, component == 0u) & 3u;
  if (mode <= WHOLE_HORIZONTAL) {
    let vertical = mode == WHOLE_VERTICAL;
    let side = tileQuad(borderIndex(component, at.x, select(at.y, -1, vertical)));
    return chooseBlock(transposed(Block(side, side, side, side)), Block(side, side, side, side), vertical);
  }
  if (mode == WHOLE_DC) {
    let dc = vec4i(wholeDc(modes, component, at));
    return Block(dc, dc, dc, dc);
  }
  return wholePlane(component, at);
}

// A 4×4 or 8×8 block of luma, and what it may read.
struct Site {
  at: vec2i,
  size: i32,
  hasLeft: bool,
  hasCorner: bool,
  hasAbove: bool,
  hasRight: bool,
}

fn lumaAvailable(neighbours: u32, block: u32, x: i32, y: i32) -> bool {
  let inside = x < 16 && blockAt(u32(x) >> 2u, u32(y) >> 2u) < block;
  return select(inside, borderAvailable(neighbours, vec2i(16), x, y), x < 0 || y < 0);
}

fn siteAt(neighbours: u32, at: vec2i, size: i32) -> Site {
  let block = blockAt(u32(at.x) >> 2u, u32(at.y) >> 2u);
  return Site(
    at,
    size,
    lumaAvailable(neighbours, block, at.x - 1, at.y),
    lumaAvailable(neighbours, block, at.x - 1, at.y - 1),
    lumaAvailable(neighbours, block, at.x, at.y - 1),
    lumaAvailable(neighbours, block, at.x + size, at.y - 1),
  );
}

// Where a sample of the block's edge is kept. `index` is as in intra-taps.ts.
fn edgeIndex(site: Site, index: u32) -> u32 {
  let along = min(i32(index) - i32(EDGE_CORNER), site.size << u32(site.hasRight));
  let at = site.at + vec2i(max(along, 0), max(-along, 0)) - 1;
  return select(INTERIOR + u32(16 * at.y + at.x), borderIndex(0u, at.x, at.y), at.x < 0 || at.y < 0);
}

// 8.3.2.2.1: a sample stands in for a neighbour that it lacks.
fn smoothedEdge(site: Site, index: u32) -> i32 {
  let isCorner = index == EDGE_CORNER;
  let lacksPrevious = select(index == 0u || (index == EDGE_CORNER + 1u && !site.hasCorner), !site.hasLeft, isCorner);
  let lacksNext = select(index == EDGE_CORNER - 1u && !site.hasCorner, !site.hasAbove, isCorner);
  let previous = tile[edgeIndex(site, index - u32(!lacksPrevious))];
  return (previous + 2 * tile[edgeIndex(site, index)] + tile[edgeIndex(site, index + u32(!lacksNext))] + 2) >> 2u;
}

fn edgeSample(site: Site, index: u32) -> i32 {
  return tile[select(edgeIndex(site, index), SMOOTHED + index, site.size == 8)];
}

// `position` counts the block's samples in raster order.
fn predictSample(site: Site, mode: u32, position: u32) -> i32 {
  if (mode == INTRA_DC) {
    var sums = vec2i(0);
    for (var i = 1u; i <= u32(site.size); i++) {
      sums += vec2i(edgeSample(site, EDGE_CORNER + i), edgeSample(site, EDGE_CORNER - i));
    }
    return meanOfSides(sums, vec2(site.hasAbove, site.hasLeft), select(2u, 3u, site.size == 8));
  }
  let taps = u32(intraTaps(select(16u * mode, TAPS_8X8 + 64u * mode, site.size == 8) + position));
  let outer = edgeSample(site, taps & 0xffu) + edgeSample(site, taps >> 16u);
  return (outer + 2 * edgeSample(site, (taps >> 8u) & 0xffu) + 2) >> 2u;
}

// Intra 4×4 (8.3.1) takes ten steps of up to two blocks. Intra 8×8 (8.3.2) takes four, of one block each.
fn reconstructBlocks(mb: Macroblock, neighbours: u32, large: bool, lane: u32) {
  let modes = vec2u(planWord(mb.data + MB_INTRA_MODES), planWord(mb.data + MB_INTRA_MODES + 1u));
  let sideShift = select(2u, 3u, large);
  for (var step = 0u; step < select(10u, 4u, large); step++) {
    let second = select(lane >> 4u, 0u, large);
    let place = vec2u((step & 1u) + 2u * second, (step >> 1u) - second) << vec2u(u32(large));
    let site = siteAt(neighbours, 4 * vec2i(place), 1i << sideShift);
    if (large) {
      if (lane < EDGE_LENGTH) {
        tile[SMOOTHED + lane] = smoothedEdge(site, lane);
      }
      workgroupBarrier();
    }
    if (place.y < 4u) {
      let block = blockAt(place.x, place.y);
      let mode = min((modes[block >> 3u] >> (4u * (block & 7u))) & 15u, 8u);
      for (var position = lane - 16u * second; position < 1u << (2u * sideShift); position += INTRA_GROUP_SIZE) {
        let y = position >> sideShift;
        let index = INTERIOR + 16u * (4u * place.y + y) + 4u * place.x + position - (y << sideShift);
        tile[index] = clamp(tile[index] + predictSample(site, mode, position), 0, MAX_SAMPLE);
      }
    }
    workgroupBarrier();
  }
}

fn storeTileQuad(index: u32, quad: vec4i) {
  tile[index] = quad.x;
  tile[index + 1u] = quad.y;
  tile[index + 2u] = quad.z;
  tile[index + 3u] = quad.w;
}

// `mb` is uniform.
fn reconstruct(mb: Macroblock, lane: u32) {
  let modes = planWord(mb.data + MB_INTRA);
  let kind = kindOf(mb);
  let isLuma = lane < 16u;
  let component = select((lane >> 3u) - 1u, 0u, isLuma);
  let place = select(vec2u(lane & 1u, (lane >> 1u) & 3u), vec2u(lane & 3u, lane >> 2u), isLuma);
  let ownsBlock = component < COMPONENTS && 4u * place.y < sizeOf(component).y;
  let inBlocks = kind < KIND_INTRA_16X16;
  let own = INTERIOR + 64u * place.y + 4u * place.x;
  var residual = Block();
  if (component < COMPONENTS) {
    loadBorder(mb, modes, component, lane & select(7u, 15u, isLuma), select(8u, 16u, isLuma));
  }
  if (ownsBlock) {
    residual = residualOf(mb, component, place, true);
  }
  if (inBlocks && isLuma) {
    storeTileQuad(own, residual[0]);
    storeTileQuad(own + 16u, residual[1]);
    storeTileQuad(own + 32u, residual[2]);
    storeTileQuad(own + 48u, residual[3]);
    residual = Block();
  }
  workgroupBarrier();
  if (inBlocks) {
    reconstructBlocks(mb, modes, kind == KIND_INTRA_8X8, lane);
  }
  if (ownsBlock) {
    var samples = Block();
    if (inBlocks && isLuma) {
      samples = Block(tileQuad(own), tileQuad(own + 16u), tileQuad(own + 32u), tileQuad(own + 48u));
    } else if (kind != KIND_PCM) {
      samples = predictWhole(modes, component, 4 * vec2i(place));
    }
    storeSum(targetPlane(mb, component), originOf(mb, component) + 4 * vec2i(place), samples, residual);
  }
}

@compute @workgroup_size(INTRA_GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  if (!here.valid) {
    return;
  }
  // Read through `here`, not planWord(), so that the barriers are known to be uniform.
  let level = plans[here.plan + headerWordOf(here.record, PLAN_LEVELS) + here.argument];
  let position = plans[here.plan + level + here.index];
  let x = position & 0xffffu;
  let y = position >> 16u;
  let entry = here.plan + PLAN_MACROBLOCKS + MB_WORDS * (y * (here.picture.width >> 4u) + x);
  reconstruct(Macroblock(x, y, plans[entry + MB_INFO], plans[entry + MB_DATA]), lane);
}
