// The decoding process above the slice (8.2): pairs fields, fills gaps, and takes each frame from slot to screen.
// All of it follows from headers, so every lane makes the same calls to its sink.
import type { ParserOptions, PictureSink } from '../../../codec.ts';
import { sameFormat } from '../../../picture.ts';
import type { Parameters } from '../headers/parameter-sets.ts';
import { BOTTOM_FIELD, FRAME, type SliceHeader, TOP_FIELD } from '../headers/slice-header.ts';
import { type CodedPicture, isIntra, type Slice, type UnitBuffers } from './coded-picture.ts';
import { describeFrame, describeStream } from './description.ts';
import type { Frame } from './frame.ts';
import { FrameStore } from './frame-store.ts';
import { ListBuilder } from './lists.ts';
import { markPicture, slideWindow, unmarkAll } from './marking.ts';
import { OrderCounter } from './order-count.ts';
import { OutputOrder } from './output-order.ts';
import { hasBSlices, Reconstructor } from './reconstructor.ts';

export class Sequence {
  /** Pictures passed over because no key frame had come yet. */
  skipped = 0;
  /** Of the frame last begun; null before the first key frame. */
  parameters: Parameters | null = null;

  private readonly sink: PictureSink;
  private readonly report: (message: string) => void;
  private readonly buffers: UnitBuffers;
  private readonly store: FrameStore;
  private readonly lists: ListBuilder;
  private readonly reconstructor: Reconstructor;
  private readonly counter = new OrderCounter();
  private readonly output: OutputOrder;
  /** The first picture of the frame being decoded. */
  private first: CodedPicture | null = null;
  private lastFrameWasWhole = false;
  private prevRefFrameNum = 0;
  // After a start that is not an IDR, frames are hidden until they no longer depend on what came before it.
  /** The reference frames that are still to come before the recovery point. */
  private framesToRecovery = 0;
  /** The first frame to be shown, for as long as pictures that lead it on screen may still come. */
  private entry: Frame | null = null;

  constructor(sink: PictureSink, options: ParserOptions, buffers: UnitBuffers, report: (message: string) => void) {
    this.sink = sink;
    this.report = report;
    this.buffers = buffers;
    this.output = new OutputOrder((frame) => this.show(frame), options.recorded ?? false);
    this.store = new FrameStore(sink, buffers);
    this.lists = new ListBuilder(this.store.frames);
    this.reconstructor = new Reconstructor(sink, options, this.store, buffers);
  }

  /** Takes over the picture's buffers. */
  decode(picture: CodedPicture): void {
    const { header } = picture;
    const second = this.isSecondField(header);
    if (!second) this.closeUnpairedField(true);
    const frame = second ? this.addSecondField(header) : this.beginFrame(picture);
    if (!frame) {
      if (this.parameters) this.report('a picture was skipped: its format changed without a key frame');
      this.skipped++;
      this.buffers.giveAll(picture);
      return;
    }
    for (const slice of picture.slices) this.buildLists(slice, frame);
    this.reconstructor.reconstruct(picture, frame, this.isHidden(frame));
    if (header.nalRefIdc !== 0) this.mark(frame, header);
    if (second || header.structure === FRAME) {
      this.lastFrameWasWhole = true;
      this.closeFrame(true);
    }
  }

  flush(): void {
    // A last field after whole frames is a recording cut in the middle of one, which FFmpeg leaves out too.
    this.closeUnpairedField(!this.lastFrameWasWhole);
    this.output.flush();
    this.store.sweep();
  }

  private isSecondField(header: SliceHeader): boolean {
    const first = this.first?.header;
    return (
      first !== undefined &&
      header.structure === (first.structure ^ FRAME) &&
      header.parameters.sps === first.parameters.sps &&
      (header.frameNum === first.frameNum || header.frameNum === this.store.current?.frameNum) &&
      (header.nalRefIdc === 0 || first.nalRefIdc !== 0) &&
      (!header.idr || (first.idr && header.idrPicId === first.idrPicId))
    );
  }

  private addSecondField(header: SliceHeader): Frame {
    const frame = this.store.current as Frame;
    this.counter.count(header);
    if (header.structure === TOP_FIELD) frame.topOrder = this.counter.top;
    else frame.bottomOrder = this.counter.bottom;
    return frame;
  }

