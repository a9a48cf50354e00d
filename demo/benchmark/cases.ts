// What can be measured: a codec, a picture size and a number of streams.
import type { CodecName } from '../../src/codecs/codec.ts';

export const CODEC_LABELS: Record<CodecName, string> = { h264: 'H.264', avs: 'AVS', svac: 'SVAC' };
export const CODEC_NAMES = Object.keys(CODEC_LABELS) as CodecName[];

export const SIZES = {
  '360p': { width: 640, height: 360 },
  '720p': { width: 1280, height: 720 },
  '1080p': { width: 1920, height: 1080 },
  '4k': { width: 3840, height: 2160 },
};
export type SizeName = keyof typeof SIZES;
export const SIZE_NAMES = Object.keys(SIZES) as SizeName[];

export const STREAM_COUNTS = [1, 4, 16, 64];

/** Frames a second that one camera sends. */
export const CAMERA_RATE = 25;

export interface ClipId {
  codec: CodecName;
  size: SizeName;
}

export interface Selection {
  codecs: CodecName[];
  sizes: SizeName[];
  streams: number[];
  budgetSeconds: number;
}

export const clipName = ({ codec, size }: ClipId) => `${codec}-${size}`;
export const sizeLabel = (size: SizeName) => size.replace('k', 'K');
export const clipLabel = ({ codec, size }: ClipId) => `${CODEC_LABELS[codec]} ${sizeLabel(size)}`;
export const areaOf = ({ size }: ClipId) => SIZES[size].width * SIZES[size].height;
