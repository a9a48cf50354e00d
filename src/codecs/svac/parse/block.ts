// block() of table 22: one prediction unit, into the block map and the plan.
import { MODE_DC } from '../plan.ts';
import { blockInfo, motionInfo, type PlanWriter } from '../planning/plan-writer.ts';
import { MODE_WEIGHTS } from '../readings.ts';
import * as B from './block-map.ts';
import type { Cursor } from './cursor.ts';
import { quarterMode, readChromaMode, readLumaModes } from './intra-modes.ts';
import { MotionReader, neighbourKinds, readInterpFilter, readReferences } from './motion.ts';
import { quarterAt } from './motion-candidates.ts';
import type { Area } from './picture-header.ts';
import * as T from './probabilities.ts';
import { INTER_CONTEXTS } from './reference-contexts.ts';
import { INTER, ResidualReader } from './residual.ts';
import { SegmentTables } from './segmentation.ts';
import * as S from './syntax.ts';
import { TOOL_DIRECTIONAL_INTRA, TOOL_SMALL_OR_OBLONG_BLOCKS } from './tools.ts';

const WEIGHT_BY_MV_MODE = Uint8Array.of(
  MODE_WEIGHTS.zero,
  MODE_WEIGHTS.predicted,
  MODE_WEIGHTS.predicted,
  MODE_WEIGHTS.new,
);

export class BlockReader {
  readonly residuals: ResidualReader;
  /** A bit for each ref_frame that a planned block has used. */
  usedRefs = 0;
  /** iscoded, negated: the quantiser group has yet to send its delta. */
  awaitsDqp = false;
  private readonly cursor: Cursor;
  private readonly writer: PlanWriter;
  private readonly motion: MotionReader;
  private readonly segments = new SegmentTables();
  private plansTile = true;
  private qIndex = 0;
  private lastDqpAbs = 0;

  // The block being read.
  private segment = 0;
  private segmentPredicted = 0;
  private skip = 0;
  private txSize = 0;

  constructor(cursor: Cursor, writer: PlanWriter) {
    this.cursor = cursor;
    this.writer = writer;
    this.motion = new MotionReader(cursor);
    this.residuals = new ResidualReader(cursor, writer);
  }

  beginTile(plans: boolean): void {
    this.plansTile = plans;
    this.awaitsDqp = false;
    this.segments.prepare(this.cursor.header);
    this.residuals.beginTile();
    this.restartQuantiser();
  }

  restartQuantiser(): void {
    this.qIndex = this.cursor.header.baseQIndex;
    this.lastDqpAbs = 0;
  }

  /** Reads the block at the cursor. */
  read(widthLog2: number, heightLog2: number): void {
    const { cursor, segments } = this;
    const { bits, probs, header } = cursor;
    cursor.setSize(widthLog2, heightLog2);
    cursor.plans = this.plansTile;
    if (this.plansTile && header.region) this.replaceOutside(header.region);
    if (widthLog2 !== heightLog2 || widthLog2 < 4) cursor.tools |= TOOL_SMALL_OR_OBLONG_BLOCKS;
    this.segmentPredicted = 0;
    const segment = header.segmentation.enabled ? this.readSegment() : 0;
    this.segment = segment;
    this.skip = segments.skip[segment] || bits.read(probs[T.SKIP_PROBS + cursor.countNeighbours(B.SKIP_SHIFT)]);
    const imposedRef = header.inter ? segments.ref[segment] : S.INTRA_FRAME;
    const inter =
      imposedRef < 0
        ? bits.read(probs[T.INTER_PROBS + INTER_CONTEXTS[neighbourKinds(cursor)]]) === 1
        : imposedRef !== S.INTRA_FRAME;
    this.txSize = this.readTxSize(!inter || this.skip === 0);
    if (this.skip === 1) this.residuals.skip();
    if (inter) this.readInter(imposedRef < 0 ? readReferences(cursor) : imposedRef);
    else this.readIntra();
  }

  /** Outside the enhancement region, the enlarged base layer stands in for the block (5.3.10.5). */
  private replaceOutside({ left, top, right, bottom }: Area): void {
    const { column, row, columns, rows, picture } = this.cursor;
    if (column < right && column + columns > left && row < bottom && row + rows > top) return;
    this.writer.copyArea(column * 8, row * 8, (column + columns) * 8, (row + rows) * 8, picture.slots[S.STATIC_REF]);
    this.usedRefs |= 1 << S.STATIC_REF;
    this.cursor.plans = false;
  }

  private readSegment(): number {
    const { cursor } = this;
    const { bits, probs, header, cell, columnsInside } = cursor;
    const { segments } = cursor.picture;
    const { stride } = cursor.blocks;
    const { updateMap, temporalUpdate } = header.segmentation;
    const end = cell + cursor.rowsInside * stride;
    if (temporalUpdate && header.inter) {
      this.segmentPredicted = bits.read(
        probs[T.SEGMENT_PRED_PROBS + cursor.countNeighbours(B.SEGMENT_PREDICTED_SHIFT)],
      );
    }
    const isCoded = updateMap && this.segmentPredicted === 0;
    // A block that sends no segment takes the lowest that its cells had, and leaves them as they were.
    let segment = isCoded ? bits.tree(S.SEGMENT_TREE, probs, T.SEGMENT_TREE_PROBS) : S.SEGMENT_COUNT - 1;
    for (let start = cell; start < end; start += stride) {
      for (let at = start; at < start + columnsInside; at++) {
        if (isCoded) segments[at] = segment;
        else segment = Math.min(segment, segments[at]);
      }
    }
    return segment;
  }

