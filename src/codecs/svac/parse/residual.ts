// Walks a block's transform blocks (5.1.3.2), reading their coefficients and passing them to the plan.
import { chromaTransformSize } from '../pixel-readings.ts';
import type { PlanWriter } from '../planning/plan-writer.ts';
import { readTokens, scanForMode } from './coefficients.ts';
import type { Cursor } from './cursor.ts';
import { quarterMode } from './intra-modes.ts';
import { COEF_PROBS, COEF_SET_SIZE } from './probabilities.ts';
import { SCAN_DEFAULT } from './scan-tables.ts';

// Positions here count 4×4 samples. A context word has a bit for each along 64 samples of a plane.
const WORD_LOG2 = 4;
const WORD_MASK = 15;
/** Enough words for a plane of the widest picture, and for one of the tallest CTU. */
const ABOVE_WORDS = 128;
const LEFT_WORDS = 2;

/** `count` bits from the one for `position`. */
const span = (position: number, count: number): number => ((1 << count) - 1) << (position & WORD_MASK);

/** The `lumaModes` of an inter block. */
export const INTER = -1;

export class ResidualReader {
  private readonly cursor: Cursor;
  private readonly writer: PlanWriter;
  /** AboveNonzeroContext and LeftNonzeroContext, by plane. */
  private readonly above = new Int32Array(3 * ABOVE_WORDS);
  private readonly left = new Int32Array(3 * LEFT_WORDS);
  private chromaShiftY = 1;

  // The block being walked.
  private coded = false;
  private lumaModes = INTER;
  private chromaMode = 0;
  private qIndex = 0;

  constructor(cursor: Cursor, writer: PlanWriter) {
    this.cursor = cursor;
    this.writer = writer;
  }

  beginTile(): void {
    this.chromaShiftY = this.cursor.header.geometry.format.chroma === '4:2:0' ? 1 : 0;
    this.above.fill(0);
    this.writer.coefficients.reserve(1024);
  }

  beginCtuRow(): void {
    this.left.fill(0);
  }

  /** A skipped block has no coefficients for its neighbours' contexts. */
  skip(): void {
    const { above, left, chromaShiftY } = this;
    const { column, row, columns, rows } = this.cursor;
    for (let x = 2 * column; x < 2 * (column + columns); x += 16)
      above[x >> WORD_LOG2] &= ~span(x, 2 * Math.min(columns, 8));
    const across = ~span(column, columns);
    above[ABOVE_WORDS + (column >> WORD_LOG2)] &= across;
    above[2 * ABOVE_WORDS + (column >> WORD_LOG2)] &= across;
    for (let y = 2 * row; y < 2 * (row + rows); y += 16) {
      const height = 2 * Math.min(rows, 8);
      left[(y >> WORD_LOG2) & 1] &= ~span(y, height);
      const down = ~span(y >> chromaShiftY, height >> chromaShiftY);
      const word = (y >> (chromaShiftY + WORD_LOG2)) & 1;
      left[LEFT_WORDS + word] &= down;
      left[2 * LEFT_WORDS + word] &= down;
    }
  }

  /** Reads the block's coefficients if it is `coded`. An intra block is predicted either way. */
  read(coded: boolean, txSize: number, lumaModes: number, chromaMode: number, qIndex: number): void {
    const { columns, rows } = this.cursor;
    this.coded = coded;
    this.lumaModes = lumaModes;
    this.chromaMode = chromaMode;
    this.qIndex = qIndex;
    const chromaTxSize = chromaTransformSize(txSize, columns * 8, rows * 8, this.chromaShiftY);
    for (let plane = 0; plane < 3; plane++) {
      for (let down = 0; down < rows; down += 8) {
        for (let across = 0; across < columns; across += 8) {
          this.readUnit(plane, across, down, plane === 0 ? txSize : chromaTxSize);
        }
      }
    }
  }

  /** One plane of the 64×64 unit that starts so many cells into the block. */
  private readUnit(plane: number, across: number, down: number, txSize: number): void {
    const { cursor, writer, above, left, lumaModes } = this;
    const { bits, probs, tile, plans } = cursor;
    const scaleX = plane === 0 ? 1 : 0;
    const scaleY = plane === 0 ? 1 : 1 - this.chromaShiftY;
    const column = cursor.column + across;
    const row = cursor.row + down;
    const right = Math.min(column + Math.min(cursor.columns, 8), tile.right) << scaleX;
    const bottom = Math.min(row + Math.min(cursor.rows, 8), tile.bottom) << scaleY;
    const side = 1 << txSize;
    const inter = lumaModes === INTER;
    const set = COEF_PROBS + (txSize * 4 + (plane === 0 ? 0 : 2) + (inter ? 1 : 0)) * COEF_SET_SIZE;
    const aboveWord = plane * ABOVE_WORDS + ((column << scaleX) >> WORD_LOG2);
    const leftWord = plane * LEFT_WORDS + (((row << scaleY) >> WORD_LOG2) & 1);

    for (let y = row << scaleY; y < bottom; y += side) {
      // Bits beyond the picture stay 0.
      const leftBits = span(y, Math.min(side, bottom - y));
      for (let x = column << scaleX; x < right; x += side) {
        const ownMode = plane === 0 && !inter;
        const mode = ownMode ? quarterMode(lumaModes, 2 * (y & 1) + (x & 1)) : this.chromaMode;
        let count = 0;
        if (this.coded) {
          const aboveBits = span(x, Math.min(side, right - x));
          const at = set + (above[aboveWord] & aboveBits ? 3 : 0) + (left[leftWord] & leftBits ? 3 : 0);
          if (bits.read(probs[at]) === 1) {
            const scan = ownMode ? scanForMode(mode, txSize) : SCAN_DEFAULT;
            count = readTokens(bits, probs, set, at, txSize, scan, writer.coefficients);
            above[aboveWord] |= aboveBits;
            left[leftWord] |= leftBits;
          } else {
            above[aboveWord] &= ~aboveBits;
            left[leftWord] &= ~leftBits;
          }
        }
        if (!plans) continue;
        if (!inter) writer.intraTransform(plane, x * 4, y * 4, txSize, mode, this.qIndex, count);
        else if (count > 0) writer.residual(plane, x * 4, y * 4, txSize, this.qIndex, count);
      }
    }
  }
}
