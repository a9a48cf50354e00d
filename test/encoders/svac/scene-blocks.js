// Codes the blocks that the search chose, keeping the reconstruction that later intra blocks predict from.
import { clamp } from '../../../src/codecs/svac/cpu/surface.ts';
import { InverseTransform } from '../../../src/codecs/svac/cpu/transform.ts';
import { chromaTransformSize, LUMA_TRANSFORM_BY_MODE } from '../../../src/codecs/svac/pixel-readings.ts';
import { RESIDUAL_ADST_COLUMNS, RESIDUAL_ADST_ROWS } from '../../../src/codecs/svac/plan.ts';
import { quantise } from './scene-transform.js';

const differences = new Float64Array(1024);
const inverse = new InverseTransform();

export class BlockCoder {
  /** The levels of the last block's transform blocks that have any. */
  #levels = new Map();

  /** `steps` are the DC and AC step sizes. */
  constructor(canvas, reference, steps) {
    this.canvas = canvas;
    this.reference = reference;
    this.steps = steps;
  }

  /** The decision for a leaf of the search, as the syntax writer takes it. */
  code(block) {
    this.#levels.clear();
    const decision = block.vector ? this.#codeInter(block) : this.#codeIntra(block);
    return { ...decision, skip: this.#levels.size === 0 };
  }

  levels({ plane, x, y }) {
    return this.#levels.get(this.#addressOf(plane, x, y)) ?? null;
  }

  #addressOf(plane, x, y) {
    const { start, width } = this.canvas.surface.planes[plane];
    return start + y * width + x;
  }

  #transformBlocks(block, plane, lumaTxSize) {
    const { shiftX, shiftY } = this.canvas.surface.planes[plane];
    const txSize = plane === 0 ? lumaTxSize : chromaTransformSize(lumaTxSize, block.size, block.size, shiftY);
    const parts = [];
    for (let y = block.y >> shiftY; y < (block.y + block.size) >> shiftY; y += 4 << txSize) {
      for (let x = block.x >> shiftX; x < (block.x + block.size) >> shiftX; x += 4 << txSize) {
        parts.push({ plane, x, y, txSize, adstRows: false, adstColumns: false, levels: null, cost: 0 });
      }
    }
    return parts;
  }

  #quantise(part) {
    const { source, surface } = this.canvas;
    const { samples } = surface;
    const size = 4 << part.txSize;
    const { width } = surface.planes[part.plane];
    for (let y = 0, at = this.#addressOf(part.plane, part.x, part.y); y < size; y++, at += width) {
      for (let x = 0; x < size; x++) differences[y * size + x] = source[at + x] - samples[at + x];
    }
    return Object.assign(part, quantise(differences, part.txSize, part.adstRows, part.adstColumns, this.steps));
  }

  #accept({ plane, x: left, y: top, txSize, adstRows, adstColumns, levels }) {
    if (!levels) return;
    const start = this.#addressOf(plane, left, top);
    this.#levels.set(start, levels);
    inverse.begin(txSize, adstRows, adstColumns);
    for (let at = 0; at < levels.length; at++) {
      if (levels[at] !== 0)
        inverse.set(at, Math.trunc((levels[at] * this.steps[at === 0 ? 0 : 1]) / (txSize === 3 ? 2 : 1)));
    }
    inverse.finish();
    const { samples, maxSample, planes } = this.canvas.surface;
    const { result, shift } = inverse;
    for (let y = 0, at = start; y < 4 << txSize; y++, at += planes[plane].width) {
      for (let x = 0, from = inverse.rowStart(y); x < 4 << txSize; x++) {
        samples[at + x] = clamp(samples[at + x] + ((result[from + x] + (1 << (shift - 1))) >> shift), 0, maxSample);
      }
    }
  }

  #codeInter(block) {
    for (let plane = 0; plane < 3; plane++) this.canvas.inter(block, plane, this.reference, block.vector);
    const largest = Math.min(Math.log2(block.size) - 2, 3);
    let best = { cost: Number.POSITIVE_INFINITY };
    for (const txSize of block.quiet ? [Math.min(largest, 2)] : [largest, Math.min(largest - 1, 1)]) {
      const parts = this.#transformBlocks(block, 0, txSize).map((part) => this.#quantise(part));
      const cost = parts.reduce((sum, part) => sum + part.cost, 0);
      if (cost < best.cost) best = { txSize, parts, cost };
    }
    const chroma = [1, 2].flatMap((plane) => this.#transformBlocks(block, plane, best.txSize));
    for (const part of [...best.parts, ...chroma.map((each) => this.#quantise(each))]) this.#accept(part);
    return { reference: 0, vector: block.vector, filter: 0, txSize: best.txSize };
  }

  #codeIntra(block) {
    const { mode } = block;
    const txSize = Math.log2(block.size) - 2;
    for (let plane = 0; plane < 3; plane++) {
      const type = plane === 0 && txSize < 3 ? LUMA_TRANSFORM_BY_MODE[mode] : 0;
      for (const part of this.#transformBlocks(block, plane, txSize)) {
        part.adstRows = (type & RESIDUAL_ADST_ROWS) !== 0;
        part.adstColumns = (type & RESIDUAL_ADST_COLUMNS) !== 0;
        this.canvas.intra(block, plane, part.x, part.y, part.txSize, mode);
        this.#accept(this.#quantise(part));
      }
    }
    return { modes: [mode], chromaMode: mode, txSize };
  }
}
