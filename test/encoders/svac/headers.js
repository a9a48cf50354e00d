// Writes sequence and picture parameter sets (tables 9 to 13).
import * as T from '../../../src/codecs/svac/parse/probabilities.ts';
import { invRemapProb } from '../../../src/codecs/svac/parse/probability-updates.ts';
import { COMP_REF_UPDATES, FILTER_BY_INTERP_FILTER, SEGMENT_FEATURE_BITS } from '../../../src/codecs/svac/readings.ts';
import { addEmulationPrevention, BitWriter, concatBytes } from '../bit-writer.js';
import { BoolEncoder } from './bool-encoder.js';

export const SVC_RATIOS = ['4:3', '2:1', '4:1', '6:1', '8:1'];
const FRAME_RATES = [25, 30, 50, 60];

export function nalUnit(type, rbsp, isReference = true) {
  return concatBytes([[0, 0, 0, 1, 0x80 | (isReference ? 0x40 : 0) | (type << 2)], addEmulationPrevention(rbsp)]);
}

function writeVui(bits, { frameRate, hrd }) {
  bits
    .bit(1)
    .bits(32, 1001)
    .bits(32, Math.round(frameRate * 1001))
    .bit(1)
    .bit(hrd);
  if (hrd)
    bits.ue(1).bits(8, 0).ue(999).ue(1999).bit(0).ue(2999).ue(1999).bit(1).bits(5, 23).bits(5, 15).bits(5, 7).bit(0);
  bits.ue(8);
}

export function writeSps(sequence) {
  const { width, height, chroma, bitDepth, references, frameRate, temporalLayers, spatial } = sequence;
  const rateCode = FRAME_RATES.includes(frameRate) ? FRAME_RATES.indexOf(frameRate) : 4;
  const level = width * height > 2592 * 1944 ? 0x60 : width * height > 1920 * 1088 ? 0x50 : 0x40;
  const bits = new BitWriter().bits(8, sequence.profile).bits(8, level + (chroma === '4:2:2' ? 2 : 0));
  bits
    .bit(sequence.lowDelay)
    .bits(16, width - 1)
    .bits(16, height - 1);
  bits
    .bits(2, chroma === '4:2:0' ? 1 : 2)
    .bits(2, (bitDepth - 8) / 2)
    .bits(3, references)
    .bits(3, rateCode);
  bits.bit(sequence.ctuLog2 === 7);
  for (const tool of ['tiles', 'wpp', 'sao', 'alf', 'roi']) bits.bit(sequence[tool]);
  bits.bit(temporalLayers > 1);
  if (temporalLayers > 1) bits.bits(2, temporalLayers - 2);
  bits.bit(spatial);
  if (spatial) bits.bits(3, SVC_RATIOS.indexOf(spatial.ratio)).bit(spatial.interLayer);
  if (rateCode === 4) writeVui(bits.bit(1), sequence);
  return bits.trailingBits().toBytes();
}

const signed = (bits, count, value) => bits.bits(count, Math.abs(value)).bit(value < 0);

/** A flag, then the value unless it is null. */
function optional(bits, value, write) {
  bits.bit(value !== null);
  if (value !== null) write(value);
}

function writeReferences(bits, { retired, rps, alsoRetired, highPrecision, filter }) {
  bits.bits(5, retired).bit(rps.isNew).bits(6, rps.index);
  for (const [index, delta] of rps.isNew ? rps.deltas.entries() : []) {
    if (index === 2) bits.bit(delta < 0);
    bits.bits(6, Math.abs(delta));
  }
  bits.bits(3, alsoRetired.length);
  for (const delta of alsoRetired) bits.bits(6, delta);
  bits.bit(highPrecision).bit(filter === 'switchable');
  if (filter !== 'switchable') bits.bits(3, FILTER_BY_INTERP_FILTER.indexOf(filter));
}

function writeAlf(bits, alf) {
  const { luma = [], starts = luma.map((_, index) => index), chroma = [null, null] } = alf ?? {};
  bits
    .bit(luma.length > 0)
    .bit(chroma[0])
    .bit(chroma[1]);
  if (luma.length > 0) bits.bits(4, luma.length - 1);
  for (const [index, taps] of [...luma, ...chroma].entries()) {
    if (index > 0 && index < luma.length && luma.length < 16) bits.bits(4, starts[index] - starts[index - 1]);
    if (!taps) continue;
    const outer = taps.slice(0, 9);
    for (const tap of outer) bits.se(tap);
    bits.se(taps[9] - 64 + 2 * outer.reduce((sum, tap) => sum + tap));
  }
}

function writeSegmentation(bits, segmentation, probs) {
  bits.bit(segmentation);
  if (!segmentation) return;
  const { treeProbs, predictionProbs, features, absolute } = segmentation;
  const writeProbs = (values, start) => {
    bits.bit(values);
    if (values) probs.set(values, start);
    for (const value of values ?? []) optional(bits, value === 255 ? null : value, () => bits.bits(8, value));
  };
  writeProbs(treeProbs, T.SEGMENT_TREE_PROBS);
  if (treeProbs) writeProbs(predictionProbs, T.SEGMENT_PRED_PROBS);
  bits.bit(features);
  if (!features) return;
  bits.bit(absolute);
  for (const { qIndex = null, filterLevel = null, ref = null, skip = false } of features) {
    optional(bits, qIndex, () => signed(bits, SEGMENT_FEATURE_BITS[0], qIndex));
    optional(bits, filterLevel, () => signed(bits, SEGMENT_FEATURE_BITS[1], filterLevel));
    optional(bits, ref, () => bits.bits(SEGMENT_FEATURE_BITS[2], ref));
    bits.bit(skip);
  }
}

