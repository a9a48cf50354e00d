// Video as MP4 and FLV store it: NAL units with lengths in front, and parameter sets in a record of their own.
import { u16, u24, u32 } from './bytes.ts';
import type { StreamSink } from './container.ts';

export interface VideoConfig {
  /** A `VideoCodec`, or the name of a codec that we lack. */
  codec: string;
  /** The size of each unit's length; 0 where samples cannot be read. */
  lengthBytes: number;
  sets: Uint8Array[];
}

const START_CODE = Uint8Array.of(0, 0, 0, 1);
/** By the four-character code of an MP4 sample entry or an enhanced FLV tag. */
const CODECS: [RegExp, string][] = [
  [/^(avc[1-4]|[hH]264)/, 'h264'],
  [/^(hvc1|hev1|dvh)/, 'h265'],
  [/^svac/i, 'svac'],
  // FFmpeg writes avs2 for the first generation.
  [/^(cavs|avs[12 ])/i, 'avs'],
  [/^avst/, 'AVS2'],
  [/^avs3/, 'AVS3'],
  [/^av01/, 'AV1'],
  [/^vp08/, 'VP8'],
  [/^vp09/, 'VP9'],
  [/^vv[ci]1/, 'H.266'],
  [/^mp4v/, 'MPEG-4 Visual, MPEG-2 or Motion JPEG'],
  [/^(jpeg|mjp)/, 'Motion JPEG'],
  [/^ap(c.|4.)/, 'ProRes'],
];

export function codecOf(fourCc: string): string {
  return CODECS.find(([test]) => test.test(fourCc))?.[1] ?? `of type "${fourCc}"`;
}

/** Reads an `avcC` or `hvcC` record (ISO/IEC 14496-15), as far as it is whole. */
export function readVideoConfig(codec: string, record: Uint8Array): VideoConfig {
  const config: VideoConfig = { codec, lengthBytes: /^(h26[45]|avs|svac)$/.test(codec) ? 4 : 0, sets: [] };
  let at = 0;
  const readSets = (count: number) => {
    for (let i = 0; i < count && at + 2 < record.length; i++) {
      const length = u16(record, at);
      if (length > 0) config.sets.push(record.subarray(at + 2, at + 2 + length));
      at += 2 + length;
    }
  };
  if (record.length > 4 && u24(record, 0) <= 1) {
    // Some devices store the sets with start codes instead.
    config.sets.push(record);
  } else if (codec === 'h264' && record.length > 5) {
    config.lengthBytes = (record[4] & 3) + 1;
    at = 5;
    readSets(record[at++] & 31);
    readSets(record[at++]);
  } else if (codec === 'h265' && record.length > 22) {
    config.lengthBytes = (record[21] & 3) + 1;
    at = 23;
    for (let arrays = record[22]; arrays > 0; arrays--) {
      at += 3;
      readSets(u16(record, at - 2));
    }
  }
  return config;
}

function lengthAt(bytes: Uint8Array, at: number, lengthBytes: number): number {
  return u32(bytes, at) >>> (32 - 8 * lengthBytes);
}

function lengthsFit(bytes: Uint8Array, start: number, end: number, lengthBytes: number): boolean {
  let at = start;
  while (at + lengthBytes <= end) at += lengthBytes + lengthAt(bytes, at, lengthBytes);
  return at <= end;
}

/** Writes samples with start codes, and a configuration's sets before the first sample that uses it. */
export class SampleWriter {
  private readonly sink: StreamSink;
  private config: VideoConfig | undefined;
  /** A sample has shown that the stream is stored as it should be. Some devices store start codes instead. */
  private hasLengths = false;

  constructor(sink: StreamSink) {
    this.sink = sink;
  }

  write(config: VideoConfig, bytes: Uint8Array, start: number, end: number): void {
    const { sink } = this;
    const { lengthBytes } = config;
    if (config !== this.config) {
      this.config = config;
      sink.declare(config.codec);
      for (const unit of config.sets) this.writeUnit(unit, 0, unit.length);
    }
    if (lengthBytes === 0) return;
    const fits = lengthsFit(bytes, start, end, lengthBytes);
    // A length of 1 never opens a sample, but one of 256 to 511 does, and passes for a short start code.
    const shortCode = !fits && !this.hasLengths && u24(bytes, start) === 1;
    if (config.codec === 'avs' || u32(bytes, start) === 1 || shortCode) {
      sink.video(bytes, start, end);
    } else {
      for (let at = start + lengthBytes; at < end; ) {
        const next = at + lengthAt(bytes, at - lengthBytes, lengthBytes);
        if (next > at) this.writeUnit(bytes, at, Math.min(next, end));
        at = next + lengthBytes;
      }
      this.hasLengths ||= fits;
      if (!fits) sink.lose('a NAL unit is longer than the sample that holds it');
    }
    sink.hint('firm');
  }

  private writeUnit(bytes: Uint8Array, start: number, end: number): void {
    this.sink.video(START_CODE, 0, START_CODE.length);
    this.sink.video(bytes, start, end);
  }
}
