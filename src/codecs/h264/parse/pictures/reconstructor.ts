// Sends pictures' plans to the sink, for this lane's share of them, and keeps the motion that B slices need.
import type { ParserOptions, PictureSink } from '../../../codec.ts';
import type { PictureFormat } from '../../../picture.ts';
import { B_SLICE, FRAME } from '../headers/slice-header.ts';
import { Planner, planStructure } from '../slices/planner.ts';
import { type CodedPicture, isIntra, type UnitBuffers } from './coded-picture.ts';
import { storeMotion } from './colocated.ts';
import type { Frame } from './frame.ts';
import type { FrameStore } from './frame-store.ts';

/** A larger picture is read at once instead of being kept, which bounds what the references hold. */
const MAX_UNREAD_BYTES = 4 * 2 ** 20;
/** Passing over this much of a picture takes about as long as parsing a byte. */
const SAMPLES_PER_BYTE_OF_WORK = 512;

export function hasBSlices(picture: CodedPicture): boolean {
  return picture.slices.some((slice) => slice.header.sliceType === B_SLICE);
}

/**
 * Most streams never use a picture's motion again, and another lane's picture need not be read at all. So a
 * reference picture's slices are just kept, and read for their motion if a B slice turns out to need it.
 */
export class Reconstructor {
  private readonly sink: PictureSink;
  private readonly options: ParserOptions;
  private readonly store: FrameStore;
  private readonly buffers: UnitBuffers;
  private readonly planner: Planner;
  /** For plans that are wanted only for their motion. */
  private readonly motionPlanner = new Planner({ planBuffer: (words) => this.scratchOf(words) });
  private scratch = new Uint32Array(0);
  /** How much more work each lane has been dealt than the one with the least. */
  private readonly loads: Int32Array;
  private motionIsUsed = false;

  constructor(sink: PictureSink, options: ParserOptions, store: FrameStore, buffers: UnitBuffers) {
    this.sink = sink;
    this.options = options;
    this.store = store;
    this.buffers = buffers;
    this.planner = new Planner(sink);
    this.loads = new Int32Array(options.lanes);
  }

  /** Takes over the picture's buffers. While `recovering`, references from before the start are expected to lack. */
  reconstruct(picture: CodedPicture, frame: Frame, recovering: boolean): void {
    const own = this.deal(picture) === this.options.lane;
    const bidirectional = hasBSlices(picture);
    this.motionIsUsed ||= bidirectional;
    const hasMotion = picture.header.nalRefIdc !== 0 && (picture.header.structure !== FRAME || !isIntra(picture));
    // A B picture cannot wait: its own co-located picture may be gone by the time it is wanted.
    const readsNow = hasMotion && (bidirectional || (own && this.motionIsUsed) || sizeOf(picture) > MAX_UNREAD_BYTES);
    if (own || readsNow) {
      this.readColocated(picture);
      const planner = own ? this.planner : this.motionPlanner;
      planner.read(picture, frame);
      if (readsNow) this.keepMotion(planner, picture, frame);
    }
    if (own) this.send(frame, recovering);
    else this.sink.reconstruct(frame.slot, [], null, false);
    if (hasMotion && !readsNow) frame.unread.push(picture);
    else this.buffers.giveAll(picture);
  }

  /** Fills the frame's `missing` field with the lines of its other one, or with FRAME, all of it with grey. */
  fill(frame: Frame, format: PictureFormat, missing: number): void {
    if (this.options.lane !== 0) {
      this.sink.reconstruct(frame.slot, [], null, false);
      return;
    }
    const { writer } = this.planner;
    writer.beginPicture(format, planStructure(missing, false), 0, 0, 0);
    if (missing === FRAME) this.sink.reconstruct(frame.slot, [], writer.finish(-1), false);
    else this.sink.reconstruct(frame.slot, [frame.slot], writer.finish(frame.slot, true), false);
  }

  /** Gives the picture to the lane with the least work, so that a key frame earns its lane a rest. All lanes reckon alike. */
  private deal({ header, slices }: CodedPicture): number {
    const { loads } = this;
    const { width, height } = header.parameters.format;
    const lane = loads.indexOf(0);
    loads[lane] = (width * height) / SAMPLES_PER_BYTE_OF_WORK + 1;
    for (let at = 0; at < slices.length; at++) loads[lane] += slices[at].length;
    let least = loads[lane];
    for (let at = 0; at < loads.length; at++) least = Math.min(least, loads[at]);
    for (let at = 0; at < loads.length; at++) loads[at] -= least;
    return lane;
  }

  private send(frame: Frame, recovering: boolean): void {
    const { writer, references, usesLostPicture } = this.planner;
    let { fault } = this.planner;
    const source = this.store.previous?.slot ?? -1;
    const plan = writer.finish(source);
    if (writer.concealed > 0) {
      if (source >= 0 && !references.includes(source)) references.push(source);
      fault = `${fault ?? 'a slice is missing'}; ${writer.concealed} macroblocks were concealed`;
    }
    if (usesLostPicture && !recovering) fault ??= 'a picture is predicted from one that was lost';
    if (fault) this.sink.damage(fault);
    this.sink.reconstruct(frame.slot, references, plan, fault !== null);
  }

  private readColocated(picture: CodedPicture): void {
    for (const { header, lists } of picture.slices) {
      if (header.sliceType !== B_SLICE) continue;
      const { frame } = lists[1][0];
      this.store.motionOf(frame, header.parameters.format);
      for (let unread = frame.unread.pop(); unread; unread = frame.unread.pop()) {
        this.motionPlanner.read(unread, frame);
        this.keepMotion(this.motionPlanner, unread, frame);
        this.buffers.giveAll(unread);
      }
    }
  }

  private keepMotion({ writer, slices }: Planner, picture: CodedPicture, frame: Frame): void {
    storeMotion(this.store.motionOf(frame, picture.header.parameters.format), writer.words, slices);
  }

  private scratchOf(words: number): Uint32Array<ArrayBuffer> {
    if (this.scratch.length < words) this.scratch = new Uint32Array(words);
    return this.scratch;
  }
}

function sizeOf(picture: CodedPicture): number {
  let bytes = 0;
  for (const slice of picture.slices) bytes += slice.buffer.bytes.length;
  return bytes;
}
