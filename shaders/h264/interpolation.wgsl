// Fractional sample interpolation (8.4.2.2) of a 4×4 block.

// Up to nine neighbouring samples.
struct Run {
  first: vec4i,
  second: vec4i,
  ninth: i32,
}

// The four samples that start `skip` samples, 0 to 3, into `first` and run on into `second`.
fn slide(first: vec4i, second: vec4i, skip: i32) -> vec4i {
  let head = select(first, vec4i(first.zw, second.xy), skip >= 2);
  let next = select(second.x, second.z, skip >= 2);
  return select(head, vec4i(head.yzw, next), (skip & 1) != 0);
}

// loadQuadClamped() for 8-bit samples, left packed.
fn loadWordClamped(plane: Plane, x: i32, y: i32) -> u32 {
  let inside = clamp(x, 0, plane.width - 4);
  let word = loadWord(wordAddress(plane, inside, clamp(y, 0, plane.height - 1)));
  return select(select(word >> 24u, word & 0xffu, x < 0) * 0x01010101u, word, x == inside);
}

// The samples from (x, y) on: nine if `long`, or else five. Outside the plane, its edge samples repeat.
fn loadRun(plane: Plane, x: i32, y: i32, long: bool) -> Run {
  let start = x & ~3;
  if (DEEP) {
    let first = loadQuadClamped(plane, start, y);
    let second = loadQuadClamped(plane, start + 4, y);
    var third = vec4i(0);
    if (long) {
      third = loadQuadClamped(plane, start + 8, y);
    }
    return Run(slide(first, second, x & 3), slide(second, third, x & 3), slide(third, third, x & 3).x);
  }
  var words = vec3u(loadWordClamped(plane, start, y), loadWordClamped(plane, start + 4, y), 0u);
  if (long) {
    words.z = loadWordClamped(plane, start + 8, y);
  }
  let skipped = 8u * u32(x & 3);
  let aligned = (words >> vec3u(skipped)) | ((vec3u(words.yz, 0u) << vec3u(1u)) << vec3u(31u - skipped));
  return Run(unpackBytes(aligned.x), unpackBytes(aligned.y), i32(aligned.z & 0xffu));
}

// The four samples from (x, y) on. One load is enough where they are aligned, as for a zero vector.
fn loadFour(plane: Plane, x: i32, y: i32) -> vec4i {
  var next = vec4i(0);
  if ((x & 3) != 0) {
    next = loadQuadClamped(plane, (x & ~3) + 4, y);
  }
  return slide(loadQuadClamped(plane, x & ~3, y), next, x & 3);
}

// For a vector with no fraction, which most of a fixed camera's blocks have.
fn wholeSamples(plane: Plane, at: vec2i) -> Block {
  return Block(
    loadFour(plane, at.x, at.y),
    loadFour(plane, at.x, at.y + 1),
    loadFour(plane, at.x, at.y + 2),
    loadFour(plane, at.x, at.y + 3),
  );
}

fn sixTaps(a: vec4i, b: vec4i, c: vec4i, d: vec4i, e: vec4i, f: vec4i) -> vec4i {
  return 5 * (4 * (c + d) - b - e) + a + f;
}

fn halfSamples(sums: vec4i) -> vec4i {
  return clipQuad((sums + 16) >> vec4u(5u));
}

// One row of a luma block's reference.
struct LumaRow {
  // The whole samples nearest to the block's.
  whole: vec4i,
  // The horizontal filter's sums.
  sums: vec4i,
}

fn lumaRow(plane: Plane, at: vec2i, row: i32, frac: vec2i) -> LumaRow {
  let run = loadRun(plane, at.x - 2, at.y + row, true);
  let a = run.first;
  let e = run.second;
  let c = vec4i(a.zw, e.xy);
  let d = vec4i(a.w, e.xyz);
  return LumaRow(select(c, d, frac.x == 3), sixTaps(a, vec4i(a.yzw, e.x), c, d, e, vec4i(e.yzw, run.ninth)));
}

// A row of the block, from the six around it. A quarter position is the mean of the two nearest whole or half
// positions (Figure 8-4), and any other is taken as the mean of two of itself.
fn lumaSamples(a: LumaRow, b: LumaRow, c: LumaRow, d: LumaRow, e: LumaRow, f: LumaRow, frac: vec2i) -> vec4i {
  // Each position is at 32 times its value.
  let whole = select(c.whole, d.whole, frac.y == 3) << vec4u(5u);
  let horizontal = select(c.sums, d.sums, frac.y == 3);
  let vertical = sixTaps(a.whole, b.whole, c.whole, d.whole, e.whole, f.whole);
  let centre = sixTaps(a.sums, b.sums, c.sums, d.sums, e.sums, f.sums) >> vec4u(5u);
  let first = select(select(horizontal, centre, frac.y == 2), select(whole, vertical, frac.y == 2), frac.x == 0);
  let second = select(select(vertical, centre, frac.x == 2), select(whole, horizontal, frac.x == 2), frac.y == 0);
  return (halfSamples(first) + halfSamples(second) + 1) >> vec4u(1u);
}

// `vector` is in quarter samples.
fn interpolateLuma(plane: Plane, corner: vec2i, vector: vec2i) -> Block {
  let at = corner + (vector >> vec2u(2u));
  let frac = vector & vec2i(3);
  if (all(frac == vec2i(0))) {
    return wholeSamples(plane, at);
  }
  let c = lumaRow(plane, at, 0, frac);
  let d = lumaRow(plane, at, 1, frac);
  let e = lumaRow(plane, at, 2, frac);
  let f = lumaRow(plane, at, 3, frac);
  var above = array<LumaRow, 2>();
  var below = array<LumaRow, 3>();
  if (frac.y != 0) {
    above = array(lumaRow(plane, at, -2, frac), lumaRow(plane, at, -1, frac));
    below = array(lumaRow(plane, at, 4, frac), lumaRow(plane, at, 5, frac), lumaRow(plane, at, 6, frac));
  }
  return Block(
    lumaSamples(above[0], above[1], c, d, e, f, frac),
    lumaSamples(above[1], c, d, e, f, below[0], frac),
    lumaSamples(c, d, e, f, below[0], below[1], frac),
    lumaSamples(d, e, f, below[0], below[1], below[2], frac),
  );
}

// `vector` is in eighths of a sample.
fn interpolateChroma(plane: Plane, corner: vec2i, vector: vec2i) -> Block {
  let at = corner + (vector >> vec2u(3u));
  let frac = vector & vec2i(7);
  if (all(frac == vec2i(0))) {
    return wholeSamples(plane, at);
  }
  var above = vec4i(0);
  var block = Block();
  for (var y = 0; y < 5; y++) {
    let run = loadRun(plane, at.x, at.y + y, false);
    let row = (8 - frac.x) * run.first + frac.x * vec4i(run.first.yzw, run.second.x);
    block = Block(block[1], block[2], block[3], ((8 - frac.y) * above + frac.y * row + 32) >> vec4u(6u));
    above = row;
  }
  return block;
}
