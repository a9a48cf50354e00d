// The geometry of a picture's planes, which every twin needs and which is worked out once a picture.
import type { Picture, Samples } from '../../picture.ts';
import { PLAN_CTU_LOG2, PLAN_SIZE } from '../plan.ts';

export class Plane {
  /** Where it starts in a picture's `samples`. */
  start = 0;
  /** The stored size; `width` is also the stride. */
  width = 0;
  height = 0;
  /** The last column and row of the true picture. */
  lastX = 0;
  lastY = 0;
  /** log2 of the subsampling. */
  shiftX = 0;
  shiftY = 0;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

export class Surface {
  samples: Samples = new Uint8Array(0);
  readonly planes = [new Plane(), new Plane(), new Plane()];
  bitDepth = 8;
  maxSample = 255;
  ctuLog2 = 6;
  ctuColumns = 0;
  ctuRows = 0;

  /** `trueSize` is packed like `PLAN_SIZE`. */
  bind({ format, samples }: Picture, trueSize: number): void {
    this.samples = samples;
    this.bitDepth = format.bitDepth;
    this.maxSample = (1 << format.bitDepth) - 1;
    for (let index = 0, start = 0; index < 3; index++) {
      const plane = this.planes[index];
      plane.shiftX = index === 0 ? 0 : 1;
      plane.shiftY = index !== 0 && format.chroma === '4:2:0' ? 1 : 0;
      plane.start = start;
      plane.width = format.width >> plane.shiftX;
      plane.height = format.height >> plane.shiftY;
      plane.lastX = (Math.min(trueSize & 0xffff, format.width) - 1) >> plane.shiftX;
      plane.lastY = (Math.min(trueSize >>> 16, format.height) - 1) >> plane.shiftY;
      start += plane.width * plane.height;
    }
  }

  /** As on the GPU, a picture of another size is never read: the target stands in for it. */
  reference(slots: readonly Picture[], slot: number): Samples {
    const { samples } = slots[slot];
    return samples.length === this.samples.length ? samples : this.samples;
  }

  bindTarget(target: Picture, words: Int32Array): void {
    this.bind(target, words[PLAN_SIZE]);
    this.ctuLog2 = words[PLAN_CTU_LOG2];
    this.ctuColumns = ((target.format.width - 1) >> this.ctuLog2) + 1;
    this.ctuRows = ((target.format.height - 1) >> this.ctuLog2) + 1;
  }
}
