// Intra and inter prediction of one 8×8 block, as 9.8 and 9.9 word them. Nothing here is shared with the decoder.

export const clip = (value, low, high) => Math.min(Math.max(value, low), high);
export const clip1 = (value) => clip(value, 0, 255);

export function sampleAt({ data, origin, stride, width, height }, x, y) {
  return data[origin + clip(y, 0, height - 1) * stride + clip(x, 0, width - 1)];
}

export function blockOf(valueAt) {
  const samples = new Array(64);
  for (let index = 0; index < 64; index++) samples[index] = valueAt(index & 7, index >> 3);
  return samples;
}

/** Whether the sample at (dx, dy) from a block's first lies in the slice and has been decoded. */
function isAvailable(picture, block, dx, dy) {
  const { component, x, y } = picture.locate(block);
  const plane = picture.planes[component];
  const rows = plane.height / picture.mbHeight;
  const mbX = Math.floor((x + dx) / (component === 0 ? 16 : 8));
  const mbY = Math.floor((y + dy) / rows);
  if (mbX < 0 || mbX >= picture.mbWidth || mbY < picture.sliceRow) return false;
  if (mbX !== picture.mbX || mbY !== picture.mbY) return (mbY - picture.mbY || mbX - picture.mbX) < 0;
  const lower = (y + dy) % rows >= 8 ? 2 : 0;
  return component === 0 ? lower + (((x + dx) >> 3) & 1) < block : lower < (block & 2);
}

/** For each intra mode of a block, by its number: a function that predicts it, or undefined if it may not be used. */
export function intraPredictors(picture, block) {
  const { component, x: x0, y: y0 } = picture.locate(block);
  const at = (dx, dy) => sampleAt(picture.planes[component], x0 + dx, y0 + dy);
  const edge = (offsetOf) => {
    if (!isAvailable(picture, block, ...offsetOf(1))) return undefined;
    const last = isAvailable(picture, block, ...offsetOf(9)) ? 16 : 8;
    return Array.from({ length: 18 }, (_, i) => at(...offsetOf(Math.min(i, last))));
  };
  const r = edge((i) => [i - 1, -1]);
  const c = edge((i) => [-1, i - 1]);
  if (!isAvailable(picture, block, -1, -1)) for (const side of [r, c]) if (side) side[0] = (r ?? c)[1];

  const smooth = (side, i) => (side[i - 1] + 2 * side[i] + side[i + 1] + 2) >> 2;
  const vertical = r && ((x) => r[x + 1]);
  const horizontal = c && ((_, y) => c[y + 1]);
  const dc = (x, y) => {
    if (r && c) return (smooth(r, x + 1) + smooth(c, y + 1)) >> 1;
    return r ? smooth(r, x + 1) : c ? smooth(c, y + 1) : 128;
  };
  const downLeft = (x, y) => (smooth(r, x + y + 2) + smooth(c, x + y + 2)) >> 1;
  const downRight = (x, y) => (x === y ? (c[1] + 2 * r[0] + r[1] + 2) >> 2 : smooth(x > y ? r : c, Math.abs(x - y)));
  const slope = (side) =>
    (17 * [0, 1, 2, 3].reduce((sum, i) => sum + (i + 1) * (side[5 + i] - side[3 - i]), 0) + 16) >> 5;
  const plane = (x, y) => clip1((((r[8] + c[8]) << 4) + (x - 3) * slope(r) + (y - 3) * slope(c) + 16) >> 5);
  const modes =
    component === 0
      ? [vertical, horizontal, dc, r && c && downLeft, r && c && downRight]
      : [dc, horizontal, vertical, r && c && plane];
  return modes.map((valueAt) => valueAt && (() => blockOf(valueAt)));
}

const WINDOW = 14;
const window = new Int32Array(WINDOW * WINDOW);

