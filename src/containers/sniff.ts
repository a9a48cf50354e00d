// Recognises a container from its first bytes, wherever in a stream they begin.
import { WavewallError } from '../errors.ts';
import { ascii, ByteQueue, nextStartCode, u16, u24 } from './bytes.ts';
import { identifyUnit } from './framing/identify.ts';
import {
  areRtpNeighbours,
  isPackHeader,
  isRtpRun,
  isTimedVideoPes,
  isTsRun,
  mayBeginRtp,
  RTP_HEADER_BYTES,
  TS_STRIDES,
  TS_SYNC,
  type Verdict,
} from './signatures.ts';
import { type ByteSource, within } from './sources/byte-source.ts';

export type Format = 'raw' | 'mpeg-ps' | 'rtp' | 'rtp-messages' | 'mpeg-ts' | 'flv' | 'mp4' | 'hls';

const MAGIC_BYTES = 16;
const USUAL_RTP_BYTES = 1500;
/** A stream that shows no container in this much is raw. It spans two of the longest PES packets. */
const SEARCH_BYTES = 2 ** 17 + 2 ** 10;
/** A slow raw stream would take seconds to send that much, so it gets this long after its sequence header. */
const RAW_WAIT_MS = 120;

const FORMATS: [RegExp, Format][] = [
  [/^FLV.[\0-\r]\0\0/s, 'flv'],
  [/^\0...(ftyp|styp|moov|moof|sidx)|^....(mdat|free|skip|wide)/s, 'mp4'],
  [/^(\xef\xbb\xbf)?\s*#EXTM3U/, 'hls'],
];

const FOREIGN: [prefix: string | RegExp, name: string][] = [
  ['\x1aE\xdf\xa3', 'a WebM or Matroska file'],
  [/^RIFF....AVI/s, 'an AVI file'],
  [/^RIFF....WEBP|^GIF8|^\0...ftyp(avif|heic|mif1)/s, 'a still image'],
  [/^RIFF....WAVE|^ID3|^fLaC/s, 'a sound file'],
  [/^DKIF....AV01/s, 'AV1 in an IVF file'],
  ['DKIF', 'VP8 or VP9 in an IVF file'],
  ['\x12\0\n', 'an AV1 stream'],
  ['OggS', 'an Ogg file'],
  ['0&\xb2u', 'an ASF or WMV file'],
  [/^DHAV|^DAHUA/, 'a Dahua DAV file'],
  ['\xff\xd8\xff', 'a JPEG image or Motion JPEG'],
  ['\x89PNG', 'a PNG image'],
  ['YUV4MPEG2', 'uncompressed Y4M video'],
  [/^\s*<(!doctype|html|\?xml|MPD)/i, 'a web page or an XML document'],
];

function byMagic(bytes: Uint8Array, end: number): Format | undefined {
  const magic = ascii(bytes, 0, Math.min(end, MAGIC_BYTES));
  const foreign = FOREIGN.find(([test]) => (typeof test === 'string' ? magic.startsWith(test) : test.test(magic)));
  if (foreign) {
    throw new WavewallError('unrecognised-format', `the input is ${foreign[1]}, which wavewall does not read`);
  }
  return FORMATS.find(([test]) => test.test(magic))?.[1];
}

/** A stream joined in the middle of an RTP packet may show its payload before the next packet's header. */
function isInRtpPacket(bytes: Uint8Array, from: number, end: number): boolean {
  for (let at = from; at < Math.min(end, from + USUAL_RTP_BYTES); at++) {
    if (mayBeginRtp(bytes, at) && isRtpRun(bytes, at, end)) return true;
  }
  return false;
}

/** Looks for the earliest packet of any container that can be joined late. */
class Search {
  readonly head = new ByteQueue();
  hasSequenceHeader = false;
  private at = 0;
  private unitsFrom = 0;

  /** With `last`, no more bytes will come. */
  next(last: boolean): Format | undefined {
    const { bytes, end } = this.head;
    for (; this.at < Math.min(end - (last ? 8 : MAGIC_BYTES), SEARCH_BYTES); this.at++) {
      const format = this.formatAt(bytes, this.at, end, last);
      if (format === 'mpeg-ps' && isInRtpPacket(bytes, this.at, end)) return 'rtp';
      if (format) return format;
      if (format === undefined && !last) break;
    }
    if (last || this.at >= SEARCH_BYTES) return 'raw';
    this.findSequenceHeader(bytes, end);
    return undefined;
  }

  private formatAt(bytes: Uint8Array, at: number, end: number, last: boolean): Format | false | undefined {
    let verdict: Verdict = false;
    if (at === 0 || mayBeginRtp(bytes, at)) verdict = isRtpRun(bytes, at, end);
    if (verdict || (verdict === undefined && !last)) return verdict && 'rtp';
    if (bytes[at] === TS_SYNC) {
      for (const stride of TS_STRIDES) {
        // A short run is convincing only where the input starts with it.
        verdict = isTsRun(bytes, at, end, stride, last && at <= 4);
        if (verdict || (verdict === undefined && !last)) return verdict && 'mpeg-ts';
      }
    }
    if (bytes[at] !== 0) return false;
    if (isPackHeader(bytes, at)) return 'mpeg-ps';
    if (!isTimedVideoPes(bytes, at) || u16(bytes, at + 4) === 0) return false;
    // Transport packets hold PES headers too, but there the length does not lead to the next one.
    const next = at + 6 + u16(bytes, at + 4);
    if (next + 4 > end) return undefined;
    return u24(bytes, next) === 1 && bytes[next + 3] >= 0xb9 && 'mpeg-ps';
  }

  private findSequenceHeader(bytes: Uint8Array, end: number): void {
    for (let code = nextStartCode(bytes, this.unitsFrom, end); !this.hasSequenceHeader; ) {
      this.unitsFrom = code < 0 ? Math.max(this.unitsFrom, end - 2) : code;
      if (code < 0) return;
      const limit = Math.min(end, code + 1024);
      const next = nextStartCode(bytes, code + 3, limit);
      if (next < 0 && limit === end) return;
      this.hasSequenceHeader = next >= 0 && identifyUnit(bytes, code + 3, next) !== undefined;
      code = nextStartCode(bytes, code + 3, end);
    }
  }
}

/** Whether the source gives one RTP packet at a time. */
async function sendsRtpMessages(source: ByteSource): Promise<boolean> {
  const seen: Uint8Array[] = [];
  while (source.peek && seen.length < 6) {
    const message = await source.peek(seen.length);
    if (message.length < 8 || message[0] >> 6 !== 2) break;
    if (message.length < RTP_HEADER_BYTES) seen.push(message);
    else if (seen.some((earlier) => areRtpNeighbours(earlier, 0, message, 0))) return true;
    else seen.push(message);
  }
  return false;
}

export async function sniff(source: ByteSource): Promise<Format> {
  if (await sendsRtpMessages(source)) return 'rtp-messages';
  const search = new Search();
  const { head } = search;
  let magicChecked = false;
  let deadline: number | undefined;
  for (let index = 0; ; index++) {
    const reading = source.peek?.(index) ?? source.read(head.end, 2 ** 15);
    if (source.peek && search.hasSequenceHeader) {
      deadline ??= performance.now() + RAW_WAIT_MS;
      if (!(await within(deadline - performance.now(), reading))) return search.next(true) ?? 'raw';
    }
    const piece = await reading;
    const ended = piece.length === 0;
    if (ended && head.end === 0) throw new WavewallError('empty-input', 'the input is empty');
    head.append(piece, 0, Math.min(piece.length, 4 * SEARCH_BYTES));
    if (head.end < MAGIC_BYTES && !ended) continue;
    const format = (magicChecked ? undefined : byMagic(head.bytes, head.end)) ?? search.next(ended);
    if (format) return format;
    magicChecked = true;
  }
}
