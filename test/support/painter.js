// A very small anti-aliased painter. Coordinates are fractions of the picture; colours are [r, g, b] from 0 to 255.

export const mix = (a, b, t) => a.map((value, index) => value + (b[index] - value) * t);

export class Painter {
  constructor(width, height, rgb = new Float32Array(width * height * 3)) {
    Object.assign(this, { width, height, rgb });
  }

  /** `cover(u, v, x, y)` is the opacity at a sample, (u, v) being its place in the box and (x, y) in pixels. */
  shade(left, top, boxWidth, boxHeight, colour, cover) {
    const { width, height, rgb } = this;
    const [x0, y0, x1, y1] = [left * width, top * height, (left + boxWidth) * width, (top + boxHeight) * height];
    for (let y = Math.max(0, Math.floor(y0)); y < Math.min(height, y1); y++) {
      const v = Math.min(1, Math.max(0, (y + 0.5 - y0) / (y1 - y0)));
      const [r, g, b] = typeof colour === 'function' ? colour(v) : colour;
      const rowCover = Math.min(y + 1, y1) - Math.max(y, y0);
      for (let x = Math.max(0, Math.floor(x0)); x < Math.min(width, x1); x++) {
        const edge = rowCover * (Math.min(x + 1, x1) - Math.max(x, x0));
        const alpha = edge * cover((x + 0.5 - x0) / (x1 - x0), v, x, y);
        const at = (y * width + x) * 3;
        rgb[at] += (r - rgb[at]) * alpha;
        rgb[at + 1] += (g - rgb[at + 1]) * alpha;
        rgb[at + 2] += (b - rgb[at + 2]) * alpha;
      }
    }
  }

  rect(left, top, width, height, colour, alpha = 1) {
    this.shade(left, top, width, height, colour, () => alpha);
  }

  /** Radii are fractions of the picture's height, so that a circle stays round at 16:9. */
  ellipse(x, y, radiusX, radiusY, colour, { alpha = 1, glow = false } = {}) {
    const sharpness = Math.min(radiusX, radiusY) * this.height;
    this.shade(x - (radiusX * 9) / 16, y - radiusY, (radiusX * 9) / 8, 2 * radiusY, colour, (u, v) => {
      const inside = Math.max(0, 1 - 2 * Math.sqrt((u - 0.5) ** 2 + (v - 0.5) ** 2));
      return alpha * (glow ? inside * inside : Math.min(1, inside * sharpness));
    });
  }

  /** A box whose top edge is shorter by `inset` of its width at each end. */
  trapezium(left, top, width, height, inset, colour) {
    const sharpness = width * this.width;
    const cover = (u, v) => Math.min(1, Math.max(0, (Math.min(u, 1 - u) - inset * (1 - v)) * sharpness + 0.5));
    this.shade(left, top, width, height, colour, cover);
  }

  /** BT.709, limited range. */
  toPlanes(chroma, bitDepth) {
    const { width, height, rgb } = this;
    const Samples = bitDepth > 8 ? Uint16Array : Uint8Array;
    const scale = 2 ** (bitDepth - 8);
    const rowShift = chroma === '4:2:2' ? 0 : 1;
    const [chromaWidth, chromaHeight] = [(width + 1) >> 1, (height + rowShift) >> rowShift];
    const y = new Samples(width * height);
    const u = new Samples(chromaWidth * chromaHeight).fill(128 * scale);
    const v = u.slice();
    const lumaAt = (at) => 0.2126 * rgb[at] + 0.7152 * rgb[at + 1] + 0.0722 * rgb[at + 2];
    for (let at = 0; at < y.length; at++) y[at] = (16 + (lumaAt(at * 3) * 219) / 255) * scale + 0.5;
    for (let at = 0; at < u.length && chroma !== '4:0:0'; at++) {
      const row = Math.floor(at / chromaWidth) << rowShift;
      const column = (at % chromaWidth) * 2;
      const [upper, lower] = [(row * width + column) * 3, (Math.min(height - 1, row + rowShift) * width + column) * 3];
      const luma = (lumaAt(upper) + lumaAt(lower)) / 2;
      u[at] = (128 + ((((rgb[upper + 2] + rgb[lower + 2]) / 2 - luma) / 1.8556) * 224) / 255) * scale + 0.5;
      v[at] = (128 + ((((rgb[upper] + rgb[lower]) / 2 - luma) / 1.5748) * 224) / 255) * scale + 0.5;
    }
    return { y, u, v };
  }
}
