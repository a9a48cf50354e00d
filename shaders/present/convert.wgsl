// Turns a stored picture into RGB at any size: deinterlaces, averages each pixel's footprint, applies the matrix.

struct Conversion {
  // Sample values to R, G and B: a row each, with its offset last.
  red: vec4f,
  green: vec4f,
  blue: vec4f,
  // In luma samples: where the output's corner lies, and the size of an output pixel.
  origin: vec2f,
  scale: vec2f,
  // The cropped area: first column and row, then last.
  visible: vec4i,
  width: i32,
  height: i32,
  chromaHeight: i32,
  deep: i32,
  // The parity of the rows to keep, or -1 to show both fields.
  parity: i32,
  hasPrevious: i32,
  address: u32,
  previousAddress: u32,
}

@group(0) @binding(0) var<uniform> conversion: Conversion;
@group(0) @binding(1) var<storage, read> current: array<u32>;
@group(0) @binding(2) var<storage, read> previous: array<u32>;

const MAX_TAPS = 32;

fn unpack(word: u32, index: i32) -> f32 {
  if (conversion.deep != 0) {
    return f32((word >> (u32(index & 1) * 16u)) & 0xffffu);
  }
  return f32((word >> (u32(index & 3) * 8u)) & 0xffu);
}

fn wordOf(index: i32) -> u32 {
  return u32(index) >> u32(2 - conversion.deep);
}

fn now(index: i32) -> f32 {
  return unpack(current[conversion.address + wordOf(index)], index);
}

fn before(index: i32) -> f32 {
  return unpack(previous[conversion.previousAddress + wordOf(index)], index);
}

// A row of the other field stands where nothing moves, and gives way to its neighbours as far as something does.
fn deinterlaced(index: i32, y: i32, stride: i32, bounds: vec4i) -> f32 {
  let woven = now(index);
  if (conversion.parity < 0 || (y & 1) == conversion.parity || bounds.y == bounds.w) {
    return woven;
  }
  let up = index + select(stride, -stride, y > bounds.y);
  let down = index + select(-stride, stride, y < bounds.w);
  let above = now(up);
  let below = now(down);
  let between = (above + below) * 0.5;
  if (conversion.hasPrevious == 0) {
    return between;
  }
  let motion = 2.0 * max(abs(woven - before(index)), max(abs(above - before(up)), abs(below - before(down))));
  // A moving pattern can look the same in both frames, so a zigzag over four rows counts as motion too.
  let near = woven - vec2f(above, below);
  let twoUp = now(index - select(0, 2 * stride, y - 1 > bounds.y));
  let twoDown = now(index + select(0, 2 * stride, y + 1 < bounds.w));
  let far = vec2f(twoUp - above, twoDown - below);
  let zigzag = max(min(min(near.x, near.y), max(far.x, far.y)), -max(max(near.x, near.y), min(far.x, far.y)));
  let leeway = max(motion, zigzag);
  return clamp(between, woven - leeway, woven + leeway);
}

// The mean of a box, at least a sample wide, round `centre`: bilinear when enlarging, every sample when reducing.
fn average(start: i32, stride: i32, bounds: vec4i, centre: vec2f, size: vec2f) -> f32 {
  let reach = max(size, vec2f(1.0)) * 0.5;
  let low = centre - reach;
  let high = centre + reach;
  let first = vec2i(floor(low));
  let count = vec2i(ceil(high)) - first;
  let step = (count + MAX_TAPS - 1) / MAX_TAPS;
  var sum = 0.0;
  var total = 0.0;
  for (var row = 0; row < count.y; row += step.y) {
    let top = f32(first.y + row);
    let y = clamp(first.y + row, bounds.y, bounds.w);
    let rowWeight = min(top + 1.0, high.y) - max(top, low.y);
    for (var column = 0; column < count.x; column += step.x) {
      let left = f32(first.x + column);
      let x = clamp(first.x + column, bounds.x, bounds.z);
      let weight = rowWeight * (min(left + 1.0, high.x) - max(left, low.x));
      sum += weight * deinterlaced(start + y * stride + x, y, stride, bounds);
      total += weight;
    }
  }
  return sum / total;
}

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
  return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn main(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let c = conversion;
  let centre = c.origin + pixel.xy * c.scale;
  var yuv = vec4f(average(0, c.width, c.visible, centre, c.scale), 0.0, 0.0, 1.0);
  if (c.chromaHeight > 0) {
    let shift = vec2u(1u, u32(c.chromaHeight < c.height));
    let ratio = 1.0 / vec2f(vec2u(1u) << shift);
    // Chroma lies on the even luma columns, and between the rows.
    let chromaCentre = centre * ratio + vec2f(0.25, 0.0);
    let bounds = c.visible >> shift.xyxy;
    let stride = c.width >> 1u;
    let start = c.width * c.height;
    yuv.y = average(start, stride, bounds, chromaCentre, c.scale * ratio);
    yuv.z = average(start + stride * c.chromaHeight, stride, bounds, chromaCentre, c.scale * ratio);
  }
  return vec4f(dot(c.red, yuv), dot(c.green, yuv), dot(c.blue, yuv), 1.0);
}
