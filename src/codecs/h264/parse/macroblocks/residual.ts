// residual() (7.3.5.3): walks a macroblock's blocks, keeping the counts of coefficients beside the next one.
import { blockColumn, blockRow } from '../../blocks.ts';
import { INDEX_CHROMA, INDEX_CHROMA_DC, INDEX_LUMA, INDEX_LUMA_DC } from '../../plan.ts';
import { codedBlockFlag, readCabacBlock } from '../cabac/residual-block.ts';
import { readCavlcBlock } from '../cavlc/residual-block.ts';
import { readQp } from './elements.ts';
import { CHROMA_AC, CHROMA_DC, CHROMA_DC_422, LUMA_4X4, LUMA_8X8, LUMA_8X8_PART, LUMA_AC, LUMA_DC } from './scans.ts';
import * as S from './state.ts';
import { mb, records, slice } from './state.ts';

/**
 * Reads mb_qp_delta and the coefficients that the macroblock's `flags` call for, and completes its record.
 * Returns a bit for each luma block that has coefficients.
 */
export function readResidual(flags: number): number {
  const pattern = (flags >> S.PATTERN_SHIFT) & 63;
  records[mb.here + S.FLAGS] = flags;
  S.fillCounts(0);
  if (pattern === 0 && (flags & S.IS_WHOLE_INTRA) === 0) {
    mb.qpDelta = 0;
    return 0;
  }
  readQp();
  // To CABAC, a block that is not available is coded for an intra macroblock and empty for an inter one.
  const countMask = slice.cabac && (flags & (S.IS_NXN | S.IS_WHOLE_INTRA)) === 0 ? S.NO_COUNT - 1 : 255;
  let codedBlocks = 0;
  if (flags & S.IS_WHOLE_INTRA) readDc(0, LUMA_DC, INDEX_LUMA_DC, countMask);
  if (pattern & 15) {
    if (slice.cabac && flags & S.HAS_8X8_TRANSFORM) codedBlocks = readWhole8x8Blocks(pattern);
    else codedBlocks = readLuma(flags, countMask);
  }
  if (pattern >= 16) {
    const kind = slice.chromaRows === 2 ? CHROMA_DC : CHROMA_DC_422;
    for (let plane = 1; plane < 3; plane++) readDc(plane, kind, INDEX_CHROMA_DC + 8 * (plane - 1), countMask);
    if (pattern >= 32) for (let plane = 1; plane < 3; plane++) readChromaAc(plane, countMask);
  }
  return codedBlocks;
}

function readBlock(kind: number, firstIndex: number, left: number, above: number): number {
  if (!slice.cabac) return readCavlcBlock(kind, firstIndex, left + above);
  return codedBlockFlag(kind, left, above) ? readCabacBlock(kind, firstIndex) : 0;
}

function dcCount(record: number, plane: number, edge: number): number {
  if (!slice.cabac) return records[record + edge] & 255;
  return record === S.NOWHERE ? S.NO_COUNT : (records[record + S.FLAGS] >> (S.DC_CODED_SHIFT + plane)) & 1;
}

function readDc(plane: number, kind: number, firstIndex: number, countMask: number): void {
  const left = dcCount(mb.left, plane, S.RIGHT_COUNTS) & countMask;
  const above = dcCount(mb.above, plane, S.BOTTOM_COUNTS) & countMask;
  if (readBlock(kind, firstIndex, left, above) > 0) records[mb.here + S.FLAGS] |= 1 << (S.DC_CODED_SHIFT + plane);
}

function withByte(word: number, shift: number, byte: number): number {
  return (word & ~(255 << shift)) | (byte << shift);
}

function readWhole8x8Blocks(pattern: number): number {
  let codedBlocks = 0;
  for (let remaining = pattern & 15; remaining !== 0; remaining &= remaining - 1) {
    const quadrant = 31 - Math.clz32(remaining & (0 - remaining));
    readCabacBlock(LUMA_8X8, INDEX_LUMA + 64 * quadrant);
    codedBlocks |= 15 << (4 * quadrant);
  }
  const lastQuadrant = ((pattern >> 3) & 1) * 0x01010000;
  records[mb.here + S.RIGHT_COUNTS] = (((pattern >> 1) & 1) * 0x0101) | lastQuadrant;
  records[mb.here + S.BOTTOM_COUNTS] = (((pattern >> 2) & 1) * 0x0101) | lastQuadrant;
  return codedBlocks;
}

function readLuma(flags: number, countMask: number): number {
  const interleaved = (flags & S.HAS_8X8_TRANSFORM) !== 0;
  const kind = flags & S.IS_WHOLE_INTRA ? LUMA_AC : LUMA_4X4;
  let left = records[mb.left + S.RIGHT_COUNTS];
  let above = records[mb.above + S.BOTTOM_COUNTS];
  let codedBlocks = 0;
  for (let first = 0; first < 16; first += 4) {
    if (((flags >> (S.PATTERN_SHIFT + (first >> 2))) & 1) === 0) {
      left &= ~(0xffff << (8 * blockRow(first)));
      above &= ~(0xffff << (8 * blockColumn(first)));
      continue;
    }
    for (let block = first; block < first + 4; block++) {
      const row = 8 * blockRow(block);
      const column = 8 * blockColumn(block);
      const count = readBlock(
        interleaved ? LUMA_8X8_PART + block - first : kind,
        INDEX_LUMA + 16 * (interleaved ? first : block),
        (left >> row) & countMask,
        (above >> column) & countMask,
      );
      left = withByte(left, row, count);
      above = withByte(above, column, count);
      if (count > 0) codedBlocks |= interleaved ? 15 << first : 1 << block;
    }
  }
  records[mb.here + S.RIGHT_COUNTS] = left;
  records[mb.here + S.BOTTOM_COUNTS] = above;
  return codedBlocks;
}

function readChromaAc(plane: number, countMask: number): void {
  let left = records[mb.left + S.RIGHT_COUNTS + plane];
  let above = records[mb.above + S.BOTTOM_COUNTS + plane];
  for (let block = 0; block < 2 * slice.chromaRows; block++) {
    const row = 8 * (block >> 1);
    const column = 8 * (block & 1);
    const firstIndex = INDEX_CHROMA + 128 * (plane - 1) + 16 * block;
    const count = readBlock(CHROMA_AC, firstIndex, (left >> row) & countMask, (above >> column) & countMask);
    left = withByte(left, row, count);
    above = withByte(above, column, count);
  }
  records[mb.here + S.RIGHT_COUNTS + plane] = left;
  records[mb.here + S.BOTTOM_COUNTS + plane] = above;
}
