// MPEG transport streams (ISO/IEC 13818-1, 2.4.3), in packets of 188, 192 or 204 bytes.
import { WavewallError } from '../../errors.ts';
import { ByteQueue, i32, u16, u24 } from '../bytes.ts';
import type { ClockedFormat } from '../clock-map.ts';
import type { StreamParser, StreamSink } from '../container.ts';
import { isTsRun, TS_PACKET_BYTES, TS_STRIDES, TS_SYNC } from '../signatures.ts';
import { CLOCK_PERIOD, isAudioId, isVideoId, PesAudio, PesHeader, VIDEO_TYPES } from './pes.ts';
import { PAT_PID, ProgramTables, pidAt } from './ts-tables.ts';

const MAX_AUDIO_PES_BYTES = 2 ** 17;
const MAX_SCRAMBLED_PACKETS = 64;
/** An adaptation field's flags and PCR. Any more is stuffing. */
const PCR_FIELD_BYTES = 7;

/** MPEG-2 video opens a packet with one of these start codes. Ours do so only where decoding cannot begin. */
const mayBeMpeg2 = (bytes: Uint8Array, at: number) => u24(bytes, at) === 1 && [0, 0xb3, 0xb8].includes(bytes[at + 3]);

export class TsParser implements StreamParser {
  private readonly sink: StreamSink;
  private readonly tables: ProgramTables;
  private readonly queue: ByteQueue;
  private readonly header = new PesHeader();
  private readonly sound = new PesAudio();
  private readonly audioPes = new ByteQueue();
  /** A video PES header that is not yet whole, and where it began. */
  private readonly videoHeader = new ByteQueue();
  private videoOffset = 0;
  /** 0 while looking for packets. */
  private stride = 0;
  /** The bytes between two packets that have yet to be passed. */
  private gap = 0;
  /** Video payloads are moved together within the queue, so that a run of them is passed on at once. */
  private runStart = 0;
  private runEnd = 0;
  /** What is left of the video PES packet, and its size; NaN if it gave none. */
  private remaining = Number.NaN;
  private pesSize = 0;
  private lastPid = -1;
  private lastCounter = 0;
  private lastFingerprint = 0;
  private afterPat = false;
  /** Scrambled video packets, or -Infinity once a clear PES header has come. */
  private scrambled = 0;

  constructor(sink: StreamSink, offset: number, tables = new ProgramTables()) {
    this.sink = sink;
    this.tables = tables;
    this.queue = new ByteQueue(offset);
    if (offset > 0) this.scrambled = Number.NEGATIVE_INFINITY;
  }

  push(chunk: Uint8Array): void {
    this.queue.append(chunk);
    this.parse(false);
  }

  end(): void {
    this.parse(true);
    this.sendAudio();
    if (this.scrambled > 0) throw scrambledVideo();
  }

  private parse(last: boolean): void {
    const { queue } = this;
    const { bytes, end } = queue;
    let at = queue.start + this.gap;
    while (at + (last ? 5 : TS_PACKET_BYTES) <= end) {
      if (bytes[at] !== TS_SYNC) {
        this.stride = 0;
        at++;
        continue;
      }
      if (this.stride === 0) {
        const stride = TS_STRIDES.find((each) => isTsRun(bytes, at, end, each, last) !== false);
        if (stride && !isTsRun(bytes, at, end, stride, last)) break;
        this.stride = stride ?? 0;
      }
      if (this.stride > 0) this.readPacket(bytes, at, Math.min(end, at + TS_PACKET_BYTES));
      at += this.stride || 1;
    }
    this.sendRun();
    queue.start = Math.min(at, end);
    this.gap = at - queue.start;
  }

  private readPacket(bytes: Uint8Array, at: number, end: number): void {
    const { tables } = this;
    const control = bytes[at + 3];
    const start = at + 4 + (control & 0x20 ? 1 + bytes[at + 4] : 0);
    // A packet marked as corrupt shows as a gap in the count.
    if (bytes[at + 1] & 0x80 || !(control & 0x10) || start > end) return;
    const pid = pidAt(bytes, at + 1);
    const unitStart = (bytes[at + 1] & 0x40) !== 0;
    if (control & 0x80) {
      if (pid === tables.video.id && ++this.scrambled > MAX_SCRAMBLED_PACKETS) throw scrambledVideo();
      return;
    }
    if (unitStart && start + 9 <= end && u24(bytes, start) === 1) this.notice(pid, bytes, start, end);
    if (pid === tables.video.id) {
      if (this.follows(pid, bytes, at, end)) this.readVideo(bytes, at, start, end);
    } else if (tables.take(pid, unitStart, bytes, start, end)) {
      this.afterPat ||= pid === PAT_PID;
    } else if (pid === tables.audio.id) {
      this.readAudio(unitStart, bytes, start, end);
    }
  }

  /** Streams are also found by their PES headers, as tables may come late or never. */
  private notice(pid: number, bytes: Uint8Array, start: number, end: number): void {
    const { video, audio, open } = this.tables;
    if (!open) return;
    if (isAudioId(bytes[start + 3]) && audio.id < 0) audio.id = pid;
    const payload = start + 9 + bytes[start + 8];
    const doubtful = pid !== video.id && payload + 4 <= end && mayBeMpeg2(bytes, payload);
    if (isVideoId(bytes[start + 3]) && !doubtful) video.accepts(pid);
  }

