// Scales a macroblock's coefficients and adds their transforms to its prediction (8.5).
import { blockColumn, blockRow } from '../blocks.ts';
import { MAX_COEFFICIENTS, unpackCoefficients } from '../coefficients.ts';
import * as P from '../plan.ts';
import { NORM_ADJUST_4X4, NORM_ADJUST_8X8 } from '../tables.ts';
import { clip, isIntra, type Macroblock, qpOf } from './macroblock.ts';
import { add4x4, add8x8, addDc, hadamard2, hadamard4 } from './transform.ts';

/** Above every coefficient's index. */
const END = P.INDEX_MASK;

/** Reads the coefficients once, in order: luma first, then `addChroma()`. */
export class Residual {
  private readonly mb: Macroblock;
  private readonly block = new Int32Array(64);
  private readonly dc = new Int32Array(16);
  private readonly coefficients = new Int32Array(MAX_COEFFICIENTS + 1);
  private next = 0;

  constructor(mb: Macroblock) {
    this.mb = mb;
  }

  /** Returns whether the macroblock has any coefficient. */
  begin(): boolean {
    const count = unpackCoefficients(this.mb.words, this.mb.data, this.coefficients);
    this.coefficients[count] = END;
    this.next = 0;
    return count > 0;
  }

  addLuma(): void {
    const mask = this.mb.info & P.INFO_TRANSFORM_8X8 ? 12 : 15;
    for (let index = this.nextIndex(); index < P.INDEX_CHROMA_DC; index = this.nextIndex()) {
      const before = this.next;
      this.addLumaBlock(((index - P.INDEX_LUMA) >> 4) & mask);
      // Every turn consumes a coefficient, whatever the plan holds.
      if (this.next === before) this.next++;
    }
  }

  /** `block` is a luma4x4BlkIdx: the first of the four, under an 8×8 transform. */
  addLumaBlock(block: number): void {
    const { info, lumaAt, stride } = this.mb;
    const at = lumaAt + 4 * (blockRow(block) * stride + blockColumn(block));
    const first = P.INDEX_LUMA + 16 * block;
    if (info & P.INFO_TRANSFORM_8X8) this.addBlock8x8(first, at);
    else this.addBlock4x4(first, 0, qpOf(info), 0, at, stride);
  }

  addLuma16x16(): void {
    const { dc } = this;
    const { info, lumaAt, stride } = this.mb;
    const qp = qpOf(info);
    this.readDc(P.INDEX_LUMA_DC, 16);
    for (let i = 0; i < 4; i++) hadamard4(dc, 4 * i, 1);
    for (let i = 0; i < 4; i++) hadamard4(dc, i, 4);
    const scale = this.dcScale(0, qp);
    for (let block = 0; block < 16; block++) {
      const column = blockColumn(block);
      const row = blockRow(block);
      const value = (Math.imul(dc[4 * row + column], scale) + 32) >> 6;
      this.addBlock4x4(P.INDEX_LUMA + 16 * block, 0, qp, value, lumaAt + 4 * (row * stride + column), stride);
    }
  }

  addChroma(): void {
    const { mb, dc } = this;
    if (this.nextIndex() === END || mb.chromaRows === 0) return;
    const blocks = mb.chromaRows >> 1;
    const stride = mb.stride >> 1;
    this.readDc(P.INDEX_CHROMA_DC, 16);
    for (let component = 1; component <= 2; component++) {
      const first = 8 * (component - 1);
      const qp = mb.chromaQp(qpOf(mb.info), component);
      for (let i = first; i < first + blocks; i += 2) hadamard2(dc, i, 1);
      for (let i = first; i < first + 2; i++) (blocks === 4 ? hadamard2 : hadamard4)(dc, i, 2);
      const scale = this.dcScale(component, blocks === 4 ? qp : qp + 3);
      const start = mb.chromaAt + (component - 1) * mb.chromaSize;
      for (let block = 0; block < blocks; block++) {
        const scaled = Math.imul(dc[first + block], scale);
        const value = blocks === 4 ? scaled >> 5 : (scaled + 32) >> 6;
        const at = start + 4 * ((block >> 1) * stride + (block & 1));
        this.addBlock4x4(P.INDEX_CHROMA + 16 * (first + block), component, qp, value, at, stride);
      }
    }
  }

