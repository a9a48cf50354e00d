// tile_data_rbsp() and coding_tree_unit() (tables 17 and 21), and the check that each ends where it should.
import { isDamage } from '../../../errors.ts';
import type { PlanWriter } from '../planning/plan-writer.ts';
import { EDGE_SPLIT_BIN, WPP_ROW_RESTARTS_QUANTISER } from '../readings.ts';
import { BlockReader } from './block.ts';
import { HEIGHT_SHIFT, WIDTH_SHIFT } from './block-map.ts';
import { CtuFilterReader } from './ctu-filters.ts';
import { type CodedPicture, Cursor } from './cursor.ts';
import { INTER_PARTITION_PROBS, INTRA_PARTITION_PROBS } from './probabilities.ts';
import { damaged, PARTITION_HORZ, PARTITION_NONE, PARTITION_SPLIT, PARTITION_VERT, STOP_BYTE } from './syntax.ts';
import { TOOL_EDGE_PARTITIONS } from './tools.ts';

const SUBSTREAM_LEN_BYTES = 4;

export class TileReader {
  readonly cursor: Cursor;
  readonly blocks: BlockReader;
  /** After damage: the cell of the first CTU, in the tile's raster order, that is not in the plan. */
  lostColumn = 0;
  lostRow = 0;
  private readonly writer: PlanWriter;
  private readonly filters: CtuFilterReader;
  private plans = true;
  private edgeSplitBin = EDGE_SPLIT_BIN;
  private metEdge = false;
  private isEdgeSettled = false;

  constructor(picture: CodedPicture, writer: PlanWriter) {
    this.cursor = new Cursor(picture);
    this.writer = writer;
    this.blocks = new BlockReader(this.cursor, writer);
    this.filters = new CtuFilterReader(this.cursor, writer);
  }

  /** tile_idx, from the tile in `bytes[start..end]`. */
  readIndex({ header }: CodedPicture, bytes: Uint8Array, start: number, end: number): number {
    if (!header.sequence.tileEnable) return 0;
    this.cursor.bits.start(bytes, start, end);
    const index = this.cursor.bits.expGolomb();
    if (index >= header.tileCount) throw damaged(`tile_idx is ${index} of ${header.tileCount}`);
    return index;
  }

  /**
   * Parses a tile, into the plan if `plans`. Returns what was wrong with it, or null. After damage, the plan has
   * only the CTUs before `lostColumn` and `lostRow`.
   */
  read(picture: CodedPicture, index: number, bytes: Uint8Array, start: number, end: number, plans: boolean) {
    const { header } = picture;
    this.cursor.enterPicture(picture);
    header.tileArea(index, this.cursor.tile);
    this.plans = plans;
    this.metEdge = false;
    let problem = this.attempt(bytes, start, end);
    // Only a whole intra tile is long enough for its end to tell the two readings of an edge apart.
    const isTelling = this.metEdge && !header.inter && !header.sequence.wppEnable && bytes[end - 1] === STOP_BYTE;
    if (isTelling && problem !== null && !this.isEdgeSettled) {
      this.edgeSplitBin ^= 1;
      if (this.attempt(bytes, start, end) === null) problem = null;
      else this.edgeSplitBin ^= 1;
    }
    if (problem === null) this.isEdgeSettled ||= isTelling;
    else picture.blocks.clear(this.cursor.tile);
    return problem;
  }

  private attempt(bytes: Uint8Array, start: number, end: number): string | null {
    const { tile, header, tools } = this.cursor;
    if (this.plans) this.writer.beginTile(tile.left * 8, tile.top * 8, tile.right * 8, tile.bottom * 8);
    this.lostColumn = tile.left;
    this.lostRow = tile.top;
    this.blocks.beginTile(this.plans);
    try {
      if (header.sequence.wppEnable) this.readSubstreams(bytes, start, end);
      else this.readRows(bytes, start, end, tile.top, tile.bottom, bytes[end - 1] !== STOP_BYTE);
      return null;
    } catch (error) {
      if (!isDamage(error)) throw error;
      if (this.plans) this.writer.rollBack();
      this.cursor.tools = tools;
      return error.message;
    }
  }

