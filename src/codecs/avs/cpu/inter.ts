// The twin of inter.wgsl: predicts every inter macroblock, with its weights (9.9.2, 9.9.3, 9.10).
import {
  blockMotion,
  HEADER_MB_HEIGHT,
  HEADER_MB_WIDTH,
  HEADER_ROW_WEIGHTS,
  MACROBLOCKS,
  MB_INTRA,
  MB_SPLIT,
  MB_WEIGHTED,
  MOTION_REFERENCE_MASK,
  motionX,
  motionY,
  NO_MOTION,
} from '../plan.ts';
import { interpolateChroma, interpolateLuma } from './interpolate.ts';
import { clip1, is422, type Plane, type Surface, scratchPlane } from './surface.ts';

const secondPrediction = scratchPlane(16, 16);

/** `weight` is a scale in its low byte and a signed shift in the next. */
function applyWeight({ bytes, stride }: Plane, origin: number, width: number, height: number, weight: number): void {
  const scale = weight & 255;
  const shift = (weight << 16) >> 24;
  for (let y = 0; y < height; y++) {
    const row = origin + y * stride;
    for (let x = 0; x < width; x++) bytes[row + x] = clip1(((bytes[row + x] * scale + 16) >> 5) + shift);
  }
}

function averageWithSecond({ view, stride }: Plane, origin: number, width: number, height: number): void {
  const second = secondPrediction.view;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 4) {
      const at = origin + y * stride + x;
      const a = view.getInt32(at, true);
      const b = second.getInt32(16 * y + x, true);
      view.setInt32(at, ((a | b) - (((a ^ b) >> 1) & 0x7f7f7f7f)) | 0, true);
    }
  }
}

/** Makes one of the two predictions of the square at luma (x, y). `weights` is 0 or where the slice's are. */
function predict(
  words: Int32Array,
  surface: Surface,
  references: readonly Surface[],
  x: number,
  y: number,
  size: number,
  motion: number,
  weights: number,
  isSecond: boolean,
): void {
  const code = motion & MOTION_REFERENCE_MASK;
  const reference = references[code];
  const quarterX = 4 * x + motionX(motion);
  const quarterY = 4 * y + motionY(motion);
  const tall = is422(surface) ? 1 : 0;
  for (let component = 0; component < 3; component++) {
    const plane = surface[component];
    const shiftX = component === 0 ? 0 : 1;
    const shiftY = shiftX & ~tall;
    const width = size >> shiftX;
    const height = size >> shiftY;
    const origin = plane.origin + (y >> shiftY) * plane.stride + (x >> shiftX);
    const target = isSecond ? secondPrediction : plane;
    const to = isSecond ? 0 : origin;
    if (component === 0) interpolateLuma(reference[0], quarterX, quarterY, target, to, size);
    else interpolateChroma(reference[component], quarterX, quarterY << tall, target, to, width, height);
    if (weights !== 0) applyWeight(target, to, width, height, words[weights + code] >> (16 * shiftX));
    if (isSecond) averageWithSecond(plane, origin, width, height);
  }
}

export function inter(words: Int32Array, surface: Surface, references: readonly Surface[]): void {
  let entry = MACROBLOCKS;
  for (let mbY = 0; mbY < words[HEADER_MB_HEIGHT]; mbY++) {
    const rowWeights = words[words[HEADER_ROW_WEIGHTS] + mbY];
    for (let mbX = 0; mbX < words[HEADER_MB_WIDTH]; mbX++, entry += 2) {
      const info = words[entry];
      if (info & MB_INTRA) continue;
      const weights = info & MB_WEIGHTED ? rowWeights : 0;
      const size = info & MB_SPLIT ? 8 : 16;
      for (let block = 0; block < (info & MB_SPLIT ? 4 : 1); block++) {
        const x = 16 * mbX + 8 * (block & 1);
        const y = 16 * mbY + 4 * (block & 2);
        for (let prediction = 0; prediction < 2; prediction++) {
          const motion = blockMotion(words, entry, block, prediction);
          if (motion !== NO_MOTION) predict(words, surface, references, x, y, size, motion, weights, prediction === 1);
        }
      }
    }
  }
}
