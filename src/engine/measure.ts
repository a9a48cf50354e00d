// One timed pass of several copies of a clip through the engine, for the command line and the benchmark page.
import { decodeMedia, type MediaDecodeOptions, type PacketSource } from '../decode.ts';
import type { Engine } from './engine.ts';
import { KernelTimer } from './gpu/kernel-timer.ts';
import type { Stream } from './stream.ts';

export interface PassOptions extends MediaDecodeOptions {
  streams: number;
  /** `dry` does all of the host's work but runs no kernel; `timed` gives each kernel a timed pass. */
  mode?: 'whole' | 'dry' | 'timed';
}

export interface PassResult {
  /** Of all the streams together. */
  frames: number;
  damagedFrames: number;
  wallMs: number;
  dispatches: number;
  /** The median, over submits, of dispatches divided by pictures. */
  dispatchesPerPicture: number;
  uploadBytes: number;
  /** The most that the engine had allocated on the device. */
  gpuBytes: number;
  /** The most that the streams and their frames held in pictures. */
  heldPictureBytes: number;
  /** In `timed` mode, where the device has timestamp queries. */
  kernelMs?: Record<string, number>;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted.length === 0 ? 0 : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const addPeak = (sum: number, stream: Stream) => sum + (stream.memory?.peakPictureBytes ?? 0);

/** Nothing else may use the engine meanwhile. */
export async function measurePass(
  engine: Engine,
  open: () => Promise<PacketSource>,
  options: PassOptions,
): Promise<PassResult> {
  const { gpu, scheduler } = engine;
  const before = engine.stats;
  const ratios: number[] = [];
  let frames = 0;
  let damagedFrames = 0;
  let gpuBytes = 0;
  let heldPictureBytes = 0;
  scheduler.onSubmit = (pictures, dispatches) => {
    heldPictureBytes = Math.max(heldPictureBytes, scheduler.streams.reduce(addPeak, 0));
    gpuBytes = Math.max(gpuBytes, gpu?.allocatedBytes ?? 0);
    ratios.push(dispatches / pictures);
  };
  if (gpu) gpu.dryRun = options.mode === 'dry';
  const timer = options.mode === 'timed' ? KernelTimer.start(gpu) : undefined;
  const start = performance.now();
  let kernelMs: PassResult['kernelMs'];
  let wallMs: number;
  try {
    const medias = await Promise.all(Array.from({ length: options.streams }, open));
    const outcomes = await Promise.allSettled(
      medias.map(async (media) => {
        for await (const frame of decodeMedia(media, engine, options)) {
          frame.close();
          frames++;
          if (frame.damaged) damagedFrames++;
        }
      }),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    await gpu?.idle();
    wallMs = performance.now() - start;
  } finally {
    scheduler.onSubmit = undefined;
    if (gpu) gpu.dryRun = false;
    kernelMs = await timer?.stop();
  }
  const after = engine.stats;
  const dispatches = after.dispatches - before.dispatches;
  const uploadBytes = after.uploadBytes - before.uploadBytes;
  return {
    frames,
    damagedFrames,
    wallMs,
    dispatches,
    dispatchesPerPicture: median(ratios),
    uploadBytes,
    gpuBytes,
    heldPictureBytes,
    kernelMs,
  };
}
