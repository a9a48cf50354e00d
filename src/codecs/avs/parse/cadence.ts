/** After this many frames with no gap, a stream is taken to have stopped skipping. */
const LONG_STRETCH = 32;

/**
 * Notices lost I and P pictures from gaps in `picture_distance`. AVS numbers no references, and an encoder may
 * skip frames (7.2.3.1), so a gap counts only after a steady stretch, and only if neither B pictures nor the
 * stream's own recent gaps explain it.
 */
export class Cadence {
  private last: number | undefined;
  private steadySteps = 0;
  private bRun = 0;
  private longestBRun = 0;
  private usualGap = 0;

  restart(): void {
    this.last = undefined;
  }

  /** Takes the frames in display order. Returns true if an anchor seems to be missing before this one. */
  missesAnchorBefore(pictureDistance: number, isB: boolean): boolean {
    const { last, steadySteps, longestBRun } = this;
    const missing = last === undefined ? 0 : (pictureDistance - last - 1) & 255;
    this.last = pictureDistance;
    this.steadySteps = last !== undefined && missing === 0 ? steadySteps + 1 : 0;
    this.bRun = isB ? this.bRun + 1 : 0;
    this.longestBRun = Math.max(longestBRun, this.bRun);
    if (steadySteps >= LONG_STRETCH) this.usualGap = 0;
    if (missing <= Math.max(longestBRun, this.usualGap) || missing >= 127) return false;
    if (steadySteps >= longestBRun + 2) return true;
    this.usualGap = missing;
    return false;
  }
}
