// Writes block() of table 22, and plans the block as the decoder should.
import { CHROMA_MODES, mostProbableModes } from '../../../src/codecs/svac/parse/intra-modes.ts';
import * as T from '../../../src/codecs/svac/parse/probabilities.ts';
import { SEGMENT_TREE } from '../../../src/codecs/svac/parse/syntax.ts';
import { blockInfo, motionInfo, packVector } from '../../../src/codecs/svac/planning/plan-writer.ts';
import { CHROMA_MODE_FOLLOWS_FLAG, REM_INTRA_MODE_BITS } from '../../../src/codecs/svac/readings.ts';
import { blockCandidates } from './candidates.js';
import { codedQuarters, writeMotion } from './motion.js';
import { writeResidual } from './residual.js';

const [DC, TM] = [0, 1];
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** The five chroma modes that can go with a luma mode; the luma mode itself is the last. */
export function reachableChromaModes(lumaMode) {
  return [...Array.from(CHROMA_MODES, (mode) => (mode === lumaMode ? TM : mode)), lumaMode];
}

/** Indices of the 8×8 cells that a block covers inside the picture. */
function cellsOf(tile, { x, y, width, height }) {
  const cells = [];
  for (let top = y; top < Math.min(y + height, tile.bottom); top += 8) {
    for (let left = x; left < Math.min(x + width, tile.right); left += 8) {
      cells.push((top / 8) * tile.layer.columns + left / 8);
    }
  }
  return cells;
}

/** Returns the features of the block's segment. */
function writeSegment(tile, block, wanted = 0) {
  const { coder, header, layer } = tile;
  if (!header.segmentation) return {};
  const { treeProbs, predictionProbs } = header.segmentation;
  const cells = cellsOf(tile, block);
  const predicted = Math.min(...cells.map((cell) => layer.segments[cell]));
  if (treeProbs && predictionProbs && header.inter) {
    block.segmentPredicted = wanted === predicted;
    const context = [block.above, block.left].filter((other) => other?.segmentPredicted).length;
    coder.coded(block.segmentPredicted, T.SEGMENT_PRED_PROBS + context);
  }
  if (!treeProbs || block.segmentPredicted) return layer.features[predicted];
  coder.tree(SEGMENT_TREE, wanted, T.SEGMENT_TREE_PROBS);
  for (const cell of cells) layer.segments[cell] = wanted;
  return layer.features[wanted];
}

function withFeature(layer, value, data, max) {
  return data === undefined ? value : clamp(data + (layer.absoluteFeatures ? 0 : value), 0, max);
}

function interContext({ above, left }) {
  if (above && left) return !above.ref && !left.ref ? 3 : +(!above.ref || !left.ref);
  return above || left ? 2 * !(above ?? left).ref : 0;
}

function writeTxSize({ coder, header }, block, wanted) {
  const { above, left, maxTxSize } = block;
  if (header.txMode < 4 || maxTxSize === 0 || (block.skip && block.ref)) return Math.min(maxTxSize, header.txMode);
  const sizeOf = (other) => (other && !other.skip ? other.txSize : maxTxSize);
  const context = +(sizeOf(above ?? left) + sizeOf(left ?? above) > maxTxSize);
  const txSize = Math.min(wanted ?? maxTxSize, maxTxSize);
  coder.unary(txSize, maxTxSize, T.TX_PROBS + 6 * (maxTxSize - 1) + 3 * context);
  return txSize;
}

function writeLumaMode(coder, mode, above, left) {
  const list = mostProbableModes(Math.min(above, left), Math.max(above, left));
  const context = list.pop();
  const index = list.indexOf(mode);
  coder.coded(index >= 0, T.MPM_PROBS + context);
  if (index < 0) coder.literal(REM_INTRA_MODE_BITS, mode - list.filter((other) => other < mode).length);
  else coder.even(index > 0);
  if (index > 0) coder.literal(2, index - 1);
}

