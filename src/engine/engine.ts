// The one engine of a page: its device or the twins, its workers, and its recovery from a lost device.
import type { CodecName } from '../codecs/codec.ts';
import { asWavewallError, WavewallError } from '../errors.ts';
import { DEFAULT_GPU_MEMORY_BUDGET } from '../limits.ts';
import { type AdapterDescription, describeAdapter, requestDevice } from './gpu/device.ts';
import { Gpu } from './gpu/gpu.ts';
import { Scheduler, type SchedulerCounts } from './scheduler.ts';
import { Stream, type StreamHost, type StreamOptions } from './stream.ts';
import { WorkerPool } from './workers/pool.ts';
import { loadSpawner } from './workers/spawn.ts';

/** Decoders, players and walls that are given the same options share one engine. */
export interface EngineOptions {
  /** `gpu` is the WGSL kernels or an error, `cpu` is their TypeScript twins, and `auto` tries them in that order. */
  engine?: 'auto' | 'gpu' | 'cpu';
  /** Decode on this device, so that frames' textures can be used with it. It is never destroyed. */
  device?: GPUDevice;
  /** The most workers for each codec; 0 parses on the calling thread. By default it follows the processor's cores. */
  workers?: number;
  /** The most bytes of GPU memory for pictures; 2 GiB by default. */
  gpuMemoryBudget?: number;
}

export interface EngineSettings extends EngineOptions {
  /** In place of `navigator.gpu`. */
  webgpu?: GPU;
  /** A smaller size for each of the frame store's buffers than the device allows. */
  bankBytes?: number;
}

export interface EngineStats extends SchedulerCounts {
  submits: number;
  gpuBytes: number;
  workers: number;
  streams: number;
  deviceLosses: number;
  /** The device kept failing, and the twins took over. */
  fellBack: boolean;
}

/** A device lost this often within the window is given up. */
const MAX_LOSSES = 3;
const LOSS_WINDOW_MS = 60_000;
const MAX_DEFAULT_WORKERS = 8;
const SETTINGS = ['engine', 'device', 'workers', 'gpuMemoryBudget', 'webgpu', 'bankBytes'] as const;

const engines = new Set<Engine>();

/** Each call must be matched by one `release`. */
export async function acquireEngine(options: EngineSettings = {}): Promise<Engine> {
  const settings: EngineSettings = Object.fromEntries(SETTINGS.map((name) => [name, options[name]]));
  settings.engine ??= 'auto';
  checkSettings(settings);
  const engine =
    [...engines].find((each) => SETTINGS.every((name) => each.settings[name] === settings[name])) ??
    new Engine(settings);
  engines.add(engine);
  engine.retain();
  try {
    await engine.backend();
  } catch (error) {
    engine.release();
    throw error;
  }
  return engine;
}

function checkSettings({ engine, workers = 0, gpuMemoryBudget = 1 }: EngineSettings): void {
  const refuse = (message: string) => {
    throw new WavewallError('invalid-argument', message);
  };
  if (engine !== 'auto' && engine !== 'gpu' && engine !== 'cpu') refuse('engine must be auto, gpu or cpu');
  if (!Number.isInteger(workers) || workers < 0) refuse('workers must be a whole number');
  if (!(gpuMemoryBudget > 0)) refuse('gpuMemoryBudget must be a positive number of bytes');
}

export class Engine implements StreamHost {
  readonly settings: EngineSettings;
  readonly scheduler = new Scheduler();
  readonly poke = this.scheduler.poke;
  readonly requestTick = this.scheduler.requestTick;
  adapter: AdapterDescription | undefined;
  #backend: Promise<Gpu | undefined>;
  readonly #loadingPools = new Map<string, Promise<WorkerPool>>();
  readonly #pools: WorkerPool[] = [];
  readonly #losses: number[] = [];
  #users = 0;

  constructor(settings: EngineSettings) {
    this.settings = settings;
    this.#backend = this.#connect();
  }

  get kind(): 'gpu' | 'cpu' {
    return this.adapter ? 'gpu' : 'cpu';
  }

  get adapterName(): string | undefined {
    return this.adapter?.name;
  }

  /** Undefined under the twins, and while a lost device is being replaced. */
  get gpu(): Gpu | undefined {
    return this.scheduler.gpu;
  }

