// Decodes the access units of one sequence: order numbers, the two spatial layers, and what is shown.
import { isDamage } from '../../../errors.ts';
import type { Colour, FrameInfo } from '../../codec.ts';
import type { MetadataReader } from '../metadata/reader.ts';
import { Layer, type Place, type Stream } from './layer.ts';
import type { PictureHeader } from './picture-header.ts';
import type { Geometry, Sequence } from './sequence.ts';
import { MAX_BUFFERED_PICTURES, NO_SLOT, OutputQueue } from './slots.ts';
import { headerTools, toolNames } from './tools.ts';

/** SVAC's VUI says nothing of colour. */
const COLOUR: Colour = { primaries: 2, transfer: 2, matrix: 2, fullRange: false };

interface AccessUnit {
  readonly chunkId: number;
  /** Null when the base layer's header was lost, or came before the first key picture. */
  readonly place: Place | null;
  readonly key: boolean;
  /** Whether the base layer is finished, and its slot then. */
  hasBase: boolean;
  baseSlot: number;
  enlargedSlot: number;
}

export class SequenceDecoder {
  /** Whether a key picture has come. Pictures before it are passed over: their probabilities are unknown. */
  started = false;
  private readonly stream: Stream;
  private readonly sequence: Sequence;
  private readonly metadata: MetadataReader;
  private readonly output: OutputQueue;
  private readonly base: Layer;
  /** Null until the stream brings an enhancement layer that the caller wants. */
  private enhancement: Layer | null = null;
  private unit: AccessUnit | null = null;
  private poc = 0;
  private keyPoc = 0;
  private group = -1;
  private hasNonReferences = false;
  private tools = 0;
  private describedTools = 0;
  private describedGeometry: Geometry | null = null;

  constructor(stream: Stream, sequence: Sequence, metadata: MetadataReader) {
    this.stream = stream;
    this.sequence = sequence;
    this.metadata = metadata;
    this.output = new OutputQueue(stream.sink, stream.slots);
    this.base = new Layer(stream, sequence, sequence.base);
  }

  beginBaseLayer(rbsp: Uint8Array, length: number, chunkId: number): void {
    const header = this.readHeader(this.base, rbsp, length, null);
    if (!header) {
      this.beginLostUnit(chunkId);
      return;
    }
    this.started = true;
    const place = this.placeOf(header);
    this.unit = { chunkId, place, key: header.key, hasBase: false, baseSlot: NO_SLOT, enlargedSlot: NO_SLOT };
    this.base.begin(header, place, null);
  }

  beginEnhancementLayer(rbsp: Uint8Array, length: number): void {
    const { unit, sequence, stream } = this;
    if (!unit?.place || unit.hasBase || !sequence.enhancement || stream.options.baseLayerOnly) return;
    if (unit.key) this.enhancement ??= new Layer(stream, sequence, sequence.enhancement);
    if (!this.enhancement) return;
    const header = this.readHeader(this.enhancement, rbsp, length, unit.key);
    if (!header) return;
    this.finishBase(unit);
    if (sequence.interLayer) this.enlarge(unit, this.enhancement.geometry, false);
    const base = { enlargedSlot: unit.enlargedSlot, blocks: sequence.interLayerMotion ? this.base.blocks : null };
    this.enhancement.begin(header, unit.place, sequence.interLayer ? base : null);
    if (sequence.interLayer && this.base.tainted) this.enhancement.tainted = true;
  }

  addTile(rbsp: Uint8Array, length: number, isEnhancement: boolean, isReference: boolean, chunkId: number): void {
    if (isEnhancement) {
      this.enhancement?.addTile(rbsp, length, isReference);
      return;
    }
    this.hasNonReferences ||= !isReference;
    if (this.base.addTile(rbsp, length, isReference) || this.unit?.place === null) return;
    this.endAccessUnit();
    this.stream.sink.damage(`the SVAC picture after ${this.poc} has no picture parameter set`);
    this.beginLostUnit(chunkId);
  }

  private readHeader(layer: Layer, rbsp: Uint8Array, length: number, baseIsKey: boolean | null): PictureHeader | null {
    try {
      const header = layer.headers.read(rbsp, length, baseIsKey);
      if (header) this.tools |= headerTools(header);
      return header;
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.stream.sink.damage(`an SVAC picture parameter set is damaged: ${error.message}`);
      return null;
    }
  }

  private beginLostUnit(chunkId: number): void {
    this.unit = { chunkId, place: null, key: false, hasBase: true, baseSlot: NO_SLOT, enlargedSlot: NO_SLOT };
    this.taint();
  }

  private taint(): void {
    this.base.tainted = true;
    if (this.enhancement) this.enhancement.tainted = true;
  }

