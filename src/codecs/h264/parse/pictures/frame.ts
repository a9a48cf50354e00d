// A frame in the decoded picture buffer, and the three ways in which a list can refer to it.
import type { FrameInfo } from '../../../codec.ts';
import { BOTTOM_FIELD, FRAME, TOP_FIELD } from '../headers/slice-header.ts';
import type { CodedPicture } from './coded-picture.ts';

/** A frame or one of its fields. */
export class Reference {
  readonly frame: Frame;
  readonly structure: number;
  /** Tells pictures apart after their slots are reused: the frame's id << 1, plus 1 for a bottom field. */
  readonly key: number;

  constructor(frame: Frame, structure: number) {
    this.frame = frame;
    this.structure = structure;
    this.key = (frame.id << 1) | (structure === BOTTOM_FIELD ? 1 : 0);
  }

  get order(): number {
    if (this.structure === FRAME) return this.frame.order;
    return this.structure === TOP_FIELD ? this.frame.topOrder : this.frame.bottomOrder;
  }

  get isLongTerm(): boolean {
    return (this.frame.longTerm & this.structure) !== 0;
  }
}

export class Frame {
  readonly id: number;
  readonly slot: number;
  frameNum = 0;
  /** Until a second field comes, both are the first's. */
  topOrder = 0;
  bottomOrder = 0;
  // Masks of fields.
  shortTerm = 0;
  longTerm = 0;
  longTermFrameIdx = 0;
  codedAsFields = false;
  /** Inferred from a gap in frame_num. */
  standIn = false;
  /** Has no order count, so B slices do not list it (8.2.4.2.3). */
  unordered = false;
  /** Set while the frame waits for output. */
  info: FrameInfo | null = null;
  /** Its motion as in colocated.ts, once something needs it. */
  motion: Int32Array | null = null;
  /** Pictures whose motion is not in `motion` yet, kept in case a B slice asks for it. */
  readonly unread: CodedPicture[] = [];
  private readonly views: Reference[];

  constructor(id: number, slot: number) {
    this.id = id;
    this.slot = slot;
    this.views = [new Reference(this, TOP_FIELD), new Reference(this, BOTTOM_FIELD), new Reference(this, FRAME)];
  }

  get order(): number {
    return Math.min(this.topOrder, this.bottomOrder);
  }

  get isReference(): boolean {
    return (this.shortTerm | this.longTerm) !== 0;
  }

  view(structure: number): Reference {
    return this.views[structure - 1];
  }
}
