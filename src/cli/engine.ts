import { availableParallelism } from 'node:os';
import { acquireEngine, type Engine, type EngineSettings } from '../engine/engine.ts';
import { describeAdapter } from '../engine/gpu/device.ts';
import { findWebGpu } from './webgpu.ts';

/** `auto` takes a real GPU or else the twins, which are faster than a software adapter. */
export async function acquireNodeEngine(settings: EngineSettings): Promise<Engine> {
  const { engine = 'auto', workers = Math.min(4, availableParallelism()) } = settings;
  let webgpu: GPU | undefined;
  if (engine === 'gpu') webgpu = await findWebGpu(true);
  if (engine === 'auto') {
    const found = await findWebGpu(false).catch(() => undefined);
    const adapter = await found?.requestAdapter();
    if (adapter && !describeAdapter(adapter.info).software) webgpu = found;
  }
  return acquireEngine({ ...settings, workers, webgpu, engine: webgpu ? engine : 'cpu' });
}
