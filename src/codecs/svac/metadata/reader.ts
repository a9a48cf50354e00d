import { BitReader } from '../../../bits/bit-reader.ts';
import { forEachUnit, removeEmulationPrevention } from '../../../bits/start-codes.ts';
import { isDamage } from '../../../errors.ts';
import type { FrameMetadata } from '../../../metadata.ts';
import { readAnalytics } from './analytics.ts';
import { Captions } from './captions.ts';
import { CameraClock } from './clock.ts';
import { readPosition } from './extensions.ts';
import { readPart, restAsHex } from './fields.ts';
import { AUTHENTICATION_IDC, ENCRYPTION_IDC, NAL, nalUnitType } from './nal-header.ts';
import { type HrdLengths, readByteSum, readSeiMessage } from './sei.ts';
import { SoundReader } from './sound.ts';

export type { HrdLengths };

const EXTENSION = { time: 0x04, soundTime: 0x05, position: 0x10, analysis: 0x11, osd: 0x12, stop: 0x80 };
/** Four analysis extensions of the largest size. */
const MAX_BYTES_PER_FRAME = 2 ** 18;
/** For each of a frame's lists. */
const MAX_ITEMS_PER_FRAME = 1024;

type ListName = 'analytics' | 'sei' | 'sound' | 'unknown' | 'problems';

/** Gathers one stream's metadata, a frame at a time. It never throws on damage: see `FrameMetadata.problems`. */
export class MetadataReader {
  /** From the sequence in force. Without it, timing messages are kept as bytes. */
  hrd: HrdLengths | undefined;
  private frame: FrameMetadata = {};
  private bytesInFrame = 0;
  private frameIsSigned = false;
  private rbsp = new Uint8Array(0);
  private readonly captions = new Captions();
  private readonly clock = new CameraClock(1);
  private readonly sound = new SoundReader();

  /** Takes a NAL unit that is neither a parameter set nor a tile: its header byte, then its escaped payload. */
  read(data: Uint8Array, start = 0, end = data.length): void {
    const header = data[start];
    const type = nalUnitType(header);
    if (type === NAL.securitySet || type === NAL.authentication || type === NAL.endOfStream) return;
    if (header & AUTHENTICATION_IDC) this.frameIsSigned = true;
    if (header & ENCRYPTION_IDC) {
      this.report(`a unit of type ${type} is encrypted`);
      return;
    }
    this.bytesInFrame += end - start;
    if (this.bytesInFrame > MAX_BYTES_PER_FRAME) {
      this.report(`metadata beyond ${MAX_BYTES_PER_FRAME} bytes in a frame is left out`);
      return;
    }
    if (this.rbsp.length < end - start) this.rbsp = new Uint8Array(2 * (end - start));
    const bits = new BitReader(this.rbsp, 0, removeEmulationPrevention(data, start + 1, end, this.rbsp));
    try {
      if (type === NAL.extension) this.readExtensions(bits);
      else if (type === NAL.sei) this.readSei(bits);
      else if (type === NAL.audio) this.readSoundUnits(bits);
      else this.add('unknown', { source: 'nal-unit', id: type, data: restAsHex(bits) });
    } catch (error) {
      this.reportDamage(type === NAL.sei ? 'SEI unit' : 'extension unit', error);
    }
  }

  /** Takes a packet of a container's SVAC sound stream: NAL units with start codes, or the raw format of 6.5.2. */
  readSound(packet: Uint8Array): void {
    // No raw unit starts with a zero byte, as profile 0 is forbidden.
    if (packet[0] === 0) forEachUnit(packet, (start, end) => this.read(packet, start, end));
    else this.readSoundUnits(new BitReader(packet));
  }

  private readSoundUnits(bits: BitReader): void {
    try {
      this.sound.readUnits(bits, (header) => this.add('sound', header));
    } catch (error) {
      this.reportDamage('sound', error);
    }
  }

  /** Ends the frame, once the last unit of its access unit has been read. Undefined when it has no metadata. */
  take(key = false): FrameMetadata | undefined {
    // A signed key frame is vouched for on its own, so it inherits no caption from frames that may be forged.
    const osd = this.captions.take(!(key && this.frameIsSigned));
    const frame = this.frame;
    if (osd) frame.osd = osd;
    this.frame = {};
    this.bytesInFrame = 0;
    this.frameIsSigned = false;
    return Object.keys(frame).length > 0 ? frame : undefined;
  }

  private readExtensions(bits: BitReader): void {
    while (bits.bitsLeft > 0) {
      const id = bits.bits(8);
      if (id === EXTENSION.stop) return;
      if (id === EXTENSION.soundTime) {
        this.sound.readTimeExtension(bits);
        continue;
      }
      // No text defines reserved_extension(). Most others have a one-byte length; failing that, keep all the rest.
      const afterId = bits.position >> 3;
      const length = bits.bits(id === EXTENSION.analysis ? 16 : 8);
      if (length * 8 > bits.bitsLeft) {
        this.keepExtension(id, new BitReader(bits.bytes, afterId, ((bits.position + bits.bitsLeft) >> 3) - 1));
        if (Object.values(EXTENSION).includes(id)) this.report(`extension ${id}: it is longer than its unit`);
        return;
      }
      const body = readPart(bits, length);
      const start = body.position;
      try {
        this.readExtension(id, body);
      } catch (error) {
        this.reportDamage(`extension ${id}`, error);
        body.position = start;
        this.keepExtension(id, body);
      }
    }
  }

  private readExtension(id: number, body: BitReader): void {
    if (id === EXTENSION.time) this.frame.time = this.clock.read(body);
    else if (id === EXTENSION.position) this.frame.position = readPosition(body);
    else if (id === EXTENSION.osd) this.captions.read(body);
    else if (id === EXTENSION.analysis) {
      for (const result of readAnalytics(body, this.report)) this.add('analytics', result);
    } else this.keepExtension(id, body);
  }

  private keepExtension(id: number, body: BitReader): void {
    this.add('unknown', { source: 'extension', id, data: restAsHex(body) });
  }

  private readSei(bits: BitReader): void {
    while (bits.bitsLeft > 8) {
      const payloadType = readByteSum(bits);
      const payload = readPart(bits, readByteSum(bits));
      try {
        this.add('sei', readSeiMessage(payloadType, payload, this.hrd));
      } catch (error) {
        this.reportDamage(`SEI message ${payloadType}`, error);
      }
    }
  }

  private reportDamage(what: string, error: unknown): void {
    if (!isDamage(error)) throw error;
    this.report(`${what}: ${error.message}`);
  }

  private readonly report = (problem: string): void => {
    if (!this.frame.problems?.includes(problem)) this.add('problems', problem);
  };

  private add<Name extends ListName>(name: Name, item: NonNullable<FrameMetadata[Name]>[number]): void {
    const list: unknown[] | undefined = this.frame[name];
    if (!list) this.frame[name] = [item] as FrameMetadata[Name];
    else if (list.length < MAX_ITEMS_PER_FRAME) list.push(item);
    else if (name !== 'problems') this.report(`${name} beyond ${MAX_ITEMS_PER_FRAME} items in a frame is left out`);
  }
}