  /** 5.3.3.2. */
  private placeOf({ key, frameNum, layerId }: PictureHeader): Place {
    if (key) {
      this.output.drain();
      this.poc = frameNum;
      this.keyPoc = frameNum;
      this.group++;
    } else {
      const step = ((frameNum - this.poc) << 24) >> 24;
      this.checkOrder(step);
      this.poc += step;
    }
    const dropped = !key && layerId > (this.stream.options.maxTemporalLayer ?? layerId);
    return { poc: this.poc, keyPoc: this.keyPoc, group: this.group, dropped };
  }

  /** Notices losses that no reference would show: of a key picture, or of a picture that nothing refers to. */
  private checkOrder(step: number): void {
    const { lowDelay, topTemporalLayer } = this.sequence;
    const mayHideLoss = topTemporalLayer > 0 || this.hasNonReferences;
    const isLoss = lowDelay ? step < 1 || (step > 1 && mayHideLoss) : this.base.hasDecoded(this.poc + step);
    if (!isLoss && !this.output.skippedPicture) return;
    if (!this.base.tainted) this.stream.sink.damage(`SVAC pictures are missing before picture ${this.poc + step}`);
    this.taint();
  }

  private finishBase(unit: AccessUnit): void {
    if (unit.hasBase) return;
    this.describe();
    unit.hasBase = true;
    unit.baseSlot = this.base.finish();
  }

  /** The base layer at the enhancement layer's size (5.3.10.2). */
  private enlarge(unit: AccessUnit, { format, width, height }: Geometry, damaged: boolean): void {
    const { sink, slots, writer, options } = this.stream;
    const { baseSlot } = unit;
    if (baseSlot === NO_SLOT) return;
    const base = this.base.geometry;
    const isOwn = this.group % options.lanes === options.lane;
    const plan = isOwn ? writer.upsample(baseSlot, base.width, base.height, width, height, sink) : null;
    unit.enlargedSlot = slots.take();
    sink.open(unit.enlargedSlot, format);
    sink.reconstruct(unit.enlargedSlot, [baseSlot], plan, damaged);
  }

  endAccessUnit(): void {
    const { unit, sequence } = this;
    if (!unit) return;
    this.unit = null;
    const shown = this.enhancement ?? this.base;
    const { width, height } = shown.geometry;
    const info: FrameInfo = {
      chunkId: unit.chunkId,
      visible: { x: 0, y: 0, width, height },
      sampleAspect: 1,
      colour: COLOUR,
      fieldOrder: 'progressive',
      fieldCount: 2,
      key: unit.key,
      metadata: this.metadata.take(unit.key),
    };
    // With reordering, nothing says when a picture with no header should be shown.
    if (unit.place) this.output.add(unit.place.poc, this.finishLayers(unit), info, sequence.lowDelay || unit.key);
    else if (sequence.lowDelay && this.started) this.output.add(this.poc, shown.repeatLastPicture(), info, true);
  }

  /** Returns the slot to show, held once. */
  private finishLayers(unit: AccessUnit): number {
    const { enhancement } = this;
    const { slots, sink } = this.stream;
    this.finishBase(unit);
    if (!enhancement) return unit.baseSlot;
    let slot: number;
    if (enhancement.picture) {
      this.describe();
      slot = enhancement.finish();
      slots.drop(unit.enlargedSlot);
    } else {
      sink.damage(`SVAC picture ${this.poc}: its enhancement layer is missing`);
      enhancement.tainted = true;
      this.enlarge(unit, enhancement.geometry, true);
      slot = unit.enlargedSlot;
    }
    slots.drop(unit.baseSlot);
    return slot;
  }

  private describe(): void {
    const { sequence, base, enhancement, stream } = this;
    const { geometry } = enhancement ?? base;
    // Lanes must describe a stream alike, and each sees only its own tiles.
    if (stream.options.lanes === 1) this.tools |= base.blockTools | (enhancement?.blockTools ?? 0);
    if (geometry === this.describedGeometry && this.tools === this.describedTools) return;
    this.describedGeometry = geometry;
    this.describedTools = this.tools;
    const isFlat = sequence.lowDelay && sequence.topTemporalLayer === 0;
    const pictures = 1 + (isFlat ? sequence.refsPerFrame : MAX_BUFFERED_PICTURES);
    stream.sink.describe({
      codec: 'svac',
      profile: sequence.profile,
      level: sequence.level,
      width: geometry.width,
      height: geometry.height,
      chroma: geometry.format.chroma,
      bitDepth: geometry.format.bitDepth,
      interlaced: false,
      frameRate: sequence.frameRate,
      pictures: enhancement ? 2 * pictures + 1 : pictures,
      unconfirmedTools: toolNames(this.tools),
    });
  }

  drain(): void {
    this.output.drain();
  }

  close(): void {
    this.drain();
    this.base.close();
    this.enhancement?.close();
  }
}
