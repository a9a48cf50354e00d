// Writes a block's transform blocks as tokens (5.3.6.2, 5.4.2.3).
import { EXTRA_BIT_PROBS, PARETO_PROBS } from '../../../src/codecs/svac/parse/coefficient-tables.ts';
import { contextNeighbours, scanForMode } from '../../../src/codecs/svac/parse/coefficients.ts';
import { COEF_PROBS } from '../../../src/codecs/svac/parse/probabilities.ts';
import { SCANS } from '../../../src/codecs/svac/parse/scan-tables.ts';
import { TOKEN_TREE } from '../../../src/codecs/svac/parse/syntax.ts';
import { chromaTransformSize } from '../../../src/codecs/svac/pixel-readings.ts';
import { COEFFICIENT_LEVEL_SHIFT } from '../../../src/codecs/svac/plan.ts';
import { pathTo } from './bool-encoder.js';

const TOKEN_BASES = [0, 1, 2, 3, 4, 5, 7, 11, 19, 35, 67];
export const MAX_LEVEL = 67 + 2 ** 14 - 1;
const ENERGY = [0, 1, 2, 3, 3, 4, 4, 5, 5, 5, 5];
const TOKEN_PATHS = TOKEN_BASES.map((_, token) => pathTo(TOKEN_TREE, token));
const BANDS_4X4 = [0, 1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 5];
const BANDS = [0, 1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4];

const tokenOf = (level) => TOKEN_BASES.findLastIndex((base) => Math.abs(level) >= base);

function writeLevel(coder, level, at) {
  const token = tokenOf(level);
  coder.coded(token > 1, at);
  for (const [node, bit] of TOKEN_PATHS[token]) coder.write(bit, PARETO_PROBS[8 * (coder.probs[at] - 1) + node]);
  const extra = Math.abs(level) - TOKEN_BASES[token];
  const probs = EXTRA_BIT_PROBS[token - 5] ?? [];
  for (const [index, prob] of probs.entries()) coder.write((extra >> (probs.length - 1 - index)) & 1, prob);
  coder.even(level < 0);
}

/** Returns the positions of the levels that are not zero, in coding order. */
function writeTokens(coder, levels, set, firstContext, txSize, scan) {
  const positions = SCANS[txSize][scan];
  const end = levels ? positions.findLastIndex((position) => levels[position] !== 0) + 1 : 0;
  const energyAt = (position) => ENERGY[tokenOf(levels[position])];
  for (let index = 0; index <= Math.min(end, positions.length - 1); index++) {
    let context = firstContext;
    if (index > 0) {
      const [a, b] = contextNeighbours(positions[index], txSize, scan);
      context = 6 * ((txSize === 0 ? BANDS_4X4 : BANDS)[index] ?? 5) - 3 + ((1 + energyAt(a) + energyAt(b)) >> 1);
    }
    const at = set + 3 * context;
    if (index === 0 || levels[positions[index - 1]] !== 0) coder.coded(index < end, at);
    if (index === end) break;
    const level = levels[positions[index]];
    if (Math.abs(level) > MAX_LEVEL) throw new Error(`no token holds a level of ${level}`);
    coder.coded(level !== 0, at + 1);
    if (level !== 0) writeLevel(coder, level, at + 2);
  }
  return positions.slice(0, end).filter((position) => levels[position] !== 0);
}

/** The transform blocks of one plane that start inside the picture, in coding order (5.1.3.2). */
function* transformBlocks(tile, block, shiftX, shiftY, size) {
  const right = Math.min(block.x + Math.max(block.width, 8), tile.right);
  const bottom = Math.min(block.y + Math.max(block.height, 8), tile.bottom);
  for (let top = block.y; top < bottom; top += 64) {
    for (let left = block.x; left < right; left += 64) {
      for (let y = top >> shiftY; y < Math.min(top + 64, bottom) >> shiftY; y += size) {
        for (let x = left >> shiftX; x < Math.min(left + 64, right) >> shiftX; x += size) yield [x, y];
      }
    }
  }
}

const areaKey = (x, y) => y * 4096 + x / 4;

function writePlane(tile, block, plane, isPlanned) {
  const { coder, writer, layer } = tile;
  const { ref, qIndex } = block;
  const chromaShiftY = layer.format.chroma === '4:2:0' ? 1 : 0;
  const [shiftX, shiftY] = plane === 0 ? [0, 0] : [1, chromaShiftY];
  const chromaTxSize = chromaTransformSize(
    block.txSize,
    Math.max(block.width, 8),
    Math.max(block.height, 8),
    chromaShiftY,
  );
  const txSize = plane === 0 ? block.txSize : chromaTxSize;
  const set = COEF_PROBS + 99 * (4 * txSize + 2 * (plane > 0) + (ref > 0));
  const hasLevels = tile.hasLevels[plane];

  for (const [x, y] of transformBlocks(tile, block, shiftX, shiftY, 4 << txSize)) {
    const along = Array.from({ length: 1 << txSize }, (_, index) => 4 * index);
    const xs = along.map((offset) => x + offset).filter((left) => left < tile.right >> shiftX);
    const ys = along.map((offset) => y + offset).filter((top) => top < tile.bottom >> shiftY);
    let mode = -1;
    if (!ref) mode = plane === 0 ? block.modes[((y & 4) >> 1) + ((x & 4) >> 2)] : block.chromaMode;
    const levels = tile.decisions.levels({ plane, x, y, txSize, mode, qIndex, block });
    let positions = [];
    if (!block.skip) {
      const above = xs.some((left) => hasLevels.has(areaKey(left, y - 4)));
      const left = ys.some((top) => hasLevels.has(areaKey(x - 4, top)));
      positions = writeTokens(
        coder,
        levels,
        set,
        above + left,
        txSize,
        plane === 0 && !ref ? scanForMode(mode, txSize) : 0,
      );
    }
    for (const top of positions.length > 0 ? ys : []) for (const left of xs) hasLevels.add(areaKey(left, top));
    if (!isPlanned) continue;
    const { words, length } = writer.coefficients;
    words.set(
      positions.map((position) => (levels[position] << COEFFICIENT_LEVEL_SHIFT) | position),
      length,
    );
    if (!ref) writer.intraTransform(plane, x, y, txSize, mode, qIndex, positions.length);
    else if (positions.length > 0) writer.residual(plane, x, y, txSize, qIndex, positions.length);
  }
}

export function writeResidual(tile, block, isPlanned) {
  if (block.skip && block.ref) return;
  for (let plane = 0; plane < 3; plane++) writePlane(tile, block, plane, isPlanned);
}
