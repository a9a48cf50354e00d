// A transport stream's program tables (ISO/IEC 13818-1, 2.4.4), and the choice of what to play from them.
import { ByteQueue, u16, u32 } from '../bytes.ts';
import { isVideoCodec } from '../framing/identify.ts';
import { AUDIO_TYPES, StreamChoice, VIDEO_TYPES } from './pes.ts';

export const PAT_PID = 0;
const PAT = 0;
const PMT = 2;
const CRC_BYTES = 4;
const MAX_PROGRAMS = 256;

export const pidAt = (bytes: Uint8Array, at: number): number => u16(bytes, at) & 0x1fff;
const lengthAt = (bytes: Uint8Array, at: number): number => u16(bytes, at) & 0xfff;

function crcHolds(bytes: Uint8Array, start: number, end: number): boolean {
  let crc = -1;
  for (let at = start; at < end; at++) {
    crc ^= bytes[at] << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  return crc === 0;
}

export class ProgramTables {
  readonly video: StreamChoice;
  readonly audio: StreamChoice;
  /** By PID. */
  readonly streamTypes: Map<number, number>;
  /** The section being gathered on each PID that carries a table. */
  private readonly sections = new Map([[PAT_PID, new ByteQueue()]]);
  /** The number of the program being played, once a table has named its video. */
  private program: number | undefined;
  private programCount = 0;
  /** A table's CRC has held, so those that fail are damaged rather than carelessly made. */
  private checksCrc = false;

  /** Begins with what `known` has learnt so far. */
  constructor(known?: ProgramTables) {
    this.video = new StreamChoice(known?.video.id);
    this.audio = new StreamChoice(known?.audio.id);
    this.streamTypes = new Map(known?.streamTypes);
    this.program = known?.program;
  }

  /** Takes a packet's payload, if its PID is a table's. */
  take(pid: number, unitStart: boolean, bytes: Uint8Array, start: number, end: number): boolean {
    const section = this.sections.get(pid);
    if (!section) return false;
    const next = unitStart ? Math.min(end, start + 1 + bytes[start]) : end;
    if (section.length > 0) this.gather(section, bytes, unitStart ? start + 1 : start, next);
    if (unitStart) {
      section.start = section.end;
      this.gather(section, bytes, next, end);
    }
    return true;
  }

  private gather(section: ByteQueue, source: Uint8Array, from: number, to: number): void {
    section.append(source, from, to);
    const { bytes } = section;
    while (section.length >= 3) {
      const { start } = section;
      const end = start + 3 + lengthAt(bytes, start + 1);
      if (bytes[start] === 0xff) section.start = section.end;
      if (bytes[start] === 0xff || end > section.end) return;
      section.start = end;
      const holds = crcHolds(bytes, start, end);
      const current = end - start >= 12 && (bytes[start + 5] & 1) === 1;
      if (!current || (!holds && this.checksCrc && u32(bytes, end - CRC_BYTES) !== 0)) continue;
      if (bytes[start] === PAT) this.readPat(bytes, start, end - CRC_BYTES);
      if (bytes[start] !== PMT) continue;
      this.checksCrc ||= holds;
      this.readPmt(bytes, start, end - CRC_BYTES);
    }
  }

  private readPat(bytes: Uint8Array, start: number, end: number): void {
    const { sections } = this;
    const pids = [PAT_PID];
    for (let at = start + 8; at + 4 <= end && pids.length <= MAX_PROGRAMS; at += 4) {
      if (u16(bytes, at) !== 0) pids.push(pidAt(bytes, at + 2));
    }
    this.programCount = pids.length - 1;
    for (const pid of sections.keys()) if (!pids.includes(pid)) sections.delete(pid);
    for (const pid of pids) if (!sections.has(pid)) sections.set(pid, new ByteQueue());
  }

  private readPmt(bytes: Uint8Array, start: number, end: number): void {
    const { video, audio, streamTypes } = this;
    const pids: number[] = [];
    for (let at = start + 12 + lengthAt(bytes, start + 10); at + 5 <= end; at += 5 + lengthAt(bytes, at + 3)) {
      pids.push(pidAt(bytes, at + 1));
      streamTypes.set(pidAt(bytes, at + 1), bytes[at]);
    }
    const typeOf = (pid: number) => streamTypes.get(pid) ?? 0;
    const playable = pids.filter((pid) => isVideoCodec(VIDEO_TYPES.get(typeOf(pid))));
    const number = u16(bytes, start + 3);
    const only = this.programCount === 1;
    const ours = only || number === this.program || pids.includes(video.id) || (video.id < 0 && playable.length > 0);
    if (!ours) return;
    this.program = number;
    if (!pids.includes(video.id))
      video.id = playable[0] ?? pids.find((pid) => VIDEO_TYPES.has(typeOf(pid))) ?? video.id;
    const sounds = pids.filter((pid) => AUDIO_TYPES.has(typeOf(pid)));
    audio.id = sounds.find((pid) => AUDIO_TYPES.get(typeOf(pid)) !== 'other') ?? sounds[0] ?? audio.id;
  }

  /** Whether a stream that no table has named may be taken for part of the program. */
  get open(): boolean {
    return this.programCount <= 1;
  }
}
