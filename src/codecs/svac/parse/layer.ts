// Decodes the pictures of one spatial layer: header, references, tiles, concealment and the finished plan.
import { isDamage } from '../../../errors.ts';
import type { ParserOptions, PictureSink } from '../../codec.ts';
import type { PlanWriter } from '../planning/plan-writer.ts';
import { BlockMap, RECORD_WORDS } from './block-map.ts';
import type { CodedPicture } from './cursor.ts';
import { type Area, HeaderReader, type PictureHeader } from './picture-header.ts';
import { ReferenceBuffer } from './references.ts';
import type { Geometry, Sequence } from './sequence.ts';
import { NO_SLOT, type Slots } from './slots.ts';
import { MAX_REFS, STATIC_REF } from './syntax.ts';
import { TileReader } from './tile.ts';
import { TileShare } from './tile-share.ts';

/** What the layers of a stream share. */
export interface Stream {
  readonly sink: PictureSink;
  readonly options: ParserOptions;
  readonly slots: Slots;
  readonly writer: PlanWriter;
}

/** Where a picture stands in its stream; the same for both layers. */
export interface Place {
  readonly poc: number;
  /** The order number of the last key picture. */
  readonly keyPoc: number;
  /** How many key pictures came before that one. */
  readonly group: number;
  /** In a temporal layer that the caller leaves out. It is parsed all the same: the next picture needs its vectors. */
  readonly dropped: boolean;
}

/** What the enhancement layer takes from the base layer. */
export interface BaseLayer {
  readonly enlargedSlot: number;
  readonly blocks: BlockMap | null;
}

export class Layer {
  readonly geometry: Geometry;
  readonly headers: HeaderReader;
  /** The picture between `begin` and `finish`. */
  picture: CodedPicture | null = null;
  /** The blocks of the last picture begun. */
  blocks: BlockMap;
  /** Whether anything was lost since the key picture. Probabilities and vectors carry that on, whatever is referenced. */
  tainted = false;
  private readonly stream: Stream;
  private readonly references: ReferenceBuffer;
  private readonly share: TileShare;
  private spareBlocks: BlockMap;
  private readonly segments: Uint8Array;
  private readonly quarters: Int32Array;
  private tiles: TileReader | null = null;
  /** The last picture decoded, from which lost areas are copied. */
  private lastSlot = NO_SLOT;
  /** The order numbers of recent pictures since the key picture, each at its low bits. */
  private readonly decodedPocs = new Int32Array(128);

  // The current picture.
  private place: Place = { poc: 0, keyPoc: 0, group: 0, dropped: false };
  private readonly received: boolean[] = [];
  private isReference = true;
  private plansAnyTile = false;
  private concealSlot = NO_SLOT;
  private concealed = false;
  /** A bit for each ref_frame that names no picture, though none was lost. */
  private voidRefs = 0;
  private readonly area: Area = { left: 0, top: 0, right: 0, bottom: 0 };

  constructor(stream: Stream, sequence: Sequence, geometry: Geometry) {
    this.stream = stream;
    this.geometry = geometry;
    this.headers = new HeaderReader(sequence, geometry);
    this.references = new ReferenceBuffer(stream.sink, stream.slots);
    this.share = new TileShare(stream.options);
    this.blocks = new BlockMap(geometry);
    this.spareBlocks = new BlockMap(geometry);
    this.segments = new Uint8Array(sequence.roiFlag ? geometry.columns * geometry.rows : 0);
    this.quarters = new Int32Array(geometry.columns * geometry.rows * RECORD_WORDS);
  }

  /** The `TOOL_*` bits met in this layer's tiles. */
  get blockTools(): number {
    return this.tiles?.cursor.tools ?? 0;
  }

  hasDecoded(poc: number): boolean {
    return this.decodedPocs[poc & 127] === poc;
  }

  begin(header: PictureHeader, place: Place, base: BaseLayer | null): void {
    const previous = this.blocks;
    this.blocks = this.spareBlocks;
    this.spareBlocks = previous;
    this.place = place;
    if (header.key) {
      this.tainted = false;
      this.references.clear();
      this.segments.fill(0);
      this.decodedPocs.fill(-1);
    }
    this.decodedPocs[place.poc & 127] = place.poc;
    this.concealSlot = base?.enlargedSlot ?? this.lastSlot;
    const picture: CodedPicture = {
      header,
      blocks: this.blocks,
      previous: header.key ? null : previous,
      base: base?.blocks ?? null,
      segments: this.segments,
      quarters: this.quarters,
      slots: this.findReferences(header, base),
    };
    this.picture = picture;
    this.tiles ??= new TileReader(picture, this.stream.writer);
    this.tiles.blocks.usedRefs = 0;
    this.share.beginPicture(header, place.group, this.tiles);
    this.isReference = true;
    this.concealed = false;
    this.plansAnyTile = false;
    for (let tile = 0; tile < header.tileCount; tile++) {
      this.received[tile] = false;
      this.plansAnyTile ||= this.plans(tile);
    }
    if (this.plansAnyTile) this.beginPlan(header);
  }

  private plans(tile: number): boolean {
    return !this.place.dropped && this.share.plans(tile);
  }

  private beginPlan(header: PictureHeader): void {
    const { format, width, height } = this.geometry;
    this.stream.writer.begin({
      format,
      width,
      height,
      ctuLog2: header.sequence.ctuLog2,
      deblock: header.filterLevel > 0,
      sharpness: header.sharpnessLevel,
      yDcDeltaQ: header.yDcDeltaQ,
      uvDcDeltaQ: header.uvDcDeltaQ,
      uvAcDeltaQ: header.uvAcDeltaQ,
      sao: header.saoPlanes !== 0,
      alf: header.alf,
    });
  }

