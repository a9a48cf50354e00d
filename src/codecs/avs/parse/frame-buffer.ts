// The frames that a stream holds, their slots, and the order in which they are shown (6.2.4, 6.2.5).
import type { FrameInfo, PictureSink } from '../../codec.ts';
import type { PictureFormat } from '../../picture.ts';
import { STRUCTURE_TOP } from '../plan.ts';
import { Cadence } from './cadence.ts';
import type { Frame } from './references.ts';

/** Two anchors (I or P frames) and the frame being decoded. */
export const HELD_FRAMES = 3;

/** Whether `later` follows `earlier` by no more than 7.2.3.1 allows between anchors. */
function follows(later: number, earlier: number): boolean {
  const distance = (later - earlier) & 255;
  return distance > 0 && distance < 128;
}

export class FrameBuffer {
  /** The last two anchors, in coding order. */
  latest: Frame | undefined;
  previous: Frame | undefined;
  private readonly sink: PictureSink;
  private readonly cadence = new Cadence();
  private boundSlots = 0;
  /** `latest`'s, while it waits for the B frames that are shown before it. */
  private waiting: FrameInfo | undefined;
  /** The last anchor before an end code or an edit code, until it is known to belong with what follows. */
  private beforeJoint: Frame | undefined;

  constructor(sink: PictureSink) {
    this.sink = sink;
  }

  open(format: PictureFormat): number {
    const slot = this.takeSlot();
    this.sink.open(slot, format);
    return slot;
  }

  /** A slot that shows `source`, or grey, in place of a picture that is missing. */
  standIn(format: PictureFormat, source = this.latest): number {
    const slot = this.takeSlot();
    this.sink.substitute(slot, format, source?.slot ?? -1);
    return slot;
  }

  release(slot: number): void {
    this.boundSlots &= ~(1 << slot);
    this.sink.release(slot);
  }

  /** `info` is undefined for a stand-in, which is never shown. */
  addAnchor(frame: Frame, info: FrameInfo | undefined): void {
    this.showWaiting();
    if (this.previous) this.release(this.previous.slot);
    this.previous = this.latest;
    this.latest = frame;
    this.waiting = info;
  }

  addLostAnchor(format: PictureFormat, pictureDistance: number): void {
    const firstField = this.latest?.firstField ?? STRUCTURE_TOP;
    this.addAnchor({ slot: this.standIn(format), format, pictureDistance, firstField, pictures: [] }, undefined);
  }

  /** A B picture lies between the anchors, so one that comes after both shows that an anchor was lost. */
  isBeyondAnchors(pictureDistance: number): boolean {
    const { latest, previous } = this;
    if (!latest || !follows(pictureDistance, latest.pictureDistance)) return false;
    return !previous || follows(latest.pictureDistance, previous.pictureDistance);
  }

  /** The references stay, because the reference encoder predicts across its own end codes. */
  markJoint(): void {
    this.showWaiting();
    this.cadence.restart();
    this.beforeJoint = this.latest;
  }

  /** Drops the anchor before a joint unless this B picture, the first to need it, is the very next in time. */
  checkJoint(pictureDistance: number): void {
    const { previous, latest } = this;
    if (!previous || !latest || previous !== this.beforeJoint) return;
    this.beforeJoint = undefined;
    const isNext = ((pictureDistance - previous.pictureDistance) & 255) === 1;
    if (isNext && follows(latest.pictureDistance, pictureDistance)) return;
    this.release(previous.slot);
    this.previous = undefined;
  }

  /** Comes before each B picture is decoded. */
  expectB(pictureDistance: number): void {
    if (!this.cadence.missesAnchorBefore(pictureDistance, true)) return;
    this.distrust(this.waiting?.key ? this.previous : this.latest);
  }

  showWaiting(): void {
    const { latest, waiting } = this;
    if (!latest || !waiting) return;
    this.waiting = undefined;
    if (this.cadence.missesAnchorBefore(latest.pictureDistance, false) && !waiting.key) this.distrust(latest);
    this.sink.output(latest.slot, waiting);
  }

  /** Shows what waits and lets every frame go. */
  clear(): void {
    this.markJoint();
    if (this.previous) this.release(this.previous.slot);
    if (this.latest) this.release(this.latest.slot);
    this.previous = undefined;
    this.latest = undefined;
  }

  /** Keeps a frame's samples, but marks them and all that is predicted from them as damaged. */
  private distrust(frame: Frame | undefined): void {
    if (!frame) return;
    this.sink.damage('AVS: a gap in picture_distance suggests that an I or P picture is missing');
    const { slot } = frame;
    frame.slot = this.standIn(frame.format, frame);
    this.release(slot);
  }

  private takeSlot(): number {
    const free = ~this.boundSlots & (this.boundSlots + 1);
    this.boundSlots |= free;
    return 31 - Math.clz32(free);
  }
}
