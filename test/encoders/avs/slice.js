// Codes and reconstructs one slice (7.1.3.5, 7.1.3.6), asking a chooser for every decision.
import { BitWriter } from '../bit-writer.js';
import { AecWriter } from './aec-writer.js';
import { escapedUnit } from './headers.js';
import { BACKWARD, DIRECT, deriveMotions, predictVector, SHAPES } from './motion.js';
import { clip1, interPrediction, intraPredictors } from './prediction.js';
import { componentQp, residualOf, runLevelPairs, weightingMatrix } from './residual.js';
import { VlcWriter } from './vlc-writer.js';

/** The modes of the two halves of a B macroblock, in the order of table 56. */
const HALF_MODES = ['11', '22', '12', '21', '13', '23', '31', '32', '33'];
const DC = 2;

function typeIndexOf({ skip, intra, shape, parts }, bidirectional) {
  if (skip) return 0;
  if (intra) return bidirectional ? 24 : 5;
  if (!bidirectional) return 1 + Object.keys(SHAPES).indexOf(shape);
  if (shape === '16x16') return 1 + parts[0].mode;
  if (shape === '8x8') return 23;
  return 5 + 2 * HALF_MODES.indexOf(`${parts[0].mode}${parts[1].mode}`) + (shape === '8x16' ? 1 : 0);
}

export class SliceCoder {
  previousDelta = 0;

  /** `slice` is `{ rows, qp, fixedQp, weights, mbWeighting }`; a weight is luma's and chroma's `{ scale, shift }`. */
  constructor(picture, slice, chooser) {
    this.picture = picture;
    this.slice = slice;
    this.chooser = chooser;
    this.quantWeights = weightingMatrix(picture.header);
    this.fixedQp = picture.header.fixedQp || slice.fixedQp;
    this.qp = picture.header.fixedQp ? picture.header.qp : slice.qp;
  }

  /** Returns the slice that starts at `picture.sliceRow`, with its start code. */
  encode() {
    const { picture, slice } = this;
    const row = picture.sliceRow + (picture.field ?? 0) * picture.mbHeight;
    const isTall = picture.sequence.height > 2800;
    const bits = new BitWriter();
    if (isTall) bits.bits(3, row >> 7);
    this.writeHeader(bits);
    const writer = picture.header.aec ? new AecWriter(bits, picture) : new VlcWriter(bits, picture);
    const hasRuns = picture.predicted && picture.header.skipRuns;
    const count = slice.rows * picture.mbWidth;
    let run = 0;
    for (let index = 0; index < count; index++) {
      picture.mbX = index % picture.mbWidth;
      picture.mbY = picture.sliceRow + Math.floor(index / picture.mbWidth);
      const macroblock = this.reconstruct(this.chooser.macroblock(picture, this));
      const isLast = index === count - 1;
      const joinsRun = hasRuns && macroblock.skip;
      if (joinsRun) run++;
      if (hasRuns && (isLast || !joinsRun)) {
        writer.skipRun(run);
        if (run > 0) writer.stuffingBit(joinsRun);
        run = 0;
      }
      if (!joinsRun) {
        this.writeMacroblock(writer, macroblock);
        writer.stuffingBit(isLast);
      }
      this.previousDelta = macroblock.qp - this.qp;
      this.qp = macroblock.qp;
    }
    writer.finish();
    return escapedUnit(isTall ? row & 127 : row, bits);
  }

  writeHeader(bits) {
    const { picture, slice } = this;
    if (!picture.header.fixedQp) bits.bit(slice.fixedQp).bits(6, slice.qp);
    if (picture.predicted) bits.bit(slice.weights !== undefined);
    if (!slice.weights) return;
    for (const { scale, shift } of slice.weights.flat()) bits.bits(8, scale).bits(8, shift).bit(1);
    bits.bit(slice.mbWeighting);
  }

