// The vectors that a B picture derives: direct and skipped blocks' (9.9.1 b), and symmetric blocks' (9.9.1 c).
import { MOTION_REFERENCE_MASK, motionX, motionY, STRUCTURE_TOP } from '../plan.ts';
import { checkedMotion, type MotionField, NO_VECTOR, WHOLE } from './motion.ts';
import type { CodedPicture, Frame } from './references.ts';

const FIRST_FORWARD = 0;
const FIRST_BACKWARD = 1;

/** delta1, deltaFw or deltaBw: half a field row, when a vector leads to a field of the other parity. */
function parityDelta(from: number, to: number): number {
  if (from === to) return 0;
  return from === STRUCTURE_TOP ? 2 : -2;
}

function scale(component: number, distance: number, reciprocal: number): number {
  const sign = component >> 31;
  return (((Math.imul(reciprocal, 1 + Math.imul((component ^ sign) - sign, distance)) - 1) >> 14) ^ sign) - sign;
}

export class DirectPredictor {
  private readonly field: MotionField;
  /** False when the backward reference is a stand-in, whose blocks count as intra. */
  private hasColocated = false;
  private colocatedFirstRow = 0;
  /** 1 when a frame looks into a field, -1 when a field looks into a frame, else 0. */
  private structureStep = 0;
  // By the colocated block's reference code.
  private readonly reciprocals = new Int32Array(4);
  private readonly colocatedDeltas = new Int32Array(4);
  private readonly forwardCodes = new Int32Array(4);
  // By the current picture's reference code.
  private readonly distances = new Int32Array(4);
  private readonly deltas = new Int32Array(4);
  private readonly mirrorFactors = new Int32Array(4);
  private backwardCode = 0;
  /** Turns a forward reference code into that of its symmetric partner. */
  private mirror = 0;
  // The result of `derive`.
  private forward = 0;
  private backward = 0;

  constructor(field: MotionField) {
    this.field = field;
  }

  startPicture(picture: CodedPicture, backwardFrame: Frame): void {
    const { fieldCoded, fieldEnhanced } = picture.header;
    const { references } = picture;
    const usesSecondField = picture.secondField && !fieldEnhanced;
    this.backwardCode = usesSecondField ? 3 : FIRST_BACKWARD;
    this.mirror = references.length - 1;
    references.forEach(({ distance, structure }, code) => {
      this.distances[code] = distance;
      this.deltas[code] = fieldEnhanced ? parityDelta(picture.structure, structure) : 0;
      this.mirrorFactors[code] = references[this.mirror - code].distance * ((512 / Math.max(distance, 1)) | 0);
    });

    const wanted = fieldCoded ? references[this.backwardCode].structure : STRUCTURE_TOP;
    const colocated = backwardFrame.pictures.find(({ structure }) => structure === wanted) ?? backwardFrame.pictures[0];
    this.hasColocated = colocated !== undefined;
    if (!colocated) return;
    this.colocatedFirstRow = 2 * colocated.firstRow;
    this.structureStep = Number(colocated.header.fieldCoded) - Number(fieldCoded);
    colocated.references.forEach(({ distance, distanceIndex, structure }, code) => {
      // Between frames and fields the text leaves the distances open. As in the reference software, a frame
      // counts whole frames, and a field takes a frame's vector to lead to the second field of its reference.
      if (this.structureStep > 0) {
        distance += distance & 1;
      } else if (this.structureStep < 0) {
        distance += Number(usesSecondField) - 1;
        distanceIndex++;
      }
      const nearest =
        !fieldCoded || (fieldEnhanced && picture.secondField) || distanceIndex === references[0].distanceIndex;
      this.forwardCodes[code] = nearest ? FIRST_FORWARD : 2;
      this.reciprocals[code] = 16384 / Math.max(distance, 1);
      this.colocatedDeltas[code] = fieldEnhanced && colocated.header.fieldCoded ? parityDelta(wanted, structure) : 0;
    });
  }

  /** The backward motion of a symmetric block. */
  mirrored(forward: number): number {
    const code = forward & MOTION_REFERENCE_MASK;
    const factor = this.mirrorFactors[code];
    const x = (Math.imul(motionX(forward), factor) + 256) >> 9;
    const y = (Math.imul(motionY(forward), factor) + 256) >> 9;
    return checkedMotion(-x | 0, -y | 0, this.mirror - code);
  }

  /** Fills in both directions of `blocks` of the current macroblock, which is at (mbX, mbY) of its frame or field. */
  predict(mbX: number, mbY: number, blocks: number): void {
    const { field } = this;
    const { colocated } = field;
    const upper = this.colocatedIndex(mbX, 2 * mbY);
    const lower = this.colocatedIndex(mbX, 2 * mbY + 1);
    let known = colocated[upper];
    this.derive(known);
    if (blocks === WHOLE && colocated[upper + 1] === known && colocated[lower] === known) {
      if (colocated[lower + 1] === known) {
        field.fill(0, this.forward);
        field.fill(field.backward, this.backward);
        return;
      }
    }
    for (let block = 0; block < 4; block++) {
      if ((blocks & (1 << block)) === 0) continue;
      const motion = colocated[(block & 2 ? lower : upper) + (block & 1)];
      if (motion !== known) this.derive(motion);
      known = motion;
      const index = field.here + (block >> 1) * field.stride + (block & 1);
      field.words[index] = this.forward;
      field.words[field.backward + index] = this.backward;
    }
  }

  private colocatedIndex(mbX: number, blockY: number): number {
    const row = (blockY << 1) >> (1 + this.structureStep);
    return this.field.indexOf(2 * mbX, this.colocatedFirstRow + row);
  }

  private derive(colocated: number): void {
    if (colocated & NO_VECTOR || !this.hasColocated) {
      this.deriveFromNeighbours();
      return;
    }
    const code = colocated & MOTION_REFERENCE_MASK;
    const x = motionX(colocated);
    let y = motionY(colocated);
    if (this.structureStep !== 0) y = this.structureStep > 0 ? 2 * y : (y - (y >> 31)) >> 1;
    y += this.colocatedDeltas[code];

    const { distances, deltas, backwardCode } = this;
    const reciprocal = this.reciprocals[code];
    const forwardCode = this.forwardCodes[code];
    this.forward = checkedMotion(
      scale(x, distances[forwardCode], reciprocal),
      scale(y, distances[forwardCode], reciprocal) - deltas[forwardCode],
      forwardCode,
    );
    this.backward = checkedMotion(
      -scale(x, distances[backwardCode], reciprocal) | 0,
      (-scale(y, distances[backwardCode], reciprocal) - deltas[backwardCode]) | 0,
      backwardCode,
    );
  }

  private deriveFromNeighbours(): void {
    const { field } = this;
    field.predict(0, WHOLE, FIRST_FORWARD);
    this.forward = checkedMotion(field.x, field.y, FIRST_FORWARD);
    field.predict(field.backward, WHOLE, FIRST_BACKWARD);
    this.backward = checkedMotion(field.x, field.y, FIRST_BACKWARD);
  }
}
