// Predicts the inter macroblocks, with their weights (9.9.2, 9.9.3): an invocation for each 4×4 samples.

// The word at `column` of the row at `row`. Beside the plane, the edge sample repeats.
fn clampedWord(plane: Plane, row: u32, column: i32) -> u32 {
  let last = (plane.width >> 2u) - 1;
  let word = loadWord(row + u32(clamp(column, 0, last)));
  let edge = select(word & 0xffu, word >> 24u, column > last) * 0x01010101u;
  return select(word, edge, column < 0 || column > last);
}

fn clampedRow(plane: Plane, y: i32) -> u32 {
  return wordAddress(plane, 0, clamp(y, 0, plane.height - 1));
}

// The four bytes that start `bytes` (0 to 4) into `low` and go on in `high`.
fn funnel(low: u32, high: u32, bytes: u32) -> u32 {
  let half = 4u * bytes;
  return ((low >> half) >> half) | ((high << (16u - half)) << (16u - half));
}

fn fourSamples(plane: Plane, x: i32, y: i32) -> u32 {
  let row = clampedRow(plane, y);
  return funnel(clampedWord(plane, row, x >> 2u), clampedWord(plane, row, (x >> 2u) + 1), u32(x & 3));
}

struct Taps {
  firstFour: vec4i,
  fifth: i32,
  // How far before the whole position the first tap lies.
  reach: i32,
}

fn lumaTaps(phase: i32) -> Taps {
  let at = 5u * u32(phase);
  let firstFour = vec4i(lumaTap(at), lumaTap(at + 1u), lumaTap(at + 2u), lumaTap(at + 3u));
  return Taps(firstFour, lumaTap(at + 4u), 1 + i32(phase == 1));
}

fn applyTaps(taps: Taps, a: vec4i, b: vec4i, c: vec4i, d: vec4i, e: vec4i) -> vec4i {
  return taps.firstFour.x * a + taps.firstFour.y * b + taps.firstFour.z * c + taps.firstFour.w * d + taps.fifth * e;
}

fn filterRow(plane: Plane, x: i32, y: i32, taps: Taps) -> vec4i {
  let row = clampedRow(plane, y);
  let middle = clampedWord(plane, row, (x >> 2u) + 1);
  let a = unpackBytes(funnel(clampedWord(plane, row, x >> 2u), middle, u32(x & 3)));
  let e = unpackBytes(funnel(middle, clampedWord(plane, row, (x >> 2u) + 2), u32(x & 3)));
  return applyTaps(taps, a, vec4i(a.yzw, e.x), vec4i(a.zw, e.xy), vec4i(a.w, e.xyz), e);
}

// Every position is one separable filter, but e, g, p and r: the mean of j and the nearest whole sample.
fn interpolateLuma(plane: Plane, whole: vec2i, phase: vec2i) -> vec4u {
  let isDiagonal = (phase.x & phase.y & 1) != 0;
  let across = lumaTaps(select(phase.x, 2, isDiagonal));
  var down = Taps(vec4i(0), 128, 4);
  if (phase.y != 0) {
    down = lumaTaps(select(phase.y, 2, isDiagonal));
  }
  var rows: vec4u;
  var a: vec4i;
  var b: vec4i;
  var c: vec4i;
  var d: vec4i;
  for (var row = select(4, 0, phase.y != 0); row < 8; row++) {
    let e = filterRow(plane, whole.x - across.reach, whole.y - down.reach + row, across);
    if (row >= 4) {
      var sum = applyTaps(down, a, b, c, d, e);
      if (isDiagonal) {
        let corner = fourSamples(plane, whole.x + (phase.x >> 1u), whole.y + (phase.y >> 1u) + row - 4);
        sum = (sum + (unpackBytes(corner) << vec4u(14u))) >> vec4u(1u);
      }
      rows = vec4u(rows.yzw, packSamples((sum + 8192) >> vec4u(14u)));
    }
    a = b;
    b = c;
    c = d;
    d = e;
  }
  return rows;
}

