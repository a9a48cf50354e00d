// Times each kernel on the device, with timestamp queries. Benchmarks use it; playing never does.
import type { Gpu } from './gpu.ts';
import type { PassTimer } from './submission.ts';

/** WebGPU's limit on a query set. */
const QUERIES = 4096;

export class KernelTimer implements PassTimer {
  readonly #gpu: Gpu;
  readonly #queries: GPUQuerySet;
  readonly #resolved: GPUBuffer;
  readonly #totals: Record<string, number> = {};
  readonly #readings = new Set<Promise<void>>();
  #passes: string[] = [];

  /** Undefined where the device has no timestamp queries. */
  static start(gpu: Gpu | undefined): KernelTimer | undefined {
    return gpu?.device.features.has('timestamp-query') ? new KernelTimer(gpu) : undefined;
  }

  private constructor(gpu: Gpu) {
    this.#gpu = gpu;
    this.#queries = gpu.device.createQuerySet({ type: 'timestamp', count: QUERIES });
    const usage = GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC;
    this.#resolved = gpu.device.createBuffer({ size: QUERIES * 8, usage });
    gpu.submission.timer = this;
    gpu.beforeSubmit = (encoder) => this.#collect(encoder);
  }

  timestampWrites(kernel: string): GPUComputePassTimestampWrites | undefined {
    const index = this.#passes.length * 2;
    if (index === QUERIES) return undefined;
    this.#passes.push(kernel);
    return { querySet: this.#queries, beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 };
  }

  /** Milliseconds spent in each kernel since `start`. */
  async stop(): Promise<Record<string, number>> {
    this.#gpu.submission.timer = this.#gpu.beforeSubmit = undefined;
    await Promise.all(this.#readings);
    this.#queries.destroy();
    this.#resolved.destroy();
    return this.#totals;
  }

  #collect(encoder: GPUCommandEncoder): () => void {
    const passes = this.#passes;
    if (passes.length === 0) return () => {};
    this.#passes = [];
    const size = passes.length * 16;
    const buffer = this.#gpu.device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    encoder.resolveQuerySet(this.#queries, 0, passes.length * 2, this.#resolved, 0);
    encoder.copyBufferToBuffer(this.#resolved, 0, buffer, 0, size);
    return () => {
      // A lost device is reported by the streams.
      const reading = this.#read(buffer, passes).catch(() => {});
      this.#readings.add(reading);
      void reading.then(() => this.#readings.delete(reading));
    };
  }

  async #read(buffer: GPUBuffer, passes: string[]): Promise<void> {
    await buffer.mapAsync(GPUMapMode.READ);
    const nanoseconds = new BigUint64Array(buffer.getMappedRange());
    for (const [index, kernel] of passes.entries()) {
      const spent = Number(nanoseconds[index * 2 + 1] - nanoseconds[index * 2]);
      this.#totals[kernel] = (this.#totals[kernel] ?? 0) + Math.max(0, spent) / 1e6;
    }
    buffer.destroy();
  }
}
