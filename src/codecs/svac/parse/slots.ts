// Slots by reference count, and the queue that puts pictures in display order.
import { WavewallError } from '../../../errors.ts';
import { type FrameInfo, type PictureSink, SLOT_COUNT } from '../../codec.ts';

export const NO_SLOT = -1;

/** `hold` and `drop` ignore `NO_SLOT`. */
export class Slots {
  private readonly sink: PictureSink;
  private readonly holders = new Uint8Array(SLOT_COUNT);

  constructor(sink: PictureSink) {
    this.sink = sink;
  }

  /** A free slot, held once. The caller binds it. */
  take(): number {
    const slot = this.holders.indexOf(0);
    if (slot < 0) throw new WavewallError('limit-exceeded', `the stream holds more than ${SLOT_COUNT} pictures`);
    return this.hold(slot);
  }

  hold(slot: number): number {
    if (slot !== NO_SLOT) this.holders[slot]++;
    return slot;
  }

  drop(slot: number): void {
    if (slot !== NO_SLOT && --this.holders[slot] === 0) this.sink.release(slot);
  }
}

/** The reference buffer's size (annex C), which also bounds how far a picture can be out of order. */
export const MAX_BUFFERED_PICTURES = 8;

interface Waiting {
  poc: number;
  slot: number;
  info: FrameInfo;
}

/** The standard has no output rule. Order numbers normally count by one, so a picture leaves when its turn comes. */
export class OutputQueue {
  /** Whether, since the key picture, a picture's turn has passed without it. */
  skippedPicture = false;
  private countsByOne = false;
  private readonly sink: PictureSink;
  private readonly slots: Slots;
  /** Sorted by `poc`. */
  private readonly waiting: Waiting[] = [];
  private nextPoc = 0;

  constructor(sink: PictureSink, slots: Slots) {
    this.sink = sink;
    this.slots = slots;
  }

  /** Takes over the caller's hold on `slot`. A picture that was left out has `NO_SLOT`, and only takes its turn. */
  add(poc: number, slot: number, info: FrameInfo, inOrder: boolean): void {
    const { waiting } = this;
    if (inOrder) {
      this.skippedPicture = false;
      this.show({ poc, slot, info });
      return;
    }
    let at = waiting.length;
    while (at > 0 && waiting[at - 1].poc > poc) at--;
    waiting.splice(at, 0, { poc, slot, info });
    while (waiting.length > MAX_BUFFERED_PICTURES || (waiting.length > 0 && waiting[0].poc <= this.nextPoc)) {
      this.skippedPicture ||= this.countsByOne && waiting[0].poc > this.nextPoc;
      this.countsByOne ||= waiting[0].poc === this.nextPoc;
      this.show(waiting[0]);
      waiting.shift();
    }
  }

  drain(): void {
    for (const picture of this.waiting.splice(0)) this.show(picture);
  }

  private show({ poc, slot, info }: Waiting): void {
    this.nextPoc = poc + 1;
    if (slot !== NO_SLOT) this.sink.output(slot, info);
    this.slots.drop(slot);
  }
}
