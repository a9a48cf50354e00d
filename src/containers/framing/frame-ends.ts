// A frame is surely whole only when the next begins, which costs a live picture a frame of delay. Containers hint at
// ends sooner, but devices misuse every such hint. So hints are checked against the true ends before they are obeyed.

/** `firm` is meant to end a frame (an RTP marker, an FLV tag, an MP4 sample). `likely` is the end of a PES packet. */
export type EndHint = 'firm' | 'likely';

const FRAMES_TO_TRUST = 2;
/** A device that splits frames fills its packets to one size, give or take a header. */
const HEADER_SLACK = 32;
const QUIET_MS = 8;
const UNPROVEN_QUIET_MS = 30;

export class FrameEnds {
  /** The stream position of the first hint within the open unit, or -1. */
  private hintAt = -1;
  private lastHintAt = -1;
  private kind: EndHint = 'likely';
  private largestPacket = 0;
  /** Obeying the hints would have ended the current frame by now. */
  private predicted = false;
  private right = 0;
  private wrong = false;
  private usualSlices = 0;
  private usualSuffix = false;

  /** `size` is that of the packet that ends here, where a full one would mean that the frame goes on; else 0. */
  hint(position: number, kind: EndHint, size: number): void {
    this.largestPacket = Math.max(this.largestPacket, size);
    if (size > 0 && size > this.largestPacket - HEADER_SLACK) return;
    // Where there are firm hints, the others add nothing.
    if (this.kind === 'firm' && kind === 'likely') return;
    this.kind = kind;
    this.lastHintAt = position;
    if (this.hintAt < 0) this.hintAt = position;
  }

  /** Whether a frame with this many slices, and perhaps units after them, is as long as the last. */
  looksWhole(slices: number, hasSuffix: boolean): boolean {
    return this.kind === 'firm' || (slices >= this.usualSlices && (hasSuffix || !this.usualSuffix));
  }

  /** A unit ended at `end`, leaving a frame that could or could not be whole. */
  unitEnded(end: number, couldBeWhole: boolean): void {
    if (this.hintAt >= 0 && couldBeWhole) {
      if (this.hintAt < end) this.refute();
      this.predicted = true;
    }
    this.hintAt = -1;
  }

  frameGrew(): void {
    if (this.predicted) this.refute();
  }

  frameEnded(slices: number, hasSuffix: boolean): void {
    if (this.predicted) this.right++;
    this.predicted = false;
    this.usualSlices = slices;
    this.usualSuffix = hasSuffix;
  }

  refute(): void {
    this.wrong = true;
  }

  /** How many milliseconds of silence at `position` show that the frame has ended; undefined if none would. */
  patience(position: number): number | undefined {
    if (this.wrong || this.lastHintAt !== position) return undefined;
    if (this.right >= FRAMES_TO_TRUST) return this.kind === 'firm' ? 0 : QUIET_MS;
    return this.kind === 'firm' ? UNPROVEN_QUIET_MS : undefined;
  }

  /** The hint at the end of the stream so far has been acted on. */
  spend(): void {
    this.lastHintAt = -1;
  }
}
