// Reading and comparing packets.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { openMedia } from '../../src/containers/open.ts';
import { filled, join, splitUnits } from '../encoders/containers/bytes.js';

const FOLDER = new URL('../../fixtures/containers/', import.meta.url);

export const FRAME = 40_000;
export const FIXTURES = readdirSync(FOLDER).filter((name) => name.includes('.') && !name.endsWith('.md5'));
export const clip = (name) => new Uint8Array(readFileSync(new URL(name, FOLDER)));
export const hash = (bytes) => createHash('md5').update(bytes).digest('hex');

export async function drain(media, limit = Number.POSITIVE_INFINITY) {
  const read = { media, packets: [], video: [], audio: [], damage: [] };
  while (read.video.length < limit) {
    const packet = await media.read();
    if (!packet) break;
    read.packets.push(packet);
    read[packet.kind].push(packet);
  }
  return read;
}

export async function readAll(source, options) {
  const read = await drain(await openMedia(source, options));
  read.media.close();
  return read;
}

export const framesOf = async (name) => (await readAll(clip(name))).video;

/** The units that matter to a decoder, for each frame: delimiters and repeats are left out. */
export const contents = (frames) =>
  frames.map(({ data }) => [...new Set(splitUnits(data).flatMap((unit) => (unit[0] === 9 ? [] : hash(unit))))].join());

export const times = (packets) => packets.map((packet) => packet.timestamp ?? packet.decodeTime);
export const evenTimes = (count) => Array.from({ length: count }, (_, i) => i * FRAME);
export const retimed = (frames, timeOf = (i) => i * FRAME) =>
  frames.map((frame, i) => ({ ...frame, decodeTime: timeOf(i), timestamp: timeOf(i) }));

/** The first ten of `frames` over and over, each with `padding` bytes of filler. */
export function repeated(frames, count, padding) {
  const group = frames
    .slice(0, 10)
    .map((frame) => ({ ...frame, data: join(frame.data, 0, 0, 1, 12, filled(padding, 0xff)) }));
  return retimed(Array.from({ length: count }, (_, i) => group[i % 10]));
}

export function streamOf(chunks) {
  const rest = chunks.values();
  return new ReadableStream({
    pull(controller) {
      const { done, value } = rest.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}

/** A loopback server for the length of one test. */
export async function serve(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

export function sendRange(request, response, bytes) {
  const [, first, last] = request.headers.range?.match(/(\d+)-(\d*)/) ?? [];
  if (first === undefined) return response.end(bytes);
  const body = bytes.subarray(Number(first), last ? Number(last) + 1 : undefined);
  const range = `bytes ${first}-${Number(first) + body.length - 1}/${bytes.length}`;
  return response.writeHead(206, { 'content-range': range, 'content-length': body.length }).end(body);
}
