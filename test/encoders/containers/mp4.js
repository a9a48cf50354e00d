// MP4, plain and fragmented. Every track counts in 90 kHz ticks.
import { decodedAt, filled, join, lengthPrefixed, shownAt, u16, u32, u64 } from './bytes.js';

const TIMESCALE = 90_000;
const FRAME_TICKS = 3600;
const TRACK_IDS = { video: 1, audio: 2 };
const ENTRY_TYPES = { h264: 'avc1', h265: 'hvc1', avs: 'cavs', svac: 'svac' };
const MATRIX = [0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000].map(u32);

const ticks = (time) => Math.round((time * TIMESCALE) / 1e6);

export function box(type, ...parts) {
  const body = join(parts);
  return join(u32(8 + body.length), type, body);
}

const fullBox = (type, ...parts) => box(type, u32(0), parts);
const table = (type, rows) => fullBox(type, u32(rows.length), rows.flat().map(u32));
const FILE_TYPE = box('ftyp', 'isom', u32(512), 'isom', 'iso6', 'mp41');

function sampleEntry(packet, record) {
  const reference = [filled(6), u16(1)];
  if (packet.kind === 'video') {
    const picture = [
      filled(16),
      u16(16),
      u16(16),
      u32(0x480000),
      u32(0x480000),
      u32(0),
      u16(1),
      filled(32),
      u32(0x18ffff),
    ];
    const config = record && box(packet.codec === 'h265' ? 'hvcC' : 'avcC', record);
    return box(ENTRY_TYPES[packet.codec] ?? packet.codec, reference, picture, config);
  }
  const sound = [reference, filled(8), u16(packet.channels), u16(16), u32(0), u16(packet.sampleRate), u16(0)];
  if (packet.codec !== 'aac') return box(packet.codec, sound);
  const descriptor = (tag, ...parts) => [tag, join(parts).length, parts];
  const decoder = descriptor(4, 0x40, 0x15, filled(11), descriptor(5, packet.description));
  return box('mp4a', sound, fullBox('esds', descriptor(3, u16(2), 0, decoder, descriptor(6, 2))));
}

function trak(kind, entries, tables, duration, edits) {
  const header = [u32(3), filled(8), u32(TRACK_IDS[kind]), u32(0), u32(duration), filled(16), MATRIX, filled(8)];
  const stbl = box('stbl', fullBox('stsd', u32(entries.length), entries), tables);
  const dinf = box('dinf', fullBox('dref', u32(1), box('url ', u32(1))));
  const mdia = [
    fullBox('mdhd', filled(8), u32(TIMESCALE), u32(duration), u32(0x55c40000)),
    fullBox('hdlr', u32(0), kind === 'video' ? 'vide' : 'soun', filled(13)),
    box('minf', kind === 'video' ? box('vmhd', u32(1), filled(8)) : fullBox('smhd', u32(0)), dinf, stbl),
  ];
  return box('trak', box('tkhd', header), edits && box('edts', table('elst', edits)), box('mdia', mdia));
}

function moov(duration, ...parts) {
  const header = [
    filled(8),
    u32(TIMESCALE),
    u32(duration),
    u32(0x10000),
    u16(0x100),
    filled(10),
    MATRIX,
    filled(24),
    u32(3),
  ];
  return box('moov', fullBox('mvhd', header), parts);
}

const asSample = (packet) => (packet.kind === 'video' ? lengthPrefixed(packet) : { sample: packet.data });

