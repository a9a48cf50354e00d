// MPEG program streams (ISO/IEC 13818-1, 2.5) as GB/T 28181 devices send them.
// Packets are followed by their lengths: SVAC units and private packets hold bytes that pass for start codes.
import { ByteQueue, nextStartCode, u16, u24 } from '../bytes.ts';
import type { ClockedFormat } from '../clock-map.ts';
import type { StreamParser, StreamSink } from '../container.ts';
import { isPackHeader, isTimedVideoPes, PACK_START } from '../signatures.ts';
import {
  AUDIO_TYPES,
  CLOCK_PERIOD,
  isAudioId,
  isVideoId,
  PesAudio,
  PesHeader,
  StreamChoice,
  VIDEO_TYPES,
} from './pes.ts';

const PROGRAM_END = 0xb9;
const SYSTEM_HEADER = 0xbb;
const STREAM_MAP = 0xbc;
const MAX_MAP_BYTES = 1024;
/** Enough to judge any header by. */
const HEADER_BYTES = 14;
/** Vendors put a few bytes of their own between packets, such as Hikvision's 40. More than this is damage. */
const HARMLESS_BYTES = 48;
const WAIT = -1;

/** What one reading of a file learns for the next, which may begin after it was said. */
export class Program {
  readonly streamTypes = new Map<number, number>();
  videoId = -1;
}

const isPacketStart = (bytes: Uint8Array, at: number) => u24(bytes, at) === 1 && bytes[at + 3] >= PROGRAM_END;
const isFrameStart = (bytes: Uint8Array, at: number) => isPackHeader(bytes, at) || isTimedVideoPes(bytes, at);

/** The header of a video packet that goes on with a frame: no flags, and little stuffing. */
function isPlainVideoPes(bytes: Uint8Array, at: number): boolean {
  return isVideoId(bytes[at + 3]) && (u16(bytes, at + 6) & 0xf0ff) === 0x8000 && bytes[at + 8] < 8;
}

function readStreamMap(bytes: Uint8Array, start: number, end: number, streamTypes: Map<number, number>): void {
  const entries = start + 12 + u16(bytes, start + 8);
  const entriesEnd = entries + u16(bytes, entries - 2);
  let at = entries;
  while (at + 4 <= Math.min(entriesEnd, end) && bytes[at + 1] > STREAM_MAP) {
    streamTypes.set(bytes[at + 1], bytes[at]);
    at += 4 + u16(bytes, at + 2);
  }
  if (at === entriesEnd && at > entries && at + 4 >= end) return;
  // The lengths are wrong, but the entries can be told by their look.
  for (at = start + 10; at + 4 <= end; at++) {
    const id = bytes[at + 1];
    const known = id === 0xe0 ? VIDEO_TYPES.has(bytes[at]) : id === 0xc0 && AUDIO_TYPES.has(bytes[at]);
    if (known) streamTypes.set(id, bytes[at]);
  }
}

export class PsParser implements StreamParser {
  /** A whole packet has been found. */
  recognised = false;
  /** Set by a carrier whose own offsets are the ones to seek by: where the bytes being pushed lie in the source. */
  carrierOffset: number | undefined;
  private readonly sink: StreamSink;
  private readonly program: Program;
  private readonly queue: ByteQueue;
  private readonly header = new PesHeader();
  private readonly video: StreamChoice;
  private readonly audio = new StreamChoice();
  private readonly sound = new PesAudio();
  /** A packet has been found since the start, or since bytes were known to be lost. */
  private inStep = false;
  /** Bytes other than padding skipped since the last packet. */
  private skipped = 0;
  /** The queue begins inside a video packet that gave no length. */
  private unbounded = false;
  /** `carrierOffset` as it was when the queue's first byte came. */
  private packetOffset: number | undefined;

  constructor(sink: StreamSink, offset: number, program: Program) {
    this.sink = sink;
    this.program = program;
    this.queue = new ByteQueue(offset);
    this.video = new StreamChoice(program.videoId);
  }

  push(chunk: Uint8Array, from = 0, to = chunk.length): void {
    if (this.queue.length === 0) this.packetOffset = this.carrierOffset;
    this.queue.append(chunk, from, to);
    this.parse(false);
  }

  /** Gives up what there is of the last packet. More may be pushed afterwards, from anywhere in the stream. */
  end(): void {
    this.parse(true);
    this.queue.start = this.queue.end;
    this.inStep = this.unbounded = false;
  }

  private parse(last: boolean): void {
    const { queue } = this;
    // Stale bytes beyond the end must not pass for the rest of a header.
    if (last) queue.bytes.fill(0xff, queue.end, queue.end + HEADER_BYTES);
    while (queue.length >= 6) {
      const next = this.unbounded ? this.readUnbounded(last) : this.readPacket(last);
      if (next === WAIT) return;
      queue.start = Math.min(next, queue.end);
      this.packetOffset = this.carrierOffset;
    }
  }

  /** Gives the index at which to go on. */
  private readPacket(last: boolean): number {
    const { bytes, start, end } = this.queue;
    if (!this.inStep || this.skipped > 0 || !isPacketStart(bytes, start)) return this.findPacket(last);
    const id = bytes[start + 3];
    if (id === PROGRAM_END) return start + 4;
    if (id === PACK_START) return this.readPackHeader(last);
    const length = u16(bytes, start + 4);
    if (id === STREAM_MAP || id === SYSTEM_HEADER) return this.readTable(id, length, last);
    if (length === 0 && isVideoId(id)) return this.beginUnbounded(last);
    let next = start + 6 + length;
    if (next > end && !last) return WAIT;
    next = Math.min(next, end);
    this.recognised = true;
    if (isVideoId(id)) return this.readVideo(id, next);
    if (isAudioId(id) && this.audio.accepts(id) && this.header.read(bytes, start, next)) {
      this.sound.send(this.sink, this.program.streamTypes.get(id), bytes, this.header, next);
    }
    return next;
  }

