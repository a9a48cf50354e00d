// Muxers for tests and the demo's live server. They take packets as `Media.read()` gives them, in microseconds:
// `{ kind: 'video', codec, data, key, decodeTime, timestamp? }` and `{ kind: 'audio', codec, data, timestamp, ... }`.
import { join } from './bytes.js';
import { flvMuxer } from './flv.js';
import { fragmentedMp4Muxer, plainMp4 } from './mp4.js';
import { psMuxer, rtpMuxer, tsMuxer } from './mpeg.js';

const MUXERS = {
  raw: () => (packet) => (packet.kind === 'video' ? [packet.data] : []),
  ps: psMuxer,
  ts: tsMuxer,
  m2ts: (options) => tsMuxer({ stride: 192, ...options }),
  flv: flvMuxer,
  fmp4: fragmentedMp4Muxer,
  rtp: (options) => rtpMuxer({ lengths: true, ...options }),
  'rtp-messages': rtpMuxer,
};

/**
 * Gives a function from a packet to the messages that carry it. The first packet must be a key frame; the file's
 * header comes with it. `audioFormat` is any packet of the sound, and `startTicks` the 90 kHz clock at time 0.
 */
export function createMuxer(format, options = {}) {
  return MUXERS[format]({ audio: options.audioFormat?.codec, ...options });
}

/** Every message of a stream. `mp4` is a plain file, which takes `indexFirst` and `show`. */
export function muxMessages(format, packets, options = {}) {
  if (format === 'mp4') return plainMp4(packets, options);
  const write = createMuxer(format, { audioFormat: packets.find(({ kind }) => kind === 'audio'), ...options });
  return packets.flatMap((packet) => write(packet));
}

export const mux = (format, packets, options) => join(muxMessages(format, packets, options));

/** A recorded HLS stream, cut at each key frame, as a map from file name to bytes. It opens at `index.m3u8`. */
export function muxHls(packets, { format = 'ts', ...options } = {}) {
  const write = createMuxer(format, { audioFormat: packets.find(({ kind }) => kind === 'audio'), ...options });
  const files = new Map();
  const segments = [];
  for (const packet of packets) {
    if (packet.key) segments.push({ start: packet.decodeTime, messages: [] });
    segments.at(-1).messages.push(...write(packet));
  }
  const [before, last] = packets.filter(({ kind }) => kind === 'video').slice(-2);
  const end = 2 * last.decodeTime - before.decodeTime;
  const lengths = segments.map(({ start }, i) => ((segments[i + 1]?.start ?? end) - start) / 1e6);
  const lines = ['#EXTM3U', '#EXT-X-VERSION:6', `#EXT-X-TARGETDURATION:${Math.ceil(Math.max(...lengths))}`];
  if (format === 'fmp4') {
    files.set('init.mp4', segments[0].messages.shift());
    lines.push('#EXT-X-MAP:URI="init.mp4"');
  }
  for (const [i, { messages }] of segments.entries()) {
    const name = `${i}.${format === 'fmp4' ? 'm4s' : 'ts'}`;
    files.set(name, join(messages));
    lines.push(`#EXTINF:${lengths[i].toFixed(6)},`, name);
  }
  return files.set('index.m3u8', join([...lines, '#EXT-X-ENDLIST', ''].join('\n')));
}
