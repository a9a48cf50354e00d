// The formulas of GB/T 25724-2017, 5.3, written out a sample at a time. It shares nothing with the decoder.

export const clip3 = (low, high, value) => Math.min(high, Math.max(low, value));
const sum = (count, term) => Array.from({ length: count }, (_, index) => term(index)).reduce((a, b) => a + b);

/** Table 41 for modes 3 to 36: dirDx, dirDy, dirXYflag, div_dxy and div_dyx. */
const DIRECTIONS = `11 -4 0 11 2 93 8, 2 -1 0 2 0 1 1, 11 -8 0 11 3 93 7, 1 -1 0 1 0 1 0, 13 -16 0 13 4 315 8,
  5 -8 0 5 3 13 3, 7 -16 0 7 4 9 2, 5 -16 0 5 4 205 6, 3 -16 0 3 4 171 5, 3 -32 0 3 5 171 4, vertical,
  3 32 0 3 5 171 4, 3 16 0 3 4 171 5, 5 16 0 5 4 205 6, 7 16 0 7 4 9 2, 5 8 0 5 3 13 3, 13 16 0 13 4 315 8,
  1 1 0 1 0 1 0, 16 13 0 315 8 13 4, 8 5 0 13 3 5 3, 16 7 0 9 2 7 4, 16 5 0 205 6 5 4, 16 3 0 171 5 3 4,
  32 3 0 171 4 3 5, horizontal, 32 -3 1 171 4 3 5, 16 -3 1 171 5 3 4, 16 -5 1 205 6 5 4, 16 -7 1 9 2 7 4,
  8 -5 1 13 3 5 3, 16 -13 1 315 8 13 4, 1 -1 1 1 0 1 0, 8 -11 1 93 7 11 3, 1 -2 1 1 1 2 0`
  .split(',')
  .map((row) => row.trim().split(' ').map(Number));

function angular(mode, r, c, x, y) {
  const [dx, dy, xyaxis, imx, isx, imy, isy] = DIRECTIONS[mode - 3];
  const stepX = ((y + 1) * imx) >> isx;
  const stepY = ((x + 1) * imy) >> isy;
  const offsetX = (((y + 1) * imx * 32) >> isx) - 32 * stepX;
  const offsetY = (((x + 1) * imy * 32) >> isy) - 32 * stepY;
  const next = dx * dy < 0 ? 1 : -1;
  const usesAbove = dx * dy < 0 ? xyaxis === 0 : y - stepY <= -1;
  const [line, i, offset] = usesAbove ? [r, x + next * stepX, offsetX] : [c, y + next * stepY, offsetY];
  const taps = [32 - offset, 64 - offset, 32 + offset, offset];
  return (sum(4, (tap) => line(i + (tap - 1) * next + 1) * taps[tap]) + 64) >> 7;
}

function plane(r, c, size, x, y) {
  const index = Math.log2(size) - 2;
  const [multiplier, shift] = [[13, 17, 5, 11][index], [7, 10, 11, 15][index]];
  const half = size >> 1;
  const slope = (line) =>
    ((sum(half, (i) => (i + 1) * (line(half + 1 + i) - line(half - 1 - i))) << 5) * multiplier + (1 << (shift - 1))) >>
    shift;
  return (((r(size) + c(size)) << 4) + (x - half + 1) * slope(r) + (y - half + 1) * slope(c) + 16) >> 5;
}

/** 5.3.4.4 and 5.3.4.6. `neighbour(x, y)` is relative to the block, and undefined where it is not available. */
export function intraPredictor(mode, size, bitDepth, neighbour) {
  const grey = 1 << (bitDepth - 1);
  const gather = (at) => {
    const line = [neighbour(-1, -1) ?? grey];
    for (let i = 1; i <= 2 * size; i++) line.push(at(i - 1) ?? (i === 1 ? grey : line[i - 1]));
    return line;
  };
  const above = gather((i) => neighbour(i, -1));
  const left = gather((j) => neighbour(-1, j));
  const r = (i) => (i < 0 ? left[-i] : above[Math.min(i, 2 * size)]);
  const c = (j) => (j < 0 ? above[-j] : left[Math.min(j, 2 * size)]);
  const lines = [neighbour(0, -1) !== undefined && r, neighbour(-1, 0) !== undefined && c].filter(Boolean);
  const count = lines.length * size;
  const dc = count
    ? Math.floor((sum(count, (i) => lines[Math.floor(i / size)](1 + (i % size))) + count / 2) / count)
    : grey;
  return (x, y) => {
    if (mode === 0) return dc;
    if (mode === 1) return clip3(0, 2 * grey - 1, r(x + 1) + c(y + 1) - r(0));
    if (mode === 2) return clip3(0, 2 * grey - 1, plane(r, c, size, x, y));
    if (mode === 13) return r(x + 1);
    return mode === 27 ? c(y + 1) : angular(mode, r, c, x, y);
  };
}

