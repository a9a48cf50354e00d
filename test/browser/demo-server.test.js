// The dev server's live cameras.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { Loop } from '../../demo/server/loop.ts';
import { openMedia } from '../../src/containers/open.ts';
import { startDemo } from './demo-page.js';

let demo;

beforeAll(async () => {
  demo = await startDemo();
});

afterAll(() => demo?.close());

test('it listens on loopback alone', () => {
  expect(new URL(demo.url).hostname).toBe('127.0.0.1');
});

test('a turn of the loop holds every frame of the clip', async () => {
  const path = new URL('../../demo/clips/avs-360p.avs', import.meta.url);
  const loop = await Loop.read(path);
  const turn = Buffer.concat(Array.from({ length: 200 }, (_, index) => loop.frame(200 + index).data));
  expect(readFileSync(path).indexOf(turn)).toBe(0);
});

test.each([
  ['svac-360p.ps', 'mpeg-ps', 'svac'],
  ['svac-720p.rtp', 'rtp', 'svac'],
  ['avs-1080i.ts', 'mpeg-ts', 'avs'],
  ['h264-720p.flv', 'flv', 'h264'],
])('%s is live, and starts at a key frame', async (stream, container, codec) => {
  const media = await openMedia(`${demo.url}/live/${stream}`);
  const packets = [await media.read(), await media.read()];
  media.close();
  expect(media).toMatchObject({ container, live: true });
  expect(packets).toMatchObject([
    { codec, key: true },
    { codec, key: false },
  ]);
});

test('the first message of a WebSocket is an RTP packet that starts a key frame', async () => {
  const socket = new WebSocket(`${demo.url.replace('http', 'ws')}/live/h264-720p.rtp`);
  const [message] = await once(socket, 'message');
  socket.terminate();
  expect(message[0]).toBe(0x80);
  expect(message.readUInt32BE(12)).toBe(0x1ba);
  expect(message.includes(Buffer.from([0, 0, 1, 0x65]))).toBe(true);
});

test.each(['/live/other.ps', '/live/avs-360p.flv', '/live/../../package.json', '/live/constructor'])(
  '%s is not served',
  async (path) => {
    const [response] = await once(get(demo.url, { path }), 'response');
    response.destroy();
    expect(response.statusCode).toBe(404);
    const [error] = await once(
      new WebSocket(`${demo.url.replace('http', 'ws')}/live/${encodeURIComponent(path)}`),
      'error',
    );
    expect(error.message).toContain('404');
  },
);
