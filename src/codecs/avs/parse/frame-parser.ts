// One frame, from its first slice to its plans: one for a frame picture, two for a pair of fields.
import { BitReader } from '../../../bits/bit-reader.ts';
import { isDamage } from '../../../errors.ts';
import type { PictureSink } from '../../codec.ts';
import { REFERENCE_CODES, REFERENCE_CONCEALMENT } from '../plan.ts';
import type { FrameBuffer } from './frame-buffer.ts';
import type { Payload } from './payload.ts';
import type { PictureHeader } from './picture-header.ts';
import { type CodedPicture, codedPicture, type Frame, firstFieldOf } from './references.ts';
import type { SequenceHeader } from './sequence-header.ts';
import type { SliceParser } from './slices.ts';

/** Taller pictures have `slice_vertical_position_extension`. */
const MAX_PLAIN_HEIGHT = 2800;

export class FrameParser {
  readonly header: PictureHeader;
  readonly frame: Frame;
  private readonly sink: PictureSink;
  private readonly buffer: FrameBuffer;
  private readonly sequence: SequenceHeader;
  private readonly slices: SliceParser;
  /** The frame or field being read. Undefined before the second field's first slice, and at the end. */
  private picture: CodedPicture | undefined;
  /** The first thing found wrong with `picture`. */
  private fault: string | undefined;
  private concealed = 0;
  private lastSliceRow = -1;

  constructor(
    sink: PictureSink,
    buffer: FrameBuffer,
    sequence: SequenceHeader,
    slices: SliceParser,
    header: PictureHeader,
  ) {
    this.sink = sink;
    this.buffer = buffer;
    this.sequence = sequence;
    this.slices = slices;
    this.header = header;
    const { format } = sequence;
    const slot = buffer.open(format);
    this.frame = {
      slot,
      format,
      pictureDistance: header.pictureDistance,
      firstField: firstFieldOf(header),
      pictures: [],
    };
    this.startPicture();
  }

  /** True when a whole first field has been read, and nothing of the second. */
  get awaitsSecondField(): boolean {
    const { picture } = this;
    if (!this.header.fieldCoded || this.frame.pictures.length > 1) return false;
    return !picture || this.slices.address === picture.mbWidth * picture.mbHeight;
  }

  /** Returns false for a slice that cannot belong to this frame, because its rows have been passed. */
  addSlice(payload: Payload): boolean {
    const bits = new BitReader(payload.bytes, 0, payload.length);
    let row = bits.bits(8);
    if (this.sequence.verticalSize > MAX_PLAIN_HEIGHT) row += bits.bits(3) << 7;
    if (row >= this.sequence.mbHeight) {
      this.fault ??= 'a slice starts below the picture';
      return true;
    }
    if (row <= this.lastSliceRow) return false;

    if (this.header.fieldCoded && row >= this.sequence.mbHeight >> 1) this.reachSecondField();
    const { picture, slices } = this;
    if (!picture) return false;
    this.lastSliceRow = row;
    const start = (row - picture.firstRow) * picture.mbWidth;
    // If the slice before ran on into these rows, it was misread. This one is the better witness.
    if (start < slices.address) this.fault ??= 'slices overlap';
    if (start <= slices.address) slices.rewindTo(start);
    this.concealed += slices.concealUpTo(start);
    try {
      slices.parseSlice(picture, payload, bits);
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.fault ??= error.message;
    }
    return true;
  }

  /** Plans the frame or field being read, concealing what it lacks. */
  planPicture(): void {
    const { picture, slices, sink } = this;
    if (!picture) return;
    this.picture = undefined;
    this.concealed += slices.concealUpTo(picture.mbWidth * picture.mbHeight);

    const references: number[] = [];
    const standIn = this.bindReferences(picture, references);
    const damaged = this.concealed > 0 || this.fault !== undefined;
    if (damaged) {
      const outcome = this.concealed > 0 ? `; ${this.concealed} macroblocks were concealed` : '';
      sink.damage(`AVS ${this.header.type} picture: ${this.fault ?? 'a slice is missing or cut short'}${outcome}`);
    }
    sink.reconstruct(this.frame.slot, references, slices.writer.finish(sink), damaged);
    if (standIn !== undefined) this.buffer.release(standIn);
  }

  /** Plans all that is left of the frame. */
  finish(): void {
    if (this.header.fieldCoded) this.reachSecondField();
    this.planPicture();
  }

  private reachSecondField(): void {
    if (this.frame.pictures.length > 1) return;
    this.planPicture();
    this.startPicture();
  }

  private startPicture(): void {
    const { latest, previous } = this.buffer;
    const { pictures } = this.frame;
    this.picture = codedPicture(this.sequence, this.header, this.frame, pictures.length, latest, previous);
    pictures.push(this.picture);
    this.fault = undefined;
    this.concealed = 0;
    this.slices.startPicture(this.picture, latest);
  }

  /** The picture shown just before this one, as far as the store has it. */
  private concealmentSource(picture: CodedPicture): { slot: number | undefined; structure: number } {
    const { latest, previous } = this.buffer;
    const source = (this.header.type === 'B' && previous) || latest;
    if (!source && picture.secondField) return { slot: this.frame.slot, structure: this.frame.firstField };
    return { slot: source?.slot, structure: picture.structure };
  }

  /** Names in the plan and in `slots` each reference that is used. Returns the stand-in for missing ones, if any. */
  private bindReferences(picture: CodedPicture, slots: number[]): number | undefined {
    const { writer } = this.slices;
    let standIn: number | undefined;
    for (let code = 0; code < REFERENCE_CODES; code++) {
      if ((writer.usedReferences & (1 << code)) === 0) {
        writer.setReference(code, this.frame.slot, picture.structure);
        continue;
      }
      const concealing = code === REFERENCE_CONCEALMENT;
      const reference = concealing ? this.concealmentSource(picture) : picture.references[code];
      let { slot } = reference;
      if (slot === undefined) {
        if (!concealing) this.fault ??= 'a reference picture is missing';
        standIn ??= this.buffer.standIn(this.sequence.format);
        slot = standIn;
      }
      writer.setReference(code, slot, reference.structure);
      if (slot !== this.frame.slot && !slots.includes(slot)) slots.push(slot);
    }
    return standIn;
  }
}
