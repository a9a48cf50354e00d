// The inverse transforms (8.5.10 to 8.5.13). Those that add to the picture leave their block zeroed.
import type { Samples } from '../../picture.ts';
import { clip } from './macroblock.ts';

/** A block whose only coefficient is its DC. */
export function addDc(dc: number, size: number, samples: Samples, start: number, stride: number, max: number): void {
  const delta = (dc + 32) >> 6;
  if (delta === 0) return;
  for (let y = 0, row = start; y < size; y++, row += stride) {
    for (let at = row; at < row + size; at++) samples[at] = clip(samples[at] + delta, max);
  }
}

export function add4x4(block: Int32Array, samples: Samples, start: number, stride: number, max: number): void {
  for (let i = 0; i < 16; i += 4) {
    const e0 = (block[i] + block[i + 2]) | 0;
    const e1 = (block[i] - block[i + 2]) | 0;
    const e2 = ((block[i + 1] >> 1) - block[i + 3]) | 0;
    const e3 = (block[i + 1] + (block[i + 3] >> 1)) | 0;
    block[i] = e0 + e3;
    block[i + 1] = e1 + e2;
    block[i + 2] = e1 - e2;
    block[i + 3] = e0 - e3;
  }
  for (let x = 0; x < 4; x++) {
    const g0 = (block[x] + block[x + 8] + 32) | 0;
    const g1 = (block[x] - block[x + 8] + 32) | 0;
    const g2 = ((block[x + 4] >> 1) - block[x + 12]) | 0;
    const g3 = (block[x + 4] + (block[x + 12] >> 1)) | 0;
    block[x] = block[x + 4] = block[x + 8] = block[x + 12] = 0;
    let at = start + x;
    samples[at] = clip(samples[at] + ((g0 + g3) >> 6), max);
    at += stride;
    samples[at] = clip(samples[at] + ((g1 + g2) >> 6), max);
    at += stride;
    samples[at] = clip(samples[at] + ((g1 - g2) >> 6), max);
    at += stride;
    samples[at] = clip(samples[at] + ((g0 - g3) >> 6), max);
  }
}

/** The 8-point transform of `block[at]`, `block[at + step]`, … in place. */
function transform8(block: Int32Array, at: number, step: number): void {
  const d0 = block[at];
  const d1 = block[at + step];
  const d2 = block[at + 2 * step];
  const d3 = block[at + 3 * step];
  const d4 = block[at + 4 * step];
  const d5 = block[at + 5 * step];
  const d6 = block[at + 6 * step];
  const d7 = block[at + 7 * step];
  const e1 = (d5 - d3 - d7 - (d7 >> 1)) | 0;
  const e3 = (d1 + d7 - d3 - (d3 >> 1)) | 0;
  const e5 = (d7 - d1 + d5 + (d5 >> 1)) | 0;
  const e7 = (d3 + d5 + d1 + (d1 >> 1)) | 0;
  const e4 = ((d2 >> 1) - d6) | 0;
  const e6 = (d2 + (d6 >> 1)) | 0;
  const f0 = (d0 + d4 + e6) | 0;
  const f2 = (d0 - d4 + e4) | 0;
  const f4 = (d0 - d4 - e4) | 0;
  const f6 = (d0 + d4 - e6) | 0;
  const f1 = (e1 + (e7 >> 2)) | 0;
  const f3 = (e3 + (e5 >> 2)) | 0;
  const f5 = ((e3 >> 2) - e5) | 0;
  const f7 = (e7 - (e1 >> 2)) | 0;
  block[at] = f0 + f7;
  block[at + step] = f2 + f5;
  block[at + 2 * step] = f4 + f3;
  block[at + 3 * step] = f6 + f1;
  block[at + 4 * step] = f6 - f1;
  block[at + 5 * step] = f4 - f3;
  block[at + 6 * step] = f2 - f5;
  block[at + 7 * step] = f0 - f7;
}

/** `rows` has a bit for each row of the block that holds a coefficient. */
export function add8x8(
  block: Int32Array,
  rows: number,
  samples: Samples,
  start: number,
  stride: number,
  max: number,
): void {
  for (let y = 0; y < 8; y++) if (rows & (1 << y)) transform8(block, 8 * y, 1);
  for (let x = 0; x < 8; x++) transform8(block, x, 8);
  for (let i = 0, at = start; i < 64; at += stride - 8) {
    for (const end = i + 8; i < end; i++, at++) {
      samples[at] = clip(samples[at] + ((block[i] + 32) >> 6), max);
      block[i] = 0;
    }
  }
}

export function hadamard2(values: Int32Array, at: number, step: number): void {
  const first = values[at];
  values[at] = first + values[at + step];
  values[at + step] = first - values[at + step];
}

export function hadamard4(values: Int32Array, at: number, step: number): void {
  const sum01 = (values[at] + values[at + step]) | 0;
  const difference01 = (values[at] - values[at + step]) | 0;
  const sum23 = (values[at + 2 * step] + values[at + 3 * step]) | 0;
  const difference23 = (values[at + 2 * step] - values[at + 3 * step]) | 0;
  values[at] = sum01 + sum23;
  values[at + step] = sum01 - sum23;
  values[at + 2 * step] = difference01 - difference23;
  values[at + 3 * step] = difference01 + difference23;
}