/** 5.3.5.3 at (x, y) in sixteenths. `taps(phase)` are a filter's eight, and `sample` repeats the picture's edges. */
export function interpolated(sample, taps, x, y, max) {
  const [column, row] = [x >> 4, y >> 4];
  const across = (line) => sum(8, (tap) => taps(x & 15)[tap] * sample(column + tap - 3, line));
  const down = (at) => sum(8, (tap) => taps(y & 15)[tap] * at(row + tap - 3));
  if ((x & 15) === 0 && (y & 15) === 0) return sample(column, row);
  if ((y & 15) === 0) return clip3(0, max, (across(row) + 64) >> 7);
  if ((x & 15) === 0) return clip3(0, max, (down((line) => sample(column, line)) + 64) >> 7);
  return clip3(0, max, (down(across) + 8192) >> 14);
}

/** 5.3.7.2 b) and 5.3.7.3 of the published edition, with VP9's `limit` in the first six tests of the mask. */
export function deblocked(line, level, sharpness, filterSize, bitDepth) {
  const [p3, p2, p1, p0, q0, q1, q2, q3] = line;
  const shift = bitDepth - 8;
  let limit = level >> ((sharpness > 0) + (sharpness > 4));
  if (sharpness > 0 && limit > 9 - sharpness) limit = 9 - sharpness;
  if (limit < 1) limit = 1;
  const over = (bound, ...differences) => differences.some((difference) => Math.abs(difference) > bound << shift);
  const hev = over(level >> 4, p1 - p0, q1 - q0) ? -1 : 0;
  const jump = Math.abs(p0 - q0) * 2 + (Math.abs(p1 - q1) >> 1);
  const mask =
    over(limit, p3 - p2, p2 - p1, p1 - p0, q1 - q0, q2 - q1, q3 - q2) || over(2 * (level + 2) + limit, jump) ? 0 : -1;
  if (mask && filterSize && !over(1, p1 - p0, q1 - q0, p2 - p0, q2 - q0, p3 - p0, q3 - q0)) {
    // Seven samples around each, the ends repeated, and itself once more.
    const smoothed = (at) => (sum(7, (tap) => line[clip3(0, 7, at + tap - 3)]) + line[at] + 4) >> 3;
    return [p3, ...[1, 2, 3, 4, 5, 6].map(smoothed), q3];
  }
  const middle = 0x80 << shift;
  const signed = (value) => clip3(-middle, middle - 1, value);
  const filter = signed((signed(p1 - q1) & hev) + 3 * (q0 - p0)) & mask;
  const filter1 = signed(filter + 4) >> 3;
  const filter2 = signed(filter + 3) >> 3;
  const outer = ((filter1 + 1) >> 1) & ~hev;
  const moved = (value, by) => signed(value - middle + by) + middle;
  return [p3, p2, moved(p1, outer), moved(p0, filter2), moved(q0, -filter1), moved(q1, -outer), q2, q3];
}

/** Tables 57 and 58. `sample(dx, dy)` is relative, and undefined outside the tile or the picture. */
export function saoOffset({ band, edge, offsets }, sample, bitDepth) {
  const xc = sample(0, 0);
  if (band !== undefined) return offsets[[0, 1, 2, 3].findIndex((i) => (band + i) % 32 === xc >> (bitDepth - 5))] ?? 0;
  const [dx, dy] = [
    [-1, 0],
    [0, -1],
    [-1, -1],
    [1, -1],
  ][edge];
  const [xa, xb] = [sample(dx, dy), sample(-dx, -dy)];
  if (xa === undefined || xb === undefined) return 0;
  if (xc < xa && xc < xb) return offsets[0];
  if ((xc < xa && xc === xb) || (xc === xa && xc < xb)) return offsets[1];
  if ((xc > xa && xc === xb) || (xc === xa && xc > xb)) return offsets[2];
  return xc > xa && xc > xb ? offsets[3] : 0;
}

/** Figure 21: the coefficient at each place around the centre. */
const ALF_SHAPE = ['....0....', '....1....', '...234...', '567898765', '...432...', '....1....', '....0....'];

/** 5.3.9.5. `sample(dx, dy)` is relative. */
export function loopFiltered(coefficients, sample, max) {
  const total = sum(7, (row) =>
    sum(9, (column) => (coefficients[ALF_SHAPE[row][column]] ?? 0) * sample(column - 4, row - 3)),
  );
  return clip3(0, max, (total + 32) >> 6);
}
