// Lays textures on the canvas, a rectangle each.

struct Corner {
  @builtin(position) position: vec4f,
  @location(0) uv: vec2f,
}

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;

const MAX_TAPS = 12.0;

// Both rectangles are x, y, width and height, as fractions.
@vertex
fn place(@builtin(vertex_index) index: u32, @location(0) destination: vec4f, @location(1) source: vec4f) -> Corner {
  let corner = vec2f(f32(index & 1u), f32(index >> 1u));
  let at = destination.xy + corner * destination.zw;
  return Corner(vec4f(at.x * 2.0 - 1.0, 1.0 - at.y * 2.0, 0.0, 1.0), source.xy + corner * source.zw);
}

// Our own pictures come at their final size. One from WebCodecs may be far larger, and is averaged here.
@fragment
fn main(corner: Corner) -> @location(0) vec4f {
  let footprint = fwidth(corner.uv);
  let taps = clamp(ceil(footprint * vec2f(textureDimensions(image)) - 0.25), vec2f(1.0), vec2f(MAX_TAPS));
  var sum = vec4f(0.0);
  for (var y = 0.5; y < taps.y; y += 1.0) {
    for (var x = 0.5; x < taps.x; x += 1.0) {
      sum += textureSampleLevel(image, bilinear, corner.uv + (vec2f(x, y) / taps - 0.5) * footprint, 0.0);
    }
  }
  return sum / (taps.x * taps.y);
}