  reconstruct(choice) {
    const { picture, slice, chooser } = this;
    const motions = choice.intra ? undefined : deriveMotions(picture, choice);
    const macroblock = {
      ...choice,
      typeIndex: typeIndexOf(choice, picture.header.type === 'B'),
      qp: this.fixedQp ? this.qp : (choice.qp ?? this.qp),
      startsSlice: picture.mbY === picture.sliceRow,
      cbp: 0,
      lumaModes: [],
      chromaModes: [],
      pairs: [],
    };
    const weights = !slice.mbWeighting || (choice.weighted && !choice.skip) ? slice.weights : undefined;
    for (let block = 0; block < picture.blockCount; block++) {
      const { component, x, y } = picture.locate(block);
      const prediction = motions
        ? interPrediction(picture, block, motions, weights)
        : this.predictIntra(macroblock, block);
      const qp = componentQp(picture.header, macroblock.qp, component);
      const levels = choice.skip
        ? undefined
        : chooser.levels(picture, block, prediction, { qp, weights: this.quantWeights, intra: !motions });
      const residual = levels?.some(Boolean) ? residualOf(levels, this.quantWeights, qp) : undefined;
      if (residual) {
        macroblock.cbp |= 1 << block;
        macroblock.pairs[block] = runLevelPairs(levels, picture.header.fieldCoded);
      }
      const { data, origin, stride } = picture.planes[component];
      for (let index = 0; index < 64; index++) {
        data[origin + (y + (index >> 3)) * stride + x + (index & 7)] = clip1(
          prediction[index] + (residual ? residual[index] : 0),
        );
      }
    }
    if (macroblock.cbp === 0) macroblock.qp = this.qp;
    macroblock.blocks = picture.place(macroblock, motions);
    return macroblock;
  }

  predictIntra({ lumaModes, chromaModes }, block) {
    const predictors = intraPredictors(this.picture, block);
    if (block < 4)
      lumaModes[block] = this.chooser.intraMode(this.picture, block, predictors, this.predictedMode(lumaModes, block));
    else chromaModes[(block >> 1) & 1] ??= this.chooser.intraMode(this.picture, block, predictors, 0);
    return predictors[block < 4 ? lumaModes[block] : chromaModes[(block >> 1) & 1]]();
  }

  /** 9.4.4.2. */
  predictedMode(lumaModes, block) {
    const modeOf = (other) => other?.macroblock.lumaModes[other.index];
    const a = block & 1 ? lumaModes[block - 1] : modeOf(this.picture.neighbour(block, -1, 0));
    const b = block & 2 ? lumaModes[block - 2] : modeOf(this.picture.neighbour(block, 0, -1));
    return a === undefined || b === undefined ? DC : Math.min(a, b);
  }

  writeMacroblock(writer, macroblock) {
    const { picture } = this;
    const { lumaModes, cbp, intra } = macroblock;
    if (picture.predicted) writer.type(macroblock);
    if (macroblock.skip) return;
    for (const [block, mode] of lumaModes.entries()) writer.lumaMode(mode, this.predictedMode(lumaModes, block));
    for (const [half, mode] of macroblock.chromaModes.entries()) writer.chromaMode(mode, half);
    if (!intra) this.writeMotion(writer, macroblock);
    if (!intra && this.slice.mbWeighting) writer.weightingPrediction(Boolean(macroblock.weighted));
    writer.cbp(macroblock);
    if (picture.sequence.chroma422) writer.cbp422(cbp >> 6);
    if (cbp !== 0 && !this.fixedQp) writer.qpDelta(macroblock.qp - this.qp, this.previousDelta);
    for (const [block, pairs] of macroblock.pairs.entries()) if (pairs) writer.block(pairs, block >= 4, intra);
  }

  writeMotion(writer, { shape, parts, blocks }) {
    const { picture } = this;
    if (picture.header.type === 'B' && shape === '8x8') for (const { mode } of parts) writer.partType(mode);
    const vectors = parts.flatMap(({ mode, x, y, reference }, partition) => {
      if (mode === DIRECT) return [];
      const direction = mode === BACKWARD ? 1 : 0;
      const predicted = predictVector(picture, shape, partition, direction, reference);
      const vector = {
        direction,
        reference,
        block: SHAPES[shape][partition][0],
        difference: [x - predicted.x, y - predicted.y],
      };
      for (const block of SHAPES[shape][partition]) blocks[block].coded[direction] = vector;
      return [vector];
    });
    vectors.sort((a, b) => a.direction - b.direction);
    if (picture.header.codesReferences) {
      for (const { reference, direction, block } of vectors) writer.referenceIndex(reference, direction, block);
    }
    for (const { difference, direction, block } of vectors) {
      for (const component of [0, 1]) writer.mvDiff(difference[component], direction, component, block);
    }
  }
}
