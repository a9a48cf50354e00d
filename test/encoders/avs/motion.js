// Motion vector prediction and derivation, as 9.4.6.2 and 9.9.1 word them. A motion is `{ x, y, reference }`.
import { TOP } from './picture.js';

// As `mb_part_type` numbers them.
export const DIRECT = 0;
export const FORWARD = 1;
export const BACKWARD = 2;
export const SYMMETRIC = 3;

/** The 8×8 blocks of each partition. */
export const SHAPES = {
  '16x16': [[0, 1, 2, 3]],
  '16x8': [
    [0, 1],
    [2, 3],
  ],
  '8x16': [
    [0, 2],
    [1, 3],
  ],
  '8x8': [[0], [1], [2], [3]],
};

const NONE = { x: 0, y: 0, reference: -1 };

/** MVEPred of a partition of the current macroblock. */
export function predictVector(picture, shape, partition, direction, reference) {
  const [first] = SHAPES[shape][partition];
  const width = shape.startsWith('16') ? 2 : 1;
  const [a, b, c] = [
    picture.neighbour(first, -1, 0),
    picture.neighbour(first, 0, -1),
    picture.neighbour(first, width, -1) ?? picture.neighbour(first, -1, -1),
  ].map((block) => block?.motions[direction] ?? NONE);

  const present = [a, b, c].filter((motion) => motion !== NONE);
  if (present.length === 1) return present[0];
  const favoured = { '8x16': [a, c], '16x8': [b, a] }[shape]?.[partition];
  if (favoured?.reference === reference) return favoured;

  const [mva, mvb, mvc] = [a, b, c].map((motion) => {
    if (motion === NONE) return NONE;
    const factor =
      picture.distanceTo(direction, reference) * Math.floor(512 / picture.distanceTo(direction, motion.reference));
    const scale = (value) => Math.sign(value) * Math.floor((Math.abs(value) * factor + 256) / 512);
    return { x: scale(motion.x), y: scale(motion.y) };
  });
  const dist = (p, q) => Math.abs(p.x - q.x) + Math.abs(p.y - q.y);
  const sides = [dist(mva, mvb), dist(mvb, mvc), dist(mvc, mva)];
  return [mvc, mva, mvb][sides.indexOf(sides.toSorted((p, q) => p - q)[1])];
}

function predictedMotion(picture, direction, reference) {
  const { x, y } = predictVector(picture, '16x16', 0, direction, reference);
  return { x, y, reference };
}

function skipMotion(picture) {
  const reference = picture.header.fieldEnhanced ? 1 : 0;
  const isStill = (block) => {
    const motion = block?.motions[0];
    return !block || (motion?.reference === reference && motion.x === 0 && motion.y === 0);
  };
  if (isStill(picture.neighbour(0, -1, 0)) || isStill(picture.neighbour(0, 0, -1))) return { x: 0, y: 0, reference };
  return predictedMotion(picture, 0, reference);
}

/** mvRef, BlockDistanceRef and the picture that mvRef leads to, or nothing if the block is intra. */
function colocated(picture, block, backwardIndex) {
  const pictures = picture.colocatedPictures;
  const source = pictures[backwardIndex] ?? pictures[0];
  const ownIsField = picture.header.fieldCoded;
  const ratio = ownIsField === source.header.fieldCoded ? 1 : ownIsField ? 2 : 0.5;
  const row = Math.floor((2 * picture.mbY + (block >> 1)) * ratio);
  const [motion] = source.blockAt(2 * picture.mbX + (block & 1), row).motions;
  if (!motion) return undefined;
  const found = {
    x: motion.x,
    y: Math.trunc(motion.y / ratio),
    distance: source.distanceTo(0, motion.reference),
    ...source.references[0][motion.reference],
  };
  // Between frames and fields, distances are the reference software's.
  if (ratio < 1) found.distance = 2 * Math.ceil(found.distance / 2);
  if (ratio > 1) {
    found.distanceIndex++;
    found.distance = picture.references[1][backwardIndex].distanceIndex - found.distanceIndex;
  }
  return found;
}

function directMotions(picture, block) {
  const { fieldCoded, fieldEnhanced } = picture.header;
  const backwardIndex = picture.field === 1 && !fieldEnhanced ? 1 : 0;
  const source = colocated(picture, block, backwardIndex);
  if (!source) return [predictedMotion(picture, 0, 0), predictedMotion(picture, 1, 0)];

  const nearest =
    !fieldCoded ||
    (fieldEnhanced && picture.field === 1) ||
    source.distanceIndex === picture.references[0][0].distanceIndex;
  const delta = (from, to) => (!fieldEnhanced || from.parity === to.parity ? 0 : from.parity === TOP ? 2 : -2);
  const y = source.y + delta(picture.references[1][backwardIndex], source);
  return [nearest ? 0 : 1, backwardIndex].map((reference, direction) => {
    const scale = (value) => {
      const product =
        Math.floor(16384 / source.distance) * (1 + Math.abs(value) * picture.distanceTo(direction, reference));
      return (value < 0 === (direction === 0) ? -1 : 1) * Math.floor((product - 1) / 16384);
    };
    return { x: scale(source.x), y: scale(y) - delta(picture, picture.references[direction][reference]), reference };
  });
}

function mirrored(picture, { x, y, reference }) {
  const opposite = picture.header.fieldCoded ? 1 - reference : reference;
  const factor = picture.distanceTo(1, opposite) * Math.floor(512 / picture.distanceTo(0, reference));
  const scale = (value) => -Math.floor((value * factor + 256) / 512);
  return { x: scale(x), y: scale(y), reference: opposite };
}

/**
 * The forward and backward motion of each 8×8 block of the current macroblock. `choice` is `{ skip: true }`, or
 * a `shape` with `parts`, each `{ mode, x, y, reference }`.
 */
export function deriveMotions(picture, choice) {
  if (choice.skip && picture.header.type !== 'B') return new Array(4).fill([skipMotion(picture)]);
  return [0, 1, 2, 3].map((block) => {
    if (choice.skip) return directMotions(picture, block);
    const part = choice.parts[SHAPES[choice.shape].findIndex((blocks) => blocks.includes(block))];
    if (part.mode === DIRECT) return directMotions(picture, block);
    if (part.mode === SYMMETRIC) return [part, mirrored(picture, part)];
    return part.mode === FORWARD ? [part] : [undefined, part];
  });
}
