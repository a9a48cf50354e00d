// One of the seven passes that deblock a frame or a field in place: an invocation for each line.
// The argument names a direction, the last edge of each line or the others, and a set of lines.
// docs/h264-plan.md shows why their order gives the standard's result.

// Where a luma line keeps the samples that its edge 3 changes and its edge 2 reads.
fn keptSamples(index: u32, direction: u32, line: u32) -> Plane {
  let words = 4u >> WORD_SHIFT;
  return Plane(edgeWord(words * index, EDGE_KEPT + words * (4u * direction + line)), 0u, 4, 1);
}

fn filterLine(index: u32, component: u32, direction: u32, line: u32, lastEdge: bool) {
  let isLuma = component == 0u;
  let strengths = loadStrengths(index, component, direction, line);
  let last = blocksAcross(component, direction) - 1u;
  // Luma's edges 2 and 3 each read a sample that the other changes.
  let entangled = isLuma && (strengths.x & 0x0f00u) != 0u && (strengths.x & 0xf000u) != 0u;
  let lastMask = 15u << (4u * last);
  let wanted = select(~lastMask, lastMask | select(0u, 0x0f00u, entangled), lastEdge);
  var pending = (strengths.x | strengths.w) & wanted;
  if (pending == 0u) {
    return;
  }
  let mb = macroblockOf(planWord(planWord(PLAN_FILTERED) + index));
  let plane = targetPlane(mb, component);
  var foreseen = vec4i(0);
  for (var turn = 0u; turn < 3u && pending != 0u; turn++) {
    let edge = firstTrailingBit(pending) >> 2u;
    pending &= ~(15u << (4u * edge));
    let at = edgeStart(mb, component, direction, line, edge);
    let stored = loadSides(plane, at, direction, isLuma);
    var sides = stored;
    if (entangled && edge == 3u) {
      sides.p[2] = foreseen;
    }
    if (entangled && edge == 2u && !lastEdge) {
      sides.q[2] = loadQuad(keptSamples(index, direction, line), 0, 0);
    }
    let edgeStrengths = (strengths >> vec4u(4u * edge)) & vec4u(15u);
    sides = filterSides(sides, edgeStrengths, loadThresholds(index, component, direction, edge), isLuma);
    if (entangled && edge == 2u && lastEdge) {
      // Only q1 is wanted for now, and it does not depend on edges 0 and 1.
      foreseen = sides.q[1];
      storeQuad(keptSamples(index, direction, line), 0, 0, stored.q[2]);
      continue;
    }
    if (edge != 0u) {
      sides.p[2] = stored.p[2];
      sides.q[2] = stored.q[2];
    }
    storeSides(plane, at, direction, isLuma, sides);
  }
}

// The first and the number of a macroblock's lines in this pass.
fn linesInPass(component: u32, direction: u32, lines: u32) -> vec2u {
  let count = blocksAlong(component, direction);
  return select(vec2u(0u, count - u32(lines == LINES_BUT_LAST)), vec2u(count - 1u, 1u), lines == LINES_LAST);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  let direction = here.argument & PASS_HORIZONTAL;
  let lineSet = here.argument & (LINES_LAST | LINES_BUT_LAST);
  let count = planWord(PLAN_FILTERED + 1u);
  // The workgroups of luma come first, then those of each chroma component.
  let groups = (count + GROUP_SIZE - 1u) / GROUP_SIZE;
  let lumaGroups = groups * linesInPass(0u, direction, lineSet).y;
  let chromaGroups = groups * linesInPass(1u, direction, lineSet).y;
  let component = u32(here.index >= lumaGroups) + u32(here.index >= lumaGroups + chromaGroups);
  let group = here.index - select(lumaGroups + (component >> 1u) * chromaGroups, 0u, component == 0u);
  let lines = linesInPass(component, direction, lineSet);
  let item = group * GROUP_SIZE + lane;
  if (here.valid && item < count * lines.y) {
    filterLine(item / lines.y, component, direction, lines.x + item % lines.y, (here.argument & PASS_LAST_EDGE) != 0u);
  }
}
