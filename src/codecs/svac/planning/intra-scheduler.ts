// Orders intra blocks by their real dependencies: into steps within a CTU, and CTUs into levels.
import {
  GROUP_FIRST_BLOCK,
  GROUP_FIRST_STEP,
  GROUP_LEVEL,
  GROUP_STEPS,
  GROUP_WORDS,
  INTRA_EDGES,
  INTRA_MODE_SHIFT,
  INTRA_RESIDUAL,
  INTRA_TX_SHIFT,
  INTRA_WORDS,
  LIST_INTRA_BLOCKS,
  LIST_INTRA_GROUPS,
  LIST_INTRA_STEPS,
  MAX_GROUP_STEPS,
  PLACE_PLANE_SHIFT,
  PLACE_Y_SHIFT,
  STEP_LANES,
} from '../plan.ts';
import type { WordList } from './lists.ts';

export class IntraScheduler {
  private readonly blocks: WordList;
  private readonly steps: WordList;
  private readonly groups: WordList;
  /** For each 4×4 samples of luma, then of chroma: 1 + the step that predicts them, or 0 if they are not intra. */
  private readySteps = new Uint16Array(0);
  private dirty = false;
  private stride = 0;
  private chromaStart = 0;
  private chromaShiftY = 1;
  private ctuLog2 = 6;
  private ctuColumns = 0;
  private ctuLevels = new Int32Array(0);

  // The open group: its blocks in decoding order, each with its step.
  private ctu = -1;
  private level = 0;
  private count = 0;
  private stepCount = 0;
  private readonly pending = new Int32Array(MAX_GROUP_STEPS * INTRA_WORDS);
  private readonly pendingSteps = new Uint16Array(MAX_GROUP_STEPS);
  private readonly stepLanes = new Uint8Array(MAX_GROUP_STEPS + 1);
  private readonly stepBlocks = new Uint16Array(MAX_GROUP_STEPS + 1);

  constructor(lists: readonly WordList[]) {
    this.blocks = lists[LIST_INTRA_BLOCKS];
    this.steps = lists[LIST_INTRA_STEPS];
    this.groups = lists[LIST_INTRA_GROUPS];
  }

  begin(ctuColumns: number, ctuRows: number, ctuLog2: number, chromaShiftY: number): void {
    this.stride = ctuColumns << (ctuLog2 - 2);
    const rows = ctuRows << (ctuLog2 - 2);
    this.chromaStart = this.stride * rows;
    const cells = this.stride * (rows + (rows >> chromaShiftY));
    if (this.readySteps.length < cells) this.readySteps = new Uint16Array(cells);
    else if (this.dirty) this.readySteps.fill(0);
    if (this.ctuLevels.length < ctuColumns * ctuRows) this.ctuLevels = new Int32Array(ctuColumns * ctuRows);
    else this.ctuLevels.fill(0);
    this.dirty = false;
    this.ctuColumns = ctuColumns;
    this.ctuLog2 = ctuLog2;
    this.chromaShiftY = chromaShiftY;
    this.dropGroup();
  }

  /** Says which CTU the following blocks belong to. */
  enterCtu(ctu: number): void {
    if (ctu === this.ctu) return;
    this.closeGroup();
    this.ctu = ctu;
    this.dirty = true;
  }

  add(plane: number, x: number, y: number, txSize: number, mode: number, edges: number, residual: number): void {
    const column = x >> 2;
    const row = y >> 2;
    let step = this.stepAfter(plane, column, row - 1, (edges & 0xff) >> 2, 1);
    step = Math.max(step, this.stepAfter(plane, column - 1, row, ((edges >> 8) & 0xff) >> 2, this.stride));
    step = Math.max(step, this.stepAfter(plane, column - 1, row - 1, edges >> 16, 1));
    const side = 1 << txSize;
    const { stepLanes, readySteps, stride } = this;
    while (stepLanes[step] + side * side > STEP_LANES) step++;

    const at = this.count * INTRA_WORDS;
    const place = column | (row << PLACE_Y_SHIFT) | (plane << PLACE_PLANE_SHIFT);
    this.pending[at] = place | (txSize << INTRA_TX_SHIFT) | (mode << INTRA_MODE_SHIFT);
    this.pending[at + INTRA_EDGES] = edges | (stepLanes[step] << 24);
    this.pending[at + INTRA_RESIDUAL] = residual;
    this.pendingSteps[this.count++] = step;
    stepLanes[step] += side * side;
    this.stepBlocks[step]++;
    if (step >= this.stepCount) this.stepCount = step + 1;

    let cell = this.cellIndex(plane, column, row);
    for (let down = 0; down < side; down++, cell += stride) {
      for (let across = 0; across < side; across++) readySteps[cell + across] = step + 1;
    }
  }

  /** U and V lie side by side. */
  private cellIndex(plane: number, column: number, row: number): number {
    return row * this.stride + column + (plane === 0 ? 0 : this.chromaStart + (plane >> 1) * (this.stride >> 1));
  }

  /** The first step at which a run of cells is ready. Cells of other CTUs raise the group's level instead. */
  private stepAfter(plane: number, column: number, row: number, count: number, pitch: number): number {
    const columnShift = this.ctuLog2 - (plane === 0 ? 2 : 3);
    const rowShift = this.ctuLog2 - 2 - (plane === 0 ? 0 : this.chromaShiftY);
    const first = this.cellIndex(plane, column, row);
    let step = 0;
    for (let index = 0; index < count; index++) {
      const ready = this.readySteps[first + index * pitch];
      if (ready === 0) continue;
      const ctuRow = (pitch === 1 ? row : row + index) >> rowShift;
      const ctu = ctuRow * this.ctuColumns + ((pitch === 1 ? column + index : column) >> columnShift);
      if (ctu === this.ctu) step = Math.max(step, ready);
      else this.level = Math.max(this.level, this.ctuLevels[ctu] + 1);
    }
    return step;
  }

  /** Appends the open group to the lists, its blocks sorted by step. */
  closeGroup(): void {
    if (this.count > 0) {
      const { stepBlocks, pending } = this;
      const firstBlock = this.blocks.extend(this.count * INTRA_WORDS);
      const firstStep = this.steps.extend(this.stepCount);
      for (let step = 0, before = 0; step < this.stepCount; step++) {
        const blocks = stepBlocks[step];
        this.steps.words[firstStep + step] = blocks;
        stepBlocks[step] = before;
        before += blocks;
      }
      const sorted = this.blocks.words;
      for (let index = 0; index < this.count; index++) {
        const to = firstBlock + stepBlocks[this.pendingSteps[index]]++ * INTRA_WORDS;
        for (let word = 0; word < INTRA_WORDS; word++) sorted[to + word] = pending[index * INTRA_WORDS + word];
      }
      const at = this.groups.extend(GROUP_WORDS);
      const group = this.groups.words;
      group[at + GROUP_FIRST_BLOCK] = firstBlock / INTRA_WORDS;
      group[at + GROUP_FIRST_STEP] = firstStep;
      group[at + GROUP_STEPS] = this.stepCount;
      group[at + GROUP_LEVEL] = this.level;
      this.ctuLevels[this.ctu] = this.level;
    }
    this.dropGroup();
  }

  dropGroup(): void {
    for (let step = 0; step < this.stepCount; step++) {
      this.stepLanes[step] = 0;
      this.stepBlocks[step] = 0;
    }
    this.ctu = -1;
    this.level = 0;
    this.count = 0;
    this.stepCount = 0;
  }
}