fn interpolateChroma(plane: Plane, whole: vec2i, phase: vec2i) -> vec4u {
  var rows: vec4u;
  var above: vec4i;
  for (var y = 0; y < 5; y++) {
    let row = clampedRow(plane, whole.y + y);
    let low = clampedWord(plane, row, whole.x >> 2u);
    let high = clampedWord(plane, row, (whole.x >> 2u) + 1);
    let bytes = u32(whole.x & 3);
    let here = (8 - phase.x) * unpackBytes(funnel(low, high, bytes)) + phase.x * unpackBytes(funnel(low, high, bytes + 1u));
    rows = vec4u(rows.yzw, packSamples(((8 - phase.y) * above + phase.y * here + 32) >> vec4u(6u)));
    above = here;
  }
  return rows;
}

// Four rows of four samples.
fn predict(component: u32, origin: vec2i, motion: u32) -> vec4u {
  let reference = headerWord(HEADER_REFERENCES + (motion & MOTION_REFERENCE_MASK));
  let plane = surfacePlane(slotAddress(reference & 0xffu), reference >> 8u, component);
  var vector = vec2i(motionX(vec4u(motion)).x, motionY(vec4u(motion)).x);
  let isChroma = component != 0u;
  vector.y <<= select(0u, 1u - CHROMA_SHIFT_Y, isChroma);
  let whole = origin + (vector >> vec2u(2u + u32(isChroma)));
  let phase = vector & vec2i(select(3, 7, isChroma));
  if (all(phase == vec2i(0))) {
    var rows: vec4u;
    for (var y = 0; y < 4; y++) {
      rows = vec4u(rows.yzw, fourSamples(plane, whole.x, whole.y + y));
    }
    return rows;
  }
  if (isChroma) {
    return interpolateChroma(plane, whole, phase);
  }
  return interpolateLuma(plane, whole, phase);
}

// `weight` is a scale in its low byte and a signed shift in the next.
fn applyWeight(prediction: vec4u, weight: u32) -> vec4u {
  let scale = i32(weight & 0xffu);
  let shift = bitcast<i32>(weight << 16u) >> 24u;
  var rows = prediction;
  for (var y = 0; y < 4; y++) {
    rows = vec4u(rows.yzw, packSamples(((unpackBytes(rows.x) * scale + 16) >> vec4u(5u)) + shift));
  }
  return rows;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) invocation: u32) {
  _ = locate(workgroup);
  let tile = tileOf(invocation, 4u, 0u);
  if (!tile.valid) {
    return;
  }
  let block = (tile.position << subsampling(tile.component)) >> vec2u(1u);
  let entry = macroblockEntry(block >> vec2u(1u));
  let info = planWord(entry);
  if ((info & MB_INTRA) != 0u) {
    return;
  }

  let origin = vec2i(4u * tile.position);
  let motions = blockMotions(entry, info, block);
  var rows: vec4u;
  for (var index = 0u; index < 2u; index++) {
    let motion = select(motions.x, motions.y, index == 1u);
    if (motion == NO_MOTION) {
      break;
    }
    var prediction = predict(tile.component, origin, motion);
    if ((info & MB_WEIGHTED) != 0u) {
      let weights = planWord(headerWord(HEADER_ROW_WEIGHTS) + (block.y >> 1u));
      let weight = planWord(weights + (motion & MOTION_REFERENCE_MASK));
      prediction = applyWeight(prediction, weight >> select(16u, 0u, tile.component == 0u));
    }
    // The rounded mean of each pair of bytes.
    let mean = (rows | prediction) - (((rows ^ prediction) >> vec4u(1u)) & vec4u(0x7f7f7f7fu));
    rows = select(prediction, mean, index == 1u);
  }

  let plane = targetPlane(tile.component);
  let address = wordAddress(plane, origin.x, origin.y);
  storeWord(address, rows.x);
  storeWord(address + plane.stride, rows.y);
  storeWord(address + 2u * plane.stride, rows.z);
  storeWord(address + 3u * plane.stride, rows.w);
}
