// What a parser calls, in decoding order, to make a picture's plan. Positions and sizes are in samples.
import type { Plan } from '../../codec.ts';
import { areNarrow, packPairs } from '../../coefficient-pairs.ts';
import type { PictureFormat } from '../../picture.ts';
import {
  alfRegion,
  chromaTransformSize,
  DEBLOCK_INSIDE_SKIPPED_INTRA,
  LUMA_TRANSFORM_BY_MODE,
} from '../pixel-readings.ts';
import * as P from '../plan.ts';
import { IntraEdges } from './intra-edges.ts';
import { IntraScheduler } from './intra-scheduler.ts';
import { assemblePlan, createLists, type PlanBuffers, type WordList } from './lists.ts';

export interface AlfFilters {
  /** alf_coeff_idx_tab: the luma filter of each of the 16 regions. */
  readonly regionFilters: ArrayLike<number>;
  /** 18 × 10: luma filters 0 to 15, then U's and V's, with the centre tap adjusted as in 5.3.9.2. */
  readonly coefficients: ArrayLike<number>;
}

export interface PictureParameters {
  readonly format: PictureFormat;
  /** The true size, of which `format` has the next multiples of 8. */
  readonly width: number;
  readonly height: number;
  readonly ctuLog2: number;
  /** Whether filter_level is above 0. */
  readonly deblock: boolean;
  readonly sharpness: number;
  readonly yDcDeltaQ: number;
  readonly uvDcDeltaQ: number;
  readonly uvAcDeltaQ: number;
  /** Whether any plane has SAO on. */
  readonly sao: boolean;
  /** Null when no plane has ALF on. */
  readonly alf: AlfFilters | null;
}

/** The `info` of any block. */
export function blockInfo(filterLevel: number, txSize: number, skip: boolean): number {
  return filterLevel | (txSize << P.INFO_TX_SHIFT) | (skip ? P.INFO_SKIP : 0);
}

/** To be or-ed into the `info` of an inter block. `secondSlot` is -1 unless it is compound. */
export function motionInfo(filter: number, slot: number, secondSlot: number): number {
  const second = secondSlot < 0 ? 0 : P.INFO_COMPOUND | (secondSlot << P.INFO_SECOND_SLOT_SHIFT);
  return (filter << P.INFO_FILTER_SHIFT) | (slot << P.INFO_SLOT_SHIFT) | second;
}

export function packVector(x: number, y: number): number {
  return (x & 0xffff) | (y << 16);
}

const LARGEST_BLOCK = 128;
const NOT_A_COPY = P.INFO_GREY | P.INFO_COMPOUND | P.INFO_SPLIT;
const ALF_WORDS = (P.ALF_LUMA_FILTERS + 2) * P.ALF_FILTER_WORDS;

/**
 * One writer serves a stream. The caller must cover every 8×8 cell of its tiles once, with a block or `copyArea`,
 * and give each transform block of an intra block that starts inside the stored picture to `intraTransform`.
 */
export class PlanWriter {
  private readonly lists = createLists();
  private readonly ctus = this.lists[P.LIST_CTUS];
  /**
   * Write a transform block's non-zero coefficients straight into `words`, from `length` on, and pass their number
   * to `residual` or `intraTransform`, which advance `length`. There is always room for 1024; `words` may be
   * replaced by either call.
   */
  readonly coefficients: WordList = this.lists[P.LIST_COEFFICIENTS];
  private readonly header = new Int32Array(P.PLAN_LISTS);
  private readonly marks = new Int32Array(P.LIST_COUNT);
  private readonly edges = new IntraEdges();
  private readonly tile = this.edges.tile;
  private readonly scheduler = new IntraScheduler(this.lists);
  private storedWidth = 0;
  private storedHeight = 0;
  /** How far a block may reach without covering samples that pad the true picture. */
  private unpaddedRight = 0;
  private unpaddedBottom = 0;
  private ctuLog2 = 6;
  private ctuColumns = 0;
  private chromaShiftY = 1;

