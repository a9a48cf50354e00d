// Turns a container's clock, which wraps and jumps, into a line that does neither. All in microseconds.

/** A container's times for the frame that begins at or after some point. */
export interface Stamp {
  pts: number;
  /** Absent where the container gives only the time to show. */
  dts?: number;
  /** Where in the source it was found. */
  offset: number;
  hidden?: boolean;
  /** The container says that decoding can start at this frame. */
  sync?: boolean;
  /** The times come from an index, and are taken as they are. */
  exact?: boolean;
}

/** A longer gap between two frames is taken for a jump of the clock. */
export const MAX_GAP = 10e6;
/** How far a B picture's time may lie behind that of the pictures sent before it. */
export const MAX_REORDER = 1e6;
export const DEFAULT_FRAME_DURATION = 40_000;
const MAX_JUMPS = 1024;

/** The difference of least size that equals `difference` on a clock that wraps after `period`. */
export function unwrap(difference: number, period: number): number {
  return difference - Math.round(difference / period) * period;
}

/** The lasting jumps found in a file, shared by all who read it so that a frame has one time however it is reached. */
export class Jumps {
  private readonly found: { offset: number; amount: number }[] = [];

  add(offset: number, amount: number): boolean {
    if (this.found.length >= MAX_JUMPS) return false;
    this.found.push({ offset, amount });
    return true;
  }

  upTo(offset: number): number {
    let total = 0;
    for (const jump of this.found) if (jump.offset <= offset) total += jump.amount;
    return total;
  }
}

export class Timeline {
  /** The times of the frame last placed. */
  decodeTime = 0;
  timestamp: number | undefined;
  /** The clock's reading at time 0, had it never jumped. */
  origin: number | undefined;
  /** The last frame's duration, as the clock shows it. */
  step: number | undefined;
  private readonly period: number | undefined;
  private readonly jumps: Jumps | undefined;
  /** Jumps that are not in `jumps`. */
  private drift = 0;
  /** A jump at the last stamp, which the next will show to be lasting or not. */
  private suspect: { offset: number; amount: number } | undefined;
  /** The clock's reading minus the line's, at the last stamp. */
  private shift: number | undefined;
  private stampedTime = 0;
  private sinceStamp = 0;
  private nextTime = 0;
  private placed = false;
  private reorders = false;
  /** Stamps that may yet be passed over in search of one near the time at which reading resumed. */
  private patience = -1;

  /** Without a `period`, stamps are exact and are taken as they are. */
  constructor(period?: number, jumps?: Jumps) {
    this.period = period;
    this.jumps = jumps;
  }

  /** Starts at about `time`. Stamps are measured from `origin`; without one, the first frame is put at `time`. */
  resume(time: number, origin?: number): this {
    this.nextTime = this.stampedTime = time;
    this.origin = origin;
    if (origin !== undefined) this.patience = 3;
    return this;
  }

  /** Gives a frame its times. False if they cannot be known, which happens only just after `resume`. */
  place(stamp: Stamp | undefined, frameRate: number | undefined, key: boolean): boolean {
    const nominal = frameRate ? 1e6 / frameRate : DEFAULT_FRAME_DURATION;
    if (!stamp) {
      if (this.patience >= 0) return false;
      this.decodeTime = this.nextTime;
      this.timestamp = this.shift === undefined || this.reorders ? undefined : this.decodeTime;
    } else if (this.period === undefined || stamp.exact) {
      this.shift = 0;
      this.decodeTime = stamp.dts ?? stamp.pts;
      this.timestamp = stamp.pts;
    } else if (!this.follow(stamp, this.period, key)) {
      return false;
    }
    this.placed = true;
    this.sinceStamp++;
    this.nextTime = this.decodeTime + (this.step ?? nominal);
    return true;
  }

  /** Where another track's stamp falls, or undefined if its clock has nothing to do with the video's. */
  locate(pts: number): number | undefined {
    if (this.period === undefined) return pts;
    if (this.shift === undefined) return undefined;
    for (const shift of [this.shift, this.shift - (this.suspect?.amount ?? 0)]) {
      const lead = unwrap(pts - shift - this.decodeTime, this.period);
      if (Math.abs(lead) < MAX_GAP) return this.decodeTime + lead;
    }
    return undefined;
  }

  private follow({ pts, dts, offset }: Stamp, period: number, key: boolean): boolean {
    const clock = dts ?? pts;
    let delay = unwrap(pts - clock, period);
    if (delay < -MAX_REORDER || delay > MAX_GAP) delay = 0;
    const known = this.jumps?.upTo(offset) ?? 0;
    this.origin ??= clock - known - this.nextTime + (this.placed ? 0 : delay);
    let time = this.nextTime + unwrap(clock - this.origin - known - this.drift - this.nextTime, period);

    if (this.patience >= 0) {
      if (Math.abs(time - this.nextTime) > MAX_GAP && this.patience-- > 0) return false;
      this.patience = -1;
    } else if (this.shift !== undefined) {
      time = this.removeJump(time, offset, period, dts === undefined && !key ? MAX_REORDER : 0);
      const gap = time - this.stampedTime;
      this.reorders ||= gap < 0;
      if (gap > 0 && (dts !== undefined || !this.reorders)) this.step = gap / this.sinceStamp;
      else this.step = undefined;
    }
    this.reorders ||= delay !== 0;
    this.shift = clock - time;
    this.sinceStamp = 0;
    this.stampedTime = this.placed ? Math.max(time, this.stampedTime) : time;
    this.decodeTime = this.placed ? Math.max(time, this.decodeTime) : time;
    this.timestamp = time + delay;
    return true;
  }

  private removeJump(time: number, offset: number, period: number, mayLag: number): number {
    const fits = (candidate: number) => candidate >= this.stampedTime - mayLag && candidate <= this.nextTime + MAX_GAP;
    const { suspect } = this;
    this.suspect = undefined;
    if (suspect) {
      const restored = this.nextTime + unwrap(time + suspect.amount - this.nextTime, period);
      if (!fits(time) && fits(restored)) {
        this.drift -= suspect.amount;
        return restored;
      }
      if (this.jumps?.add(suspect.offset, suspect.amount)) this.drift -= suspect.amount;
    }
    if (fits(time)) return time;
    this.suspect = { offset, amount: time - this.nextTime };
    this.drift += this.suspect.amount;
    return this.nextTime;
  }
}
