// The adaptive loop filter (5.3.9), from the spare picture into the target. An invocation makes 4×4 samples.

// `rows` are the first and last of the unit, beyond which they repeat.
fn filterQuad(plane: Plane, at: vec2i, rows: vec2i, coefficients: u32) -> vec4i {
  var sum = vec4i(32);
  // The nine taps, the same nine mirrored, and the centre.
  for (var tap = 0u; tap < 19u; tap++) {
    let index = tap >> 1u;
    var position = at;
    var weight = i32(planWord(coefficients + index));
    if (index < 9u) {
      position += vec2i(alfTapOffsets(2u * index), alfTapOffsets(2u * index + 1u)) * (1 - 2 * i32(tap & 1u));
      weight *= i32(ALF_OUTER_TAP_GAIN);
    }
    sum += weight * loadFour(plane, position.x, clamp(position.y, rows.x, rows.y));
  }
  return clipQuad(sum >> vec4u(6u));
}

@compute @workgroup_size(16, 4)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  locate(workgroup);
  let unit = locateUnit(lane.xy, 2u, 0u);
  if (!unit.valid) {
    return;
  }
  let component = unit.component;
  let source = truePlane(sparePicture(), component, headerWord(PLAN_SIZE));
  let destination = planeOf(work.picture, component);
  // A CTU's filter applies four rows above it.
  let ctu = ctuAt(component, unit.position + vec2i(0, 4));
  let log2Rows = headerWord(PLAN_CTU_LOG2) - subsampling(component).y;
  let next = i32((ctu.y + 1u) << log2Rows);
  let rows = vec2i(i32(ctu.y << log2Rows) - 4, select(next - 5, next, next >= destination.height));
  let index = select(ctuWord(ctu, CTU_SHARED) & 15u, ALF_LUMA_FILTERS + component - 1u, component != 0u);
  let coefficients = listStart(LIST_ALF_FILTERS) + index * ALF_FILTER_WORDS;
  let enabled = (ctuWord(ctu, component) >> CTU_ALF_SHIFT) != 0u;
  for (var row = 0; row < 4; row++) {
    let at = unit.position + vec2i(0, row);
    var samples: vec4i;
    if (enabled) {
      samples = filterQuad(source, at, rows, coefficients);
    } else {
      samples = loadQuad(source, at.x, at.y);
    }
    storeQuad(destination, at.x, at.y, samples);
  }
}
