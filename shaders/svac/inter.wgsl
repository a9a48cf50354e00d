// Predicts the moving blocks (5.3.5.3). An invocation makes 4×4 samples at a time.

fn unpackVector(word: u32) -> vec2i {
  return vec2i(i32(word << 16u), i32(word)) >> vec2u(16u);
}

// A unit's vector for one reference, in eighths of a luma sample.
fn vectorOf(block: Block, unit: Unit, reference: u32) -> vec2i {
  if ((block.info & INFO_SPLIT) == 0u) {
    return unpackVector(planWord(block.at + BLOCK_VECTORS + reference));
  }
  let shift = subsampling(unit.component);
  let quarter = ((vec2u(unit.position) << shift) >> vec2u(2u)) & vec2u(1u);
  let vectors = listStart(LIST_SPLIT_VECTORS) + planWord(block.at + BLOCK_VECTORS);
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

fn predictUnit(block: Block, unit: Unit) -> Rows {
  let grey = vec4i((MAX_SAMPLE + 1) / 2);
  var rows = Rows(grey, grey, grey, grey);
  let references = select(1u + u32((block.info & INFO_COMPOUND) != 0u), 0u, (block.info & INFO_GREY) != 0u);
  for (var reference = 0u; reference < references; reference++) {
    let picture = referenceOf(block, select(INFO_SLOT_SHIFT, INFO_SECOND_SLOT_SHIFT, reference == 1u));
    let source = truePlane(picture, unit.component, headerWord(PLAN_SIZE));
    let motion = vectorOf(block, unit, reference) << (vec2u(1u) - subsampling(unit.component));
    let next = interpolate(source, unit.position * 16 + motion, field(block.info, INFO_FILTER_SHIFT, 2u));
    if (reference == 0u) {
      rows = next;
    } else {
      rows = Rows(mean(rows.a, next.a), mean(rows.b, next.b), mean(rows.c, next.c), mean(rows.d, next.d));
    }
  }
  return rows;
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  locate(workgroup);
  let share = locateBlock(LIST_MOVING_BLOCKS, lane);
  let picture = workingPicture();
  for (var index = share.start; index < share.end; index += share.pitch) {
    let unit = unitOf(share.block, index);
    storeRows(planeOf(picture, unit.component), unit.position, predictUnit(share.block, unit));
  }
}
