// Deblocks MBAFF_DIAGONALS diagonals of macroblock pairs, from the argument on: a workgroup for each component.
// A diagonal's vertical edges are independent of one another, and after them so are its horizontal ones.

struct Filtering {
  strengths: vec4u,
  thresholds: vec4u,
}

// For an edge that meets a pair of the other mode, so that motion does not count. `blocks` are one on each side.
fn mixedStrength(mb: Macroblock, other: Macroblock, blocks: vec2u, direction: u32) -> u32 {
  let coded = ((codedBlocks(mb) >> blocks.x) | (codedBlocks(other) >> blocks.y)) & 1u;
  return select(1u + coded, 4u - direction, isIntra(mb) || isIntra(other));
}

// A line of such an edge. On the left, each row meets whichever macroblock holds that row of the frame.
// At the top, a frame macroblock meets one `field` of the pair above.
fn mixedFiltering(mb: Macroblock, component: u32, direction: u32, line: u32, field: u32) -> Filtering {
  let length = 4u * blocksAlong(component, direction);
  let blockShift = length >> 3u;
  let bottom = mb.y & 1u;
  var filtering = Filtering();
  for (var lane = 0u; lane < 4u; lane++) {
    let along = 4u * line + lane;
    var position = vec2u(mb.x, mb.y - 2u + field);
    var blocks = vec2u(blockAt(along >> blockShift, 0u), blockAt(along >> blockShift, 3u));
    if (direction == VERTICAL) {
      let pairRow = select(bottom * length + along, 2u * along + bottom, inFieldPair(mb));
      let otherRow = select(pairRow >> 1u, pairRow % length, inFieldPair(mb));
      position = vec2u(mb.x - 1u, mb.y - bottom + select(pairRow & 1u, pairRow / length, inFieldPair(mb)));
      blocks = vec2u(blockAt(0u, along >> blockShift), blockAt(3u, otherRow >> blockShift));
    }
    let other = macroblockAt(position.x, position.y);
    filtering = Filtering(
      vec4u(filtering.strengths.yzw, mixedStrength(mb, other, blocks, direction)),
      vec4u(filtering.thresholds.yzw, thresholdsBetween(mb, other, component)),
    );
  }
  return filtering;
}

fn filterLine(x: u32, y: u32, component: u32, direction: u32, line: u32) {
  let mb = macroblockAt(x, y);
  let index = y * (work.picture.width >> 4u) + x;
  let strengths = loadStrengths(index, component, direction, line);
  let mixed = meetsPair(mb, neighbourOf(mb, direction), direction);
  // A top edge that meets two fields takes two turns.
  let extraTurns = u32(mixed) * direction;
  for (var turn = 0u; turn < blocksAcross(component, direction) + extraTurns; turn++) {
    let edge = max(turn, extraTurns) - extraTurns;
    var plane = targetPlane(mb, component);
    var at = edgeStart(mb, component, direction, line, edge);
    var filtering = Filtering((strengths >> vec4u(4u * edge)) & vec4u(15u), vec4u(0u));
    if (mixed && edge == 0u) {
      filtering = mixedFiltering(mb, component, direction, line, turn);
      if (direction == HORIZONTAL) {
        plane = fieldOf(plane, turn);
        at.y >>= 1u;
      }
    } else if (any(filtering.strengths != vec4u(0u))) {
      filtering.thresholds = loadThresholds(index, component, direction, edge);
    } else {
      continue;
    }
    let sides = loadSides(plane, at, direction, component == 0u);
    let result = filterSides(sides, filtering.strengths, filtering.thresholds, component == 0u, true);
    storeSides(plane, at, direction, component == 0u, result);
  }
}

@compute @workgroup_size(MBAFF_GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  if (!here.valid) {
    return;
  }
  let width = here.picture.width >> 4u;
  let pairRows = here.picture.height >> 5u;
  let end = min(here.argument + MBAFF_DIAGONALS, width + pairRows - 1u);
  for (var step = 2u * here.argument; step < 2u * end; step++) {
    let diagonal = step >> 1u;
    let direction = step & 1u;
    let lines = blocksAlong(here.index, direction);
    // Both macroblocks of a pair go at once across vertical edges, but in turn across horizontal ones.
    let items = lines << (1u - direction);
    let firstRow = max(diagonal + 1u, width) - width;
    for (var item = firstRow * items + lane; item < min(diagonal + 1u, pairRows) * items; item += MBAFF_GROUP_SIZE) {
      let pairRow = item / items;
      let first = 2u * pairRow + (item % items) / lines;
      for (var y = first; y <= first + direction; y++) {
        filterLine(diagonal - pairRow, y, here.index, direction, item % lines);
      }
    }
    storageBarrier();
  }
}