/** The least and greatest tile_cols_log2. */
export function tileColumnRange(ctuColumns) {
  return [65, 8].map((bound) => [0, 1, 2, 3, 4, 5].find((log2) => ctuColumns >> log2 < bound));
}

function writeTileLayout(bits, { tileColumnsLog2, tileRowsLog2 }, ctuColumns) {
  const [least, greatest] = tileColumnRange(ctuColumns);
  for (let log2 = least; log2 < Math.min(tileColumnsLog2 + 1, greatest); log2++) bits.bit(log2 < tileColumnsLog2);
  bits.bit(tileRowsLog2 > 0);
  if (tileRowsLog2 > 0) bits.bit(tileRowsLog2 - 1);
}

function writeSubexp(coder, value) {
  const bound = [16, 32, 64].findIndex((limit) => value < limit);
  if (bound >= 0) {
    coder.literal(bound + 1, (2 << bound) - 2);
    coder.literal(bound === 2 ? 5 : 4, value - 16 * bound);
    return;
  }
  coder.literal(3, 7);
  if (value < 129) coder.literal(7, value - 64);
  else coder.literal(8, value + 1);
}

/** Moves `probs` to the values of `wanted` wherever the syntax allows. */
function writeProbabilities(coder, sequence, header, probs, wanted) {
  const each = (start, count, write) => {
    for (let at = start; at < start + count; at++) {
      coder.write(wanted[at] !== probs[at], 252);
      if (wanted[at] !== probs[at]) write(at);
    }
  };
  const update = (start, count) =>
    each(start, count, (at) => {
      let code = 0;
      while (code < 254 && invRemapProb(code, probs[at]) !== wanted[at]) code++;
      writeSubexp(coder, code);
      probs[at] = invRemapProb(code, probs[at]);
    });
  const replace = (start, count) =>
    each(start, count, (at) => {
      coder.literal(7, wanted[at] >> 1);
      probs[at] = wanted[at] | 1;
    });
  const { txMode, referenceMode, alfPlanes } = header;

  coder.literal(2, Math.min(txMode, 3));
  if (txMode >= 3) coder.even(txMode - 3);
  for (const [row, bins] of txMode === 4 ? [1, 1, 2, 2, 3, 3].entries() : []) update(T.TX_PROBS + 3 * row, bins);
  for (let txSize = 0; txSize <= Math.min(txMode, 3); txSize++) {
    const start = T.COEF_PROBS + 396 * txSize;
    const changes = probs.subarray(start, start + 396).some((prob, at) => prob !== wanted[start + at]);
    coder.even(changes);
    if (changes) update(start, 396);
  }
  update(T.SKIP_PROBS, 3);
  for (const plane of [0, 1, 2]) if (alfPlanes[plane]) update(T.ALF_PROBS + 4 * plane, 4);
  if (!header.inter) return;
  update(T.MODE_PROBS, 21);
  if (header.filter === 'switchable') update(T.FILTER_PROBS, 15);
  update(T.INTER_PROBS, 4);
  if (sequence.references >= 3) coder.even(referenceMode !== 'single');
  if (referenceMode !== 'single') coder.even(referenceMode === 'select');
  if (referenceMode === 'select') update(T.COMP_INTER_PROBS, 5);
  if (referenceMode !== 'compound') update(T.SINGLE_REF_PROBS, 20);
  for (let row = 0; row < 5 && referenceMode !== 'single'; row++) update(T.COMP_REF_PROBS + 3 * row, COMP_REF_UPDATES);
  update(T.INTER_PARTITION_PROBS, 60);
  update(T.DQP_PROBS, 14);
  replace(T.MV_JOINT_PROBS, 3);
  for (const [start, count] of [
    [T.MV_SIGN, 22],
    [T.MV_CLASS0_FR, 9],
    [T.MV_CLASS0_HP, header.highPrecision ? 2 : 0],
  ]) {
    for (const component of [T.MV_VERTICAL_PROBS, T.MV_HORIZONTAL_PROBS]) replace(component + start, count);
  }
}

export function writePps({ sequence, columns, ctuColumns, probs }, header, wantedProbs) {
  const { region, dqpLog2, levelDeltas } = header;
  const bits = new BitWriter().bits(8, header.poc & 255);
  if (sequence.temporalLayers > 1) bits.bits(3, header.temporalLayer);
  if (sequence.spatial?.interLayer && sequence.roi) bits.bit(region);
  if (region)
    bits.bits(16, region.top * columns + region.left).bits(16, (region.bottom - 1) * columns + region.right - 1);
  bits.bit(header.inter);
  if (!sequence.roi) optional(bits, dqpLog2, () => bits.bits(3, sequence.ctuLog2 - dqpLog2));
  if (header.inter) writeReferences(bits, header);
  bits.bits(6, header.filterLevel).bits(3, header.sharpness).bit(levelDeltas);
  if (levelDeltas) bits.bit(levelDeltas.length > 0);
  for (const delta of levelDeltas ?? []) optional(bits, delta, () => signed(bits, 6, delta));
  if (sequence.sao) for (const enabled of header.sao) bits.bit(enabled);
  if (sequence.alf) writeAlf(bits, header.alf);
  bits.bits(8, header.qIndex);
  for (const delta of header.qDeltas) optional(bits, delta || null, () => signed(bits, 4, delta));
  if (sequence.roi) writeSegmentation(bits, header.segmentation, probs);
  if (sequence.tiles) writeTileLayout(bits, header, ctuColumns);
  const coder = new BoolEncoder();
  writeProbabilities(coder, sequence, header, probs, wantedProbs);
  return concatBytes([bits.alignWithZeros().toBytes(), coder.finish(), [0x80]]);
}