  /** Starts a picture, as one tile until `beginTile` says otherwise. */
  begin(picture: PictureParameters): void {
    const { format, ctuLog2, alf } = picture;
    this.reset(picture.width, picture.height);
    const { header } = this;
    header[P.PLAN_STAGES] =
      (picture.deblock ? P.STAGE_DEBLOCK : 0) | (picture.sao ? P.STAGE_SAO : 0) | (alf ? P.STAGE_ALF : 0);
    header[P.PLAN_CTU_LOG2] = ctuLog2;
    header[P.PLAN_SHARPNESS] = picture.sharpness;
    header[P.PLAN_Q_DELTAS] = picture.yDcDeltaQ;
    header[P.PLAN_Q_DELTAS + 2] = picture.uvDcDeltaQ;
    header[P.PLAN_Q_DELTAS + 3] = picture.uvAcDeltaQ;
    this.storedWidth = format.width;
    this.storedHeight = format.height;
    this.unpaddedRight = picture.width + (picture.width === format.width ? LARGEST_BLOCK : 0);
    this.unpaddedBottom = picture.height + (picture.height === format.height ? LARGEST_BLOCK : 0);
    this.ctuLog2 = this.edges.ctuLog2 = ctuLog2;
    this.chromaShiftY = this.edges.chromaShiftY = format.chroma === '4:2:0' ? 1 : 0;
    this.ctuColumns = ((format.width - 1) >> ctuLog2) + 1;
    const ctuRows = ((format.height - 1) >> ctuLog2) + 1;
    this.scheduler.begin(this.ctuColumns, ctuRows, ctuLog2, this.chromaShiftY);
    this.coefficients.reserve(1024);
    if (picture.sao || alf) {
      this.ctus.extend(this.ctuColumns * ctuRows * P.CTU_WORDS);
      this.ctus.words.fill(0, 0, this.ctus.length);
    }
    if (alf) this.writeAlfFilters(picture, alf);
    this.beginTile(0, 0, format.width, format.height);
  }

  private reset(width: number, height: number): void {
    for (const list of this.lists) list.length = 0;
    this.header.fill(0);
    this.header[P.PLAN_SIZE] = width | (height << 16);
  }

  private writeAlfFilters({ width, height, ctuLog2 }: PictureParameters, alf: AlfFilters): void {
    const filters = this.lists[P.LIST_ALF_FILTERS];
    filters.extend(ALF_WORDS);
    filters.words.set(alf.coefficients);
    for (let ctu = 0; ctu * P.CTU_WORDS < this.ctus.length; ctu++) {
      const x = (ctu % this.ctuColumns) << ctuLog2;
      const y = Math.floor(ctu / this.ctuColumns) << ctuLog2;
      const region = alfRegion(x, y, width, height, ctuLog2);
      this.ctus.words[ctu * P.CTU_WORDS + P.CTU_SHARED] = alf.regionFilters[region] & 15;
    }
  }

  /** `right` and `bottom` are just outside the tile, and may lie beyond the picture. It also calls `mark`. */
  beginTile(left: number, top: number, right: number, bottom: number): void {
    const { tile, ctuLog2 } = this;
    tile.set(left, top, Math.min(right, this.storedWidth), Math.min(bottom, this.storedHeight));
    this.mark();
    if (this.ctus.length === 0) return;
    // The picture's own sides need no flag.
    const size = 1 << ctuLog2;
    for (let y = top; y < tile.bottom; y += size) {
      if (left > 0) this.ctus.words[this.ctuAt(left, y) + P.CTU_SHARED] |= P.CTU_AT_TILE_LEFT;
      if (right < this.storedWidth) this.ctus.words[this.ctuAt(right - 1, y) + P.CTU_SHARED] |= P.CTU_AT_TILE_RIGHT;
    }
    for (let x = left; x < tile.right; x += size) {
      if (top > 0) this.ctus.words[this.ctuAt(x, top) + P.CTU_SHARED] |= P.CTU_AT_TILE_TOP;
      if (bottom < this.storedHeight) this.ctus.words[this.ctuAt(x, bottom - 1) + P.CTU_SHARED] |= P.CTU_AT_TILE_BOTTOM;
    }
  }

  private ctuAt(x: number, y: number): number {
    return ((y >> this.ctuLog2) * this.ctuColumns + (x >> this.ctuLog2)) * P.CTU_WORDS;
  }