  /** Checks continuity_counter. False for a packet sent twice. */
  private follows(pid: number, bytes: Uint8Array, at: number, end: number): boolean {
    const counter = bytes[at + 3] & 15;
    const step = pid === this.lastPid ? (counter - this.lastCounter) & 15 : 1;
    const fingerprint = i32(bytes, at + 16) ^ i32(bytes, (at + end) >> 1) ^ i32(bytes, end - 4);
    const repeat = step === 0 && fingerprint === this.lastFingerprint;
    const flagged = bytes[at + 3] & 0x20 && bytes[at + 4] > 0 && bytes[at + 5] & 0x80;
    // Many devices count afresh in each segment or file, and some never count at all.
    const restarted = bytes[at + 1] & 0x40 && this.afterPat && counter <= 1 && !(this.remaining > 0);
    if (step > 1 && !flagged && !restarted) {
      this.sendRun();
      this.videoHeader.start = this.videoHeader.end;
      this.remaining = Number.NaN;
      this.sink.lose('packets of the transport stream were lost');
    }
    this.lastPid = pid;
    this.lastCounter = counter;
    this.lastFingerprint = fingerprint;
    this.afterPat = false;
    return !repeat;
  }

  private readVideo(bytes: Uint8Array, at: number, start: number, end: number): void {
    const unitStart = bytes[at + 1] & 0x40;
    const stuffed = start - at > (bytes[at + 5] & 0x10 ? 5 + PCR_FIELD_BYTES : unitStart ? 6 : 4);
    if (unitStart) {
      this.videoHeader.start = this.videoHeader.end;
      this.videoOffset = this.queue.base + at;
    }
    const from = unitStart || this.videoHeader.length > 0 ? this.readVideoHeader(bytes, start, end) : start;
    if (this.runEnd === this.runStart) this.runStart = this.runEnd = from;
    else bytes.copyWithin(this.runEnd, from, end);
    this.runEnd += end - from;
    this.remaining -= end - start;
    if (this.remaining === 0 || (stuffed && !(this.remaining > 0))) {
      this.sendRun();
      this.sink.hint('likely', this.remaining === 0 && this.pesSize > 0xff00 ? this.pesSize : 0);
    }
  }

  /** Gives the index at which the payload begins. */
  private readVideoHeader(source: Uint8Array, from: number, to: number): number {
    const { videoHeader, header, sink, tables } = this;
    this.sendRun();
    const earlier = videoHeader.length;
    videoHeader.append(source, from, to);
    const { bytes, start, end } = videoHeader;
    if (end - start < 9 || (u24(bytes, start) === 1 && start + 9 + bytes[start + 8] > end)) return to;
    videoHeader.start = end;
    // Some devices mark every packet that holds the start of a NAL unit.
    if (u24(bytes, start) !== 1 || bytes[start + 3] < 0xbd || !header.read(bytes, start, end)) return from;
    this.scrambled = Number.NEGATIVE_INFINITY;
    this.pesSize = u16(bytes, start + 4);
    this.remaining = this.pesSize > 0 ? this.pesSize + 6 - earlier : Number.NaN;
    const codec = VIDEO_TYPES.get(tables.streamTypes.get(tables.video.id) ?? 0);
    if (codec) sink.declare(codec);
    header.stamp(sink, this.videoOffset);
    return Math.max(from, to - (end - header.payloadStart));
  }

  private sendRun(): void {
    const { runStart, runEnd } = this;
    this.runStart = this.runEnd = 0;
    if (runEnd > runStart) this.sink.video(this.queue.bytes, runStart, runEnd);
  }

  private readAudio(unitStart: boolean, bytes: Uint8Array, start: number, end: number): void {
    const { audioPes } = this;
    if (unitStart) this.sendAudio();
    else if (audioPes.length === 0) return;
    audioPes.append(bytes, start, end);
    const length = audioPes.length < 6 ? 0 : u16(audioPes.bytes, audioPes.start + 4);
    if (audioPes.length >= (length > 0 ? length + 6 : MAX_AUDIO_PES_BYTES)) this.sendAudio();
  }

  private sendAudio(): void {
    const { audioPes, header, tables } = this;
    const { bytes, start, length } = audioPes;
    audioPes.start = audioPes.end;
    const end = start + Math.min(length, 6 + (u16(bytes, start + 4) || length));
    if (length < 9 || u24(bytes, start) !== 1 || !header.read(bytes, start, end)) return;
    // The order of sound and picture must not depend on where the input was cut.
    this.sendRun();
    this.sound.send(this.sink, tables.streamTypes.get(tables.audio.id), bytes, header, end);
  }
}

function scrambledVideo(): WavewallError {
  return new WavewallError('unsupported-feature', 'the video in the transport stream is scrambled');
}

export function tsFormat(): ClockedFormat {
  let first: ProgramTables | undefined;
  return {
    name: 'mpeg-ts',
    period: CLOCK_PERIOD,
    createParser(sink, offset) {
      const tables = new ProgramTables(offset > 0 ? first : undefined);
      first ??= tables;
      return new TsParser(sink, offset, tables);
    },
  };
}