  private readPackHeader(last: boolean): number {
    const { bytes, start, end } = this.queue;
    const mpeg2 = bytes[start + 4] >> 6 === 1;
    const fixed = start + (mpeg2 ? 14 : 12);
    // Hikvision counts frames in the stuffing, where the count may pass for a start code. Others miscount its length.
    const next = fixed + (mpeg2 && fixed <= end ? bytes[start + 13] & 7 : 0);
    if (next + 4 > end && !last) return WAIT;
    return isPacketStart(bytes, next) ? next : fixed;
  }

  private readTable(id: number, length: number, last: boolean): number {
    const { bytes, start, end } = this.queue;
    const limit = Math.min(end, start + MAX_MAP_BYTES);
    let next = start + 6 + length;
    if (length < MAX_MAP_BYTES && next + 4 > end && !last) return WAIT;
    if (length >= MAX_MAP_BYTES || next + 4 > end || !isPacketStart(bytes, next)) {
      // The length is wrong, so the table runs to the next packet.
      for (next = start + 6; next + 4 <= limit && !isPacketStart(bytes, next); ) next++;
      if (next + 4 > limit && limit < start + MAX_MAP_BYTES && !last) return WAIT;
    }
    if (id === STREAM_MAP) readStreamMap(bytes, start, next, this.program.streamTypes);
    return next;
  }

  private readVideo(id: number, declaredEnd: number): number {
    const { sink, header } = this;
    const { bytes, start, end } = this.queue;
    let next = declaredEnd;
    // A packet that lost bytes runs on into the packs after it.
    if (next + 4 > end || !isPacketStart(bytes, next)) {
      let code = nextStartCode(bytes, start + 6, next);
      while (code >= 0 && !(code + 9 <= next && isPackHeader(bytes, code))) code = nextStartCode(bytes, code + 3, next);
      if (code >= 0) next = code;
    }
    if (!this.video.accepts(id)) return next;
    const readable = header.read(bytes, start, next);
    if (readable) {
      this.beginVideo(id);
      sink.video(bytes, header.payloadStart, next);
      sink.hint('likely', next - start);
    }
    if (next < declaredEnd || (!readable && next < end)) sink.lose('a packet of the program stream is damaged');
    return next;
  }

  private beginVideo(id: number): void {
    const { sink, program, queue } = this;
    if (program.videoId < 0) program.videoId = id;
    const codec = VIDEO_TYPES.get(program.streamTypes.get(id) ?? 0);
    if (codec) sink.declare(codec);
    this.header.stamp(sink, this.packetOffset ?? queue.base + queue.start);
  }

  /** Only transport streams may leave out the length, but devices do it for frames too long for 16 bits. */
  private beginUnbounded(last: boolean): number {
    const { bytes, start, end } = this.queue;
    if (!last && (start + HEADER_BYTES > end || start + 9 + bytes[start + 8] > end)) return WAIT;
    const id = bytes[start + 3];
    if (bytes[start + 6] >> 6 !== 2 || !this.header.read(bytes, start, end) || !this.video.accepts(id))
      return start + 6;
    this.beginVideo(id);
    this.recognised = this.unbounded = true;
    return this.header.payloadStart;
  }

  private readUnbounded(last: boolean): number {
    const { bytes, start, end } = this.queue;
    const limit = last ? end : end - HEADER_BYTES;
    if (limit <= start) return WAIT;
    // No other codec has units that begin as a packet does.
    const svac = VIDEO_TYPES.get(this.program.streamTypes.get(this.video.id) ?? 0x80) === 'svac';
    const isNext = svac ? isFrameStart : isPacketStart;
    let code = nextStartCode(bytes, start, end);
    while (code >= 0 && code < limit && !isNext(bytes, code)) code = nextStartCode(bytes, code + 3, end);
    this.unbounded = code < 0 || code >= limit;
    const next = this.unbounded ? limit : code;
    this.sink.video(bytes, start, next);
    return next;
  }

  private findPacket(last: boolean): number {
    const { bytes, start, end } = this.queue;
    const limit = end - (last ? 6 : HEADER_BYTES);
    if (limit < start) return WAIT;
    let at = start;
    for (; at <= limit; at++) {
      if (bytes[at] !== 0 && bytes[at] !== 0xff) this.skipped++;
      if (bytes[at] !== 0 || !isPacketStart(bytes, at)) continue;
      const close = this.inStep && this.skipped <= HARMLESS_BYTES;
      if (!close && !isFrameStart(bytes, at) && !isPlainVideoPes(bytes, at)) continue;
      if (this.inStep && !close) this.sink.lose('bytes that are no packet of the program stream were skipped');
      this.inStep = true;
      this.skipped = 0;
      return at;
    }
    return at;
  }
}

export function psFormat(): ClockedFormat {
  const program = new Program();
  return { name: 'mpeg-ps', period: CLOCK_PERIOD, createParser: (sink, offset) => new PsParser(sink, offset, program) };
}
