// Fractional sample interpolation (8.4.2.2) of a 4×4 block.

// The four samples that start `skip` samples, 0 to 3, into `first` and run on into `second`.
fn slide(first: vec4i, second: vec4i, skip: i32) -> vec4i {
  let head = select(first, vec4i(first.zw, second.xy), skip >= 2);
  let next = select(second.x, second.z, skip >= 2);
  return select(head, vec4i(head.yzw, next), (skip & 1) != 0);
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

fn lumaRow(plane: Plane, x: i32, y: i32, xFrac: i32) -> LumaRow {
  let start = (x - 2) & ~3;
  let skip = (x - 2) & 3;
  let first = loadQuadClamped(plane, start, y);
  let second = loadQuadClamped(plane, start + 4, y);
  let third = loadQuadClamped(plane, start + 8, y);
  let a = slide(first, second, skip);
  let e = slide(second, third, skip);
  let c = vec4i(a.zw, e.xy);
  let d = vec4i(a.w, e.xyz);
  let f = vec4i(e.yzw, slide(third, third, skip).x);
  return LumaRow(select(c, d, xFrac == 3), sixTaps(a, vec4i(a.yzw, e.x), c, d, e, f));
}

// `vector` is in quarter samples. A quarter position is the mean of the two nearest whole or half ones (Figure 8-4).
fn interpolateLuma(plane: Plane, corner: vec2i, vector: vec2i) -> Block {
  let at = corner + (vector >> vec2u(2u));
  let frac = vector & vec2i(3);
  let centred = (frac.x == 2 && frac.y != 0) || (frac.y == 2 && frac.x != 0);
  var window = array<LumaRow, 6>();
  var block = Block();
  for (var y = -2; y < 7; y++) {
    var row = LumaRow();
    if (frac.y != 0 || u32(y) < 4u) {
      row = lumaRow(plane, at.x, at.y + y, frac.x);
    }
    window = array(window[1], window[2], window[3], window[4], window[5], row);
    if (y < 3) {
      continue;
    }
    let w = window;
    let whole = select(w[2].whole, w[3].whole, frac.y == 3);
    let horizontal = halfSamples(select(w[2].sums, w[3].sums, frac.y == 3));
    let vertical = halfSamples(sixTaps(w[0].whole, w[1].whole, w[2].whole, w[3].whole, w[4].whole, w[5].whole));
    let centre = halfSamples(sixTaps(w[0].sums, w[1].sums, w[2].sums, w[3].sums, w[4].sums, w[5].sums) >> vec4u(5u));
    let first = select(select(select(horizontal, vertical, frac.x == 0), whole, all(frac == vec2i(0))), centre, centred);
    let onAxis = select(first, whole, ((frac.x | frac.y) & 1) != 0);
    let offAxis = select(select(horizontal, centre, frac.y == 2), vertical, frac.x != 2);
    let second = select(offAxis, onAxis, any(frac == vec2i(0)));
    block = Block(block[1], block[2], block[3], (first + second + 1) >> vec4u(1u));
  }
  return block;
}

// `vector` is in eighths of a sample.
fn interpolateChroma(plane: Plane, corner: vec2i, vector: vec2i) -> Block {
  let at = corner + (vector >> vec2u(3u));
  let frac = vector & vec2i(7);
  var above = vec4i(0);
  var block = Block();
  for (var y = 0; y < 5; y++) {
    let first = loadQuadClamped(plane, at.x & ~3, at.y + y);
    let second = loadQuadClamped(plane, (at.x & ~3) + 4, at.y + y);
    let left = slide(first, second, at.x & 3);
    let row = (8 - frac.x) * left + frac.x * vec4i(left.yzw, slide(second, second, at.x & 3).x);
    block = Block(block[1], block[2], block[3], ((8 - frac.y) * above + frac.y * row + 32) >> vec4u(6u));
    above = row;
  }
  return block;
}