  get stats(): EngineStats {
    return {
      ...this.scheduler.counts,
      submits: this.gpu?.submits ?? 0,
      gpuBytes: this.gpu?.allocatedBytes ?? 0,
      workers: this.#pools.reduce((sum, pool) => sum + pool.size, 0),
      streams: this.scheduler.streams.length,
      deviceLosses: this.#losses.length,
      fellBack: this.#losses.length > 0 && this.kind === 'cpu',
    };
  }

  /** Calls back once for each animation frame, until the returned function is called. */
  onTick(callback: (now: number) => void): () => void {
    return this.scheduler.onTick(callback);
  }

  openStream(options: StreamOptions): Stream {
    const stream = new Stream(this, options);
    this.scheduler.streams = [...this.scheduler.streams, stream];
    return stream;
  }

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users > 0) return;
    engines.delete(this);
    for (const stream of this.scheduler.streams) stream.close();
    this.scheduler.stop();
    for (const pool of this.#pools.splice(0)) pool.close();
    this.#dropDevice();
  }

  backend(): Promise<Gpu | undefined> {
    return this.#backend;
  }

  pool(codec: CodecName, twins: boolean): Promise<WorkerPool> {
    const key = `${codec} ${twins}`;
    let loading = this.#loadingPools.get(key);
    if (!loading) {
      const cores = globalThis.navigator?.hardwareConcurrency ?? 2;
      const workers = this.settings.workers ?? Math.min(MAX_DEFAULT_WORKERS, Math.max(2, cores - 1));
      loading = loadSpawner(codec, twins, workers === 0).then((spawn) => {
        this.#pools.push(new WorkerPool(spawn, Math.max(1, workers)));
        return this.#pools[this.#pools.length - 1];
      });
      // A download that failed is tried again for the next stream.
      loading.catch(() => this.#loadingPools.delete(key));
      this.#loadingPools.set(key, loading);
    }
    return loading;
  }

  evictNewerThan(asking: Stream, error: WavewallError): boolean {
    const newest = this.scheduler.streams.findLast((stream) => stream === asking || stream.memory?.bytes);
    if (!newest || newest === asking) return false;
    newest.fail(error);
    return true;
  }

  forget(stream: Stream): void {
    this.scheduler.streams = this.scheduler.streams.filter((each) => each !== stream);
    this.poke();
  }

  /** `giveUp` is the reason not to try the GPU again. */
  async #connect(giveUp?: WavewallError): Promise<Gpu | undefined> {
    const { engine, device: given, webgpu, gpuMemoryBudget = DEFAULT_GPU_MEMORY_BUDGET, bankBytes } = this.settings;
    if (engine === 'cpu') return undefined;
    try {
      if (giveUp) throw giveUp;
      const { device, adapter } = given
        ? { device: given, adapter: describeAdapter(given.adapterInfo) }
        : await requestDevice(webgpu ?? globalThis.navigator?.gpu);
      const gpu = new Gpu(device, { budget: gpuMemoryBudget, bankBytes, owned: !given });
      gpu.onFault = (fault) => queueMicrotask(() => this.#recover(gpu, fault));
      gpu.onWorkDone = this.scheduler.onWorkDone;
      this.adapter = adapter;
      this.scheduler.gpu = gpu;
      if (this.#losses.length > 0 && this.#users === 0) this.#dropDevice();
      return gpu;
    } catch (cause) {
      if (engine === 'gpu') throw asWavewallError(cause, 'no-gpu');
      this.adapter = undefined;
      return undefined;
    }
  }

  #recover(gpu: Gpu, fault: WavewallError): void {
    if (gpu !== this.gpu) return;
    const now = performance.now();
    this.#losses.push(now);
    const recent = this.#losses.filter((time) => now - time < LOSS_WINDOW_MS).length;
    // A caller's own device cannot be replaced.
    const hopeless = recent >= MAX_LOSSES || this.settings.device !== undefined;
    this.#dropDevice();
    this.#backend = this.#connect(hopeless ? fault : undefined);
    this.#backend.catch(() => engines.delete(this));
    for (const stream of this.scheduler.streams) stream.interrupt(fault);
  }

  #dropDevice(): void {
    this.gpu?.release();
    this.scheduler.gpu = undefined;
  }
}
