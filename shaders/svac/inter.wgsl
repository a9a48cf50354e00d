// Predicts every block that is not intra (5.3.5.3). An invocation makes 4×4 samples.

struct Rows {
  a: vec4i,
  b: vec4i,
  c: vec4i,
  d: vec4i,
}

fn unpackVector(word: u32) -> vec2i {
  return vec2i(i32(word << 16u), i32(word)) >> vec2u(16u);
}

// A unit's vector for one reference, in eighths of a luma sample.
fn vectorOf(block: u32, info: u32, unit: Unit, reference: u32) -> vec2i {
  if ((info & INFO_SPLIT) == 0u) {
    return unpackVector(planWord(block + BLOCK_VECTORS + reference));
  }
  let shift = subsampling(unit.component);
  let quarter = ((vec2u(unit.position) << shift) >> vec2u(2u)) & vec2u(1u);
  let vectors = listStart(LIST_SPLIT_VECTORS) + planWord(block + BLOCK_VECTORS);
  let first = vectors + 4u * reference + 2u * quarter.y + quarter.x;
  let log2Count = select(0u, shift.x + shift.y, AVERAGE_SPLIT_CHROMA_VECTORS);
  var sum = vec2i(0);
  for (var index = 0u; index < (1u << log2Count); index++) {
    sum += unpackVector(planWord(first + index));
  }
  return sign(sum) * ((abs(sum) + i32((1u << log2Count) >> 1u)) >> vec2u(log2Count));
}

fn filterRow(plane: Plane, x: i32, y: i32, taps: Taps) -> vec4i {
  let first = loadSpan(plane, x - 3, y);
  let second = advance(first, 0);
  let third = advance(second, 0);
  return vec4i(convolve(first, taps), convolve(second, taps), convolve(third, taps), convolve(advance(third, 0), taps));
}

fn roundRow(sums: vec4i) -> vec4i {
  return clipQuad((sums + 8192) >> vec4u(14u));
}

// `position` is in sixteenths of a sample. Each filtered row is added at once to the four rows that need it.
fn interpolate(plane: Plane, position: vec2i, bank: u32) -> Rows {
  let whole = position >> vec2u(4u);
  let phase = position & vec2i(15);
  let across = tapsOf(bank, phase.x);
  var down = tapsOf(bank, phase.y);
  if (phase.y == 0) {
    // Only four rows are read, so the one tap comes first.
    down.a = down.a.wxyz;
  }
  var weights = vec4i(0);
  var sums: Rows;
  for (var row = select(-3, 0, phase.y == 0); row < select(8, 4, phase.y == 0); row++) {
    var filtered: vec4i;
    if (phase.x == 0) {
      filtered = loadFour(plane, whole.x, whole.y + row) << vec4u(7u);
    } else {
      filtered = filterRow(plane, whole.x, whole.y + row, across);
    }
    weights = vec4i(down.a.x, weights.xyz);
    down = dropTap(down);
    sums.a += filtered * weights.x;
    sums.b += filtered * weights.y;
    sums.c += filtered * weights.z;
    sums.d += filtered * weights.w;
  }
  return Rows(roundRow(sums.a), roundRow(sums.b), roundRow(sums.c), roundRow(sums.d));
}

fn mean(first: vec4i, second: vec4i) -> vec4i {
  return (first + second + 1) >> vec4u(1u);
}

fn referencePlane(info: u32, reference: u32, component: u32) -> Plane {
  let slot = field(info, select(INFO_SLOT_SHIFT, INFO_SECOND_SLOT_SHIFT, reference == 1u), 6u);
  return truePlane(Picture(slotAddress(slot), work.picture.width, work.picture.height), component, planWord(PLAN_SIZE));
}

// Most of a fixed camera's picture: no unpacking, only words moved.
fn copyUnit(source: Plane, destination: Plane, position: vec2i) {
  let offset = wordAddress(source, position.x, position.y) - source.address;
  for (var word = 0u; word < (4u << u32(DEEP)); word++) {
    let at = offset + (word >> u32(DEEP)) * source.stride + (word & u32(DEEP));
    storeWord(destination.address + at, loadWord(source.address + at));
  }
}

@compute @workgroup_size(16, 4)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  locate(workgroup);
  let unit = locateUnit(lane.xy, 2u, 0u);
  if (!unit.valid) {
    return;
  }
  let block = listStart(LIST_BLOCKS) + (cellAt(unit.component, unit.position) >> CELL_BLOCK_SHIFT) * BLOCK_WORDS;
  let info = planWord(block + BLOCK_INFO);
  if ((info & INFO_INTRA) != 0u) {
    return;
  }
  let plane = planeOf(workingPicture(), unit.component);
  var source = referencePlane(info, 0u, unit.component);
  let still = (info & (INFO_GREY | INFO_COMPOUND | INFO_SPLIT)) == 0u && planWord(block + BLOCK_VECTORS) == 0u;
  if (still && all(unit.position + 4 <= vec2i(source.width, source.height))) {
    copyUnit(source, plane, unit.position);
    return;
  }
  let grey = vec4i((MAX_SAMPLE + 1) / 2);
  var rows = Rows(grey, grey, grey, grey);
  let references = select(1u + u32((info & INFO_COMPOUND) != 0u), 0u, (info & INFO_GREY) != 0u);
  for (var reference = 0u; reference < references; reference++) {
    let motion = vectorOf(block, info, unit, reference) << (vec2u(1u) - subsampling(unit.component));
    let next = interpolate(source, unit.position * 16 + motion, field(info, INFO_FILTER_SHIFT, 2u));
    if (reference == 0u) {
      rows = next;
    } else {
      rows = Rows(mean(rows.a, next.a), mean(rows.b, next.b), mean(rows.c, next.c), mean(rows.d, next.d));
    }
    source = referencePlane(info, 1u, unit.component);
  }
  storeQuad(plane, unit.position.x, unit.position.y, rows.a);
  storeQuad(plane, unit.position.x, unit.position.y + 1, rows.b);
  storeQuad(plane, unit.position.x, unit.position.y + 2, rows.c);
  storeQuad(plane, unit.position.x, unit.position.y + 3, rows.d);
}
