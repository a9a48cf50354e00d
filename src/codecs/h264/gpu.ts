// The H.264 kernels, and the order in which they run.
import deblock from '../../../shaders/h264/deblock.wgsl?raw';
import deblockMbaff from '../../../shaders/h264/deblock-mbaff.wgsl?raw';
import edgeFilter from '../../../shaders/h264/edge-filter.wgsl?raw';
import edges from '../../../shaders/h264/edges.wgsl?raw';
import inter from '../../../shaders/h264/inter.wgsl?raw';
import interpolation from '../../../shaders/h264/interpolation.wgsl?raw';
import intra from '../../../shaders/h264/intra.wgsl?raw';
import macroblock from '../../../shaders/h264/macroblock.wgsl?raw';
import motion from '../../../shaders/h264/motion.wgsl?raw';
import residual from '../../../shaders/h264/residual.wgsl?raw';
import still from '../../../shaders/h264/still.wgsl?raw';
import strengths from '../../../shaders/h264/strengths.wgsl?raw';
import transform from '../../../shaders/h264/transform.wgsl?raw';
import weights from '../../../shaders/h264/weights.wgsl?raw';
import type { Batch, Job, KernelSet } from '../kernels.ts';
import * as taps from './intra-taps.ts';
import * as P from './plan.ts';
import { ALPHA_AND_TC0, BETA, CHROMA_QP, NORM_ADJUST_4X4, NORM_ADJUST_8X8 } from './tables.ts';

// A variant is a picture's STRUCTURE, with both fields as one.
const FIELD_VARIANT = P.STRUCTURE_TOP_FIELD;

const GROUP_SIZE = 64;
const INTRA_GROUP_SIZE = 32;
const MBAFF_GROUP_SIZE = 256;
/** The diagonals of macroblock pairs that one dispatch deblocks. */
const MBAFF_DIAGONALS = 16;

// The words of a filtered macroblock's record for deblocking: see edges.wgsl.
const EDGE_STRENGTHS = 0;
const EDGE_THRESHOLDS = 8;
/** After the records come eight quads of samples for each of the PLAN_FINE_COUNT macroblocks. */
const EDGE_KEPT = 17;

// The lines of a macroblock that a pass of deblocking takes.
const LINES_ALL = 0;
const LINES_LAST = 1;
const LINES_BUT_LAST = 2;

interface DeblockingKernel {
  name: string;
  horizontal: boolean;
  /** It filters each line's last edge; otherwise, the edges before that one. */
  lastEdge: boolean;
}

const VERTICAL_HEAD = { name: 'deblock-vertical-head', horizontal: false, lastEdge: false };
const VERTICAL_TAIL = { name: 'deblock-vertical-tail', horizontal: false, lastEdge: true };
const HORIZONTAL_HEAD = { name: 'deblock-horizontal-head', horizontal: true, lastEdge: false };
const HORIZONTAL_TAIL = { name: 'deblock-horizontal-tail', horizontal: true, lastEdge: true };

const DEBLOCKING_PASSES = [
  deblockingPass(VERTICAL_TAIL, LINES_ALL),
  deblockingPass(HORIZONTAL_TAIL, LINES_LAST),
  deblockingPass(VERTICAL_HEAD, LINES_LAST),
  deblockingPass(HORIZONTAL_HEAD, LINES_LAST),
  deblockingPass(VERTICAL_HEAD, LINES_BUT_LAST),
  deblockingPass(HORIZONTAL_TAIL, LINES_BUT_LAST),
  deblockingPass(HORIZONTAL_HEAD, LINES_BUT_LAST),
];

const interParts = macroblock + motion + transform + residual + interpolation + weights + inter;
const deblockParts = macroblock + edges + edgeFilter;

const SOURCES = {
  still: macroblock + motion + still,
  'inter-luma': `const LUMA = true;\n${interParts}`,
  'inter-chroma': `const LUMA = false;\n${interParts}`,
  intra: macroblock + transform + residual + intra,
  strengths: macroblock + motion + edges + strengths,
  'deblock-mbaff': deblockParts + deblockMbaff,
  ...Object.fromEntries(
    DEBLOCKING_PASSES.map(({ kernel: { name, horizontal, lastEdge } }) => [
      name,
      `const DIRECTION = u32(${horizontal});\nconst LAST_EDGE = ${lastEdge};\n${deblockParts}${deblock}`,
    ]),
  ),
};

const groups = (invocations: number) => Math.ceil(invocations / GROUP_SIZE);
const movingCount = ({ plan }: Job) => plan.words[P.PLAN_MOVING + 1];
const filteredCount = ({ plan }: Job) => plan.words[P.PLAN_FILTERED + 1];

/** A macroblock's rows of 4×4 blocks in each chroma plane. */
function chromaBlockRows({ format }: Job): number {
  if (format.chroma === '4:0:0') return 0;
  return format.chroma === '4:2:0' ? 2 : 4;
}

