// What is fuzzed, and with which of our fixtures. An input depends only on its target and its seed.
import { readdirSync } from 'node:fs';
import { CODECS } from '../../src/codecs/registry.ts';
import { parsePlaylist } from '../../src/containers/hls/playlist.ts';
import { openMedia } from '../../src/containers/open.ts';
import { Outbox } from '../../src/engine/workers/outbox.ts';
import { RecordingSink } from '../../src/engine/workers/recording-sink.ts';
import { StepReader } from '../../src/engine/workers/wire.ts';
import { WavewallError } from '../../src/errors.ts';
import { decodeChunks, fixture, fixturePath, testEngine } from '../support/decode.js';
import { videoPackets } from '../support/packets.js';
import { seededRandom } from '../support/random.js';
import { mutate } from './mutate.js';

const PICTURES = 5;
/** Every input is parsed; this share also goes through the twins, and this through the kernels. */
const TWINS_EVERY = 20;
const KERNELS_EVERY = 200;
/** A mutated header may claim 8K, which a software adapter needs minutes for. */
const MAX_RECONSTRUCTED_AREA = 1280 * 720;
const PLAYLIST = `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:7\n#EXT-X-MAP:URI="init.mp4",BYTERANGE="700@0"
#EXTINF:2.0,\n#EXT-X-BYTERANGE:900@700\na.m4s\n#EXT-X-DISCONTINUITY\n#EXTINF:1.5,\nb.m4s\n#EXT-X-ENDLIST\n`;
const MASTER_PLAYLIST = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=9000,CODECS="avc1.42c00d,mp4a.40.2"\nlow/index.m3u8\n';

const fixturesIn = (folder, pattern) =>
  readdirSync(fixturePath(folder))
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => fixture(`${folder}/${name}`));

const isRefusal = (error) =>
  error instanceof WavewallError && !['internal', 'device-lost', 'worker-failed'].includes(error.code);

/** True if `action` ran to its end, false if it was refused. Any other error is a finding. */
async function survives(action) {
  try {
    await action();
    return true;
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}

function mutateChunks(original, random) {
  const chunks = original.slice(0, random.int(2, PICTURES));
  for (let edits = random.int(1, 2); edits > 0; edits--) {
    const at = random.int(0, chunks.length - 1);
    if (random.chance(0.88)) chunks[at] = mutate(chunks[at], random);
    else
      chunks.splice(
        at,
        chunks.length > 1 ? random.int(0, 1) : 0,
        ...(random.chance(0.5) ? [random.pick(original)] : []),
      );
  }
  return chunks;
}

async function parserTarget(name, { gpu }) {
  const { codec } = await CODECS[name].inThread();
  const files = await Promise.all(fixturesIn(name, new RegExp(`\\.${name}$`)).map(videoPackets));
  const samples = files.map((packets) => packets.map(({ data }) => data));
  const outbox = new Outbox((_, buffers) => {
    for (const buffer of buffers) sink.recycle(buffer);
  });
  const sink = new RecordingSink(outbox);
  const reader = new StepReader();
  return async (seed) => {
    const random = seededRandom(seed);
    const chunks = mutateChunks(random.pick(samples), random);
    let area = 0;
    const played = await survives(async () => {
      const parser = codec.createParser(sink, { lane: 0, lanes: 1 });
      const gate = await CODECS[name].gate?.(undefined);
      for (const [id, chunk] of chunks.entries()) parser.push(gate ? (await gate.pass(chunk)).data : chunk, id);
      parser.flush();
    });
    for (const { format } of reader.read(outbox.items)) if (format) area = Math.max(area, format.width * format.height);
    outbox.flush();
    if (area > MAX_RECONSTRUCTED_AREA) return played;
    const reconstruct = (engine) => survives(() => decodeChunks(name, chunks, { engine, workers: 0, keepData: false }));
    if (seed % TWINS_EVERY === 0) await reconstruct('cpu');
    if (gpu && seed % KERNELS_EVERY === 0) {
      const device = (await testEngine({ engine: 'gpu', workers: 0 })).gpu;
      await reconstruct('gpu');
      await device.idle();
    }
    return played;
  };
}

async function readToEnd(media) {
  for (let packet = await media.read(); packet; packet = await media.read()) {
    if (packet.data && !Number.isFinite(packet.timestamp ?? packet.decodeTime)) throw new Error('a packet has no time');
  }
}

function containerTarget(pattern) {
  const files = fixturesIn('containers', pattern);
  return (seed) => {
    const random = seededRandom(seed);
    const bytes = mutate(random.pick(files), random);
    const cut = random.int(0, bytes.length);
    return survives(async () => {
      const media = await openMedia(
        seed % 4 ? bytes : ReadableStream.from([bytes.subarray(0, cut), bytes.subarray(cut)]),
      );
      await readToEnd(media);
      if (media.seekable && seed % 4 === 1) await media.seek(random.int(0, 1.5e6)).then(() => readToEnd(media));
      media.close();
    });
  };
}

/** Only the text is parsed: a mutated address is never fetched. */
function playlistTarget() {
  return (seed) => {
    const random = seededRandom(seed);
    const text = mutate(Buffer.from(random.pick([PLAYLIST, MASTER_PLAYLIST])), random).toString();
    return survives(() => parsePlaylist(text, 'http://127.0.0.1/index.m3u8'));
  };
}

/** Each makes a function from a seed to whether that input played. */
export const TARGETS = {
  h264: (options) => parserTarget('h264', options),
  avs: (options) => parserTarget('avs', options),
  svac: (options) => parserTarget('svac', options),
  raw: () => containerTarget(/\.h264$/),
  ps: () => containerTarget(/\.(ps|mpg)$/),
  rtp: () => containerTarget(/\.rtp$/),
  ts: () => containerTarget(/\.(ts|m2ts)$/),
  flv: () => containerTarget(/\.flv$/),
  mp4: () => containerTarget(/\.(mp4|mov)$/),
  hls: playlistTarget,
};
