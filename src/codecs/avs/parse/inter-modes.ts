// An inter macroblock's partitions, reference indices and vectors (7.1.3.6, tables 55 to 57).
import { damaged } from './damage.ts';
import { DirectPredictor } from './direct.ts';
import { BACKWARD, type EntropyReader, FORWARD } from './entropy.ts';
import { checkedMotion, LEFT, LOWER, type MotionField, RIGHT, UPPER, WHOLE } from './motion.ts';
import type { CodedPicture, Frame } from './references.ts';

// As `mb_part_type` numbers them. The low bit says that a forward vector is coded.
const DIRECT = 0;
const FWD = 1;
const BCK = 2;
const SYM = 3;

const B_8X8 = 23;

/** Each partition is a byte, `mode << 4 | blocks`, and the first is lowest. */
function partitions(blocks: number[], modes: number[]): number {
  return blocks.reduceRight((packed, bits, index) => (packed << 8) | (modes[index] << 4) | bits, 0);
}

function halves(first: number, second: number): number[] {
  return [partitions([UPPER, LOWER], [first, second]), partitions([LEFT, RIGHT], [first, second])];
}

const quarters = (mode: number) => partitions([1, 2, 4, 8], [mode, mode, mode, mode]);
const whole = (mode: number) => partitions([WHOLE], [mode]);

/** By MbTypeIndex. */
const P_PARTITIONS = Int32Array.from([0, whole(FWD), ...halves(FWD, FWD), quarters(FWD)]);
const B_PARTITIONS = Int32Array.from([
  0,
  ...[DIRECT, FWD, BCK, SYM].map(whole),
  ...halves(FWD, FWD),
  ...halves(BCK, BCK),
  ...halves(FWD, BCK),
  ...halves(BCK, FWD),
  ...halves(FWD, SYM),
  ...halves(BCK, SYM),
  ...halves(SYM, FWD),
  ...halves(SYM, BCK),
  ...halves(SYM, SYM),
  quarters(DIRECT),
]);

function codesVector(partition: number, direction: number): boolean {
  const mode = (partition >> 4) & 3;
  return direction === FORWARD ? (mode & 1) !== 0 : mode === BCK;
}

/** Reads the current macroblock's motion into the motion field. */
export class InterModes {
  readonly direct: DirectPredictor;
  private readonly field: MotionField;
  private bidirectional = false;
  private codesReferences = false;
  private referenceCount = 0;

  constructor(field: MotionField) {
    this.field = field;
    this.direct = new DirectPredictor(field);
  }

  startPicture(picture: CodedPicture, latest: Frame | undefined): void {
    this.bidirectional = picture.header.type === 'B';
    this.codesReferences = !picture.header.pictureReferenceFlag;
    this.referenceCount = picture.references.length;
    this.field.startPicture(picture);
    if (this.bidirectional && latest) this.direct.startPicture(picture, latest);
  }

  parse(entropy: EntropyReader, mbTypeIndex: number, mbX: number, mbY: number): void {
    const parts = this.bidirectional ? this.startB(entropy, mbTypeIndex, mbX, mbY) : P_PARTITIONS[mbTypeIndex];
    const indices = this.codesReferences ? this.parseReferenceIndices(entropy, parts) : 0;
    const { field, bidirectional } = this;
    for (let direction = FORWARD; direction <= (bidirectional ? BACKWARD : FORWARD); direction++) {
      const plane = direction * field.backward;
      for (let rest = parts, restIndices = indices; rest !== 0; rest >>= 8, restIndices >>= 2) {
        if (!codesVector(rest, direction)) continue;
        const blocks = rest & WHOLE;
        const reference = bidirectional ? 2 * (restIndices & 3) + direction : restIndices & 3;
        field.predict(plane, blocks, reference);
        const x = field.x + entropy.mvDiff(direction, 0, blocks);
        const y = field.y + entropy.mvDiff(direction, 1, blocks);
        const motion = checkedMotion(x, y, reference);
        field.fillBlocks(plane, blocks, motion);
        if (((rest >> 4) & 3) === SYM) field.fillBlocks(field.backward, blocks, this.direct.mirrored(motion));
      }
    }
  }

  /** Returns a B macroblock's partitions, with the direct ones already predicted. */
  private startB(entropy: EntropyReader, mbTypeIndex: number, mbX: number, mbY: number): number {
    let parts = B_PARTITIONS[mbTypeIndex];
    let directBlocks = ((parts >> 4) & 3) === DIRECT ? WHOLE : 0;
    if (mbTypeIndex === B_8X8) {
      for (let block = 0; block < 4; block++) {
        const mode = entropy.mbPartType();
        parts |= mode << (8 * block + 4);
        if (mode !== DIRECT) directBlocks ^= 1 << block;
      }
    }
    if (directBlocks !== WHOLE) this.field.clear();
    if (directBlocks !== 0) this.direct.predict(mbX, mbY, directBlocks);
    return parts;
  }

  /** Two bits for each partition. */
  private parseReferenceIndices(entropy: EntropyReader, parts: number): number {
    let indices = 0;
    for (let direction = FORWARD; direction <= (this.bidirectional ? BACKWARD : FORWARD); direction++) {
      for (let rest = parts, shift = 0; rest !== 0; rest >>= 8, shift += 2) {
        if (!codesVector(rest, direction)) continue;
        const index = entropy.mbReferenceIndex(direction, rest & WHOLE);
        if (index >= this.referenceCount) damaged('mb_reference_index is out of range');
        indices |= index << shift;
      }
    }
    return indices;
  }
}