  /** Between CTUs: remembers the point to which `rollBack` returns. */
  mark(): void {
    this.scheduler.closeGroup();
    for (let list = 0; list < P.LIST_COUNT; list++) this.marks[list] = this.lists[list].length;
  }

  /** Forgets every block since `mark` or `beginTile`, so that `conceal` can cover their area. */
  rollBack(): void {
    this.scheduler.dropGroup();
    for (let list = 0; list < P.LIST_COUNT; list++) this.lists[list].length = this.marks[list];
  }

  /** Covers an area, in multiples of 8, with the same area of `slot` (mid-grey if it is -1), with no edges of its own. */
  copyArea(left: number, top: number, right: number, bottom: number, slot: number): void {
    const info = P.INFO_SKIP | (slot < 0 ? P.INFO_GREY : motionInfo(0, slot, -1));
    const endX = Math.min(right, this.storedWidth);
    const endY = Math.min(bottom, this.storedHeight);
    for (let y = top; y < endY; y += LARGEST_BLOCK) {
      for (let x = left; x < endX; x += LARGEST_BLOCK) {
        this.interBlock(x, y, Math.min(LARGEST_BLOCK, endX - x), Math.min(LARGEST_BLOCK, endY - y), info, 0, 0);
      }
    }
  }

  /** `copyArea` for whole CTUs that were lost; it also turns their SAO and ALF off. */
  conceal(left: number, top: number, right: number, bottom: number, slot: number): void {
    this.copyArea(left, top, right, bottom, slot);
    if (this.ctus.length === 0) return;
    for (let y = top; y < Math.min(bottom, this.storedHeight); y += 1 << this.ctuLog2) {
      for (let x = left; x < Math.min(right, this.storedWidth); x += 1 << this.ctuLog2) {
        this.ctus.words.fill(0, this.ctuAt(x, y), this.ctuAt(x, y) + P.CTU_SHARED);
      }
    }
  }

  /** `width` and `height` are 8 to 128; the vectors come from `packVector`. */
  interBlock(x: number, y: number, width: number, height: number, info: number, vector: number, second: number): void {
    const still =
      (vector | (info & NOT_A_COPY)) === 0 && x + width <= this.unpaddedRight && y + height <= this.unpaddedBottom;
    const inter =
      (still ? P.LIST_STILL_BLOCKS : P.LIST_MOVING_BLOCKS) + (width * height > 64 * P.SMALL_BLOCK_CELLS ? 1 : 0);
    const list = this.lists[info & P.INFO_INTRA ? P.LIST_BLOCKS : inter];
    const at = list.extend(P.BLOCK_WORDS);
    const { words } = list;
    const txSize = (info >> P.INFO_TX_SHIFT) & 3;
    words[at + P.BLOCK_AREA] =
      (x >> 3) |
      ((y >> 3) << P.AREA_Y_SHIFT) |
      (((width >> 3) - 1) << P.AREA_WIDTH_SHIFT) |
      (((height >> 3) - 1) << P.AREA_HEIGHT_SHIFT) |
      (x === this.tile.left ? P.AREA_AT_TILE_LEFT : 0) |
      (y === this.tile.top ? P.AREA_AT_TILE_TOP : 0);
    words[at + P.BLOCK_INFO] =
      info | (chromaTransformSize(txSize, width, height, this.chromaShiftY) << P.INFO_CHROMA_TX_SHIFT);
    words[at + P.BLOCK_VECTORS] = vector;
    words[at + P.BLOCK_VECTORS + 1] = second;
  }

  /** An 8×8 cell of 4×4, 4×8 or 8×4 inter blocks. `vectors` are the eight of `LIST_SPLIT_VECTORS`. */
  splitBlock(x: number, y: number, info: number, vectors: Int32Array): void {
    const list = this.lists[P.LIST_SPLIT_VECTORS];
    const at = list.extend(8);
    for (let index = 0; index < 8; index++) list.words[at + index] = vectors[index];
    this.interBlock(x, y, 8, 8, info | P.INFO_SPLIT, at, 0);
  }

