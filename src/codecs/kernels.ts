// The GPU half of a codec: `kernels` in its gpu.ts. It names WGSL and counts workgroups; the engine does the rest.
import type { Plan } from './codec.ts';
import type { PictureFormat } from './picture.ts';

/** A picture that is due. */
export interface Job {
  readonly plan: Plan;
  readonly format: PictureFormat;
}

/** Pictures of one variant, from different streams, that go through each stage together. */
export interface Batch {
  readonly jobs: readonly Job[];
  /**
   * One dispatch of `kernel`, with `workgroups(job)` workgroups for each picture; none at all if every count
   * is 0. In WGSL, `locate()` tells a workgroup its picture, its index within that picture, and `argument`.
   */
  dispatch(kernel: string, workgroups: (job: Job) => number, argument?: number): void;
}

export interface KernelSet {
  /** Pictures with the same variant, chroma format and bit depth share pipelines and dispatches. */
  variant(job: Job): number;
  /**
   * Each kernel's WGSL by name, with an entry point called `main`. The engine puts before it the constants,
   * the tables and shaders/common/. A kernel is compiled when it is first dispatched.
   */
  sources(variant: number): Readonly<Record<string, string>>;
  /**
   * WGSL constants: each UPPER_CASE number becomes a `u32` (an `i32` if negative) and each boolean a `bool`;
   * the rest is ignored, so the plan's module can be spread in whole.
   */
  constants(variant: number): object;
  /** Look-up tables. Each becomes `fn name(index: u32) -> i32`, read from a buffer with its index clamped. */
  readonly tables: Readonly<Record<string, ArrayLike<number>>>;
  /** Words of working memory for this picture, at `work.scratch`. They start undefined and last for one batch. */
  scratchWords?(job: Job): number;
  /** The kernels that may call `storePlanWord`. WGSL counts nothing that they read as uniform, so they have no barriers. */
  readonly planWriters?: readonly string[];
  /** How far from the plan's start they write. What lies past its end starts undefined. */
  writtenPlanWords?(job: Job): number;
  schedule(batch: Batch, variant: number): void;
  /** Joins the plans that several lanes made of one picture. Only a codec that splits pictures needs it. */
  mergePlans?(parts: readonly Plan[]): Plan;
}
