import { expect, onTestFinished, test } from 'vitest';
import { openMedia } from '../../src/containers/open.ts';
import { WINDOW } from '../../src/player/receiver/protocol.ts';
import { Receiver } from '../../src/player/receiver/receiver.ts';
import { serveSources } from '../../src/player/receiver/serve.ts';
import {
  clip,
  drain,
  evenTimes,
  FIXTURES,
  FRAME,
  framesOf,
  readAll,
  repeated,
  sendRange,
  serve,
  times,
} from '../containers/support.js';
import { filled } from '../encoders/containers/bytes.js';
import { mux, muxHls } from '../encoders/containers/index.js';

const camera = await framesOf('camera.h264');
const longClip = (frames, padding = 1) => mux('ps', repeated(camera, frames, padding));

/** Both ends on this thread, with their messages copied as between threads. */
function startReceiver() {
  const workers = [];
  const receiver = new Receiver(async () => (listener) => {
    const worker = { listener, replies: [], alive: true };
    const handle = serveSources(openMedia, (message, transfer) => {
      const reply = structuredClone(message, { transfer });
      worker.replies.push(reply);
      if (worker.alive) listener.onMessage(reply);
    });
    workers.push(worker);
    return {
      post: (message) => setImmediate(handle, structuredClone(message)),
      setBusy() {},
      terminate: () => Object.assign(worker, { alive: false }),
    };
  });
  const lifetime = new AbortController();
  onTestFinished(() => lifetime.abort());
  return { workers, open: (url, options) => receiver.open(url, { signal: lifetime.signal, ...options }) };
}

const serveFile = async (bytes) => (await serve((request, response) => sendRange(request, response, bytes))).url;
const packetsSent = ({ replies }) => replies.flat().filter((item) => item?.kind);

test.each(FIXTURES)('%s gives the packets that it gives on the page', async (name) => {
  const expected = await readAll(clip(name));
  const { media, packets } = await drain(await startReceiver().open(await serveFile(clip(name))));
  expect(packets).toEqual(expected.packets);
  const { container, duration } = expected.media;
  expect(media).toMatchObject({ container, duration, seekable: true, live: false });
});

test('so does HLS', async () => {
  const files = muxHls(camera);
  const { url } = await serve((request, response) => response.end(files.get(request.url.slice(1))));
  const { packets } = await drain(await startReceiver().open(`${url}/index.m3u8`));
  expect(packets).toEqual((await readAll(`${url}/index.m3u8`)).packets);
});

test('a seek drops what was read ahead, before the end and after it', async () => {
  const media = await startReceiver().open(await serveFile(longClip(1000)));
  await drain(media, 3);
  await media.seek(905 * FRAME);
  expect(times((await drain(media)).video)).toEqual(evenTimes(1000).slice(900));
  await media.seek(0);
  expect(times((await drain(media)).video)).toEqual(evenTimes(1000));
});

test.each([
  ['small', 2000, 1],
  ['large', 40, 500_000],
])('%s packets are read only a window ahead of their use', async (_, frames, padding) => {
  const { open, workers } = startReceiver();
  const media = await open(await serveFile(longClip(frames, padding)));
  // By the time that another source has been read whole, this one would have been too.
  await drain(await open(await serveFile(longClip(frames, padding))));
  const ahead = packetsSent(workers[0]).length - frames;
  expect(ahead).toBeLessThanOrEqual(Math.min(256, Math.ceil(WINDOW / padding)));
  expect((await drain(media)).video).toHaveLength(frames);
});

test('a refusal keeps its code, and a dropped link gives its packets first', async () => {
  const { open } = startReceiver();
  await expect(open(await serveFile(filled(5000, 7)))).rejects.toMatchObject({
    name: 'WavewallError',
    code: 'unrecognised-format',
  });
  await expect(open('http://127.0.0.1/', { headers: { 'a b': '' } })).rejects.toMatchObject({
    code: 'invalid-argument',
  });
  let drop;
  const { url } = await serve((_, response) => {
    response.write(mux('flv', camera));
    drop = () => response.destroy();
  });
  const media = await open(url);
  drop();
  expect((await drain(media, camera.length)).video).toHaveLength(camera.length);
  await expect(media.read()).rejects.toMatchObject({ code: 'source-failed' });
});

test('aborting closes the connection, even before it has given a picture', async () => {
  let closed = false;
  const abort = new AbortController();
  const { url } = await serve((_, response) => {
    response.on('close', () => (closed = true));
    abort.abort('enough');
  });
  await expect(startReceiver().open(url, { signal: abort.signal })).rejects.toBe('enough');
  await expect.poll(() => closed).toBe(true);
});

test('a worker that never started is an error; one that dies later is a dropped link, and is replaced', async () => {
  const { open, workers } = startReceiver();
  const url = await serveFile(longClip(1000));
  const refused = open(url).catch((error) => error);
  while (workers.length === 0) await undefined;
  workers[0].listener.onDeath('forbidden');
  expect(await refused).toMatchObject({ code: 'worker-failed', message: expect.stringContaining('forbidden') });
  const media = await open(url);
  workers[1].listener.onDeath('killed');
  await expect(drain(media)).rejects.toMatchObject({ code: 'source-failed' });
  await expect(media.seek(0)).rejects.toMatchObject({ code: 'source-failed' });
  expect((await drain(await open(url))).video).toHaveLength(1000);
});
