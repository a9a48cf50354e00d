// The frames that hold a slot, and the moment at which each gives it back.
import { type PictureSink, SLOT_COUNT } from '../../../codec.ts';
import type { PictureFormat } from '../../../picture.ts';
import type { UnitBuffers } from './coded-picture.ts';
import { COLOCATED_WORDS, clearMotion } from './colocated.ts';
import { Frame } from './frame.ts';

/** Keeps a reference's key, shifted once more, a small integer. */
const ID_MASK = 2 ** 27 - 1;

export class FrameStore {
  readonly frames: Frame[] = [];
  /** The frame being decoded. */
  current: Frame | null = null;
  /** The frame decoded before it, from which damage is concealed. */
  previous: Frame | null = null;

  private readonly sink: PictureSink;
  private readonly buffers: UnitBuffers;
  private readonly freeSlots = Array.from({ length: SLOT_COUNT }, (_, index) => SLOT_COUNT - 1 - index);
  private readonly freeMotion: Int32Array[] = [];
  private nextId = 0;

  constructor(sink: PictureSink, buffers: UnitBuffers) {
    this.sink = sink;
    this.buffers = buffers;
  }

  open(format: PictureFormat): Frame {
    const frame = this.add();
    this.sink.open(frame.slot, format);
    return frame;
  }

  /** A frame that shows `source`, or grey. */
  substitute(format: PictureFormat, source: Frame | null): Frame {
    const frame = this.add();
    frame.standIn = true;
    this.sink.substitute(frame.slot, format, source ? source.slot : -1);
    return frame;
  }

  /** The frame's motion, which starts as all intra. */
  motionOf(frame: Frame, format: PictureFormat): Int32Array {
    if (frame.motion) return frame.motion;
    const sizeInMbs = (format.width * format.height) >> 8;
    let motion = this.freeMotion.pop();
    if (motion?.length !== sizeInMbs * COLOCATED_WORDS) motion = new Int32Array(sizeInMbs * COLOCATED_WORDS);
    clearMotion(motion, sizeInMbs);
    frame.motion = motion;
    return motion;
  }

  /** Releases what is no longer needed. */
  sweep(): void {
    let kept = 0;
    for (let at = 0; at < this.frames.length; at++) {
      const frame = this.frames[at];
      if (!frame.isReference && frame !== this.current) this.dropMotion(frame);
      if (frame.isReference || frame.info || frame === this.current || frame === this.previous) {
        this.frames[kept++] = frame;
      } else {
        this.sink.release(frame.slot);
        this.freeSlots.push(frame.slot);
      }
    }
    while (this.frames.length > kept) this.frames.pop();
  }

  private dropMotion(frame: Frame): void {
    for (let picture = frame.unread.pop(); picture; picture = frame.unread.pop()) this.buffers.giveAll(picture);
    if (frame.motion) this.freeMotion.push(frame.motion);
    frame.motion = null;
  }

  /** At most 16 references, 16 waiting frames and a few more are held, so a slot is always free. */
  private add(): Frame {
    const frame = new Frame(this.nextId, this.freeSlots.pop() as number);
    this.nextId = (this.nextId + 1) & ID_MASK;
    this.frames.push(frame);
    return frame;
  }
}
