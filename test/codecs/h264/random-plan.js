// Seeded plans that use every tool of reconstruction, in combinations that no encoder would choose.
import * as P from '../../../src/codecs/h264/plan.ts';
import { PlanWriter } from '../../../src/codecs/h264/plan-writer.ts';
import { chromaHeight, createPicture } from '../../../src/codecs/picture.ts';
import { seededRandom } from '../../support/random.js';

const REFERENCE_SLOTS = [1, 7, 63];
const KINDS = [P.KIND_PLAIN, P.KIND_PLAIN, P.KIND_PLAIN, P.KIND_INTER, P.KIND_INTER, P.KIND_INTER, P.KIND_INTER];
const INTRA_KINDS = [P.KIND_INTRA_4X4, P.KIND_INTRA_4X4, P.KIND_INTRA_8X8, P.KIND_INTRA_16X16, P.KIND_PCM];

export const createWriter = () => new PlanWriter({ planBuffer: (words) => new Uint32Array(words).fill(0xdeadbeef) });
export const packPair = (low, high) => (high << 16) | (low & 0xffff);

export function sliceParameters(changes) {
  return {
    disableDeblockingFilterIdc: 0,
    filterOffsetA: 0,
    filterOffsetB: 0,
    cbQpOffset: 0,
    crQpOffset: 0,
    constrainedIntraPred: false,
    scaling: null,
    weighting: P.WEIGHTING_DEFAULT,
    lumaLog2WeightDenom: 0,
    chromaLog2WeightDenom: 0,
    list0Length: 1,
    list1Length: 0,
    ...changes,
  };
}

/** Mostly mild noise, which the deblocking filter works on, with a few samples that make filters clip. */
export function noisyPicture(random, format) {
  const picture = createPicture(format);
  const max = (1 << format.bitDepth) - 1;
  const spread = random.pick([2, 6, 12]) << (format.bitDepth - 8);
  for (let i = 0; i < picture.samples.length; i++) {
    picture.samples[i] = random.chance(0.02) ? random.pick([0, max]) : (max >> 1) + random.int(-spread, spread);
  }
  return picture;
}

class RandomPlan {
  constructor(random, format, structure) {
    this.random = random;
    this.format = format;
    this.structure = structure;
    this.writer = createWriter();
    this.chromaBlocks = (8 * chromaHeight(format)) / format.height;
    this.intraShare = random.pick([0.05, 0.3, 1]);
  }

  write() {
    const { random, writer, format, structure } = this;
    const width = format.width / 16;
    const paired = structure === P.STRUCTURE_MBAFF;
    const units = (width * format.height) / (structure === P.STRUCTURE_FRAME ? 16 : 32);
    writer.beginPicture(format, structure, random.int(-9, 9), random.int(-9, 9), random.int(-9, 9));
    // Runs of macroblocks or pairs go to any slice, as with slice groups. Those of slice 0 are lost.
    let slice = 1;
    const owners = Array.from({ length: units }, () => {
      if (random.chance(slice === 0 ? 0.7 : 0.12)) slice = random.int(0, 4);
      return slice;
    });
    for (slice = 1; slice <= 4; slice++) {
      this.beginSlice();
      for (let unit = 0; unit < units; unit++) {
        if (owners[unit] !== slice) continue;
        const flags = paired && random.chance(0.5) ? P.INFO_FIELD : 0;
        const top = paired ? 2 * unit - (unit % width) : unit;
        this.writeMacroblock(top, flags);
        if (paired) this.writeMacroblock(top + width, flags);
      }
    }
    return writer.finish(
      random.pick([-1, ...REFERENCE_SLOTS]),
      structure >= P.STRUCTURE_TOP_FIELD && random.chance(0.5),
    );
  }

  beginSlice() {
    const { random, writer } = this;
    const slice = sliceParameters({
      disableDeblockingFilterIdc: random.pick([0, 0, 0, 0, 1, 2]),
      filterOffsetA: 2 * random.int(-3, 6),
      filterOffsetB: 2 * random.int(-3, 6),
      cbQpOffset: random.int(-12, 12),
      crQpOffset: random.int(-12, 12),
      constrainedIntraPred: random.chance(0.3),
      scaling: random.chance(0.5)
        ? null
        : Uint8Array.from({ length: 224 }, () => random.int(1, random.pick([20, 255]))),
      weighting: random.int(0, 2),
      lumaLog2WeightDenom: random.int(0, 7),
      chromaLog2WeightDenom: random.int(0, 7),
      list0Length: random.int(1, 3),
      list1Length: random.int(0, 3),
    });
    this.slice = slice;
    const start = writer.beginSlice(slice);
    for (let i = 0; i < slice.list0Length + slice.list1Length; i++) {
      const entry = start + i * P.REFERENCE_WORDS;
      const parity = this.structure >= P.STRUCTURE_TOP_FIELD ? random.int(0, 1) : 0;
      const longTerm = random.chance(0.1) ? P.REFERENCE_LONG_TERM : 0;
      writer.words[entry + P.REFERENCE_PICTURE] = (random.pick(REFERENCE_SLOTS) << 1) | parity | longTerm;
      const unit = random.chance(0.4);
      for (let component = 0; component < 3; component++) {
        const one = 1 << (component === 0 ? slice.lumaLog2WeightDenom : slice.chromaLog2WeightDenom);
        const explicit = unit ? one : packPair(this.around(one, 2, 127), this.around(0, 5, 127));
        const word = slice.weighting === P.WEIGHTING_EXPLICIT ? explicit : this.around(0, 12, 300);
        writer.words[entry + P.REFERENCE_WEIGHTS + component] = word;
      }
    }
  }

