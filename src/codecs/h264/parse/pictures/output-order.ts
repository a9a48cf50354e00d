// Puts frames in display order, holding each no longer than the stream gives reason to. See docs/h264.md.
import { BASELINE, dpbFrames, isIntraProfile } from '../headers/profiles.ts';
import type { Sps } from '../headers/sps.ts';
import type { Frame } from './frame.ts';

/** How many frames must follow a held one, all in order, before we believe that none will go before it. */
const PATIENCE = 4;
/** After this many frames, order counts that a stream has always left out are taken to be unused. */
const LONG_RUN = 32;

/** How many frames may come before a frame in decoding order and after it on screen, or -1 if only time can tell. */
function declaredReordering(sps: Sps): number {
  if (sps.picOrderCntType === 2 || isIntraProfile(sps)) return 0;
  return sps.vui.maxNumReorderFrames;
}

/** Whether a sequence has the marks of live video, whose first frames are then shown without waiting for proof. */
function looksLive(sps: Sps): boolean {
  if (sps.profileIdc === BASELINE || sps.maxNumRefFrames <= 1) return true;
  return sps.vuiParametersPresentFlag && sps.frameMbsOnlyFlag && sps.maxNumRefFrames === 2;
}

/** How many frames are likely to wait, beyond those held for reference. */
export function expectedWaiting(sps: Sps): number {
  const declared = declaredReordering(sps);
  if (declared >= 0) return declared;
  return looksLive(sps) ? 0 : Math.min(PATIENCE, dpbFrames(sps));
}

export class OutputOrder {
  private readonly show: (frame: Frame) => void;
  private readonly recorded: boolean;
  /** In display order. */
  private readonly waiting: Frame[] = [];
  private sps: Sps | null = null;
  /** The order count of the last frame shown, or null if none has been since the counts started. */
  private shownOrder: number | null = null;
  /** That of the first frame decoded since then. */
  private firstOrder = 0;
  // What the sequence has shown of itself.
  /** The most frames that ever need to wait. */
  private depth = 0;
  private reorders = false;
  private believedInOrder = false;
  /** False for a file that is not a camera's, which gains nothing by a guess. */
  private mayGuess = true;
  private hasOddCounts = false;
  private frameCount = 0;
  /** The widest gap in the counts that was waited on and never filled. */
  private emptyGap = 0;

  constructor(show: (frame: Frame) => void, recorded: boolean) {
    this.show = show;
    this.recorded = recorded;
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

  /** Frames were lost before the one with this count: a gap says nothing, and the counts may have started again. */
  noteLoss(order: number): void {
    if (this.believedInOrder || (this.shownOrder !== null && order <= this.shownOrder)) this.restart();
  }

  add(frame: Frame, sps: Sps, hasBSlices: boolean): void {
    if (sps !== this.sps) this.adopt(sps);
    const { waiting } = this;
    const { order } = frame;
    if (this.shownOrder !== null && order < this.shownOrder) {
      if (hasBSlices) this.noteReordering(Math.max(this.depth, dpbFrames(sps)));
      else if (frame.info?.key) this.restart();
    }
    if (this.shownOrder === null && waiting.length === 0) this.firstOrder = order;
    if ((order - this.firstOrder) & 1) this.hasOddCounts = true;
    this.frameCount = Math.min(this.frameCount + 1, LONG_RUN);

    let at = waiting.length;
    for (; at > 0 && waiting[at - 1].order > order; at--) waiting[at] = waiting[at - 1];
    waiting[at] = frame;
    if (at < waiting.length - 1) this.noteReordering(this.depth);
    if (!this.reorders) this.trustFurther(sps);
    while (waiting.length > this.depth || (waiting.length > 0 && this.isNext(waiting[0]))) this.showFirst();
  }

  private adopt(sps: Sps): void {
    const declared = declaredReordering(sps);
    this.sps = sps;
    this.depth = declared < 0 ? dpbFrames(sps) : declared;
    this.reorders = declared > 0;
    this.believedInOrder = !this.reorders && looksLive(sps);
    this.mayGuess = !this.recorded || looksLive(sps);
    this.hasOddCounts = false;
    this.frameCount = this.emptyGap = 0;
  }

  private trustFurther(sps: Sps): void {
    if (this.frameCount > PATIENCE) this.believedInOrder = true;
    if (this.shownOrder === null || this.waiting.length <= Math.min(PATIENCE, this.depth)) return;
    if (looksLive(sps) || this.frameCount === LONG_RUN) {
      this.emptyGap = Math.max(this.emptyGap, this.waiting[0].order - this.shownOrder);
    }
  }

  private noteReordering(depth: number): void {
    this.depth = depth;
    this.reorders = true;
    this.believedInOrder = false;
  }

  /** Whether no frame is expected between the last one shown and this one. */
  private isNext({ order }: Frame): boolean {
    if (!this.mayGuess) return this.shownOrder !== null && order - this.shownOrder <= 1;
    if (this.shownOrder === null) {
      return this.believedInOrder || (order === this.firstOrder && this.waiting.length > PATIENCE);
    }
    const rise = order - this.shownOrder;
    if (this.believedInOrder) return rise <= Math.max(this.hasOddCounts ? 1 : 2, this.emptyGap);
    return rise <= (this.frameCount === LONG_RUN && !this.hasOddCounts ? 2 : 1);
  }

  private showFirst(): void {
    const frame = this.waiting.shift() as Frame;
    this.shownOrder = Math.max(frame.order, this.shownOrder ?? frame.order);
    this.show(frame);
  }
}
