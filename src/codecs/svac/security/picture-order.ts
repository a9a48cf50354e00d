/** Pictures that follow one another in coding order are at most 16 apart (5.3.3.1). */
const MAX_REORDERING = 32;

/** Notices missing, repeated and swapped pictures by `frame_num`, which a signature on each picture alone does not. */
export class PictureOrder {
  /** The lowest number not seen yet; undefined before the first key picture. */
  private next: number | undefined;
  private readonly early = new Set<number>();

  /** Whether a key picture follows the group before it with no gap. */
  acceptKey(frameNum = 0): boolean {
    const continues = frameNum === 0 || this.next === undefined || frameNum === this.next;
    const complete = this.early.size === 0;
    this.restartAfter(frameNum);
    return continues && complete;
  }

  /** `frameNum` is undefined when it is encrypted. */
  accept(frameNum: number | undefined, mayReorder: boolean): boolean {
    if (this.next === undefined) return true;
    if (frameNum === undefined || frameNum === this.next) {
      do this.next = (this.next + 1) & 255;
      while (this.early.delete(this.next));
      return true;
    }
    if (mayReorder && ((frameNum - this.next) & 255) <= MAX_REORDERING && !this.early.has(frameNum)) {
      this.early.add(frameNum);
      return true;
    }
    this.restartAfter(frameNum);
    return false;
  }

  private restartAfter(frameNum: number): void {
    this.next = (frameNum + 1) & 255;
    this.early.clear();
  }
}