  private readTxSize(maySelect: boolean): number {
    const { bits, probs, header, widthLog2, heightLog2, above, left, aboveInfo, leftInfo } = this.cursor;
    const largest = Math.min(widthLog2 - 2, heightLog2 - 2, S.TX_32X32);
    if (header.txMode !== S.TX_MODE_SELECT || !maySelect || largest === 0) return Math.min(largest, header.txMode);
    let aboveSize = above === B.NO_BLOCK || (aboveInfo >> B.SKIP_SHIFT) & 1 ? largest : (aboveInfo >> B.TX_SHIFT) & 3;
    let leftSize = (leftInfo >> B.SKIP_SHIFT) & 1 ? largest : (leftInfo >> B.TX_SHIFT) & 3;
    if (left === B.NO_BLOCK) leftSize = aboveSize;
    if (above === B.NO_BLOCK) aboveSize = leftSize;
    return bits.unary(probs, T.TX_PROBS + 6 * (largest - 1) + (aboveSize + leftSize > largest ? 3 : 0), largest);
  }

  /** The quantiser index of a block that is not skipped (5.3.6.4.1). */
  private readQIndex(): number {
    const { bits, probs, header } = this.cursor;
    if (header.dqpLog2 === 0) return this.segments.qIndex[this.segment];
    if (this.awaitsDqp) {
      let dqpAbs = bits.unary(probs, T.DQP_PROBS + (this.lastDqpAbs === 0 ? 0 : S.DQP_UNARY_BINS), S.DQP_UNARY_BINS);
      if (dqpAbs === S.DQP_UNARY_BINS) dqpAbs += bits.expGolomb();
      if (dqpAbs > 0) this.qIndex = S.clamp(this.qIndex + (bits.read(128) === 1 ? dqpAbs : -dqpAbs), 0, 255);
      this.lastDqpAbs = dqpAbs;
      this.awaitsDqp = false;
    }
    return this.qIndex;
  }

  /** Adds the block to the map. `info` has the fields that only the caller knows. */
  private record(info: number, first: number, second: number): number {
    const { cursor } = this;
    const { records } = cursor.blocks;
    const record = cursor.blocks.claim(cursor.cell, cursor.columnsInside, cursor.rowsInside);
    records[record + B.RECORD_INFO] =
      info |
      (this.skip << B.SKIP_SHIFT) |
      (this.segmentPredicted << B.SEGMENT_PREDICTED_SHIFT) |
      (this.txSize << B.TX_SHIFT) |
      (cursor.widthLog2 << B.WIDTH_SHIFT) |
      (cursor.heightLog2 << B.HEIGHT_SHIFT) |
      (cursor.isSplit ? B.SPLIT : 0);
    records[record + B.RECORD_VECTORS] = first;
    records[record + B.RECORD_VECTORS + 1] = second;
    return record;
  }

  private readIntra(): void {
    const { cursor, txSize } = this;
    const modes = readLumaModes(cursor);
    const chromaMode = readChromaMode(cursor, quarterMode(modes, 3));
    const coded = this.skip === 0;
    if (modes !== MODE_DC) cursor.tools |= TOOL_DIRECTIONAL_INTRA;
    this.record(S.INTRA_FRAME | (MODE_WEIGHTS.intra << B.WEIGHT_SHIFT), modes, 0);
    if (cursor.plans) {
      const info = blockInfo(this.segments.filterLevel(this.segment, S.INTRA_FRAME, 0), txSize, !coded);
      this.writer.intraBlock(cursor.column * 8, cursor.row * 8, cursor.columns * 8, cursor.rows * 8, info);
    }
    this.residuals.read(coded, txSize, modes, chromaMode, coded ? this.readQIndex() : 0);
  }

  private readInter(kind: number): void {
    const { cursor, motion } = this;
    const { header } = cursor;
    const { vectors } = motion;
    let mode = S.ZEROMV;
    let filter = header.interpFilter;
    if (this.segments.skip[this.segment] === 1) {
      vectors.fill(0);
    } else {
      mode = motion.read(kind);
      if (header.interpFilterSwitchable) filter = readInterpFilter(cursor);
    }
    const info = kind | (filter << B.FILTER_SHIFT) | (WEIGHT_BY_MV_MODE[mode] << B.WEIGHT_SHIFT);
    const record = this.record(info, vectors[3], vectors[7]);
    if (cursor.isSplit) {
      for (let quarter = 1; quarter <= 2; quarter++) {
        cursor.picture.quarters[quarterAt(record, quarter)] = vectors[quarter];
        cursor.picture.quarters[quarterAt(record, quarter) + 1] = vectors[4 + quarter];
      }
    }
    if (cursor.plans) this.planInter(kind, mode, filter);
    if (this.skip === 0) this.residuals.read(true, this.txSize, INTER, 0, this.readQIndex());
  }

  private planInter(kind: number, mode: number, filter: number): void {
    const { column, row, columns, rows, isSplit, picture } = this.cursor;
    const { vectors } = this.motion;
    const ref = kind & B.REF_MASK;
    const compound = (kind & B.COMPOUND) !== 0;
    this.usedRefs |= (1 << ref) | (compound ? 1 << S.OPTIONAL_REF : 0);
    const level = this.segments.filterLevel(this.segment, ref, mode === S.ZEROMV ? 0 : 1);
    const info =
      blockInfo(level, this.txSize, this.skip === 1) |
      motionInfo(filter, picture.slots[ref], compound ? picture.slots[S.OPTIONAL_REF] : -1);
    if (isSplit) this.writer.splitBlock(column * 8, row * 8, info, vectors);
    else this.writer.interBlock(column * 8, row * 8, columns * 8, rows * 8, info, vectors[3], vectors[7]);
  }
}