  /** Returns null for a picture from which decoding cannot start. */
  private beginFrame(picture: CodedPicture): Frame | null {
    const { header } = picture;
    const { parameters } = header;
    const continues = this.parameters !== null && sameFormat(parameters.format, this.parameters.format);
    if (!continues && !isKey(picture)) return null;
    if (!this.parameters && this.skipped > 0)
      this.report(`${this.skipped} pictures were skipped: their key frame is missing`);
    if (header.idr || !continues) this.restart(continues);
    if (parameters.sps !== this.parameters?.sps) this.sink.describe(describeStream(parameters));
    this.parameters = parameters;
    const lost = continues && !header.idr && this.fillGap(header);

    this.counter.count(header);
    if (lost) this.output.noteLoss(Math.min(this.counter.top, this.counter.bottom));
    this.store.sweep();
    const frame = this.store.open(parameters.format);
    frame.frameNum = header.frameNum;
    frame.topOrder = this.counter.top;
    frame.bottomOrder = this.counter.bottom;
    frame.codedAsFields = header.structure !== FRAME;
    this.store.current = frame;
    this.first = picture;
    if (!continues && !header.idr) {
      this.framesToRecovery = isIntra(picture) ? 0 : picture.recoveryFrameCnt;
      this.entry = frame;
      this.prevRefFrameNum = (header.frameNum - 1) & ((1 << parameters.sps.log2MaxFrameNum) - 1);
    } else if (this.framesToRecovery > 0 && header.nalRefIdc !== 0) {
      this.framesToRecovery = isIntra(picture) ? 0 : this.framesToRecovery - 1;
      this.entry = frame;
    }
    return frame;
  }

  private restart(keepsFormat: boolean): void {
    this.output.restart();
    unmarkAll(this.store.frames);
    if (!keepsFormat) this.store.previous = null;
    this.counter.restart(0);
    this.framesToRecovery = 0;
    this.entry = null;
  }

  /** 8.2.5.2. Returns whether frame_num has a gap. */
  private fillGap(header: SliceHeader): boolean {
    const { sps, format } = header.parameters;
    const mask = (1 << sps.log2MaxFrameNum) - 1;
    const missing = (header.frameNum - this.prevRefFrameNum - 1) & mask;
    if (missing === 0 || header.frameNum === this.prevRefFrameNum) return false;
    if (!sps.gapsInFrameNumValueAllowedFlag) {
      this.report(`pictures were lost: frame_num goes from ${this.prevRefFrameNum} to ${header.frameNum}`);
    }
    const { store, counter } = this;
    // Earlier ones would only be pushed out again by these.
    for (let back = Math.min(missing, Math.max(sps.maxNumRefFrames, 1)); back > 0; back--) {
      const frame = store.substitute(format, store.previous);
      frame.frameNum = (header.frameNum - back) & mask;
      counter.countMissing(header.parameters, frame.frameNum);
      frame.topOrder = counter.top;
      frame.bottomOrder = counter.bottom;
      frame.unordered = sps.gapsInFrameNumValueAllowedFlag && sps.picOrderCntType === 0;
      frame.shortTerm = FRAME;
      slideWindow(store.frames, frame, sps);
      store.sweep();
    }
    this.prevRefFrameNum = (header.frameNum - 1) & mask;
    return true;
  }

  /** An entry with no picture is legal while unused. It gets the list's first, and is noted in `missing`. */
  private buildLists(slice: Slice, frame: Frame): void {
    const { header } = slice;
    for (let list = 0; list < 2 && header.numRefIdxActive[list] > 0; list++) {
      const entries = this.lists.build(header, frame.view(header.structure).order, list);
      const nearest = entries.find(Boolean) ?? this.lastResort(header).view(header.structure);
      slice.lists[list] = entries.map((entry, index) => {
        if (!entry) slice.missing[list] |= 1 << index;
        return entry ?? nearest;
      });
    }
  }

  private lastResort({ parameters: { format } }: SliceHeader): Frame {
    if (!this.store.previous) {
      // Not a substitute, whose damage would outlast a gradual recovery.
      this.store.previous = this.store.open(format);
      this.reconstructor.fill(this.store.previous, format, FRAME);
    }
    return this.store.previous;
  }

  private mark(frame: Frame, header: SliceHeader): void {
    markPicture(this.store.frames, frame, header);
    if (header.restartsCounts) {
      this.counter.rebase();
      frame.frameNum = 0;
      frame.topOrder = this.counter.top;
      frame.bottomOrder = this.counter.bottom;
      this.output.restart();
      this.entry = null;
    }
    this.prevRefFrameNum = frame.frameNum;
  }

  private closeUnpairedField(shown: boolean): void {
    if (!this.first) return;
    const { structure, parameters } = this.first.header;
    this.reconstructor.fill(
      this.store.current as Frame,
      parameters.format,
      structure === TOP_FIELD ? BOTTOM_FIELD : TOP_FIELD,
    );
    this.lastFrameWasWhole = false;
    this.closeFrame(shown);
  }

  private closeFrame(shown: boolean): void {
    const first = this.first as CodedPicture;
    const frame = this.store.current as Frame;
    this.first = this.store.current = null;
    this.store.previous = frame;
    if (shown && !this.isHidden(frame)) {
      if (frame !== this.entry) this.entry = null;
      frame.info = describeFrame(frame, first, isKey(first));
      this.output.add(frame, first.header.parameters.sps, hasBSlices(first));
    }
    this.store.sweep();
  }

  private isHidden(frame: Frame): boolean {
    return this.framesToRecovery > 0 || (this.entry !== null && frame.order < this.entry.order);
  }

  private show(frame: Frame): void {
    if (frame.info) this.sink.output(frame.slot, frame.info);
    frame.info = null;
  }
}

function isKey(picture: CodedPicture): boolean {
  return picture.recoveryFrameCnt >= 0 || isIntra(picture);
}