  /** Usually within `near` of `centre`, and now and then anywhere within `far` of 0. */
  around(centre, near, far, farChance = 0.08) {
    return this.random.chance(farChance) ? this.random.int(-far, far) : centre + this.random.int(-near, near);
  }

  vector() {
    return this.random.chance(0.35) ? 0 : packPair(this.around(0, 4, 900), this.around(0, 4, 900));
  }

  writeMacroblock(mb, flags) {
    const { random, writer, format } = this;
    const depthOffset = 6 * (format.bitDepth - 8);
    const qp = random.chance(0.1) ? random.int(0, 51 + depthOffset) : depthOffset + random.int(26, 38);
    const kind = random.pick(random.chance(this.intraShare) ? INTRA_KINDS : KINDS);
    if (kind === P.KIND_PLAIN) {
      writer.plain(mb, qp, flags, this.vector());
      return;
    }
    writer.beginMacroblock();
    if (kind === P.KIND_PCM) {
      writer.pcm(mb, flags, noisyPicture(random, { ...format, width: 16, height: 16 }).samples);
      return;
    }
    const large = kind === P.KIND_INTER ? random.chance(0.4) : kind === P.KIND_INTRA_8X8;
    const codedBlocks = this.writeCoefficients(kind, large);
    if (kind === P.KIND_INTER) {
      this.writeMotion(mb, qp, flags | (large ? P.INFO_TRANSFORM_8X8 : 0), codedBlocks);
      return;
    }
    const modes = () => [0, 4, 8, 12, 16, 20, 24, 28].reduce((word, shift) => word | (random.int(0, 8) << shift), 0);
    writer.intra(mb, qp, flags, kind, random.int(0, 15), modes(), modes());
  }

  writeMotion(mb, qp, flags, codedBlocks) {
    const { random, writer, slice } = this;
    const shape = random.int(P.SHAPE_16X16, flags & P.INFO_TRANSFORM_8X8 ? P.SHAPE_8X8 : P.SHAPE_4X4);
    const lists = slice.list1Length > 0 && random.chance(0.7) ? 2 : 1;
    let at = writer.inter(mb, qp, flags | (lists === 2 ? P.INFO_TWO_LISTS : 0), shape, codedBlocks);
    // A bit for each list that a quadrant uses.
    const uses = [0, 1, 2, 3].map(() => (lists === 2 ? random.int(1, 3) : 1));
    for (let list = 0; list < lists; list++) {
      const length = (list === 0 ? slice.list0Length : slice.list1Length) << (flags & P.INFO_FIELD ? 1 : 0);
      const bytes = uses.map((used) => (used & (1 << list) ? random.int(0, length - 1) : P.NO_REFERENCE));
      if (shape === P.SHAPE_16X16) bytes.fill(bytes[0]);
      writer.words[at++] = bytes.reduce((word, byte, i) => word | (byte << (8 * i)), 0);
      let vector = this.vector();
      for (let i = 0; i < 1 << (2 * shape); i++) {
        if (random.chance(0.5)) vector = this.vector();
        writer.words[at++] = vector;
      }
    }
  }

  /** Returns the luma blocks that have coefficients. */
  writeCoefficients(kind, large) {
    const share = this.random.pick([0, 0.15, 0.5, 1]);
    const separateDc = kind === P.KIND_INTRA_16X16 ? 1 : 0;
    let codedBlocks = 0;
    if (separateDc) this.writeBlock(share, P.INDEX_LUMA_DC, 16);
    for (let block = 0; block < 16; block += large ? 4 : 1) {
      const coded = this.writeBlock(share, P.INDEX_LUMA + 16 * block + separateDc, large ? 64 : 16 - separateDc);
      if (coded) codedBlocks |= (large ? 15 : 1) << block;
    }
    if (this.chromaBlocks === 0) return codedBlocks;
    for (const first of [0, 8]) this.writeBlock(share, P.INDEX_CHROMA_DC + first, this.chromaBlocks);
    for (const first of [0, 8]) {
      for (let i = 0; i < this.chromaBlocks; i++) this.writeBlock(share / 2, P.INDEX_CHROMA + 16 * (first + i) + 1, 15);
    }
    return codedBlocks;
  }

  writeBlock(share, first, length) {
    const { random, writer } = this;
    if (!random.chance(share)) return false;
    const free = Array.from({ length }, (_, i) => first + i);
    for (let count = random.chance(0.03) ? length : random.int(1, 2); count > 0; count--) {
      const [index] = free.splice(random.chance(0.4) ? 0 : random.int(0, free.length - 1), 1);
      const level = this.around(0, 1, random.pick([30, 30000]), 0.01) || 1;
      writer.words[writer.length++] = (level << P.LEVEL_SHIFT) | index;
    }
    return true;
  }
}

/** A job for `reconstructOnBoth`. Its size is in macroblocks, and is random unless given. */
export function randomJob(seed, { structure, chroma, bitDepth, columns, pairRows }) {
  const random = seededRandom(seed);
  const width = 16 * (columns ?? random.int(1, 9));
  const format = { width, height: 32 * (pairRows ?? random.int(1, 4)), chroma, bitDepth };
  return {
    format,
    plan: new RandomPlan(random, format, structure).write(),
    references: new Map(REFERENCE_SLOTS.map((slot) => [slot, noisyPicture(random, format)])),
    target: noisyPicture(random, format),
  };
}
