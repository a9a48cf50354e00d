import type { DecodedFrame } from '../engine/frame.ts';
import { asWavewallError, WavewallError } from '../errors.ts';
import { effectiveMatrix } from './colour.ts';

/** WebCodecs' names for the code points of ITU-T H.273 that every browser knows. */
const MATRICES: Record<number, string> = { 1: 'bt709', 5: 'bt470bg', 6: 'smpte170m', 9: 'bt2020-ncl' };
const PRIMARIES: Record<number, string> = { 1: 'bt709', 5: 'bt470bg', 6: 'smpte170m', 9: 'bt2020' };
const TRANSFERS: Record<number, string> = { 1: 'bt709', 6: 'smpte170m', 13: 'iec61966-2-1', 16: 'pq', 18: 'hlg' };

export async function toVideoFrame(frame: DecodedFrame): Promise<VideoFrame> {
  if (typeof VideoFrame === 'undefined') throw new WavewallError('unsupported-feature', 'there is no VideoFrame here');
  const { colour, timestamp, duration, displayWidth, displayHeight } = frame;
  const samples = new ArrayBuffer(frame.allocationSize());
  const init = {
    layout: await frame.copyTo(samples),
    format: frame.format,
    codedWidth: frame.width,
    codedHeight: frame.height,
    displayWidth,
    displayHeight,
    timestamp,
    duration,
    colorSpace: {
      matrix: MATRICES[effectiveMatrix(colour, frame.height)] ?? 'smpte170m',
      primaries: PRIMARIES[colour.primaries] ?? 'bt709',
      transfer: TRANSFERS[colour.transfer] ?? 'bt709',
      fullRange: colour.fullRange,
    },
    transfer: [samples],
  };
  try {
    return new VideoFrame(samples, init as VideoFrameBufferInit);
  } catch (cause) {
    throw asWavewallError(cause, 'unsupported-feature');
  }
}