  /** With WPP, each CTU row is an arithmetic code of its own, after its length. */
  private readSubstreams(bytes: Uint8Array, start: number, end: number): void {
    const { tile, header } = this.cursor;
    const size = 1 << (header.sequence.ctuLog2 - 3);
    let at = start;
    for (let row = tile.top; row < tile.bottom; row += size) {
      const first = at + SUBSTREAM_LEN_BYTES;
      if (first > end) throw damaged('it is cut short');
      let length = 0;
      for (; at < first; at++) length = length * 256 + bytes[at];
      at += length;
      if (WPP_ROW_RESTARTS_QUANTISER) this.blocks.restartQuantiser();
      // As with the stop byte, the decoder's window may reach into the byte that follows.
      this.readRows(bytes, first, Math.min(at + 1, end), row, row + size, at > end);
      this.keepUpTo(tile.left, row + size);
    }
    if (end - at > 1) throw damaged('data follows its last row');
  }

  /**
   * Reads the CTU rows of one arithmetic code. A wrong bit shows only at the end, so until then nothing is kept,
   * unless the data is known to be `cut`: then the CTUs before the cut are the best picture there is.
   */
  private readRows(bytes: Uint8Array, start: number, end: number, top: number, bottom: number, cut: boolean): void {
    const { bits, tile, header } = this.cursor;
    const { ctuLog2, tileEnable, saoEnable, alfEnable } = header.sequence;
    const size = 1 << (ctuLog2 - 3);
    bits.start(bytes, start, end);
    if (tileEnable) bits.expGolomb();
    for (let row = top; row < bottom; row += size) {
      this.blocks.residuals.beginCtuRow();
      for (let column = tile.left; column < tile.right; column += size) {
        if (cut) this.keepUpTo(column, row);
        if (saoEnable || alfEnable) this.filters.read(column, row, this.plans);
        this.readTree(column, row, ctuLog2);
        if (bits.unreadBits < 0) throw damaged(cut ? 'it is cut short' : 'it runs past its end');
      }
    }
    if (cut || !bits.isAtEnd) throw damaged('it does not end where it should');
  }

  private keepUpTo(column: number, row: number): void {
    this.lostColumn = column;
    this.lostRow = row;
    if (this.plans) this.writer.mark();
  }

  private readTree(column: number, row: number, sizeLog2: number): void {
    const { cursor, blocks } = this;
    const { tile, header } = cursor;
    const half = (1 << (sizeLog2 - 3)) >> 1;
    const hasCols = column + half < tile.right;
    const hasRows = row + half < tile.bottom;
    cursor.moveTo(column, row);
    const partition = this.readPartition(sizeLog2, hasCols, hasRows);
    if (sizeLog2 >= header.dqpLog2) blocks.awaitsDqp = true;
    if (partition === PARTITION_SPLIT && half > 0) {
      this.readTree(column, row, sizeLog2 - 1);
      if (hasCols) this.readTree(column + half, row, sizeLog2 - 1);
      if (hasRows) this.readTree(column, row + half, sizeLog2 - 1);
      if (hasCols && hasRows) this.readTree(column + half, row + half, sizeLog2 - 1);
      return;
    }
    const widthLog2 = sizeLog2 - (partition >> 1);
    const heightLog2 = sizeLog2 - (partition & 1);
    blocks.read(widthLog2, heightLog2);
    if (half === 0 || partition === PARTITION_NONE || !hasCols || !hasRows) return;
    if (partition === PARTITION_HORZ) cursor.moveTo(column, row + half);
    else cursor.moveTo(column + half, row);
    blocks.read(widthLog2, heightLog2);
  }

  private readPartition(sizeLog2: number, hasCols: boolean, hasRows: boolean): number {
    const { cursor } = this;
    const { bits, probs, header, aboveInfo, leftInfo } = cursor;
    const aboveIsSplit = ((aboveInfo >> WIDTH_SHIFT) & 7) < sizeLog2 ? 1 : 0;
    const leftIsSplit = ((leftInfo >> HEIGHT_SHIFT) & 7) < sizeLog2 ? 1 : 0;
    const context = 4 * (sizeLog2 - 3) + 2 * leftIsSplit + aboveIsSplit;
    const at = (header.inter ? INTER_PARTITION_PROBS : INTRA_PARTITION_PROBS) + 3 * context;
    if (hasCols && hasRows) return bits.unary(probs, at, PARTITION_SPLIT);
    if (!hasCols && !hasRows) return PARTITION_SPLIT;
    this.metEdge = true;
    cursor.tools |= TOOL_EDGE_PARTITIONS;
    const halved = hasCols ? PARTITION_HORZ : PARTITION_VERT;
    return bits.read(probs[at + halved]) === this.edgeSplitBin ? PARTITION_SPLIT : halved;
  }
}
