// A program stream in RTP (RFC 3550; GB/T 28181 annex C): one packet a message, or with two-byte lengths (RFC 4571).
import { WavewallError } from '../../errors.ts';
import { ByteQueue, copyOf, i32, u16 } from '../bytes.ts';
import type { ClockedFormat } from '../clock-map.ts';
import type { StreamParser, StreamSink } from '../container.ts';
import { isPackHeader, isRtcp, isRtpRun, mayBeginRtp, RTP_HEADER_BYTES } from '../signatures.ts';
import { CLOCK_PERIOD } from './pes.ts';
import { Program, PsParser } from './ps.ts';

/** A missing packet is given up when this many have overtaken it, or they span this much of the 90 kHz clock. */
const MAX_HELD_PACKETS = 256;
const MAX_HELD_TICKS = 0.15 * 90_000;
/** A sequence number further off than this is of a new run. */
const MAX_DISTANCE = 1024;
/** A new run or sender takes over after this many packets in a row: sooner if one of them opens a pack. */
const PACKETS_TO_SWITCH = { withPack: 4, without: 64 };
/** Static payload types below this are sound. */
const FIRST_VIDEO_TYPE = 24;
const MAX_PACKETS_WITHOUT_PS = 4096;

interface Held {
  packet: Uint8Array;
  offset: number;
}

const sequenceOf = (bytes: Uint8Array, at: number) => u16(bytes, at + 2);
const distance = (from: number, to: number) => ((to - from) << 16) >> 16;

function payloadStart(bytes: Uint8Array, at: number): number {
  const afterSources = at + RTP_HEADER_BYTES + 4 * (bytes[at] & 15);
  return bytes[at] & 0x10 ? afterSources + 4 + 4 * u16(bytes, afterSources + 2) : afterSources;
}

/** Puts one sender's packets in order and passes on their payloads. */
class RtpReceiver {
  private readonly sink: StreamSink;
  private readonly ps: PsParser;
  private readonly fromStart: boolean;
  private ssrc: number | undefined;
  private payloadType = 0;
  private expected = 0;
  /** Nothing of this run has been passed on, so an earlier packet may yet come. */
  private opening = true;
  private delivered = 0;
  /** Packets that came early, in order. */
  private readonly held: Held[] = [];
  private strangers: Held[] = [];

  constructor(sink: StreamSink, program: Program, fromStart: boolean) {
    this.sink = sink;
    this.ps = new PsParser(sink, 0, program);
    this.fromStart = fromStart;
  }

  receive(bytes: Uint8Array, start: number, end: number, offset: number): void {
    const payloadType = bytes[start + 1] & 0x7f;
    if (end - start < RTP_HEADER_BYTES || bytes[start] >> 6 !== 2) return;
    if (isRtcp(bytes, start) || payloadType < FIRST_VIDEO_TYPE) return;
    const sequence = sequenceOf(bytes, start);
    if (this.ssrc === undefined) {
      this.ssrc = i32(bytes, start + 8);
      this.payloadType = payloadType;
      this.expected = sequence;
    }
    const ahead = distance(this.expected, sequence);
    const ours = i32(bytes, start + 8) === this.ssrc && payloadType === this.payloadType;
    if (!ours || ahead > MAX_DISTANCE || ahead < -MAX_HELD_PACKETS) {
      const count = this.strangers.push({ packet: copyOf(bytes, start, end), offset });
      const withPack = this.strangers.some(({ packet }) => isPackHeader(packet, payloadStart(packet, 0)));
      if (count >= PACKETS_TO_SWITCH[withPack ? 'withPack' : 'without']) this.switchRun();
      return;
    }
    this.strangers.length = 0;
    if (this.opening && ahead <= 0) {
      this.expected = sequence;
      this.opening = !isPackHeader(bytes, payloadStart(bytes, start));
    } else if (ahead < 0) {
      return;
    }
    if (sequence === this.expected && !this.opening) this.deliver(bytes, start, end, offset);
    else this.hold({ packet: copyOf(bytes, start, end), offset });
    this.release(false);
  }

