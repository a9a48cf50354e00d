// Reads runs of samples that start anywhere, inside a plane or out, and the 8-tap filters that work on them.

// The 32 bits that start `shift` bits into `low`.
fn straddle(low: u32, high: u32, shift: u32) -> u32 {
  return (low >> shift) | ((high << 1u) << (31u - shift));
}

fn unpackHalves(first: u32, second: u32) -> vec4i {
  return vec4i(vec4u(first & 0xffffu, first >> 16u, second & 0xffffu, second >> 16u));
}

fn bitOffset(x: i32) -> u32 {
  return (u32(x) << (5u - WORD_SHIFT)) & 31u;
}

fn loadFour(plane: Plane, x: i32, y: i32) -> vec4i {
  var samples: vec4i;
  if (x < 0 || x + 8 > plane.width) {
    for (var index = 0; index < 4; index++) {
      samples = vec4i(samples.yzw, loadSample(plane, x + index, y));
    }
    return samples;
  }
  let address = wordAddress(plane, x, clamp(y, 0, plane.height - 1));
  let second = loadWord(address + 1u);
  let first = straddle(loadWord(address), second, bitOffset(x));
  if (DEEP) {
    return unpackHalves(first, straddle(second, loadWord(address + 2u), bitOffset(x)));
  }
  return unpackBytes(first);
}

// Twelve samples in a row.
struct Span {
  a: vec4i,
  b: vec4i,
  c: vec4i,
}

// Drops a span's first sample and appends another.
fn advance(span: Span, next: i32) -> Span {
  return Span(vec4i(span.a.yzw, span.b.x), vec4i(span.b.yzw, span.c.x), vec4i(span.c.yzw, next));
}

fn loadSpan(plane: Plane, x: i32, y: i32) -> Span {
  var span: Span;
  if (x < 0 || x + 16 > plane.width) {
    for (var index = 0; index < 12; index++) {
      span = advance(span, loadSample(plane, x + index, y));
    }
    return span;
  }
  let address = wordAddress(plane, x, clamp(y, 0, plane.height - 1));
  let shift = bitOffset(x);
  let w = vec4u(loadWord(address), loadWord(address + 1u), loadWord(address + 2u), loadWord(address + 3u));
  let first = vec3u(straddle(w.x, w.y, shift), straddle(w.y, w.z, shift), straddle(w.z, w.w, shift));
  if (DEEP) {
    let v = vec3u(loadWord(address + 4u), loadWord(address + 5u), loadWord(address + 6u));
    let last = vec3u(straddle(w.w, v.x, shift), straddle(v.x, v.y, shift), straddle(v.y, v.z, shift));
    return Span(unpackHalves(first.x, first.y), unpackHalves(first.z, last.x), unpackHalves(last.y, last.z));
  }
  return Span(unpackBytes(first.x), unpackBytes(first.y), unpackBytes(first.z));
}

// A filter's taps 0 to 3 and 4 to 7.
struct Taps {
  a: vec4i,
  b: vec4i,
}

// The table holds each tap plus TAP_BIAS, in a byte.
fn tapsOf(bank: u32, phase: i32) -> Taps {
  let at = (bank * 16u + u32(phase)) * 2u;
  let bias = i32(TAP_BIAS);
  return Taps(unpackBytes(u32(packedTaps(at))) - bias, unpackBytes(u32(packedTaps(at + 1u))) - bias);
}

fn dropTap(taps: Taps) -> Taps {
  return Taps(vec4i(taps.a.yzw, taps.b.x), vec4i(taps.b.yzw, 0));
}

// The filter over a span's first eight samples.
fn convolve(span: Span, taps: Taps) -> i32 {
  return dot(span.a, taps.a) + dot(span.b, taps.b);
}
