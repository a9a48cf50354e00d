// The browser's own decoder, given the same packets as ours.
import { codecStringOf } from '../../src/player/core/codec-string.ts';
import { type Clip, FRAME_MICROSECONDS } from './clips.ts';
import type { Load, Timing } from './run.ts';

const CHUNKS_AHEAD = 12;

const configOf = (clip: Clip): VideoDecoderConfig => ({
  codec: codecStringOf('h264', clip.packets[0].data)?.codec ?? 'avc1',
});

/** Undefined where the browser cannot decode the clip. It does not say which of its decoders it then picks. */
export async function webCodecsSupport(clip: Clip): Promise<{ hardwareOffered: boolean } | undefined> {
  if (typeof VideoDecoder === 'undefined') return undefined;
  const offers = async (hardwareAcceleration: HardwareAcceleration) =>
    Boolean((await VideoDecoder.isConfigSupported({ ...configOf(clip), hardwareAcceleration })).supported);
  return (await offers('no-preference')) ? { hardwareOffered: await offers('prefer-hardware') } : undefined;
}

export async function timeWebCodecs(clip: Clip, { streams, loops }: Load, signal: AbortSignal): Promise<Timing> {
  const start = performance.now();
  const outcomes = await Promise.allSettled(Array.from({ length: streams }, () => decodeLoops(clip, loops, signal)));
  let frames = 0;
  for (const outcome of outcomes) {
    if (outcome.status === 'rejected') throw outcome.reason;
    frames += outcome.value;
  }
  return { frames, wallMs: performance.now() - start };
}

async function decodeLoops(clip: Clip, loops: number, signal: AbortSignal): Promise<number> {
  let frames = 0;
  let failure: unknown;
  let wake = () => {};
  const decoder = new VideoDecoder({
    output(frame) {
      frame.close();
      frames++;
    },
    error: end,
  });
  function end(reason?: unknown): void {
    failure ??= reason;
    if (decoder.state !== 'closed') decoder.close();
    wake();
  }
  const abort = () => end(signal.reason);
  signal.addEventListener('abort', abort);
  decoder.ondequeue = () => wake();
  try {
    decoder.configure(configOf(clip));
    for (let at = 0; at < clip.packets.length * loops; at++) {
      const { key, data } = clip.packets[at % clip.packets.length];
      decoder.decode(new EncodedVideoChunk({ type: key ? 'key' : 'delta', timestamp: at * FRAME_MICROSECONDS, data }));
      while (decoder.decodeQueueSize >= CHUNKS_AHEAD && !failure) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
    await decoder.flush();
    return frames;
  } catch (error) {
    throw failure ?? error;
  } finally {
    signal.removeEventListener('abort', abort);
    end();
  }
}