function stillGroups({ plan: { words } }: Job): number {
  return words[P.PLAN_STILL_COUNT] === 0 ? 0 : groups(4 * words[P.PLAN_WIDTH_IN_MBS] * words[P.PLAN_HEIGHT_IN_MBS]);
}

const lumaGroups = (job: Job) => groups(16 * movingCount(job));
const chromaGroups = (job: Job) => groups(4 * chromaBlockRows(job) * movingCount(job));
const strengthGroups = (job: Job) => groups(8 * filteredCount(job));

function scheduleIntra(batch: Batch): void {
  let level = 0;
  const macroblocks = ({ plan: { words } }: Job) => {
    const bounds = words[P.PLAN_LEVELS] + level;
    return level < words[P.PLAN_LEVEL_COUNT] ? words[bounds + 1] - words[bounds] : 0;
  };
  const levels = batch.jobs.reduce((most, { plan }) => Math.max(most, plan.words[P.PLAN_LEVEL_COUNT]), 0);
  for (; level < levels; level++) batch.dispatch('intra', macroblocks, level);
}

function deblockingPass(kernel: DeblockingKernel, lineSet: number) {
  const taken = (lines: number) => (lineSet === LINES_LAST ? 1 : lineSet === LINES_ALL ? lines : lines - 1);
  const workgroups = (job: Job) => {
    const { words } = job.plan;
    const luma = groups(words[kernel.lastEdge ? P.PLAN_FINE_COUNT : P.PLAN_FILTERED + 1] * taken(4));
    const rows = chromaBlockRows(job);
    if (rows === 0) return luma;
    const count = words[kernel.lastEdge ? P.PLAN_INNER_COUNT : P.PLAN_FILTERED + 1];
    return luma + 2 * groups(count * taken(kernel.horizontal ? 2 : rows));
  };
  return { kernel, lineSet, workgroups };
}

function scheduleDeblocking(batch: Batch): void {
  for (let pass = 0; pass < DEBLOCKING_PASSES.length; pass++) {
    const { kernel, workgroups, lineSet } = DEBLOCKING_PASSES[pass];
    batch.dispatch(kernel.name, workgroups, lineSet);
  }
}

function scheduleMbaffDeblocking(batch: Batch): void {
  const diagonals = (job: Job) => (filteredCount(job) === 0 ? 0 : job.format.width / 16 + job.format.height / 32 - 1);
  let first = 0;
  const components = (job: Job) => (first >= diagonals(job) ? 0 : job.format.chroma === '4:0:0' ? 1 : 3);
  const end = batch.jobs.reduce((most, job) => Math.max(most, diagonals(job)), 0);
  for (; first < end; first += MBAFF_DIAGONALS) batch.dispatch('deblock-mbaff', components, first);
}

export const kernels: KernelSet = {
  variant: ({ plan }) => Math.min(plan.words[P.PLAN_STRUCTURE], FIELD_VARIANT),

  sources: () => SOURCES,

  constants: (variant) => ({
    ...P,
    ...taps,
    MBAFF: variant === P.STRUCTURE_MBAFF,
    FIELD_PICTURE: variant === FIELD_VARIANT,
    NORM_ADJUST_8X8: NORM_ADJUST_4X4.length,
    GROUP_SIZE,
    INTRA_GROUP_SIZE,
    MBAFF_GROUP_SIZE,
    MBAFF_DIAGONALS,
    EDGE_STRENGTHS,
    EDGE_THRESHOLDS,
    EDGE_KEPT,
    LINES_LAST,
    LINES_BUT_LAST,
  }),

  tables: {
    normAdjust: [...NORM_ADJUST_4X4, ...NORM_ADJUST_8X8],
    chromaQpTable: CHROMA_QP,
    intraTaps: taps.INTRA_TAPS,
    alphaAndTc0: ALPHA_AND_TC0,
    betaTable: BETA,
  },

  planWriters: ['strengths', VERTICAL_TAIL.name, HORIZONTAL_TAIL.name],

  writtenPlanWords(job) {
    const { words } = job.plan;
    const kept = (job.format.bitDepth > 8 ? 16 : 8) * words[P.PLAN_FINE_COUNT];
    return words[P.PLAN_COEFFICIENTS] + EDGE_KEPT * filteredCount(job) + kept;
  },

  schedule(batch, variant) {
    batch.dispatch('still', stillGroups);
    batch.dispatch('inter-luma', lumaGroups);
    batch.dispatch('inter-chroma', chromaGroups);
    scheduleIntra(batch);
    batch.dispatch('strengths', strengthGroups);
    if (variant === P.STRUCTURE_MBAFF) scheduleMbaffDeblocking(batch);
    else scheduleDeblocking(batch);
  },
};
