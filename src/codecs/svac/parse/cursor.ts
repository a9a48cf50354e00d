// Where parsing stands: the picture, the tile and the block. The readers of a tile's syntax share one cursor.
import { type BlockMap, NO_BLOCK, RECORD_INFO } from './block-map.ts';
import { BoolDecoder } from './bool-decoder.ts';
import type { Area, PictureHeader } from './picture-header.ts';

/** A picture of one layer, as its tiles see it. */
export interface CodedPicture {
  readonly header: PictureHeader;
  readonly blocks: BlockMap;
  /** The previous picture's blocks, unless this is a key picture. */
  readonly previous: BlockMap | null;
  /** The base layer's blocks, where its vectors are candidates. */
  readonly base: BlockMap | null;
  /** segment_id by cell. It lasts from picture to picture. */
  readonly segments: Uint8Array;
  /** The vectors of the second and third quarter of each split block, for both references: four words a cell. */
  readonly quarters: Int32Array;
  /** The slot of each ref_frame. */
  readonly slots: readonly number[];
}

export class Cursor {
  readonly bits = new BoolDecoder();
  picture: CodedPicture;
  header: PictureHeader;
  probs: Uint8Array;
  blocks: BlockMap;
  readonly tile: Area = { left: 0, top: 0, right: 0, bottom: 0 };

  /** The block's first 8×8 cell. */
  column = 0;
  row = 0;
  cell = 0;
  /** log2 of its size in samples: 2 to 7. */
  widthLog2 = 3;
  heightLog2 = 3;
  /** Its size in cells, of which a block below 8×8 takes one. */
  columns = 1;
  rows = 1;
  /** The records of its neighbours. */
  above = NO_BLOCK;
  left = NO_BLOCK;
  aboveInfo = 0;
  leftInfo = 0;
  /** False while blocks are parsed only for what they leave to later ones. */
  plans = true;
  /** `TOOL_*` bits for the block-level tools met so far. */
  tools = 0;

  constructor(picture: CodedPicture) {
    this.picture = picture;
    this.header = picture.header;
    this.probs = picture.header.probs;
    this.blocks = picture.blocks;
  }

  enterPicture(picture: CodedPicture): void {
    this.picture = picture;
    this.header = picture.header;
    this.probs = picture.header.probs;
    this.blocks = picture.blocks;
  }

  moveTo(column: number, row: number): void {
    const { cells, records, stride } = this.blocks;
    const cell = row * stride + column;
    this.column = column;
    this.row = row;
    this.cell = cell;
    this.above = row > this.tile.top ? cells[cell - stride] : NO_BLOCK;
    this.left = column > this.tile.left ? cells[cell - 1] : NO_BLOCK;
    this.aboveInfo = records[this.above + RECORD_INFO];
    this.leftInfo = records[this.left + RECORD_INFO];
  }

  setSize(widthLog2: number, heightLog2: number): void {
    this.widthLog2 = widthLog2;
    this.heightLog2 = heightLog2;
    this.columns = ((1 << widthLog2) + 7) >> 3;
    this.rows = ((1 << heightLog2) + 7) >> 3;
  }

  get isSplit(): boolean {
    return this.widthLog2 + this.heightLog2 < 6;
  }

  /** The block's size in cells, without what overhangs the picture. */
  get columnsInside(): number {
    return Math.min(this.columns, this.tile.right - this.column);
  }

  get rowsInside(): number {
    return Math.min(this.rows, this.tile.bottom - this.row);
  }

  /** How many of the two neighbours have the flag at `shift` set. */
  countNeighbours(shift: number): number {
    return ((this.aboveInfo >> shift) & 1) + ((this.leftInfo >> shift) & 1);
  }

  /** The earlier quarter of a split block that this one repeats, or -1 if it is coded. */
  repeatedQuarter(quarter: number): number {
    if (quarter & 1 && this.widthLog2 > 2) return quarter - 1;
    return quarter & 2 && this.heightLog2 > 2 ? quarter - 2 : -1;
  }
}
