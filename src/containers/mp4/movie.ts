// The moov box: which tracks to play, what their samples are, and when they are shown.
import { WavewallError } from '../../errors.ts';
import { type AudioFormat, aacFormat, telephoneAudio } from '../audio.ts';
import { ascii, copyOf, i32, printable, u16, u32, u64 } from '../bytes.ts';
import { unsupportedCodec } from '../framing/identify.ts';
import { codecOf, readVideoConfig, type VideoConfig } from '../length-prefixed.ts';
import { children, find, findAll } from './boxes.ts';

export interface Track {
  id: number;
  timescale: number;
  /** The stbl box. */
  tables: Uint8Array;
  /** One of these is filled, with an item for each sample description. */
  video: VideoConfig[];
  audio: AudioFormat[];
  /** The stretches that the edit list shows, in ticks; empty if it shows all. */
  edits: { start: number; end: number }[];
  /** Microseconds to add to a sample's own time. */
  shift: number;
  /** The trex box, with the defaults for fragments. */
  defaults: Uint8Array | undefined;
}

export interface Movie {
  /** The video, then any sound. */
  tracks: Track[];
  fragmented: boolean;
}

const MAX_TRACKS = 64;
const MAX_EDITS = 256;
const VISUAL_ENTRY_BYTES = 78;
/** By QuickTime's version of the sound description. */
const AUDIO_ENTRY_BYTES = [28, 44, 64];
const ES_DESCRIPTOR = 3;
const DECODER_CONFIG = 4;
const DECODER_SPECIFIC_INFO = 5;
const AAC_OBJECT_TYPES = [0x40, 0x66, 0x67, 0x68];
/** The private values that Chinese recorders give G.711. */
const G711_OBJECT_TYPES: Record<number, 'alaw' | 'ulaw'> = { 253: 'alaw', 254: 'ulaw' };

/** The field that follows the two dates in mvhd, tkhd and mdhd. */
const afterDates = (box: Uint8Array) => u32(box, box[0] === 1 ? 20 : 12);

function readVideoEntry([type, entry]: [string, Uint8Array]): VideoConfig {
  if (type === 'encv') throw new WavewallError('unsupported-feature', 'the video in the MP4 file is encrypted');
  const codec = codecOf(printable(type));
  const record = find(entry.subarray(VISUAL_ENTRY_BYTES), codec === 'h265' ? 'hvcC' : 'avcC');
  return readVideoConfig(codec, record);
}

/** Walks the descriptors of an esds box (ISO/IEC 14496-1, 7.2.6). */
function readEsds(esds: Uint8Array): AudioFormat | undefined {
  let objectType = 0;
  for (let at = 4; at < esds.length; ) {
    const tag = esds[at++];
    let length = 0;
    do length = ((length << 7) | (esds[at] & 0x7f)) & 0xfffffff;
    while (esds[at++] & 0x80);
    if (tag === ES_DESCRIPTOR) {
      const flags = esds[at + 2];
      at += flags & 0x80 ? 5 : 3;
      at += (flags & 0x40 ? 1 + esds[at] : 0) + (flags & 0x20 ? 2 : 0);
    } else if (tag === DECODER_CONFIG) {
      objectType = esds[at];
      at += 13;
    } else if (tag === DECODER_SPECIFIC_INFO && AAC_OBJECT_TYPES.includes(objectType)) {
      return aacFormat(copyOf(esds, at, at + length));
    } else {
      at += length;
    }
  }
  return G711_OBJECT_TYPES[objectType] && telephoneAudio(G711_OBJECT_TYPES[objectType]);
}

function readAudioEntry([type, entry]: [string, Uint8Array]): AudioFormat {
  const boxes = entry.subarray(AUDIO_ENTRY_BYTES[u16(entry, 8)] ?? entry.length);
  const described = type === 'mp4a' ? readEsds(findAll(boxes, 'esds')[0] ?? find(boxes, 'wave', 'esds')) : undefined;
  if (described?.codec === 'aac') return described;
  const codec = type === 'alaw' || type === 'ulaw' ? type : (described?.codec ?? 'other');
  return { codec, sampleRate: u16(entry, 24) || 8000, channels: u16(entry, 16) || 1 };
}

/** Fills in the track's edits and shift, and gives the empty time before them in microseconds. */
function readEdits(track: Track, elst: Uint8Array, movieTimescale: number): number {
  const wide = elst[0] === 1;
  const entryBytes = wide ? 20 : 12;
  const end = Math.min(elst.length, 8 + entryBytes * Math.min(u32(elst, 4), MAX_EDITS));
  let delay = 0;
  for (let at = 8; at + entryBytes <= end; at += entryBytes) {
    const seconds = (wide ? u64(elst, at) : u32(elst, at)) / movieTimescale;
    const start = wide ? i32(elst, at + 8) * 2 ** 32 + u32(elst, at + 12) : i32(elst, at + 4);
    if (start >= 0) track.edits.push({ start, end: start + (Math.round(seconds * track.timescale) || Infinity) });
    else if (track.edits.length === 0) delay += seconds * 1e6;
  }
  track.shift = delay - ((track.edits[0]?.start ?? 0) * 1e6) / track.timescale;
  return delay;
}

function readTrack(trak: Uint8Array, movieTimescale: number, trexes: Uint8Array[]): Track & { delay: number } {
  const mdia = find(trak, 'mdia');
  const handler = ascii(find(mdia, 'hdlr'), 8, 4);
  const tables = find(mdia, 'minf', 'stbl');
  const entries = children(find(tables, 'stsd').subarray(8));
  const id = afterDates(find(trak, 'tkhd'));
  const track: Track = {
    id,
    timescale: afterDates(find(mdia, 'mdhd')) || 90_000,
    tables,
    video: handler === 'vide' ? entries.map(readVideoEntry) : [],
    audio: handler === 'soun' ? entries.map(readAudioEntry) : [],
    edits: [],
    shift: 0,
    defaults: trexes.find((trex) => u32(trex, 4) === id),
  };
  return Object.assign(track, { delay: readEdits(track, find(trak, 'edts', 'elst'), movieTimescale) });
}

export function readMovie(moov: Uint8Array): Movie {
  const timescale = afterDates(find(moov, 'mvhd')) || 1000;
  const trexes = findAll(find(moov, 'mvex'), 'trex');
  const all = findAll(moov, 'trak')
    .slice(0, MAX_TRACKS)
    .map((trak) => readTrack(trak, timescale, trexes));
  const video = all.find((track) => track.video[0]?.lengthBytes > 0);
  if (!video) {
    const other = all.find((track) => track.video.length > 0);
    if (other) throw unsupportedCodec(other.video[0].codec);
    throw new WavewallError('unsupported-codec', 'the MP4 file holds no video');
  }
  const sounds = all.filter((track) => track.audio.length > 0);
  const audio = sounds.find((track) => track.audio[0].codec !== 'other') ?? sounds[0];
  const tracks = audio ? [video, audio] : [video];
  const fragmented = trexes.length > 0;
  for (const track of tracks) {
    // Time 0 is the first picture shown.
    track.shift -= video.delay;
    // The moov box of a fragmented file is written before its length is known.
    if (fragmented && track.edits.length > 0) track.edits = [{ start: track.edits[0].start, end: Infinity }];
  }
  return { tracks, fragmented };
}
