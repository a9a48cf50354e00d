// FLV (Adobe's specification 10.1, annex E), with H.265 as codec 12 or in enhanced tags.
import { WavewallError } from '../errors.ts';
import { type AudioFormat, aacFormat, audioPacket, telephoneAudio } from './audio.ts';
import { ascii, ByteQueue, copyOf, NO_BYTES, printable, u24, u32 } from './bytes.ts';
import type { ClockedFormat } from './clock-map.ts';
import type { StreamParser, StreamSink } from './container.ts';
import { codecOf, readVideoConfig, SampleWriter, type VideoConfig } from './length-prefixed.ts';

const SIGNATURE = 0x464c56;
const FILE_HEADER_BYTES = 13;
const TAG_HEADER_BYTES = 11;
const TRAILER_BYTES = 4;
const AUDIO_TAG = 8;
const VIDEO_TAG = 9;
const SCRIPT_TAG = 18;
const ENCRYPTED = 0x20;
const KEY_FRAME = 1;
const COMMAND_FRAME = 5;
const SEQUENCE_START = 0;
const CODED_FRAMES = 1;
const CODED_FRAMES_WITHOUT_DELAY = 3;
const AAC = 10;
const G711: Record<number, AudioFormat> = { 7: telephoneAudio('alaw'), 8: telephoneAudio('ulaw') };
const OTHER_SOUND = telephoneAudio('other');
const CODECS: Record<number, string> = { 2: 'Sorenson H.263', 4: 'VP6', 5: 'VP6', 7: 'h264', 12: 'h265', 13: 'AV1' };
const MAX_REMEMBERED_CONFIGS = 256;
const MAX_REMEMBERED_RECORD_BYTES = 2 ** 12;

/** FLV gives its configurations once, so a reading that begins in the middle of a file needs the earlier ones. */
interface Memory {
  video: { offset: number; config: VideoConfig }[];
  aac?: AudioFormat;
}

function isTagHeader(bytes: Uint8Array, at: number): boolean {
  const type = bytes[at] & ~ENCRYPTED;
  return (type === AUDIO_TAG || type === VIDEO_TAG || type === SCRIPT_TAG) && u24(bytes, at + 8) <= 1;
}

class FlvParser implements StreamParser {
  private readonly sink: StreamSink;
  private readonly memory: Memory;
  private readonly queue: ByteQueue;
  private readonly writer: SampleWriter;
  private config: VideoConfig | undefined;
  private inStep: boolean;
  /** The bytes after the last tag that have yet to be passed. */
  private gap = 0;

  constructor(sink: StreamSink, offset: number, memory: Memory) {
    this.sink = sink;
    this.memory = memory;
    this.queue = new ByteQueue(offset);
    this.writer = new SampleWriter(sink);
    this.config = memory.video.findLast((each) => each.offset < offset)?.config;
    this.inStep = offset === 0;
  }

  push(chunk: Uint8Array): void {
    this.queue.append(chunk);
    this.parse(false);
  }

  end(): void {
    this.parse(true);
  }

  private parse(last: boolean): void {
    const { queue } = this;
    const { bytes, end } = queue;
    let at = queue.start + this.gap;
    while (at + TAG_HEADER_BYTES <= end) {
      // A relay that loses its source may begin again with a new file header.
      if (this.inStep && u24(bytes, at) === SIGNATURE) {
        at += FILE_HEADER_BYTES;
        continue;
      }
      const size = TAG_HEADER_BYTES + u24(bytes, at + 1);
      if (!isTagHeader(bytes, at)) {
        if (this.inStep) this.sink.lose('bytes that are no FLV tag were skipped');
        this.inStep = false;
        at++;
        continue;
      }
      // Only a search waits for the size that follows a tag: some servers send it with the next tag, or get it wrong.
      if (at + size + (this.inStep ? 0 : TRAILER_BYTES) > end && !last) break;
      this.inStep ||= at + size + TRAILER_BYTES <= end && u32(bytes, at + size) === size;
      if (this.inStep) this.readTag(bytes, at, Math.min(end, at + size));
      at += this.inStep ? size + TRAILER_BYTES : 1;
    }
    queue.start = Math.min(at, end);
    this.gap = at - queue.start;
  }

