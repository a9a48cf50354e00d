// One of the seven passes that deblock a frame or a field in place: an invocation for each line.
// It is built for each DIRECTION, to filter either the LAST_EDGE of a line or the ones before it, and the
// argument names a set of lines. docs/h264-plan.md shows why the passes give the standard's result.

// Where a luma line keeps the samples that its edge 3 changes and its edge 2 reads.
fn keptOffset(index: u32, line: u32) -> u32 {
  return edgeWord((8u * index + 4u * DIRECTION + line) << u32(DEEP), EDGE_KEPT);
}

fn loadKept(offset: u32) -> vec4i {
  if (DEEP) {
    return vec4i(signedHalves(planWord(offset)), signedHalves(planWord(offset + 1u)));
  }
  return unpackBytes(planWord(offset));
}

fn storeKept(offset: u32, samples: vec4i) {
  let s = vec4u(samples);
  if (DEEP) {
    storePlanWord(offset, s.x | (s.y << 16u));
    storePlanWord(offset + 1u, s.z | (s.w << 16u));
  } else {
    storePlanWord(offset, s.x | (s.y << 8u) | (s.z << 16u) | (s.w << 24u));
  }
}

// Luma's edges 2 and 3 each read a sample that the other changes.
fn areEntangled(component: u32, strengths: u32) -> bool {
  return component == 0u && (strengths & 0x0f00u) != 0u && (strengths & 0xf000u) != 0u;
}

fn filterLine(index: u32, component: u32, line: u32) {
  let isLuma = component == 0u;
  let strengths = loadStrengths(index, component, DIRECTION, line);
  let entangled = areEntangled(component, strengths.x);
  let last = 15u << (4u * blocksAcross(component, DIRECTION) - 4u);
  // A nibble for each edge that is still to be done.
  var pending = (strengths.x | strengths.w) & select(~last, last | select(0u, 0x0f00u, entangled), LAST_EDGE);
  if (pending == 0u) {
    return;
  }
  let mb = macroblockOf(planWord(headerWord(PLAN_FILTERED) + index));
  let plane = targetPlane(mb, component);
  let kept = keptOffset(index, line);
  // What edge 2 or 3 reads in place of the picture's samples.
  var substitute = vec4i(0);
  if (!LAST_EDGE && entangled) {
    substitute = loadKept(kept);
  }
  loop {
    let edge = firstTrailingBit(pending) >> 2u;
    pending &= 0xfff0u << (4u * edge);
    let at = edgeStart(mb, component, DIRECTION, line, edge);
    let stored = loadSides(plane, at, DIRECTION, isLuma);
    var sides = stored;
    sides.p[2] = select(sides.p[2], substitute, LAST_EDGE && entangled && edge == 3u);
    sides.q[2] = select(sides.q[2], substitute, !LAST_EDGE && entangled && edge == 2u);
    let edgeStrengths = (strengths >> vec4u(4u * edge)) & vec4u(15u);
    sides = filterSides(sides, edgeStrengths, loadThresholds(index, component, DIRECTION, edge), isLuma, !LAST_EDGE);
    if (LAST_EDGE && entangled && edge == 2u) {
      // Only q1 is wanted for now, and it does not depend on edges 0 and 1.
      substitute = sides.q[1];
      storeKept(kept, stored.q[2]);
    } else {
      sides.p[2] = select(stored.p[2], sides.p[2], !LAST_EDGE);
      sides.q[2] = select(stored.q[2], sides.q[2], !LAST_EDGE && edge == 0u);
      storeSides(plane, at, DIRECTION, isLuma, sides);
    }
    if (pending == 0u) {
      break;
    }
  }
}

// The first and the number of a macroblock's lines in this pass.
fn linesInPass(component: u32) -> vec2u {
  let count = blocksAlong(component, DIRECTION);
  let allOrMost = vec2u(0u, count - u32(work.argument == LINES_BUT_LAST));
  return select(allOrMost, vec2u(count - 1u, 1u), work.argument == LINES_LAST);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  var macroblocks = vec2u(headerWord(select(PLAN_FILTERED + 1u, PLAN_INNER_COUNT, LAST_EDGE)));
  if (LAST_EDGE) {
    macroblocks.x = headerWord(PLAN_FINE_COUNT);
  }
  // The workgroups of luma come first, then those of each chroma component.
  let items = macroblocks * vec2u(linesInPass(0u).y, linesInPass(1u).y);
  let groups = (items + GROUP_SIZE - 1u) / GROUP_SIZE;
  let component = u32(here.index >= groups.x) + u32(here.index >= groups.x + groups.y);
  let item = (here.index - select(groups.x + (component >> 1u) * groups.y, 0u, component == 0u)) * GROUP_SIZE + lane;
  let lines = linesInPass(component);
  if (here.valid && item < select(items.y, items.x, component == 0u)) {
    let index = item / lines.y;
    filterLine(index, component, lines.x + item - index * lines.y);
  }
}
