// Program streams, transport streams and RTP.
import { filled, join, pieces, shownAt, u16, u24, u32 } from './bytes.js';

const STREAM_TYPES = { h264: 0x1b, h265: 0x24, avs: 0x42, svac: 0x80, aac: 0x0f, alaw: 0x90, ulaw: 0x91 };
const VIDEO_ID = 0xe0;
const AUDIO_ID = 0xc0;
const PIDS = { table: 0x1000, video: 0x100, audio: 0x101 };

const ticks = (time, startTicks) => (((Math.round(time * 0.09) + startTicks) % 2 ** 33) + 2 ** 33) % 2 ** 33;
const timeField = (prefix, value) => [
  (prefix << 4) | (Math.floor(value / 2 ** 30) << 1) | 1,
  u16((Math.floor(value / 2 ** 15) << 1) | 1),
  u16(((value % 2 ** 15) << 1) | 1),
];

function withCrc(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    for (let bit = 7; bit >= 0; bit--) crc = (crc << 1) ^ (((crc >>> 31) ^ (byte >> bit)) & 1 ? 0x04c11db7 : 0);
  }
  return join(bytes, u32(crc));
}

function pesTimes(packet, startTicks) {
  const pts = ticks(shownAt(packet), startTicks);
  const dts = ticks(packet.decodeTime ?? packet.timestamp, startTicks);
  return pts === dts ? join(timeField(2, pts)) : join(timeField(3, pts), timeField(1, dts));
}

export function pes(id, payload, times = join(), bounded = true) {
  const flags = { 0: 0, 5: 0x80, 10: 0xc0 }[times.length];
  return join(
    u24(1),
    id,
    u16(bounded ? 3 + times.length + payload.length : 0),
    0x80,
    flags,
    times.length,
    times,
    payload,
  );
}

function audioPayload({ codec, data, description }) {
  if (codec !== 'aac') return data;
  const config = (description[0] << 8) | description[1];
  const [profile, rate, channels] = [(config >> 11) - 1, (config >> 7) & 15, (config >> 3) & 15];
  const rest = ((channels & 3) << 30) | ((data.length + 7) << 13) | 0x1ffc;
  return join(0xff, 0xf1, (profile << 6) | (rate << 2) | (channels >> 2), u32(rest), data);
}

function packHeader(clock) {
  const [high, middle, low] = [Math.floor(clock / 2 ** 30), Math.floor(clock / 2 ** 15) % 2 ** 15, clock % 2 ** 15];
  const scr = [
    0x44 | (high << 3) | (middle >> 13),
    middle >> 5,
    (middle << 3) | 4 | (low >> 13),
    low >> 5,
    (low << 3) | 4,
  ];
  return join(u32(0x1ba), scr, 1, 0x01, 0x5f, 0x6b, 0xf8);
}

function streamMap(video, audio) {
  const entries = join(STREAM_TYPES[video], VIDEO_ID, u16(0), audio && [STREAM_TYPES[audio], AUDIO_ID, u16(0)]);
  return withCrc(join(u32(0x1bc), u16(entries.length + 10), 0xe0, 0xff, u16(0), u16(entries.length), entries));
}

/** `editMap` changes each stream map's bytes, and `pesBytes: 0` writes video packets with no length. */
export function psMuxer({ audio, startTicks = 90_000, pesBytes = 65_000, editMap = (map) => map } = {}) {
  const systemHeader = join(u32(0x1bb), u16(9), 0x80, 0xcc, 0xf5, 0x04, 0xe1, 0x7f, VIDEO_ID, 0xe0, 0xe8);
  return (packet) => {
    const times = pesTimes(packet, startTicks);
    if (packet.kind === 'audio') return [pes(AUDIO_ID, audioPayload(packet), times)];
    const parts = pieces(packet.data, pesBytes || packet.data.length);
    const tables = packet.key && [systemHeader, editMap(streamMap(packet.codec, audio))];
    const payload = parts.map((part, i) => pes(VIDEO_ID, part, i === 0 ? times : undefined, pesBytes > 0));
    return [join(packHeader(ticks(packet.decodeTime, startTicks)), tables, payload)];
  };
}

export function rtpMuxer({ firstSequence = 65_500, ssrc = 0x05f5e101, payloadBytes = 1400, lengths, ...options } = {}) {
  const writePs = psMuxer(options);
  let sequence = firstSequence;
  return (packet) =>
    pieces(join(writePs(packet)), payloadBytes).map((payload, i, all) => {
      const marker = packet.kind === 'video' && i === all.length - 1 ? 0x80 : 0;
      const time = ticks(packet.decodeTime ?? packet.timestamp, 0);
      return join(
        lengths && u16(12 + payload.length),
        0x80,
        marker | 96,
        u16(sequence++),
        u32(time),
        u32(ssrc),
        payload,
      );
    });
}

export function tsMuxer({ audio, startTicks = 90_000, stride = 188, tables = true, videoType } = {}) {
  const counters = new Map();
  const packetise = (pid, bytes, pcr) => {
    const packets = [];
    for (let at = 0; at < bytes.length; ) {
      const counter = counters.get(pid) ?? 0;
      counters.set(pid, (counter + 1) & 15);
      const clock = at === 0 && pcr !== undefined && [0x10, u32(Math.floor(pcr / 2)), ((pcr % 2) << 7) | 0x7e, 0];
      const payload = bytes.subarray(at, at + (clock ? 176 : 184));
      const spare = 184 - payload.length;
      const adaptation = spare > 0 && join(spare - 1, clock || 0, filled(184, 0xff)).subarray(0, spare);
      const header = [0x47, u16((at === 0 ? 0x4000 : 0) | pid), (adaptation ? 0x30 : 0x10) | counter];
      packets.push([stride === 192 && u32(counter), header, adaptation, payload, stride === 204 && filled(16, 0x47)]);
      at += payload.length;
    }
    return packets;
  };
  const table = (pid, id, body) => {
    const section = withCrc(join(id, u16(0xb000 | (body.length + 9)), u16(1), 0xc1, 0, 0, body));
    return packetise(pid, join(0, section, filled(183 - section.length, 0xff)));
  };
  const entry = (type, pid) => [type, u16(0xe000 | pid), u16(0xf000)];
  return (packet) => {
    const times = pesTimes(packet, startTicks);
    if (packet.kind === 'audio') return [join(packetise(PIDS.audio, pes(AUDIO_ID, audioPayload(packet), times)))];
    const streams = [
      entry(videoType ?? STREAM_TYPES[packet.codec], PIDS.video),
      audio && entry(STREAM_TYPES[audio], PIDS.audio),
    ];
    const head = packet.key &&
      tables && [
        table(0, 0, join(u16(1), u16(0xe000 | PIDS.table))),
        table(PIDS.table, 2, join(u16(0xe000 | PIDS.video), u16(0xf000), streams)),
      ];
    const pcr = ticks(packet.decodeTime, startTicks);
    return [join(head, packetise(PIDS.video, pes(VIDEO_ID, packet.data, times, false), pcr))];
  };
}
