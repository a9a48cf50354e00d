import { BitReader } from '../../../bits/bit-reader.ts';
import { forEachUnit, removeEmulationPrevention } from '../../../bits/start-codes.ts';
import { isDamage } from '../../../errors.ts';
import type { FrameMetadata, OsdText } from '../../../metadata.ts';
import { readAnalytics } from './analytics.ts';
import { CameraClock } from './clock.ts';
import { readOsd, readPosition } from './extensions.ts';
import { readBytes, toHex } from './fields.ts';
import { AUTHENTICATION_IDC, ENCRYPTION_IDC, NAL, nalUnitType } from './nal-header.ts';
import { type HrdLengths, readSeiMessage, readSeiPayload } from './sei.ts';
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
  /** By sub-type. A camera need not repeat a caption with every frame. */
  private readonly captions = new Map<number, OsdText>();
  private readonly captionsOfFrame = new Map<number, OsdText>();
  private readonly clock = new CameraClock(1);
  private readonly sound = new SoundReader();

  /** Takes a NAL unit that is neither a parameter set nor a tile: its header byte, then its escaped payload. */
  read(unit: Uint8Array): void {
    const type = nalUnitType(unit[0]);
    if (type === NAL.securitySet || type === NAL.authentication || type === NAL.endOfStream) return;
    if (unit[0] & AUTHENTICATION_IDC) this.frameIsSigned = true;
    if (unit[0] & ENCRYPTION_IDC) {
      this.report(`a unit of type ${type} is encrypted`);
      return;
    }
    this.bytesInFrame += unit.length;
    if (this.bytesInFrame > MAX_BYTES_PER_FRAME) {
      this.report(`metadata beyond ${MAX_BYTES_PER_FRAME} bytes in a frame is left out`);
      return;
    }
    const buffer = new Uint8Array(unit.length);
    const rbsp = buffer.subarray(0, removeEmulationPrevention(unit, 1, unit.length, buffer));
    const bits = new BitReader(rbsp);
    if (type === NAL.extension) this.attempt('extension unit', () => this.readExtensions(bits));
    else if (type === NAL.sei) this.attempt('SEI unit', () => this.readSei(bits));
    else if (type === NAL.audio) this.readSoundUnits(rbsp);
    else this.add('unknown', { source: 'nal-unit', id: type, data: toHex(rbsp) });
  }

  /** Takes a packet of a container's SVAC sound stream: NAL units with start codes, or the raw format of 6.5.2. */
  readSound(packet: Uint8Array): void {
    // No raw unit starts with a zero byte, as profile 0 is forbidden.
    if (packet[0] === 0) forEachUnit(packet, (start, end) => this.read(packet.subarray(start, end)));
    else this.readSoundUnits(packet);
  }

  private readSoundUnits(units: Uint8Array): void {
    this.attempt('sound', () => this.sound.readUnits(new BitReader(units), (header) => this.add('sound', header)));
  }

  /** Ends the frame, once the last unit of its access unit has been read. Undefined when it has no metadata. */
  take(key = false): FrameMetadata | undefined {
    // A signed key frame is vouched for on its own, so it inherits no caption from frames that may be forged.
    if (key && this.frameIsSigned) this.captions.clear();
    for (const [subType, caption] of this.captionsOfFrame) {
      if (caption.text === '') this.captions.delete(subType);
      else this.captions.set(subType, caption);
    }
    const frame = this.frame;
    if (this.captions.size > 0) frame.osd = [...this.captions.values()];
    this.frame = {};
    this.bytesInFrame = 0;
    this.frameIsSigned = false;
    this.captionsOfFrame.clear();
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
        this.add('unknown', { source: 'extension', id, data: toHex(bits.bytes.subarray(afterId, -1)) });
        if (Object.values(EXTENSION).includes(id)) this.report(`extension ${id}: it is longer than its unit`);
        return;
      }
      const body = readBytes(bits, length);
      if (!this.attempt(`extension ${id}`, () => this.readExtension(id, body))) this.keepExtension(id, body);
    }
  }

  private readExtension(id: number, body: Uint8Array): void {
    const bits = new BitReader(body);
    if (id === EXTENSION.time) this.frame.time = this.clock.read(bits);
    else if (id === EXTENSION.position) this.frame.position = readPosition(bits);
    else if (id === EXTENSION.osd) {
      const caption = readOsd(bits);
      this.captionsOfFrame.set(caption.subType, caption);
    } else if (id === EXTENSION.analysis) {
      for (const result of readAnalytics(bits, (problem) => this.report(problem))) this.add('analytics', result);
    } else this.keepExtension(id, body);
  }

  private keepExtension(id: number, body: Uint8Array): void {
    this.add('unknown', { source: 'extension', id, data: toHex(body) });
  }

  private readSei(bits: BitReader): void {
    while (bits.bitsLeft > 8) {
      const { payloadType, payload } = readSeiPayload(bits);
      this.attempt(`SEI message ${payloadType}`, () => this.add('sei', readSeiMessage(payloadType, payload, this.hrd)));
    }
  }

  private attempt(what: string, read: () => void): boolean {
    try {
      read();
      return true;
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.report(`${what}: ${error.message}`);
      return false;
    }
  }

  private report(problem: string): void {
    if (!this.frame.problems?.includes(problem)) this.add('problems', problem);
  }

  private add<Name extends ListName>(name: Name, item: NonNullable<FrameMetadata[Name]>[number]): void {
    this.frame[name] ??= [];
    const list: unknown[] = this.frame[name];
    if (list.length < MAX_ITEMS_PER_FRAME) list.push(item);
    else if (name !== 'problems') this.report(`${name} beyond ${MAX_ITEMS_PER_FRAME} items in a frame is left out`);
  }
}
