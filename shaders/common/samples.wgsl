// Planes and packed samples in the frame store, reached through loadWord() and storeWord().
// The engine defines those two, and BIT_DEPTH, HAS_CHROMA and CHROMA_SHIFT_Y (1 for 4:2:0, 0 for 4:2:2).

const DEEP = BIT_DEPTH > 8u;
const MAX_SAMPLE = i32((1u << BIT_DEPTH) - 1u);
// log2 of the samples in a word.
const WORD_SHIFT = 2u - u32(DEEP);

struct Plane {
  address: u32,
  // Words from one row to the next.
  stride: u32,
  width: i32,
  height: i32,
}

// Component 0 is Y, 1 is U and 2 is V.
fn planeOf(picture: Picture, component: u32) -> Plane {
  let isChroma = component != 0u;
  let width = picture.width >> u32(isChroma);
  let height = picture.height >> select(0u, CHROMA_SHIFT_Y, isChroma);
  let stride = width >> WORD_SHIFT;
  let lumaWords = (picture.width >> WORD_SHIFT) * picture.height;
  let offset = select(0u, lumaWords + (component >> 1u) * stride * height, isChroma);
  return Plane(picture.address + offset, stride, i32(width), i32(height));
}

// One field of a plane: parity 0 is the top field.
fn fieldOf(plane: Plane, parity: u32) -> Plane {
  return Plane(plane.address + parity * plane.stride, plane.stride * 2u, plane.width, plane.height >> 1u);
}

fn wordAddress(plane: Plane, x: i32, y: i32) -> u32 {
  return plane.address + u32(y) * plane.stride + (u32(x) >> WORD_SHIFT);
}

// The sample at (x, y), or the nearest one inside the plane.
fn loadSample(plane: Plane, x: i32, y: i32) -> i32 {
  let column = clamp(x, 0, plane.width - 1);
  let word = loadWord(wordAddress(plane, column, clamp(y, 0, plane.height - 1)));
  if (DEEP) {
    return i32((word >> ((u32(column) & 1u) * 16u)) & 0xffffu);
  }
  return i32((word >> ((u32(column) & 3u) * 8u)) & 0xffu);
}

fn unpackBytes(word: u32) -> vec4i {
  return vec4i((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(0xffu));
}

// Four samples from (x, y), which is inside the plane with x a multiple of 4.
fn loadQuad(plane: Plane, x: i32, y: i32) -> vec4i {
  let address = wordAddress(plane, x, y);
  let first = loadWord(address);
  if (DEEP) {
    let second = loadWord(address + 1u);
    return vec4i(vec4u(first & 0xffffu, first >> 16u, second & 0xffffu, second >> 16u));
  }
  return unpackBytes(first);
}

// Four samples from (x, y), x a multiple of 4; outside the plane its edge samples repeat.
fn loadQuadClamped(plane: Plane, x: i32, y: i32) -> vec4i {
  let quad = loadQuad(plane, clamp(x, 0, plane.width - 4), clamp(y, 0, plane.height - 1));
  return select(select(quad, quad.xxxx, x < 0), quad.wwww, x >= plane.width);
}

// Writes four samples, each already in range, at (x, y), which is inside the plane with x a multiple of 4.
fn storeQuad(plane: Plane, x: i32, y: i32, samples: vec4i) {
  let address = wordAddress(plane, x, y);
  let s = vec4u(samples);
  if (DEEP) {
    storeWord(address, s.x | (s.y << 16u));
    storeWord(address + 1u, s.z | (s.w << 16u));
  } else {
    storeWord(address, s.x | (s.y << 8u) | (s.z << 16u) | (s.w << 24u));
  }
}

fn clipQuad(samples: vec4i) -> vec4i {
  return clamp(samples, vec4i(0), vec4i(MAX_SAMPLE));
}