  /** The slot of each ref_frame (5.3.3.4.1, 5.3.10.3). */
  private findReferences({ deltaPocs, key }: PictureHeader, base: BaseLayer | null): number[] {
    const { references, place } = this;
    const slots = new Array<number>(MAX_REFS + 1);
    this.voidRefs = 0;
    for (let ref = 0; ref <= MAX_REFS; ref++) {
      let slot = NO_SLOT;
      if (base && ref === STATIC_REF) {
        slot = base.enlargedSlot;
      } else if (ref > 0 && ref <= deltaPocs.length && !key) {
        const poc = place.poc - deltaPocs[ref - 1];
        // An encoder may fill a set with pictures that are gone, or come before the key picture, and not use them.
        if (!references.has(poc) && poc >= place.keyPoc && !this.hasDecoded(poc)) this.replaceLost(poc);
        slot = references.slotOf(poc);
      }
      if (slot === NO_SLOT) this.voidRefs |= 1 << ref;
      slots[ref] = slot === NO_SLOT ? Math.max(0, this.concealSlot) : slot;
    }
    return slots;
  }

  private replaceLost(poc: number): void {
    this.report(`its reference, picture ${poc}, is missing`);
    this.references.substitute(poc, this.geometry.format, this.lastSlot);
  }

  private report(problem: string): void {
    this.tainted = true;
    this.stream.sink.damage(`SVAC picture ${this.place.poc}: ${problem}`);
  }

  /** Returns false for a tile that this picture already has, which must belong to one whose header was lost. */
  addTile(rbsp: Uint8Array, length: number, isReference: boolean): boolean {
    const { picture, tiles } = this;
    if (!picture || !tiles) return false;
    let index: number;
    try {
      index = tiles.readIndex(picture, rbsp, 0, length);
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.report(`a tile is damaged: ${error.message}`);
      return true;
    }
    if (this.received[index]) return false;
    this.received[index] = true;
    this.isReference = isReference;
    if (!this.share.parses(index)) {
      this.share.skip(picture, index, rbsp, length);
      return true;
    }
    const problem = tiles.read(picture, index, rbsp, 0, length, this.plans(index));
    if (problem !== null) {
      this.report(`tile ${index} is damaged: ${problem}`);
      if (this.plans(index)) this.concealFrom(tiles.cursor.tile, tiles.lostColumn, tiles.lostRow, picture.header);
    }
    return true;
  }

  /** Conceals a tile from the CTU at this cell to its end. */
  private concealFrom({ left, right, bottom }: Area, column: number, row: number, header: PictureHeader): void {
    const { writer } = this.stream;
    const nextRow = Math.min(bottom, row + (1 << (header.sequence.ctuLog2 - 3)));
    writer.conceal(column * 8, row * 8, right * 8, nextRow * 8, this.concealSlot);
    writer.conceal(left * 8, nextRow * 8, right * 8, bottom * 8, this.concealSlot);
    this.concealed = true;
  }

  private concealMissingTiles({ header, blocks }: CodedPicture): void {
    for (let tile = 0; tile < header.tileCount; tile++) {
      const area = header.tileArea(tile, this.area);
      if (this.received[tile] || area.top >= area.bottom) continue;
      this.report(`tile ${tile} is missing`);
      blocks.clear(area);
      if (!this.plans(tile)) continue;
      this.stream.writer.beginTile(area.left * 8, area.top * 8, area.right * 8, area.bottom * 8);
      this.concealFrom(area, area.left, area.top, header);
    }
  }

  /** Reconstructs the picture. Returns its slot, held once for the caller, or `NO_SLOT` if it is left out. */
  finish(): number {
    const { picture, place } = this;
    if (!picture) return NO_SLOT;
    this.picture = null;
    this.concealMissingTiles(picture);
    const { slots } = this.stream;
    const slot = place.dropped ? NO_SLOT : this.reconstruct(picture);
    this.references.update(picture.header, place.poc, slot, this.isReference);
    if (slot !== NO_SLOT) {
      slots.drop(this.lastSlot);
      this.lastSlot = slots.hold(slot);
    }
    return slot;
  }

  private reconstruct(picture: CodedPicture): number {
    const { sink, slots, writer } = this.stream;
    const usedRefs = this.tiles?.blocks.usedRefs ?? 0;
    const read: number[] = [];
    for (let ref = 1; ref <= MAX_REFS; ref++) {
      if ((usedRefs >> ref) & 1 && !read.includes(picture.slots[ref])) read.push(picture.slots[ref]);
    }
    if (this.concealed && this.concealSlot !== NO_SLOT && !read.includes(this.concealSlot)) read.push(this.concealSlot);
    if (usedRefs & this.voidRefs) this.report('it uses a reference that names no picture');
    const slot = slots.take();
    sink.open(slot, this.geometry.format);
    sink.reconstruct(slot, read, this.plansAnyTile ? writer.finish(sink) : null, this.tainted);
    return slot;
  }

  /** A damaged copy of the last picture, held once, for one that was lost. */
  repeatLastPicture(): number {
    const slot = this.stream.slots.take();
    this.stream.sink.substitute(slot, this.geometry.format, this.lastSlot);
    return slot;
  }

  close(): void {
    this.references.clear();
    this.stream.slots.drop(this.lastSlot);
    this.lastSlot = NO_SLOT;
  }
}