  end(): void {
    this.release(true);
    this.ps.end();
    this.checkPayload();
  }

  private hold(entry: Held): void {
    const { held } = this;
    const gapTo = ({ packet }: Held) => distance(sequenceOf(packet, 0), sequenceOf(entry.packet, 0));
    const before = held.findLastIndex((each) => gapTo(each) >= 0);
    if (before < 0 || gapTo(held[before]) > 0) held.splice(before + 1, 0, entry);
  }

  private release(all: boolean): void {
    const { held } = this;
    while (held.length > 0) {
      const { packet, offset } = held[0];
      const missing = distance(this.expected, sequenceOf(packet, 0));
      if (missing > 0 || this.opening) {
        const span = Math.abs((i32(held[held.length - 1].packet, 4) - i32(packet, 4)) | 0);
        if (!all && held.length <= MAX_HELD_PACKETS && span <= MAX_HELD_TICKS) return;
        if (missing > 0) this.lose(missing === 1 ? 'an RTP packet was lost' : `${missing} RTP packets were lost`);
      }
      this.opening = false;
      held.shift();
      this.deliver(packet, 0, packet.length, offset);
    }
  }

  private switchRun(): void {
    const { strangers } = this;
    this.release(true);
    this.lose('the RTP stream began again');
    this.ssrc = undefined;
    this.opening = true;
    this.strangers = [];
    for (const { packet, offset } of strangers) this.receive(packet, 0, packet.length, offset);
  }

  private lose(message: string): void {
    this.ps.end();
    this.sink.lose(message);
  }

  private deliver(bytes: Uint8Array, start: number, end: number, offset: number): void {
    this.expected = (sequenceOf(bytes, start) + 1) & 0xffff;
    const from = payloadStart(bytes, start);
    const to = bytes[start] & 0x20 ? end - bytes[end - 1] : end;
    this.ps.carrierOffset = offset;
    if (from < to) this.ps.push(bytes, from, to);
    if (bytes[start + 1] & 0x80) this.sink.hint('firm');
    if (++this.delivered === MAX_PACKETS_WITHOUT_PS) this.checkPayload();
  }

  private checkPayload(): void {
    if (this.ps.recognised || !this.fromStart) return;
    throw new WavewallError('unsupported-feature', 'the RTP packets carry no MPEG-PS, the only payload that is read');
  }
}

class LengthFramedParser implements StreamParser {
  private readonly receiver: RtpReceiver;
  private readonly queue: ByteQueue;
  private inStep = false;

  constructor(receiver: RtpReceiver, offset: number) {
    this.receiver = receiver;
    this.queue = new ByteQueue(offset);
  }

  push(chunk: Uint8Array): void {
    this.queue.append(chunk);
    this.parse(false);
  }

  end(): void {
    this.parse(true);
    this.receiver.end();
  }

  private parse(last: boolean): void {
    const { queue } = this;
    const { bytes, base, end } = queue;
    while (queue.length >= 4) {
      const { start } = queue;
      const next = start + 2 + u16(bytes, start);
      // An empty packet keeps a connection alive.
      this.inStep &&= next === start + 2 || bytes[start + 2] >> 6 === 2;
      if (!this.inStep) {
        const verdict = (base + start === 0 || mayBeginRtp(bytes, start)) && isRtpRun(bytes, start, end);
        if (verdict === undefined && !last) return;
        this.inStep = verdict === true;
      }
      if (!this.inStep) {
        queue.start++;
        continue;
      }
      if (next > end && !last) return;
      queue.start = Math.min(next, end);
      this.receiver.receive(bytes, start + 2, queue.start, base + start);
    }
  }
}

export function rtpFormat(onePacketAMessage: boolean): ClockedFormat {
  const program = new Program();
  return {
    name: 'rtp',
    period: CLOCK_PERIOD,
    createParser(sink, offset) {
      const receiver = new RtpReceiver(sink, program, offset === 0);
      if (!onePacketAMessage) return new LengthFramedParser(receiver, offset);
      return { push: (message) => receiver.receive(message, 0, message.length, 0), end: () => receiver.end() };
    },
  };
}
