// Writes a picture's tiles: the CTUs' filter parameters and their coding trees (tables 17 and 21).
import * as T from '../../../src/codecs/svac/parse/probabilities.ts';
import { SAO_BAND, SAO_EDGE } from '../../../src/codecs/svac/plan.ts';
import { saoParameters } from '../../../src/codecs/svac/planning/plan-writer.ts';
import { ALF_FLAG_FOR_DISABLED_PLANES, WPP_ROW_RESTARTS_QUANTISER } from '../../../src/codecs/svac/readings.ts';
import { BitWriter, concatBytes } from '../bit-writer.js';
import { writeBlock } from './blocks.js';
import { BoolEncoder } from './bool-encoder.js';

const [NONE, HORZ, VERT, SPLIT] = [0, 1, 2, 3];
const PLANES = [0, 1, 2];

/** One tile while it is written. Positions are in luma samples. */
class Tile {
  /** For each plane, the 4×4 areas whose transform block has coefficients. */
  hasLevels = PLANES.map(() => new Set());
  filtersByCtu = new Map();
  awaitsDqp = false;

  constructor(picture, left, top, right, bottom) {
    Object.assign(this, picture, { left, top, right, bottom });
    this.restartQuantiser();
  }

  restartQuantiser() {
    this.qIndex = this.header.qIndex;
    this.lastDqp = 0;
  }

  contains(x, y) {
    return x >= this.left && x < this.right && y >= this.top && y < this.bottom;
  }

  /** The block that covers a position, if it is available. */
  blockAt(x, y) {
    return this.contains(x, y) ? this.blocks[(y >> 3) * this.layer.columns + (x >> 3)] : undefined;
  }
}

function writeSao(coder, sao) {
  coder.even(sao);
  if (!sao) return;
  const isEdge = sao.edge !== undefined;
  coder.even(isEdge);
  coder.literal(isEdge ? 2 : 5, sao.edge ?? sao.band);
  for (const [index, offset] of sao.offsets.entries()) {
    if (isEdge && (index === 1 || index === 2)) coder.even(offset !== 0);
    else coder.expGolomb(Math.abs(offset));
    if (!isEdge && offset !== 0) coder.even(offset < 0);
  }
}

function packSao(sao) {
  return sao ? saoParameters(sao.edge === undefined ? SAO_BAND : SAO_EDGE, sao.edge ?? sao.band, sao.offsets) : 0;
}

function writeCtuFilters(tile, x, y) {
  const { coder, header, decisions, layer, writer } = tile;
  const { ctuLog2 } = layer.sequence;
  const ctu = (y >> ctuLog2) * layer.ctuColumns + (x >> ctuLog2);
  const left = x > tile.left ? tile.filtersByCtu.get(ctu - 1) : undefined;
  const above = tile.filtersByCtu.get(ctu - layer.ctuColumns);
  const hasSao = header.sao.some(Boolean);
  const hasAlf = header.alfPlanes.some(Boolean);
  const chosenSao = (hasSao && decisions.sao?.(x, y)) || [];
  const chosenAlf = (hasAlf && decisions.alf?.(x, y)) || [];
  const sao = PLANES.map((plane) => (header.sao[plane] && chosenSao[plane]) || null);
  const own = {
    sao: sao.map(packSao),
    alf: PLANES.map((plane) => +Boolean(header.alfPlanes[plane] && chosenAlf[plane])),
  };
  tile.filtersByCtu.set(ctu, own);

  if (hasSao) {
    const merged = [left, above].find((other) => other?.sao.every((word, plane) => word === own.sao[plane]));
    if (left || above) coder.even(merged);
    if (merged && left && above) coder.even(merged === left);
    for (const plane of merged ? [] : PLANES) if (header.sao[plane]) writeSao(coder, sao[plane]);
  }
  for (const plane of PLANES) {
    if (hasSao || hasAlf) writer.setCtuFilters(ctu, plane, own.sao[plane], own.alf[plane] === 1);
    if (!header.alfPlanes[plane] && !(ALF_FLAG_FOR_DISABLED_PLANES && layer.sequence.alf)) continue;
    let context = 1;
    if (left && above) context = left.alf[plane] && above.alf[plane] ? 3 : left.alf[plane] || above.alf[plane];
    else if (left || above) context = 2 * (left ?? above).alf[plane];
    coder.coded(own.alf[plane], T.ALF_PROBS + 4 * plane + context);
  }
}