/** The unrounded value at (x, y) half samples into `window`, times 64. */
function halfSample(x, y) {
  const at = (y >> 1) * WINDOW + (x >> 1);
  if ((y & 1) === 0) return 8 * halfRow(at, x);
  return 5 * (halfRow(at, x) + halfRow(at + WINDOW, x)) - halfRow(at - WINDOW, x) - halfRow(at + 2 * WINDOW, x);
}

function halfRow(at, x) {
  return x & 1 ? 5 * (window[at] + window[at + 1]) - window[at - 1] - window[at + 2] : 8 * window[at];
}

function quarterSample(quarterX, quarterY) {
  const x = quarterX >> 1;
  const y = quarterY >> 1;
  const dx = quarterX & 1;
  const dy = quarterY & 1;
  if (dx && dy) return (halfSample(x | 1, y | 1) + halfSample((x + 1) & ~1, (y + 1) & ~1) + 64) >> 7;
  if (!dx && !dy) return (halfSample(x, y) + 32) >> 6;
  const near = halfSample(x, y) + halfSample(x + dx, y + dy);
  return (halfSample(x - dx, y - dy) + 7 * near + halfSample(x + 2 * dx, y + 2 * dy) + 512) >> 10;
}

export function interpolateLuma(plane, x0, y0, motion) {
  const left = x0 + (motion.x >> 2);
  const top = y0 + (motion.y >> 2);
  if (((motion.x | motion.y) & 3) === 0) return blockOf((x, y) => sampleAt(plane, left + x, top + y));
  for (let y = 0; y < WINDOW; y++) {
    for (let x = 0; x < WINDOW; x++) window[y * WINDOW + x] = sampleAt(plane, left + x - 2, top + y - 2);
  }
  return blockOf((x, y) => clip1(quarterSample(4 * (x + 2) + (motion.x & 3), 4 * (y + 2) + (motion.y & 3))));
}

function chromaSample(plane, eighthX, eighthY) {
  const x = eighthX >> 3;
  const y = eighthY >> 3;
  const dx = eighthX & 7;
  const dy = eighthY & 7;
  if ((dx | dy) === 0) return sampleAt(plane, x, y);
  const upper = (8 - dx) * sampleAt(plane, x, y) + dx * sampleAt(plane, x + 1, y);
  const lower = (8 - dx) * sampleAt(plane, x, y + 1) + dx * sampleAt(plane, x + 1, y + 1);
  return ((8 - dy) * upper + dy * lower + 32) >> 6;
}

/** `motions` are the macroblock's, by block and direction. `weights` are the slice's, if they apply. */
export function interPrediction(picture, block, motions, weights) {
  const { component, x: x0, y: y0 } = picture.locate(block);
  const { chroma422 } = picture.sequence;
  const planeOf = (direction, { reference }) => picture.references[direction][reference].planes[component];
  const weigh = (value, direction, { reference }) => {
    if (!weights) return value;
    const { scale, shift } =
      weights[picture.header.type === 'B' ? 2 * reference + direction : reference][Math.sign(component)];
    return clip1(((value * scale + 16) >> 5) + shift);
  };
  const luma =
    component === 0 &&
    motions[block].map((motion, direction) => motion && interpolateLuma(planeOf(direction, motion), x0, y0, motion));
  const predict = (x, y, direction, motion) => {
    if (luma) return weigh(luma[direction][8 * y + x], direction, motion);
    const eighthY = 8 * (y0 + y) + (chroma422 ? 2 : 1) * motion.y;
    return weigh(chromaSample(planeOf(direction, motion), 8 * (x0 + x) + motion.x, eighthY), direction, motion);
  };
  return blockOf((x, y) => {
    const own = motions[luma ? block : (x >> 2) + (chroma422 ? block & 2 : 2 * (y >> 2))];
    if (!own[0] || !own[1]) return own[0] ? predict(x, y, 0, own[0]) : predict(x, y, 1, own[1]);
    return (predict(x, y, 0, own[0]) + predict(x, y, 1, own[1]) + 1) >> 1;
  });
}
