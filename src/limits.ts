// Every bound on untrusted input. Each is set above real use and listed in docs/robustness.md.
import { WavewallError } from './errors.ts';

export const MAX_PICTURE_SIDE = 8192;
export const MAX_PICTURE_AREA = 8192 * 4320;
export const MAX_REFERENCE_FRAMES = 16;
/** A 4K H.264 picture with a slice for each macroblock has 32,400. */
export const MAX_SLICES_PER_PICTURE = 65535;
/** One NAL unit, one access unit, or one packet or sample of a container. */
export const MAX_UNIT_BYTES = 64 * 2 ** 20;
/** A container's index or header box, which has to be held whole. */
export const MAX_BOX_BYTES = 128 * 2 ** 20;
/** One picture plan: what fits a storage binding under WebGPU's default limits, beside its tables. */
export const MAX_PLAN_BYTES = 120 * 2 ** 20;
export const MAX_QUEUED_CHUNKS = 16384;
export const DEFAULT_GPU_MEMORY_BUDGET = 2 * 2 ** 30;

/** Refuses a coded size beyond the limits. Call it before allocating anything that follows the size. */
export function checkPictureSize(width: number, height: number): void {
  if (width > MAX_PICTURE_SIDE || height > MAX_PICTURE_SIDE || width * height > MAX_PICTURE_AREA) {
    throw new WavewallError('limit-exceeded', `a ${width}×${height} picture is larger than the limit of 8192×4320`);
  }
}
