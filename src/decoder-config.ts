// Reads a WebCodecs-style configuration, and turns its chunks into start-code streams.
import type { CodecName } from './codecs/codec.ts';
import { readVideoConfig, type VideoConfig } from './containers/length-prefixed.ts';
import { WavewallError } from './errors.ts';
import { checkPictureSize } from './limits.ts';

/** The members of WebCodecs' `VideoDecoderConfig` that matter here; the rest are ignored. */
export interface DecoderConfig {
  /** `avc1.PPCCLL`, `avc3.PPCCLL`, `h264`, `avs` or `svac`. */
  codec: string;
  /** H.264's `avcC` record, when chunks have lengths in place of start codes. */
  description?: AllowSharedBufferSource;
  codedWidth?: number;
  codedHeight?: number;
}

/** An `EncodedVideoChunk`, or a plain object with its `data`. It holds one frame. */
export type DecoderChunk = { type: 'key' | 'delta'; timestamp: number; duration?: number | null } & (
  | { data: AllowSharedBufferSource }
  | { byteLength: number; copyTo(destination: Uint8Array): void }
);

export interface Framing {
  readonly codec: CodecName;
  readonly record: VideoConfig | undefined;
}

/** Baseline, Main, Extended (for its Baseline or Main subset), High, High 10, High 4:2:2, and MVC for its base view. */
const H264_PROFILES = new Set([66, 77, 88, 100, 110, 122, 118, 128]);
const START_CODE = [0, 0, 0, 1];

function copyOf(source: AllowSharedBufferSource): Uint8Array {
  const { buffer, byteOffset } = ArrayBuffer.isView(source) ? source : { buffer: source, byteOffset: 0 };
  return new Uint8Array(buffer, byteOffset, source.byteLength).slice();
}

function codecNamed(name: string): CodecName {
  if (name === 'h264' || name === 'avs' || name === 'svac') return name;
  const profile = name.match(/^avc[13]\.([\da-f]{2})[\da-f]{4}$/i)?.[1];
  if (!profile) throw new WavewallError('unsupported-codec', `"${name}" is not H.264, AVS+ or SVAC`);
  if (H264_PROFILES.has(Number.parseInt(profile, 16))) return 'h264';
  throw new WavewallError('unsupported-feature', `the H.264 profile of "${name}" is not supported`);
}

export function readConfig(config: DecoderConfig): Framing {
  if (typeof config?.codec !== 'string') throw new WavewallError('invalid-argument', 'the configuration needs a codec');
  const codec = codecNamed(config.codec);
  checkPictureSize(config.codedWidth ?? 0, config.codedHeight ?? 0);
  const { description } = config;
  return { codec, record: description?.byteLength ? readVideoConfig(codec, copyOf(description)) : undefined };
}

function splitUnits(bytes: Uint8Array, lengthBytes: number): Uint8Array[] {
  const units: Uint8Array[] = [];
  for (let at = lengthBytes; at < bytes.length; ) {
    const length = bytes.subarray(at - lengthBytes, at).reduce((sum, byte) => sum * 256 + byte, 0);
    if (length > 0) units.push(bytes.subarray(at, at + length));
    at += length + lengthBytes;
  }
  return units;
}

/** A copy of the chunk's bytes with start codes; a key chunk also gets the record's parameter sets. */
export function withStartCodes(chunk: DecoderChunk, { codec, record }: Framing): Uint8Array {
  let bytes: Uint8Array;
  if ('data' in chunk) bytes = copyOf(chunk.data);
  else {
    bytes = new Uint8Array(chunk.byteLength);
    chunk.copyTo(bytes);
  }
  if (!record) return bytes;
  const hasStartCodes = codec === 'avs' || START_CODE.every((byte, at) => bytes[at] === byte);
  const units = [
    ...(chunk.type === 'key' ? record.sets : []),
    ...(hasStartCodes ? [] : splitUnits(bytes, record.lengthBytes)),
  ];
  const parts = units.flatMap((unit) => (unit[0] === 0 && unit[1] === 0 ? [unit] : [START_CODE, unit]));
  if (hasStartCodes) parts.push(bytes);
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
