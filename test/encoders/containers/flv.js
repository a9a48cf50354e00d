// FLV.
import { decodedAt, join, lengthPrefixed, shownAt, u24, u32 } from './bytes.js';

const SOUND_FLAGS = { alaw: 0x72, ulaw: 0x82, aac: 0xaf };

/** `enhanced` writes H.265 with a four-character code rather than as codec 12. */
export function flvMuxer({ audio, startTicks = 0, enhanced = false } = {}) {
  let header = join('FLV', 1, audio ? 5 : 1, u32(9), u32(0));
  const described = {};
  return (packet) => {
    const time = Math.round(decodedAt(packet) / 1000 + startTicks / 90);
    const tag = (type, ...parts) => {
      const body = join(parts);
      return [type, u24(body.length), u24(time), time >>> 24, u24(0), body, u32(11 + body.length)];
    };
    const isNew = (record) => {
      if (!record || String(record) === described[packet.kind]) return false;
      described[packet.kind] = String(record);
      return true;
    };
    const tags = [header];
    header = undefined;
    if (packet.kind === 'audio') {
      const flags = SOUND_FLAGS[packet.codec];
      if (isNew(packet.description)) tags.push(tag(8, flags, 0, packet.description));
      return [join(tags, tag(8, flags, packet.codec === 'aac' && 1, packet.data))];
    }
    const { sample, record } = lengthPrefixed(packet);
    const frameType = packet.key ? 0x10 : 0x20;
    const delay = u24(Math.round((shownAt(packet) - packet.decodeTime) / 1000));
    const plain = frameType | (packet.codec === 'h265' ? 12 : 7);
    if (isNew(record)) tags.push(tag(9, enhanced ? [0x90, 'hvc1'] : [plain, 0, u24(0)], record));
    return [join(tags, tag(9, enhanced ? [0x81 | frameType, 'hvc1'] : [plain, 1], delay, sample))];
  };
}
