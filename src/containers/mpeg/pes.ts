// What program and transport streams share: PES headers, stream types and sound (ISO/IEC 13818-1, 2.4.3.6).
import { AdtsSplitter, audioPacket, isAdts, telephoneAudio } from '../audio.ts';
import { copyOf, u16 } from '../bytes.ts';
import type { StreamSink } from '../container.ts';
import type { AudioPacket } from '../media.ts';

const MICROSECONDS_PER_TICK = 100 / 9;
/** The clock has 33 bits, but many devices fill it from a 32-bit counter. This period suits both. */
export const CLOCK_PERIOD = 2 ** 32 * MICROSECONDS_PER_TICK;

/** By stream_type: Table 2-34, and GB/T 28181 annex C. */
export const VIDEO_TYPES = new Map([
  [0x01, 'MPEG-1'],
  [0x02, 'MPEG-2'],
  [0x10, 'MPEG-4 Visual'],
  [0x1b, 'h264'],
  [0x24, 'h265'],
  [0x33, 'H.266'],
  [0x42, 'avs'],
  [0x80, 'svac'],
  [0xd2, 'AVS2'],
  [0xd4, 'AVS3'],
  [0xea, 'VC-1'],
]);

export const AUDIO_TYPES = new Map<number, AudioPacket['codec']>([
  [0x0f, 'aac'],
  [0x90, 'alaw'],
  [0x91, 'ulaw'],
  [0x9b, 'svac'],
  ...[0x03, 0x04, 0x11, 0x81, 0x87, 0x92, 0x93, 0x96, 0x99].map((type): [number, 'other'] => [type, 'other']),
]);

export const isVideoId = (streamId: number): boolean => streamId >> 4 === 0xe;
export const isAudioId = (streamId: number): boolean => streamId >> 5 === 6;

function readTime(bytes: Uint8Array, at: number): number {
  const ticks = ((bytes[at] >> 1) & 7) * 2 ** 30 + (u16(bytes, at + 1) >> 1) * 2 ** 15 + (u16(bytes, at + 3) >> 1);
  return ticks * MICROSECONDS_PER_TICK;
}

/** The last header read. Times that it lacks are NaN. */
export class PesHeader {
  payloadStart = 0;
  pts = Number.NaN;
  dts = Number.NaN;

  /** Reads the header at `at`, in MPEG-2's form or MPEG-1's. False if it is neither, or runs past `end`. */
  read(bytes: Uint8Array, at: number, end: number): boolean {
    let times = at + 6;
    let count: number;
    if (bytes[times] >> 6 === 2) {
      this.payloadStart = at + 9 + bytes[at + 8];
      count = Math.min((bytes[at + 7] >> 6) - 1, Math.floor(bytes[at + 8] / 5));
      times += 3;
    } else {
      while (times < at + 22 && bytes[times] === 0xff) times++;
      if (bytes[times] >> 6 === 1) times += 2;
      if (bytes[times] >> 5 !== 1 && bytes[times] !== 0x0f) return false;
      count = (bytes[times] >> 4) - 1;
      this.payloadStart = times + Math.max(1, 5 * count);
    }
    this.pts = count > 0 ? readTime(bytes, times) : Number.NaN;
    this.dts = count > 1 ? readTime(bytes, times + 5) : Number.NaN;
    return this.payloadStart <= end;
  }

  stamp(sink: StreamSink, offset: number): void {
    const { pts, dts } = this;
    if (!Number.isNaN(pts)) sink.stamp({ pts, dts: Number.isNaN(dts) ? undefined : dts, offset });
  }
}

/** Another stream takes over after this many packets with none of the one being followed. */
const PACKETS_TO_SWITCH = 50;

/** Follows one stream among several of a kind: the first seen, for as long as it lasts. */
export class StreamChoice {
  id: number;
  private missed = 0;

  constructor(id = -1) {
    this.id = id;
  }

  accepts(id: number): boolean {
    if (id !== this.id && this.id >= 0 && ++this.missed < PACKETS_TO_SWITCH) return false;
    this.id = id;
    this.missed = 0;
    return true;
  }
}

/** G.711 comes in whole tens of milliseconds. */
const G711_BYTES_STEP = 80;

export class PesAudio {
  private readonly adts = new AdtsSplitter();
  private guessed: AudioPacket['codec'] | undefined;

  /** Sends one PES packet's payload. Where `streamType` is missing or says nothing, the payload has to show it. */
  send(sink: StreamSink, streamType: number | undefined, bytes: Uint8Array, header: PesHeader, end: number): void {
    const { payloadStart: start, pts } = header;
    if (start >= end) return;
    const declared = AUDIO_TYPES.get(streamType ?? 0);
    if (!declared && this.guessed !== 'aac') {
      const g711 = streamType === undefined && (end - start) % G711_BYTES_STEP === 0 && u16(bytes, start) < 0xffe0;
      this.guessed = isAdts(bytes, start) ? 'aac' : (this.guessed ?? (g711 ? 'alaw' : 'other'));
    }
    const codec = declared ?? this.guessed ?? 'other';
    if (codec === 'aac') this.adts.push(sink, bytes, start, end, pts);
    else sink.audio(audioPacket(telephoneAudio(codec), copyOf(bytes, start, end), pts));
  }
}
