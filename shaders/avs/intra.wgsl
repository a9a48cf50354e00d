// Reconstructs one wavefront level of intra macroblocks (9.8): a workgroup for each, an invocation for each block row.

// A block's reference samples lie on one line: c[17] to c[1], the corner, then r[1] to r[17].
const CORNER = 17;
const EDGE_LENGTH = 35;
var<workgroup> edges: array<i32, 8 * EDGE_LENGTH>;

struct Available {
  // 0, 8 or 16 samples.
  above: i32,
  beside: i32,
  corner: bool,
}

fn availableTo(info: u32, block: u32) -> Available {
  let isFirst = block == 0u;
  let isUpperChroma = (block & 6u) == 4u;
  var above = select(8, 16, block == 2u);
  if ((block & 2u) == 0u) {
    above = select(0, select(8, 16, isFirst || (info & MB_READS_TOP_RIGHT) != 0u), (info & MB_READS_TOP) != 0u);
  }
  var beside = 8;
  if ((block & 5u) != 1u) {
    let isLong = isFirst || (isUpperChroma && (info & MB_READS_LOWER_LEFT) != 0u);
    beside = select(0, select(8, 16, isLong), (info & MB_READS_LEFT) != 0u);
  }
  let corner = select(above > 0 && beside > 0, (info & MB_READS_TOP_LEFT) != 0u, isFirst || isUpperChroma);
  return Available(above, beside, corner);
}

// The block's eight invocations fill the line between them. Past the available samples, the last one repeats.
fn loadEdge(plane: Plane, origin: vec2i, available: Available, corner: i32, row: i32) {
  for (var offset = row - CORNER; offset <= CORNER; offset += 8) {
    var i = clamp(offset, -available.beside, available.above);
    if (i == 0 && !available.corner) {
      i = select(-i32(available.beside > 0), 1, available.above > 0);
    }
    var sample = 128;
    if (i != 0 || available.corner) {
      sample = loadSample(plane, origin.x - 1 + max(i, 0), origin.y - 1 + max(-i, 0));
    }
    edges[corner + offset] = sample;
  }
}

fn smoothed(at: i32) -> i32 {
  return (edges[at - 1] + 2 * edges[at] + edges[at + 1] + 2) >> 2u;
}

fn predictPlane(corner: i32, y: i32) -> Row {
  var slopes = vec2i(0);
  for (var i = 1; i <= 4; i++) {
    slopes += i * vec2i(edges[corner + 4 + i] - edges[corner + 4 - i], edges[corner - 4 - i] - edges[corner - 4 + i]);
  }
  let steps = (17 * slopes + 16) >> vec2u(5u);
  let left = 16 * (edges[corner + 8] + edges[corner - 8]) + (y - 3) * steps.y + 16 + vec4i(-3, -2, -1, 0) * steps.x;
  return Row(clipQuad(left >> vec4u(5u)), clipQuad((left + 4 * steps.x) >> vec4u(5u)));
}

// In every other mode a sample is the mean of two points on the line, which may be the same one.
fn predictRow(mode: u32, available: Available, corner: i32, y: i32) -> Row {
  if (mode == MODE_PLANE) {
    return predictPlane(corner, y);
  }
  // Each point is its place at x = 0, and its step for each x.
  let top = vec2i(1, 1);
  let left = vec2i(-1 - y, 0);
  var first = select(left, top, mode == MODE_VERTICAL || (mode == MODE_DC && available.above > 0));
  var second = select(first, left, mode == MODE_DC && available.beside > 0);
  if (mode == MODE_DOWN_LEFT) {
    first = vec2i(y + 2, 1);
    second = -first;
  } else if (mode == MODE_DOWN_RIGHT) {
    first = vec2i(-y, 1);
    second = first;
  }
  var row: Row;
  for (var x = 0; x < 8; x++) {
    let at = corner + first.x + x * first.y;
    var sample = edges[at];
    if (mode >= MODE_DC) {
      sample = (smoothed(at) + smoothed(corner + second.x + x * second.y)) >> 1u;
    }
    row = Row(vec4i(row.left.yzw, row.right.x), vec4i(row.right.yzw, sample));
  }
  return row;
}

fn blockMode(info: u32, block: u32) -> u32 {
  if (block < 4u) {
    return (info >> (MB_LUMA_MODES_SHIFT + 3u * block)) & 7u;
  }
  return (CHROMA_MODES >> (4u * ((info >> (MB_CHROMA_MODES_SHIFT + (block & 2u))) & 3u))) & 15u;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) invocation: u32) {
  if (!locate(workgroup).valid) {
    return;
  }
  let macroblock = macroblockAt(planWord(planWord(headerWord(HEADER_LEVELS) + work.argument) + work.index));
  let entry = macroblockEntry(macroblock);
  let info = planWord(entry);
  let block = invocation >> 3u;
  let row = i32(invocation & 7u);
  let component = componentOf(block);

  let record = planWord(entry + 1u);
  let cbp = planWord(record);
  var coefficients = record + 1u;
  for (var earlier = countOneBits(cbp & ((1u << block) - 1u)); earlier > 0u; earlier--) {
    coefficients += 1u + (planWord(coefficients) & BLOCK_COUNT_MASK);
  }
  let residual = residualRow(invocation, ((cbp >> block) & 1u) != 0u, coefficients, componentQp(info, component));

  let plane = targetPlane(component);
  let origin = blockOrigin(macroblock, block);
  let available = availableTo(info, block);
  let corner = i32(block) * EDGE_LENGTH + CORNER;
  // Each luma block needs those before it. Chroma goes alongside, the upper blocks and then the lower.
  let turn = select((block >> 1u) & 1u, block, block < 4u);
  let exists = block < 8u - 2u * CHROMA_SHIFT_Y;
  for (var current = 0u; current < 4u; current++) {
    let isActive = exists && turn == current;
    if (isActive) {
      loadEdge(plane, origin, available, corner, row);
    }
    workgroupBarrier();
    if (isActive) {
      let prediction = predictRow(blockMode(info, block), available, corner, row);
      storeRow(wordAddress(plane, origin.x, origin.y + row), prediction, residual);
    }
    storageBarrier();
  }
}