function writePartition(tile, x, y, size) {
  const hasCols = size === 8 || x + size / 2 < tile.right;
  const hasRows = size === 8 || y + size / 2 < tile.bottom;
  if (!hasCols && !hasRows) return SPLIT;
  const allowed = hasCols && hasRows ? [NONE, HORZ, VERT, SPLIT] : [hasCols ? HORZ : VERT, SPLIT];
  const partition = tile.decisions.partition(x, y, size, allowed);
  if (!allowed.includes(partition)) throw new Error(`partition ${partition} is not allowed at ${x},${y}`);
  // The text's rule: any narrower block along the edge counts.
  const along = Array.from({ length: size / 8 }, (_, cell) => 8 * cell);
  const above = along.some((offset) => tile.blockAt(x + offset, y - 1)?.width < size);
  const left = along.some((offset) => tile.blockAt(x - 1, y + offset)?.height < size);
  const context = 4 * Math.log2(size / 8) + 2 * left + above;
  const at = (tile.header.inter ? T.INTER_PARTITION_PROBS : T.INTRA_PARTITION_PROBS) + 3 * context;
  const { edgeSplitBin } = tile.layer.sequence;
  if (allowed.length === 4) tile.coder.unary(partition, 3, at);
  else tile.coder.coded(partition === SPLIT ? edgeSplitBin : 1 - edgeSplitBin, at + allowed[0]);
  return partition;
}

function writeTree(tile, x, y, size) {
  const partition = writePartition(tile, x, y, size);
  if (size >= 2 ** tile.header.dqpLog2) tile.awaitsDqp = true;
  const width = partition === VERT || partition === SPLIT ? size / 2 : size;
  const height = partition === HORZ || partition === SPLIT ? size / 2 : size;
  for (let top = y; top < Math.min(y + size, tile.bottom); top += Math.max(height, 8)) {
    for (let left = x; left < Math.min(x + size, tile.right); left += Math.max(width, 8)) {
      if (partition === SPLIT && size > 8) writeTree(tile, left, top, width);
      else writeBlock(tile, { x: left, y: top, width, height });
    }
  }
}

function writeTile(tile, index) {
  const { sequence, probs } = tile.layer;
  const size = 1 << sequence.ctuLog2;
  const parts = [];
  tile.writer.beginTile(tile.left, tile.top, tile.right, tile.bottom);
  tile.coder = new BoolEncoder(probs, tile.counts);
  if (sequence.tiles) tile.coder.expGolomb(index);
  for (let y = tile.top; y < tile.bottom; y += size) {
    for (let x = tile.left; x < tile.right; x += size) {
      writeCtuFilters(tile, x, y);
      writeTree(tile, x, y, size);
    }
    if (!sequence.wpp) continue;
    const row = tile.coder.finish();
    parts.push(new BitWriter().bits(32, row.length).toBytes(), row);
    tile.coder = new BoolEncoder(probs, tile.counts);
    if (WPP_ROW_RESTARTS_QUANTISER) tile.restartQuantiser();
  }
  return concatBytes([...(sequence.wpp ? parts : [tile.coder.finish()]), [0x80]]);
}

/** The RBSP of each tile that is not empty. */
export function writeTiles(picture) {
  const { layer, header } = picture;
  const { ctuLog2 } = layer.sequence;
  const { tileColumnsLog2, tileRowsLog2 } = header;
  const xOf = (column) => Math.min(((column * layer.ctuColumns) >> tileColumnsLog2) << ctuLog2, layer.format.width);
  const yOf = (row) => Math.min(((row * layer.ctuRows) >> tileRowsLog2) << ctuLog2, layer.format.height);
  const tiles = [];
  for (let row = 0; row < 1 << tileRowsLog2; row++) {
    for (let column = 0; column < 1 << tileColumnsLog2 && yOf(row) < yOf(row + 1); column++) {
      const tile = new Tile(picture, xOf(column), yOf(row), xOf(column + 1), yOf(row + 1));
      tiles.push(writeTile(tile, (row << tileColumnsLog2) + column));
    }
  }
  return tiles;
}
