// The SVAC kernels, and how many workgroups each needs for a plan. docs/svac-plan.md describes the passes.
import alf from '../../../shaders/svac/alf.wgsl?raw';
import blocks from '../../../shaders/svac/blocks.wgsl?raw';
import cells from '../../../shaders/svac/cells.wgsl?raw';
import copy from '../../../shaders/svac/copy.wgsl?raw';
import deblock from '../../../shaders/svac/deblock.wgsl?raw';
import inter from '../../../shaders/svac/inter.wgsl?raw';
import intra from '../../../shaders/svac/intra.wgsl?raw';
import layout from '../../../shaders/svac/layout.wgsl?raw';
import residual from '../../../shaders/svac/residual.wgsl?raw';
import sao from '../../../shaders/svac/sao.wgsl?raw';
import unaligned from '../../../shaders/svac/unaligned.wgsl?raw';
import upsample from '../../../shaders/svac/upsample.wgsl?raw';
import type { Batch, Job, KernelSet } from '../kernels.ts';
import { chromaHeight, pictureBytes } from '../picture.ts';
import * as readings from './pixel-readings.ts';
import { FILTER_TAPS, FILTER_UPSAMPLE } from './pixels/filter-taps.ts';
import { PLANE_MULTIPLIERS, PLANE_SHIFTS, SLOPE_ALONG_ABOVE, SLOPE_ALONG_LEFT } from './pixels/intra-tables.ts';
import { QUANTISER_STEPS } from './pixels/quantisers.ts';
import { transformSource } from './pixels/transform-wgsl.ts';
import * as P from './plan.ts';
import { mergePlans } from './planning/merge-plans.ts';

const TAP_BIAS = 64;
const TX_SIZES = [0, 1, 2, 3];
/** As in layout.wgsl. */
const SIGN_WORDS = [1, 2, 8, 32];
const RESIDUAL_KERNELS = TX_SIZES.map((txSize) => `residual${4 << txSize}`);

const SOURCES = {
  copy: layout + blocks + copy,
  inter: layout + blocks + unaligned + inter,
  ...Object.fromEntries(RESIDUAL_KERNELS.map((name, txSize) => [name, layout + residual + transformSource(txSize)])),
  intra: layout + intra,
  cells: layout + blocks + cells,
  deblock: layout + deblock,
  sao: layout + unaligned + sao,
  alf: layout + unaligned + alf,
  upsample: layout + unaligned + upsample,
};

function hasStage({ plan }: Job, stages: number): boolean {
  return (plan.words[P.PLAN_STAGES] & stages) !== 0;
}

function residualCount({ plan }: Job, list: number): number {
  return P.listWords(plan.words, P.LIST_RESIDUALS + list) / P.RESIDUAL_WORDS;
}

/** Counts the workgroups of `locateUnit` in layout.wgsl, for pictures that have the stage. */
function wholePicture(stage: number, log2Side: number, extra: number): (job: Job) => number {
  const plane = (width: number, height: number) =>
    (((width >> log2Side) + extra + 15) >> 4) * (((height >> log2Side) + extra + 3) >> 2);
  return (job) => {
    const { format } = job;
    return hasStage(job, stage)
      ? plane(format.width, format.height) + 2 * plane(format.width >> 1, chromaHeight(format))
      : 0;
  };
}

function blockCount({ plan }: Job, list: number, endList: number): number {
  return (P.listStart(plan.words, endList) - P.listStart(plan.words, list)) / P.BLOCK_WORDS;
}

/** Counts the workgroups of `locateBlock` in blocks.wgsl, for a list of small blocks and the large ones after it. */
function byBlock(list: number): (job: Job) => number {
  return (job) => Math.ceil(blockCount(job, list, list + 1) / 8) + blockCount(job, list + 1, list + 2);
}

function cellWorkgroups(job: Job): number {
  return hasStage(job, P.STAGE_DEBLOCK) ? Math.ceil(blockCount(job, P.LIST_BLOCKS, P.LIST_SPLIT_VECTORS) / 8) : 0;
}

const residualWorkgroups = TX_SIZES.map(
  (txSize) => (job: Job) =>
    Math.ceil((residualCount(job, 2 * txSize) + residualCount(job, 2 * txSize + 1)) / (16 >> txSize)),
);
const upsampleWorkgroups = wholePicture(P.STAGE_UPSAMPLE, 2, 0);
const copyWorkgroups = byBlock(P.LIST_STILL_BLOCKS);
const interWorkgroups = byBlock(P.LIST_MOVING_BLOCKS);
const deblockWorkgroups = wholePicture(P.STAGE_DEBLOCK, 3, 1);
const saoWorkgroups = wholePicture(P.STAGE_SAO, 2, 0);
const alfWorkgroups = wholePicture(P.STAGE_ALF, 2, 0);

function intraLevels({ plan }: Job): number {
  return P.listWords(plan.words, P.LIST_INTRA_LEVELS) - 1;
}

function scheduleIntra(batch: Batch): void {
  let levels = 0;
  for (const job of batch.jobs) levels = Math.max(levels, intraLevels(job));
  let level = 0;
  const groups = (job: Job) => {
    const { words } = job.plan;
    const at = P.listStart(words, P.LIST_INTRA_LEVELS) + level;
    return level < intraLevels(job) ? words[at + 1] - words[at] : 0;
  };
  for (; level < levels; level++) batch.dispatch('intra', groups, level);
}

export const kernels: KernelSet = {
  variant: () => 0,
  sources: () => SOURCES,
  constants: () => ({ ...P, ...readings, FILTER_UPSAMPLE, TAP_BIAS }),
  tables: {
    packedTaps: new Int32Array(Uint8Array.from(FILTER_TAPS, (tap) => tap + TAP_BIAS).buffer),
    quantiserSteps: QUANTISER_STEPS,
    slopeAlongAbove: SLOPE_ALONG_ABOVE,
    slopeAlongLeft: SLOPE_ALONG_LEFT,
    planeMultipliers: PLANE_MULTIPLIERS,
    planeShifts: PLANE_SHIFTS,
    alfTapOffsets: readings.ALF_TAP_OFFSETS,
  },

  scratchWords(job) {
    if (hasStage(job, P.STAGE_UPSAMPLE)) return 0;
    const { format } = job;
    let signs = 0;
    for (let txSize = 0; txSize < 4 && format.bitDepth === 8; txSize++) {
      signs += residualCount(job, 2 * txSize) * SIGN_WORDS[txSize];
    }
    const spare = hasStage(job, P.STAGE_SAO | P.STAGE_ALF) ? pictureBytes(format) >> 2 : 0;
    return spare + Math.max(signs, (format.width * format.height) >> 6);
  },

  schedule(batch) {
    batch.dispatch('upsample', upsampleWorkgroups);
    batch.dispatch('copy', copyWorkgroups);
    batch.dispatch('inter', interWorkgroups);
    for (let txSize = 0; txSize < 4; txSize++) batch.dispatch(RESIDUAL_KERNELS[txSize], residualWorkgroups[txSize]);
    scheduleIntra(batch);
    batch.dispatch('cells', cellWorkgroups);
    batch.dispatch('deblock', deblockWorkgroups);
    batch.dispatch('sao', saoWorkgroups);
    batch.dispatch('alf', alfWorkgroups);
  },

  mergePlans,
};