  /** Blocks below 8×8 are given as their 8×8 cell. */
  intraBlock(x: number, y: number, width: number, height: number, info: number): void {
    const kept = DEBLOCK_INSIDE_SKIPPED_INTRA ? info & ~P.INFO_SKIP : info;
    this.interBlock(x, y, width, height, kept | P.INFO_INTRA, 0, 0);
    this.edges.block.set(x, y, x + width, y + height);
    this.scheduler.enterCtu((y >> this.ctuLog2) * this.ctuColumns + (x >> this.ctuLog2));
  }

  /** A transform block of an inter block, at (x, y) in its plane, with `count` coefficients: at least one. */
  residual(plane: number, x: number, y: number, txSize: number, qIndex: number, count: number): void {
    this.addResidual(this.lists[P.LIST_RESIDUALS + 2 * txSize + 1], plane, x, y, 0, qIndex, count);
  }

  /** A transform block of the last `intraBlock`, skipped or not. `mode` is a luma mode, for chroma too. */
  intraTransform(
    plane: number,
    x: number,
    y: number,
    txSize: number,
    mode: number,
    qIndex: number,
    count: number,
  ): void {
    let residual = 0;
    if (count > 0) {
      const list = this.lists[P.LIST_RESIDUALS + 2 * txSize];
      this.addResidual(list, plane, x, y, plane === 0 && txSize < 3 ? LUMA_TRANSFORM_BY_MODE[mode] : 0, qIndex, count);
      residual = list.length / P.RESIDUAL_WORDS;
    }
    this.scheduler.add(plane, x, y, txSize, mode, this.edges.of(plane, x, y, 4 << txSize, mode), residual);
  }

  private addResidual(
    list: WordList,
    plane: number,
    x: number,
    y: number,
    type: number,
    qIndex: number,
    count: number,
  ) {
    const at = list.extend(P.RESIDUAL_WORDS);
    const { words } = list;
    const { words: levels, length: first } = this.coefficients;
    const narrow = areNarrow(levels, first, first + count);
    const flags = type | (narrow ? 1 << P.RESIDUAL_NARROW_SHIFT : 0);
    words[at] = (x >> 2) | ((y >> 2) << P.PLACE_Y_SHIFT) | (plane << P.PLACE_PLANE_SHIFT) | flags;
    words[at + P.RESIDUAL_FIRST] = first;
    words[at + P.RESIDUAL_COUNT] = count | (qIndex << 16);
    this.coefficients.length = narrow ? packPairs(levels, first, first + count, levels, first) : first + count;
    this.coefficients.reserve(1024);
  }

  /**
   * `ctu` is a raster index in the picture. `sao` is one plane's, from `saoParameters`, with merging already
   * resolved. A plane that is never set has both filters off.
   */
  setCtuFilters(ctu: number, plane: number, sao: number, alf: boolean): void {
    this.ctus.words[ctu * P.CTU_WORDS + plane] = sao | (alf ? 1 << P.CTU_ALF_SHIFT : 0);
  }

  finish(buffers: PlanBuffers): Plan {
    this.scheduler.closeGroup();
    return assemblePlan(this.header, this.lists, buffers);
  }

  /**
   * A whole plan, outside `begin` and `finish`: the base layer enlarged to `width` × `height`. Run it into a slot of
   * its own, which the enhancement layer then uses as a reference and for `copyArea`. All sizes are true sizes.
   */
  upsample(slot: number, baseWidth: number, baseHeight: number, width: number, height: number, buffers: PlanBuffers) {
    this.reset(width, height);
    this.header[P.PLAN_STAGES] = P.STAGE_UPSAMPLE;
    this.header[P.PLAN_BASE_SLOT] = slot;
    this.header[P.PLAN_BASE_SIZE] = baseWidth | (baseHeight << 16);
    return assemblePlan(this.header, this.lists, buffers);
  }
}

/** One plane's SAO in a word; 0 is off. `mode` is `SAO_BAND` or `SAO_EDGE`, `kind` the first band or the edge type. */
export function saoParameters(mode: number, kind: number, offsets: ArrayLike<number>): number {
  let word = mode | (kind << P.SAO_CLASS_SHIFT);
  for (let index = 0; index < 4; index++) word |= (offsets[index] & 63) << (P.SAO_OFFSETS_SHIFT + 6 * index);
  return word;
}