function plainTrack(kind, samples, base, origin, shown) {
  const entries = [];
  const descriptions = samples.map(({ packet, record }) => {
    const entry = (record || entries.length === 0) && sampleEntry(packet, record);
    if (entry && String(entry) !== String(entries.at(-1))) entries.push(entry);
    return entries.length;
  });
  const times = samples.map(({ packet }) => ticks(decodedAt(packet)));
  const steps = times.map((time, i) => (times[i + 1] ?? time + (time - times[i - 1] || FRAME_TICKS)) - time);
  const duration = steps.reduce((sum, step) => sum + step);
  const tables = [
    table(
      'stts',
      steps.map((step) => [1, step]),
    ),
    kind === 'video' &&
      table(
        'ctts',
        samples.map(({ packet }, i) => [1, ticks(shownAt(packet)) - times[i]]),
      ),
    kind === 'video' &&
      table(
        'stss',
        samples.flatMap(({ packet }, i) => (packet.key ? [[i + 1]] : [])),
      ),
    table(
      'stsc',
      descriptions.map((description, i) => [i + 1, 1, description]),
    ),
    fullBox(
      'stsz',
      u32(0),
      u32(samples.length),
      samples.map(({ sample }) => u32(sample.length)),
    ),
    fullBox(
      'co64',
      u32(samples.length),
      samples.map(({ offset }) => u64(base + offset)),
    ),
  ];
  const skip = origin - times[0];
  const edits = [[shown ?? duration, Math.max(skip, 0), 0x10000]];
  if (skip < 0) edits.unshift([-skip, -1, 0x10000]);
  return trak(kind, entries, tables, duration, edits);
}

/** A whole plain file. `show: [from, to]` writes an edit list, and `gap` leaves room for so many unwritten bytes. */
export function plainMp4(packets, { indexFirst = false, show, gap = 0 } = {}) {
  let length = 0;
  const samples = packets.map((packet) => {
    const stored = { packet, ...asSample(packet), offset: length };
    length += stored.sample.length;
    return stored;
  });
  const origin = ticks(show?.[0] ?? shownAt(packets.find(({ kind }) => kind === 'video')));
  const index = (base) => {
    const tracks = ['video', 'audio'].map((kind) => {
      const own = samples.filter(({ packet }) => packet.kind === kind);
      return own.length > 0 && plainTrack(kind, own, base, origin, show && ticks(show[1] - show[0]));
    });
    return moov(ticks(decodedAt(packets.at(-1))), tracks);
  };
  const mdatHeader = join(u32(1), 'mdat', u64(16 + gap + length));
  const base = FILE_TYPE.length + (indexFirst ? index(0).length : 0) + mdatHeader.length + gap;
  const data = join(samples.map(({ sample }) => sample));
  return indexFirst
    ? [join(FILE_TYPE, index(base), mdatHeader), data]
    : [join(FILE_TYPE, mdatHeader), data, index(base)];
}

/** A fragment for each packet, as live relays send. `audioFormat` is any packet of the sound, if there is some. */
export function fragmentedMp4Muxer({ audioFormat, startTicks = 90_000 } = {}) {
  const noSamples = [table('stts', []), table('stsc', []), fullBox('stsz', filled(8)), table('stco', [])];
  const trex = (kind) => fullBox('trex', [TRACK_IDS[kind], 1, 0, 0, 0].map(u32));
  let described;
  let sequence = 0;
  return (packet) => {
    const { sample, record } = asSample(packet);
    const output = [];
    if (packet.kind === 'video' && (!described || (record && String(record) !== described))) {
      described = String(record);
      const video = trak('video', [sampleEntry(packet, record)], noSamples, 0);
      const audio = audioFormat && trak('audio', [sampleEntry(audioFormat)], noSamples, 0);
      output.push(join(FILE_TYPE, moov(0, video, audio, box('mvex', trex('video'), audio && trex('audio')))));
    }
    const dts = ticks(decodedAt(packet));
    const fields = [
      FRAME_TICKS,
      sample.length,
      packet.key === false ? 0x1010000 : 0x2000000,
      ticks(shownAt(packet)) - dts,
    ];
    sequence++;
    const moof = (dataOffset) => {
      const tfhd = box('tfhd', u32(0x20000), u32(TRACK_IDS[packet.kind]));
      const trun = box('trun', u32(0x1000f01), u32(1), u32(dataOffset), fields.map(u32));
      return box(
        'moof',
        fullBox('mfhd', u32(sequence)),
        box('traf', tfhd, box('tfdt', u32(1 << 24), u64(dts + startTicks)), trun),
      );
    };
    return [...output, join(moof(moof(0).length + 8), box('mdat', sample))];
  };
}
