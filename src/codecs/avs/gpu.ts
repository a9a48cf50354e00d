import inter from '../../../shaders/avs/inter.wgsl?raw';
import intra from '../../../shaders/avs/intra.wgsl?raw';
import loopFilter from '../../../shaders/avs/loop-filter.wgsl?raw';
import residual from '../../../shaders/avs/residual.wgsl?raw';
import surface from '../../../shaders/avs/surface.wgsl?raw';
import transform from '../../../shaders/avs/transform.wgsl?raw';
import type { Job, KernelSet } from '../kernels.ts';
import * as layout from './plan.ts';
import * as tables from './tables.ts';

const WORKGROUP_SIZE = 64;
/** Eight invocations share a block, a row each. */
const BLOCKS_PER_WORKGROUP = WORKGROUP_SIZE / 8;

const SOURCES = {
  inter: surface + inter,
  residual: surface + transform + residual,
  intra: surface + transform + intra,
  'loop-filter': surface + loopFilter,
};

/** Four signed bytes to a word, so that a kernel fetches half a row of a matrix at once. */
const packed = (matrix: Int8Array) => new Int32Array(matrix.buffer);
const transposed = (matrix: Int8Array) => matrix.map((_, index) => matrix[8 * (index & 7) + (index >> 3)]);

/**
 * Workgroups that cover Y, U and V with an invocation for each square of `side` samples. `extra` is 1 for
 * squares that are centred on the grid's corners. `tileOf` in surface.wgsl counts the same way.
 */
function tileWorkgroups({ plan: { words }, format }: Job, side: number, extra: number): number {
  const columns = (16 / side) * words[layout.HEADER_MB_WIDTH];
  const rows = (16 / side) * words[layout.HEADER_MB_HEIGHT];
  const luma = (columns + extra) * (rows + extra);
  const chroma = (columns / 2 + extra) * ((format.chroma === '4:2:2' ? rows : rows / 2) + extra);
  return Math.ceil(luma / WORKGROUP_SIZE) + 2 * Math.ceil(chroma / WORKGROUP_SIZE);
}

const interWorkgroups = (job: Job) => (job.plan.words[layout.HEADER_INTER_COUNT] ? tileWorkgroups(job, 4, 0) : 0);
const filterWorkgroups = (job: Job) => (job.plan.words[layout.HEADER_LOOP_FILTER] ? tileWorkgroups(job, 8, 1) : 0);
const residualWorkgroups = ({ plan }: Job) =>
  Math.ceil(plan.words[layout.HEADER_RESIDUAL_COUNT] / BLOCKS_PER_WORKGROUP);

function levelSize({ plan: { words } }: Job, level: number): number {
  if (level >= words[layout.HEADER_LEVEL_COUNT]) return 0;
  const entry = words[layout.HEADER_LEVELS] + level;
  return words[entry + 1] - words[entry];
}

export const kernels: KernelSet = {
  variant: () => 0,
  sources: () => SOURCES,
  constants: () => ({ ...layout, WORKGROUP_SIZE, BLOCKS_PER_WORKGROUP }),
  tables: {
    inverseScan: tables.INVERSE_SCAN,
    chromaQp: tables.CHROMA_QP,
    dequantScale: tables.DEQUANT_SCALE,
    dequantShift: tables.DEQUANT_SHIFT,
    filterAlpha: tables.FILTER_ALPHA,
    filterBeta: tables.FILTER_BETA,
    filterClip: tables.FILTER_CLIP,
    lumaTap: tables.LUMA_TAPS,
    transformRows: packed(tables.TRANSFORM),
    transformColumns: packed(transposed(tables.TRANSFORM)),
  },
  schedule(batch) {
    batch.dispatch('inter', interWorkgroups);
    batch.dispatch('residual', residualWorkgroups);
    let levelCount = 0;
    for (const { plan } of batch.jobs) levelCount = Math.max(levelCount, plan.words[layout.HEADER_LEVEL_COUNT]);
    let level = 0;
    const intraWorkgroups = (job: Job) => levelSize(job, level);
    for (; level < levelCount; level++) batch.dispatch('intra', intraWorkgroups, level);
    batch.dispatch('loop-filter', filterWorkgroups);
  },
};