  /** The coefficients of an I_PCM macroblock are its samples. */
  copyPcm(): void {
    const { samples, lumaAt, chromaAt, chromaSize, stride, maxSample } = this.mb;
    for (let index = this.nextIndex(); index !== END; index = this.nextIndex()) {
      const isLuma = index < P.INDEX_CHROMA;
      const block = (index - (isLuma ? P.INDEX_LUMA : P.INDEX_CHROMA)) >> 4;
      const x = 4 * (isLuma ? blockColumn(block) : block & 1) + (index & 3);
      const y = 4 * (isLuma ? blockRow(block) : (block >> 1) & 3) + ((index >> 2) & 3);
      const at = isLuma ? lumaAt + y * stride : chromaAt + (block >> 3) * chromaSize + y * (stride >> 1);
      samples[at + x] = clip(this.coefficients[this.next++] >> P.LEVEL_SHIFT, maxSample);
    }
  }

  private nextIndex(): number {
    return this.coefficients[this.next] & P.INDEX_MASK;
  }

  private readDc(first: number, count: number): void {
    const { dc } = this;
    for (let i = 0; i < count; i++) dc[i] = 0;
    for (let index = this.nextIndex(); index < first + count; index = this.nextIndex()) {
      dc[index & 15] = this.coefficients[this.next++] >> P.LEVEL_SHIFT;
    }
  }

  /** The offset of a component's 4×4 scaling matrix. */
  private matrix4x4(component: number): number {
    const { words, slice, info } = this.mb;
    return words[slice + P.SLICE_SCALING] + 4 * (isIntra(info) ? component : 3 + component);
  }

  private dcScale(component: number, qp: number): number {
    return ((this.mb.words[this.matrix4x4(component)] & 0xff) * NORM_ADJUST_4X4[16 * (qp % 6)]) << ((qp / 6) | 0);
  }

  private addBlock4x4(first: number, component: number, qp: number, dc: number, at: number, stride: number): void {
    const { words, samples, maxSample } = this.mb;
    if (this.nextIndex() >= first + 16) {
      addDc(dc, 4, samples, at, stride, maxSample);
      return;
    }
    const { block } = this;
    const matrix = this.matrix4x4(component);
    const norms = 16 * (qp % 6);
    const shift = (qp / 6) | 0;
    block[0] = dc;
    do {
      const coefficient = this.coefficients[this.next++];
      const position = coefficient & 15;
      const weight = (words[matrix + (position >> 2)] >> (8 * (position & 3))) & 0xff;
      const scale = (weight * NORM_ADJUST_4X4[norms + position]) << shift;
      block[position] = (Math.imul(coefficient >> P.LEVEL_SHIFT, scale) + 8) >> 4;
    } while (this.nextIndex() < first + 16);
    add4x4(block, samples, at, stride, maxSample);
  }

  private addBlock8x8(first: number, at: number): void {
    if (this.nextIndex() >= first + 64) return;
    const { block } = this;
    const { words, slice, info, samples, stride, maxSample } = this.mb;
    const matrix = words[slice + P.SLICE_SCALING] + (isIntra(info) ? 24 : 40);
    const norms = 64 * (qpOf(info) % 6);
    const shift = (qpOf(info) / 6) | 0;
    let rows = 0;
    let positions = 0;
    do {
      const coefficient = this.coefficients[this.next++];
      const position = coefficient & 63;
      const weight = (words[matrix + (position >> 2)] >> (8 * (position & 3))) & 0xff;
      const scale = (weight * NORM_ADJUST_8X8[norms + position]) << shift;
      block[position] = (Math.imul(coefficient >> P.LEVEL_SHIFT, scale) + 32) >> 6;
      rows |= 1 << (position >> 3);
      positions |= position;
    } while (this.nextIndex() < first + 64);
    if (positions === 0) {
      addDc(block[0], 8, samples, at, stride, maxSample);
      block[0] = 0;
    } else {
      add8x8(block, rows, samples, at, stride, maxSample);
    }
  }
}
