#version 300 es
// convert.wgsl for pages with no WebGPU. A picture is one texture, as wide as its luma plane.
precision highp float;
precision highp int;
precision highp usampler2D;

layout(std140) uniform Conversion {
  vec4 red, green, blue;
  vec2 origin, scale;
  ivec4 visible;
  int width, height, chromaHeight, deep, parity, hasPrevious;
};
uniform usampler2D current, previous;
uniform float canvasHeight;
out vec4 colour;

const int MAX_TAPS = 32;

float fetch(usampler2D picture, int index) {
  return float(texelFetch(picture, ivec2(index % width, index / width), 0).r);
}

float deinterlaced(int index, int y, int stride, ivec4 bounds) {
  float woven = fetch(current, index);
  if (parity < 0 || (y & 1) == parity || bounds.y == bounds.w) return woven;
  int up = index + (y > bounds.y ? -stride : stride);
  int down = index + (y < bounds.w ? stride : -stride);
  vec3 now = vec3(woven, fetch(current, up), fetch(current, down));
  float between = (now.y + now.z) * 0.5;
  if (hasPrevious == 0) return between;
  vec3 change = abs(now - vec3(fetch(previous, index), fetch(previous, up), fetch(previous, down)));
  float motion = 2.0 * max(change.x, max(change.y, change.z));
  vec2 near = woven - now.yz;
  ivec2 reach = 2 * stride * ivec2(y - 1 > bounds.y, y + 1 < bounds.w);
  vec2 far = vec2(fetch(current, index - reach.x), fetch(current, index + reach.y)) - now.yz;
  float zigzag = max(min(min(near.x, near.y), max(far.x, far.y)), -max(max(near.x, near.y), min(far.x, far.y)));
  float leeway = max(motion, zigzag);
  return clamp(between, woven - leeway, woven + leeway);
}

float average(int start, int stride, ivec4 bounds, vec2 centre, vec2 size) {
  vec2 reach = max(size, 1.0) * 0.5;
  vec4 box = vec4(centre - reach, centre + reach);
  ivec2 first = ivec2(floor(box.xy));
  ivec2 count = ivec2(ceil(box.zw)) - first;
  ivec2 skip = (count + MAX_TAPS - 1) / MAX_TAPS;
  vec2 sums = vec2(0.0);
  for (int row = 0; row < count.y; row += skip.y) {
    for (int column = 0; column < count.x; column += skip.x) {
      vec2 corner = vec2(first + ivec2(column, row));
      vec2 overlap = min(corner + 1.0, box.zw) - max(corner, box.xy);
      ivec2 at = clamp(ivec2(corner), bounds.xy, bounds.zw);
      sums += overlap.x * overlap.y * vec2(deinterlaced(start + at.y * stride + at.x, at.y, stride, bounds), 1.0);
    }
  }
  return sums.x / sums.y;
}

void main() {
  vec2 centre = origin + vec2(gl_FragCoord.x, canvasHeight - gl_FragCoord.y) * scale;
  vec4 yuv = vec4(average(0, width, visible, centre, scale), 0.0, 0.0, 1.0);
  if (chromaHeight > 0) {
    ivec2 shift = ivec2(1, int(chromaHeight < height));
    vec2 ratio = 1.0 / vec2(ivec2(1) << shift);
    for (int plane = 0; plane < 2; plane++) {
      int start = width * height + plane * (width >> 1) * chromaHeight;
      yuv[plane + 1] = average(start, width >> 1, visible >> shift.xyxy, centre * ratio + vec2(0.25, 0.0), scale * ratio);
    }
  }
  colour = vec4(dot(red, yuv), dot(green, yuv), dot(blue, yuv), 1.0);
}
