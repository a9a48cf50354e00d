// Walks the samples of a moof box (ISO/IEC 14496-12, 8.8).
import { i32, NO_BYTES, u24, u32, u64 } from '../bytes.ts';
import { find, findAll } from './boxes.ts';
import type { Movie, Track } from './movie.ts';
import type { SampleCursor } from './samples.ts';

const TFHD = { baseOffset: 1, description: 2, duration: 8, size: 0x10, flags: 0x20, baseIsMoof: 0x20000 };
const TRUN = { dataOffset: 1, firstFlags: 4, duration: 0x100, size: 0x200, flags: 0x400, delay: 0x800 };
const NOT_SYNC = 0x10000;

/** Reads the fields that a box's flags say it has. */
class Fields {
  readonly flags: number;
  at = 8;
  private readonly box: Uint8Array;

  constructor(box: Uint8Array) {
    this.box = box;
    this.flags = u24(box, 1);
  }

  optional(flag: number, fallback: number, read = u32, length = 4): number {
    if (!(this.flags & flag)) return fallback;
    this.at += length;
    return read(this.box, this.at - length);
  }
}

interface Run {
  fields: Fields;
  count: number;
  offset: number;
  dts: number;
  firstFlags: number | undefined;
  defaults: { description: number; duration: number; size: number; flags: number };
}

class RunCursor implements SampleCursor {
  readonly track: Track;
  done = false;
  offset = 0;
  size = 0;
  dts = 0;
  delay = 0;
  sync = false;
  description = 0;
  private readonly runs: Run[];
  private runIndex = 0;
  private index = 0;
  private duration = 0;

  constructor(track: Track, runs: Run[]) {
    this.track = track;
    this.runs = runs;
    this.next();
  }

  next(): void {
    if (this.index === this.runs[this.runIndex]?.count) {
      this.runIndex++;
      this.index = 0;
    }
    const run = this.runs[this.runIndex];
    this.done = !run;
    if (!run) return;
    const { fields, defaults } = run;
    const first = this.index++ === 0;
    this.offset = first ? run.offset : this.offset + this.size;
    this.dts = first ? run.dts : this.dts + this.duration;
    this.description = defaults.description - 1;
    this.duration = fields.optional(TRUN.duration, defaults.duration);
    this.size = fields.optional(TRUN.size, defaults.size);
    const flags = fields.optional(TRUN.flags, (first ? run.firstFlags : undefined) ?? defaults.flags);
    this.sync = first && !(flags & NOT_SYNC);
    this.delay = fields.optional(TRUN.delay, 0, i32);
  }
}

/** Reads a trun box's header, and adds up its samples. */
function readRun(trun: Uint8Array, defaults: Run['defaults'], base: number, follows: number, dts: number) {
  const fields = new Fields(trun);
  const offset = base + fields.optional(TRUN.dataOffset, follows - base, i32);
  const firstFlags = fields.flags & TRUN.firstFlags ? fields.optional(TRUN.firstFlags, 0) : undefined;
  const entryBytes =
    4 * [TRUN.duration, TRUN.size, TRUN.flags, TRUN.delay].filter((flag) => fields.flags & flag).length;
  const room = entryBytes > 0 ? Math.floor((trun.length - fields.at) / entryBytes) : defaults.size && Infinity;
  const count = Math.max(0, Math.min(u32(trun, 4), room));
  const total = (flag: number, fallback: number, first: number) => {
    if (!(fields.flags & flag)) return count * fallback;
    let sum = 0;
    for (let i = 0; i < count; i++) sum += u32(trun, first + i * entryBytes);
    return sum;
  };
  return {
    run: { fields, count, offset, dts, firstFlags, defaults },
    duration: total(TRUN.duration, defaults.duration, fields.at),
    size: total(TRUN.size, defaults.size, fields.at + (fields.flags & TRUN.duration ? 4 : 0)),
  };
}

/**
 * A cursor for each track with samples in the fragment at `moofOffset`. `nextTimes` has, by track, when its next
 * sample is decoded: a fragment that does not say is skipped unless that is known.
 */
export function readFragment(
  movie: Movie,
  moof: Uint8Array,
  moofOffset: number,
  nextTimes: Map<Track, number>,
): SampleCursor[] {
  const runs = movie.tracks.map((): Run[] => []);
  let dataEnd = moofOffset;
  for (const traf of findAll(moof, 'traf')) {
    const tfhd = find(traf, 'tfhd');
    const index = movie.tracks.findIndex(({ id }) => id === u32(tfhd, 4));
    const track: Track | undefined = movie.tracks[index];
    const trex = track?.defaults ?? NO_BYTES;
    const fields = new Fields(tfhd);
    const base = fields.optional(TFHD.baseOffset, fields.flags & TFHD.baseIsMoof ? moofOffset : dataEnd, u64, 8);
    const defaults = {
      description: fields.optional(TFHD.description, u32(trex, 8)),
      duration: fields.optional(TFHD.duration, u32(trex, 12)),
      size: fields.optional(TFHD.size, u32(trex, 16)),
      flags: fields.optional(TFHD.flags, u32(trex, 20)),
    };
    const tfdt = find(traf, 'tfdt');
    let dts = tfdt.length > 0 ? (tfdt[0] === 1 ? u64 : u32)(tfdt, 4) : (nextTimes.get(track) ?? Number.NaN);
    dataEnd = base;
    for (const trun of findAll(traf, 'trun')) {
      const { run, duration, size } = readRun(trun, defaults, base, dataEnd, dts);
      if (track && run.count > 0 && !Number.isNaN(dts)) runs[index].push(run);
      dataEnd = run.offset + size;
      dts += duration;
    }
    if (track) nextTimes.set(track, dts);
  }
  return movie.tracks.map((track, index) => new RunCursor(track, runs[index]));
}
