// Puts frames in display order, holding each no longer than the stream gives reason to. See docs/h264.md.
import { BASELINE, dpbFrames, isIntraProfile } from '../headers/profiles.ts';
import type { Sps } from '../headers/sps.ts';
import type { Frame } from './frame.ts';

/** A frame's order count normally rises by one for each of its fields. */
const USUAL_STEP = 2;
/** How many frames must follow a gap in the counts, all in order, before we believe that nothing will fill it. */
const PATIENCE = 4;

/** How many frames may come before a frame in decoding order and after it on screen, or -1 if only time can tell. */
export function declaredReordering(sps: Sps): number {
  if (sps.picOrderCntType === 2 || isIntraProfile(sps)) return 0;
  return sps.vui.maxNumReorderFrames;
}

export class OutputOrder {
  private readonly show: (frame: Frame) => void;
  /** In display order. */
  private readonly waiting: Frame[] = [];
  private sps: Sps | null = null;
  /** The order count of the last frame shown, or null at the start of a sequence. */
  private shownOrder: number | null = null;
  /** The largest rise in the count that is taken to leave no room for another frame. */
  private step = USUAL_STEP;
  private reorders = false;
  /** A frame came too late for the depth that the stream declared. */
  private misdeclared = false;
  private framesInOrder = 0;

  constructor(show: (frame: Frame) => void) {
    this.show = show;
  }

  /** Shows all that waits. */
  flush(): void {
    while (this.waiting.length > 0) this.showFirst();
  }

  /** The counts start again. */
  restart(): void {
    this.flush();
    this.shownOrder = null;
  }

  /** Frames were lost, so a gap in the counts says nothing, and the counts may have started again unseen. */
  noteLoss(order: number): void {
    if (!this.reorders || order <= (this.shownOrder ?? order - 1)) this.restart();
  }

  add(frame: Frame, sps: Sps, hasBSlices: boolean): void {
    if (sps !== this.sps) this.adopt(sps);
    const { waiting } = this;
    const late = this.shownOrder !== null && frame.order < this.shownOrder;
    if (late && frame.info?.key) this.restart();
    let at = waiting.length;
    for (; at > 0 && waiting[at - 1].order > frame.order; at--) waiting[at] = waiting[at - 1];
    waiting[at] = frame;
    if (at < waiting.length - 1 || (late && hasBSlices)) {
      this.reorders = true;
      this.misdeclared ||= late;
      this.step = Math.min(this.step, USUAL_STEP);
    }
    if (this.shownOrder !== null && (frame.order - this.shownOrder) & 1 && sps.frameMbsOnlyFlag) this.step = 1;
    this.framesInOrder++;
    while (waiting.length > 0 && this.isDue(waiting[0], sps)) this.showFirst();
  }

  private adopt(sps: Sps): void {
    this.sps = sps;
    this.step = USUAL_STEP;
    this.reorders = this.misdeclared = false;
    this.framesInOrder = 0;
  }

  private isDue(frame: Frame, sps: Sps): boolean {
    const declared = this.misdeclared ? -1 : declaredReordering(sps);
    if (declared >= 0) return this.waiting.length > declared;
    if (this.waiting.length > dpbFrames(sps)) return true;
    if (this.shownOrder === null) return sps.profileIdc === BASELINE || true;
    const rise = frame.order - this.shownOrder;
    if (!this.reorders && this.waiting.length > PATIENCE) this.step = Math.max(this.step, rise);
    return rise <= this.step;
  }

  private showFirst(): void {
    const frame = this.waiting.shift() as Frame;
    this.shownOrder = Math.max(frame.order, this.shownOrder ?? frame.order);
    this.show(frame);
  }
}