  private readTag(bytes: Uint8Array, at: number, end: number): void {
    const time = (bytes[at + 7] * 2 ** 24 + u24(bytes, at + 4)) * 1000;
    const start = at + TAG_HEADER_BYTES;
    if (bytes[at] === VIDEO_TAG + ENCRYPTED && this.memory.video.length === 0) {
      throw new WavewallError('unsupported-feature', 'the video in the FLV stream is encrypted');
    }
    if (bytes[at] === VIDEO_TAG && end - start > 5) this.readVideo(bytes, start, end, time, this.queue.base + at);
    if (bytes[at] === AUDIO_TAG && end - start > 2) this.readAudio(bytes, start, end, time);
  }

  private readVideo(bytes: Uint8Array, start: number, end: number, dts: number, offset: number): void {
    const enhanced = bytes[start] >= 0x80;
    const frameType = (bytes[start] >> 4) & 7;
    const low = bytes[start] & 15;
    if (frameType === COMMAND_FRAME) return;
    const codec = enhanced ? codecOf(printable(ascii(bytes, start + 1, 4))) : (CODECS[low] ?? `FLV codec ${low}`);
    const packetType = enhanced ? low : bytes[start + 1];
    if (codec !== 'h264' && codec !== 'h265') {
      if (!this.config) this.sink.declare(codec);
      if (!this.config) this.sink.stamp({ pts: dts, offset });
    } else if (packetType === SEQUENCE_START) {
      this.configure(codec, copyOf(bytes, start + 5, end), offset);
    } else if (packetType === CODED_FRAMES || packetType === CODED_FRAMES_WITHOUT_DELAY) {
      const hasDelay = packetType === CODED_FRAMES;
      const payload = start + (enhanced && hasDelay ? 8 : 5);
      if (payload >= end) return;
      const delay = hasDelay ? ((u24(bytes, payload - 3) << 8) >> 8) * 1000 : 0;
      this.config ??= readVideoConfig(codec, NO_BYTES);
      this.sink.stamp({ pts: dts + delay, dts, offset, sync: frameType === KEY_FRAME });
      this.writer.write(this.config, bytes, payload, end);
    }
  }

  private configure(codec: string, record: Uint8Array, offset: number): void {
    const { video } = this.memory;
    const config = readVideoConfig(codec, record);
    this.config = config;
    if (record.length > MAX_REMEMBERED_RECORD_BYTES || video.length >= MAX_REMEMBERED_CONFIGS) return;
    const before = video.findLastIndex((each) => each.offset <= offset);
    if (String(video[before]?.config.sets) !== String(config.sets)) video.splice(before + 1, 0, { offset, config });
  }

  private readAudio(bytes: Uint8Array, start: number, end: number, time: number): void {
    const { memory, sink } = this;
    const soundFormat = bytes[start] >> 4;
    if (soundFormat !== AAC) {
      sink.audio(audioPacket(G711[soundFormat] ?? OTHER_SOUND, copyOf(bytes, start + 1, end), time));
    } else if (bytes[start + 1] === SEQUENCE_START) {
      memory.aac = aacFormat(copyOf(bytes, start + 2, end));
    } else if (memory.aac) {
      sink.audio(audioPacket(memory.aac, copyOf(bytes, start + 2, end), time));
    }
  }
}

export function flvFormat(): ClockedFormat {
  const memory: Memory = { video: [] };
  // Milliseconds in 32 bits, of which some servers use only 31.
  return { name: 'flv', period: 2 ** 31 * 1000, createParser: (sink, offset) => new FlvParser(sink, offset, memory) };
}
