// Sound as containers describe it, and as packets.
import { BitReader } from '../bits/bit-reader.ts';
import { ByteQueue, copyOf, u24 } from './bytes.ts';
import type { StreamSink } from './container.ts';
import { unlessCut } from './framing/syntax.ts';
import type { AudioPacket } from './media.ts';

export type AudioFormat = Pick<AudioPacket, 'codec' | 'sampleRate' | 'channels' | 'description'>;

const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
const ADTS_HEADER_BYTES = 7;

/** Only MP4 and AAC's own headers give a rate. Everywhere else a camera's sound is 8 kHz mono. */
export const telephoneAudio = (codec: AudioPacket['codec']): AudioFormat => ({ codec, sampleRate: 8000, channels: 1 });

/** Reads an AudioSpecificConfig (ISO/IEC 14496-3, 1.6.2.1). */
export function aacFormat(description: Uint8Array): AudioFormat {
  const format = unlessCut((): AudioFormat => {
    const bits = new BitReader(description);
    if (bits.bits(5) === 31) bits.skip(6);
    const rateIndex = bits.bits(4);
    const sampleRate = rateIndex === 15 ? bits.bits(24) : AAC_RATES[rateIndex];
    const configuration = bits.bits(4);
    return { codec: 'aac', sampleRate, channels: configuration === 7 ? 8 : configuration || 2, description };
  });
  return format?.sampleRate ? format : telephoneAudio('other');
}

export function audioPacket(format: AudioFormat, data: Uint8Array, timestamp: number): AudioPacket {
  return { kind: 'audio', data, timestamp, ...format };
}

export const isAdts = (bytes: Uint8Array, at: number): boolean => bytes[at] === 0xff && (bytes[at + 1] & 0xf6) === 0xf0;

/** Cuts ADTS into raw AAC frames, which need not line up with the packets that carry them. */
export class AdtsSplitter {
  private readonly queue = new ByteQueue();
  private format = telephoneAudio('other');
  private config = -1;

  push(sink: StreamSink, source: Uint8Array, from: number, to: number, timestamp: number): void {
    const { queue } = this;
    // A packet that opens with a frame shows that what is left of the last one will never be finished.
    if (isAdts(source, from)) queue.start = queue.end;
    const carried = queue.length;
    queue.append(source, from, to);
    const { bytes, end } = queue;
    const fresh = queue.start + carried;
    let time = timestamp;
    while (queue.length >= ADTS_HEADER_BYTES) {
      const at = queue.start;
      const length = (u24(bytes, at + 3) >> 5) & 0x1fff;
      const headerLength = ADTS_HEADER_BYTES + (bytes[at + 1] & 1 ? 0 : 2);
      if (!isAdts(bytes, at) || length <= headerLength) {
        queue.start++;
        continue;
      }
      if (at + length > end) return;
      const data = copyOf(bytes, at + headerLength, at + length);
      sink.audio(audioPacket(this.formatAt(bytes, at), data, at < fresh ? Number.NaN : time));
      if (at >= fresh) time = Number.NaN;
      queue.start += length;
    }
  }

  private formatAt(bytes: Uint8Array, at: number): AudioFormat {
    const objectType = (bytes[at + 2] >> 6) + 1;
    const channels = ((bytes[at + 2] & 1) << 2) | (bytes[at + 3] >> 6);
    const config = (objectType << 11) | ((bytes[at + 2] & 0x3c) << 5) | (channels << 3);
    if (config !== this.config) this.format = aacFormat(Uint8Array.of(config >> 8, config));
    this.config = config;
    return this.format;
  }
}