function writeIntraModes({ coder }, block, { modes = [DC], chromaMode }) {
  block.modes = [];
  for (const [quarter, ...repeats] of codedQuarters(block)) {
    const mode = modes[quarter] ?? modes[0];
    const above = quarter >= 2 ? block.modes[quarter - 2] : block.above?.modes?.[quarter + 2];
    const left = quarter % 2 ? block.modes[quarter - 1] : block.left?.modes?.[quarter + 1];
    writeLumaMode(coder, mode, above ?? DC, left ?? DC);
    for (const each of [quarter, ...repeats]) block.modes[each] = mode;
  }
  const choices = reachableChromaModes(block.modes[3]);
  const index = choices.includes(chromaMode) ? choices.indexOf(chromaMode) : 4;
  coder.coded(index < 4 ? CHROMA_MODE_FOLLOWS_FLAG : 1 - CHROMA_MODE_FOLLOWS_FLAG, T.UV_FOLLOW_PROB);
  if (index < 4) coder.literal(2, index);
  block.chromaMode = choices[index];
}

function writeDeltaQp(tile, wanted = tile.qIndex) {
  const { coder } = tile;
  const delta = wanted - tile.qIndex;
  coder.unary(Math.abs(delta), 7, T.DQP_PROBS + (tile.lastDqp === 0 ? 0 : 7));
  if (Math.abs(delta) >= 7) coder.expGolomb(Math.abs(delta) - 7);
  if (delta !== 0) coder.even(delta > 0);
  Object.assign(tile, { qIndex: wanted, lastDqp: delta, awaitsDqp: false });
}

function filterLevelOf({ header, layer }, block, features) {
  const level = withFeature(layer, header.filterLevel, features.filterLevel, 63);
  if (!header.levelDeltas) return level;
  const delta = layer.refDeltas[block.ref] + (block.ref ? layer.modeDeltas[block.mvMode === 'zero' ? 0 : 1] : 0);
  return clamp(level + delta * (header.filterLevel >= 32 ? 2 : 1), 0, 63);
}

/** Reference `n` is in slot `n`. Returns false where the enlarged base layer takes the block's place. */
function planBlock(tile, block, features) {
  const { writer, header } = tile;
  const { x, y, ref, secondRef } = block;
  const [width, height] = [Math.max(block.width, 8), Math.max(block.height, 8)];
  const { left, top, right, bottom } = header.region ?? {};
  if (x >= 8 * right || x + width <= 8 * left || y >= 8 * bottom || y + height <= 8 * top) {
    writer.copyArea(x, y, x + width, y + height, 2);
    return false;
  }
  const info = blockInfo(filterLevelOf(tile, block, features), block.txSize, block.skip);
  if (!ref) {
    writer.intraBlock(x, y, width, height, info);
    return true;
  }
  const interInfo = info | motionInfo(block.filter, ref, secondRef ?? -1);
  const vectors = Int32Array.from({ length: 8 }, (_, at) => packVector(...(block.vectors[at & 3][at >> 2] ?? [0, 0])));
  if (block.isSplit) writer.splitBlock(x, y, interInfo, vectors);
  else writer.interBlock(x, y, width, height, interInfo, vectors[3], vectors[7]);
  return true;
}

/** A segment's features and the picture's modes overrule the decision. */
export function writeBlock(tile, area) {
  const { coder, header, layer } = tile;
  const { x, y, width, height } = area;
  const maxTxSize = Math.min(Math.log2(Math.min(width, height)) - 2, 3);
  const [above, left] = [tile.blockAt(x, y - 1), tile.blockAt(x - 1, y)];
  const block = { ...area, maxTxSize, isSplit: width < 8 || height < 8, above, left };
  const candidates = (reference) => blockCandidates(tile, block, reference + 1);
  const decision = tile.decisions.block({ ...area, maxTxSize, qIndex: tile.qIndex, candidates });

  const features = writeSegment(tile, block, decision.segment);
  block.skip = Boolean(features.skip || decision.skip);
  if (!features.skip) coder.coded(block.skip, T.SKIP_PROBS + [above, left].filter((other) => other?.skip).length);
  block.ref = header.inter ? (features.ref ?? (decision.reference ?? -1) + 1) : 0;
  if (header.inter && features.ref === undefined) coder.coded(block.ref > 0, T.INTER_PROBS + interContext(block));
  block.txSize = writeTxSize(tile, block, decision.txSize);
  if (block.ref) writeMotion(tile, block, decision, features);
  else writeIntraModes(tile, block, decision);
  if (header.dqpLog2 && tile.awaitsDqp && !block.skip) writeDeltaQp(tile, decision.qIndex);
  block.qIndex = withFeature(layer, tile.qIndex, features.qIndex, 255);

  Object.assign(block, { above: undefined, left: undefined });
  for (const cell of cellsOf(tile, block)) tile.blocks[cell] = block;
  writeResidual(tile, block, planBlock(tile, block, features));
}
