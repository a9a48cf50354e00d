// The real instruments of a run: the engine, the clips and the browser's decoder.
import { md5 } from 'hash-wasm';
import { decodeMedia } from '../../src/decode.ts';
import { acquireEngine, type Engine } from '../../src/engine/engine.ts';
import { measurePass, type PassOptions } from '../../src/engine/measure.ts';
import { DEFAULT_GPU_MEMORY_BUDGET } from '../../src/limits.ts';
import { type ClipId, clipName } from './cases.ts';
import { type Clip, clipFacts, loadClip, looped } from './clips.ts';
import type { Machine } from './report.ts';
import type { Load, Rig } from './run.ts';
import { compareChecksums } from './verdict.ts';
import { timeWebCodecs, webCodecsSupport } from './web-codecs.ts';

/** The engine's default, or a quarter of the machine's memory where the browser tells it and that is less. */
function memoryBudget(): number {
  const { deviceMemory = Infinity } = navigator as { deviceMemory?: number };
  return Math.min(DEFAULT_GPU_MEMORY_BUDGET, (deviceMemory * 2 ** 30) / 4);
}

export class EngineRig implements Rig {
  readonly machine: Machine;
  readonly facts = clipFacts;
  readonly #engine: Engine;
  readonly #clips = new Map<string, Clip>();

  /** Never `auto`, under which the twins could take over in the middle of a run and be timed as the GPU. */
  static async open(wanted: Machine['engine']): Promise<EngineRig> {
    try {
      return new EngineRig(await acquireEngine({ engine: wanted, gpuMemoryBudget: memoryBudget() }));
    } catch (error) {
      return new EngineRig(await acquireEngine({ engine: 'cpu' }), (error as Error).message);
    }
  }

  private constructor(engine: Engine, fallbackReason?: string) {
    this.#engine = engine;
    this.machine = {
      engine: engine.kind,
      adapter: engine.adapterName ?? 'none (TypeScript twins)',
      softwareAdapter: engine.adapter?.software ?? false,
      timestampQueries: engine.gpu?.device.features.has('timestamp-query') ?? false,
      fallbackReason,
      cores: navigator.hardwareConcurrency,
      memoryBudgetBytes: memoryBudget(),
      userAgent: navigator.userAgent,
    };
  }

  close(): void {
    this.#engine.release();
  }

  async prepare(clips: readonly ClipId[], signal: AbortSignal): Promise<void> {
    await Promise.all(clips.map(async (id) => this.#clips.set(clipName(id), await loadClip(id, signal))));
    // A run that was cut short may have left work on the device.
    await this.#engine.gpu?.idle();
  }

  async check(id: ClipId, signal: AbortSignal) {
    const clip = this.#clip(id);
    const checksums: string[] = [];
    let samples = new Uint8Array();
    for await (const frame of decodeMedia(looped(clip, 1), this.#engine, { signal })) {
      if (samples.length !== frame.allocationSize()) samples = new Uint8Array(frame.allocationSize());
      await frame.copyTo(samples).finally(() => frame.close());
      checksums.push(await md5(samples));
    }
    return compareChecksums(checksums, clip.checksums);
  }

  async pass(id: ClipId, { streams, loops }: Load, mode: PassOptions['mode'], signal: AbortSignal) {
    const open = async () => looped(this.#clip(id), loops);
    const result = await measurePass(this.#engine, open, { streams, mode, signal });
    if (result.damagedFrames > 0) throw new Error(`${result.damagedFrames} frames came out damaged`);
    return result;
  }

  webCodecsSupport(id: ClipId) {
    return webCodecsSupport(this.#clip(id));
  }

  webCodecsPass(id: ClipId, load: Load, signal: AbortSignal) {
    return timeWebCodecs(this.#clip(id), load, signal);
  }

  #clip(id: ClipId): Clip {
    return this.#clips.get(clipName(id)) as Clip;
  }
}
