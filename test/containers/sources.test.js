import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { openMedia } from '../../src/containers/open.ts';
import { join } from '../encoders/containers/bytes.js';
import { createMuxer, mux, muxHls, muxMessages } from '../encoders/containers/index.js';
import {
  clip,
  contents,
  drain,
  evenTimes,
  FRAME,
  framesOf,
  readAll,
  repeated,
  retimed,
  sendRange,
  serve,
  times,
} from './support.js';

const camera = await framesOf('camera.h264');
vi.stubGlobal('WebSocket', WebSocket);

async function serveSocket(onSocket) {
  const { server, url } = await serve();
  new WebSocketServer({ server }).on('connection', onSocket);
  return url.replace('http', 'ws');
}

test('a Blob, an ArrayBuffer and a view into a larger buffer', async () => {
  const bytes = clip('camera.ps');
  for (const source of [new Blob([bytes]), bytes.buffer, new DataView(join(1, 2, 3, bytes).buffer, 3)]) {
    expect(contents((await readAll(source)).video)).toEqual(contents(camera));
  }
});

describe('HTTP', () => {
  test.each(['mp4', 'ps'])('seeks in %s with ranges, sending the headers each time', async (format) => {
    const bytes = mux(format, repeated(camera, 1000, 9000));
    const tokens = [];
    const { url } = await serve((request, response) => {
      tokens.push(request.headers['x-token']);
      sendRange(request, response, bytes);
    });
    const media = await openMedia(url, { headers: { 'x-token': 'open' } });
    expect(media).toMatchObject({ seekable: true, live: false, duration: 1000 * FRAME });
    await media.seek(905 * FRAME);
    expect(times((await drain(media)).video)).toEqual(evenTimes(1000).slice(900));
    expect(new Set(tokens)).toEqual(new Set(['open']));
    expect(tokens.length).toBeLessThan(16);
  });

  test('a server with no ranges plays an MP4 file whose index is last', async () => {
    const { url } = await serve((_, response) => response.end(clip('ffmpeg.mp4')));
    const { video, media } = await readAll(url);
    expect(media).toMatchObject({ seekable: false, live: false });
    expect(video).toEqual(await framesOf('ffmpeg.mp4'));
  });

  test('a password in the address is sent as Basic, and kept out of errors', async () => {
    let authorization;
    const { url } = await serve((request, response) => {
      ({ authorization } = request.headers);
      response.writeHead(403).end();
    });
    const error = await openMedia(`${url.replace('//', '//admin:p%40ss@')}/a?token=hidden`).catch((each) => each);
    expect(error).toMatchObject({ code: 'source-failed', message: `${url}/a answered with HTTP status 403` });
    expect(authorization).toBe(`Basic ${btoa('admin:p@ss')}`);
  });

  test('a live response that drops gives its frames, then the failure', async () => {
    let socket;
    const { url } = await serve((request, response) => {
      ({ socket } = request);
      response.write(mux('flv', camera));
    });
    const media = await openMedia(url);
    expect(media).toMatchObject({ live: true, seekable: false, duration: undefined });
    expect(contents((await drain(media, 30)).video)).toEqual(contents(camera));
    socket.destroy();
    await expect(media.read()).rejects.toMatchObject({ code: 'source-failed' });
  });

  test('aborting ends a wait for the first key frame, and the connection', async () => {
    const controller = new AbortController();
    let closed;
    const { url } = await serve((_, response) => {
      closed = new Promise((resolve) => response.on('close', resolve));
      response.write(mux('ps', camera.slice(1, 9)), () => controller.abort(new Error('enough')));
    });
    await expect(openMedia(url, { signal: controller.signal })).rejects.toThrow('enough');
    await closed;
  });
});

describe('WebSocket', () => {
  test.each(['raw', 'ps', 'rtp', 'rtp-messages', 'ts', 'flv', 'fmp4'])('carries %s', async (format) => {
    const url = await serveSocket((socket) => {
      socket.send('{"status":"playing"}');
      for (const message of muxMessages(format, camera, { payloadBytes: 200 })) socket.send(message);
      socket.close(1000);
    });
    const { video, damage, media } = await readAll(url);
    expect(media.live).toBe(true);
    expect(contents(video)).toEqual(contents(camera));
    expect(damage).toEqual([]);
  });

  test.each([
    ['flv', 0],
    ['fmp4', 0],
    ['rtp-messages', 0],
    ['ps', 4],
    ['ts', 4],
  ])(
    '%s gives a frame without waiting for the next, after %d to learn from',
    async (format, lead) => {
      const write = createMuxer(format, { payloadBytes: 100 });
      let send;
      const url = await serveSocket((socket) => {
        send = (frame) => write(frame).map((message) => socket.send(message));
        camera.slice(0, lead + 1).forEach(send);
      });
      const media = await openMedia(url);
      onTestFinished(() => media.close());
      const { video } = await drain(media, lead + 1);
      for (const frame of camera.slice(lead + 1, 10)) {
        send(frame);
        video.push(await media.read());
      }
      expect(contents(video)).toEqual(contents(camera.slice(0, 10)));
    },
    20_000,
  );

  test('closing ends a read that waits', async () => {
    const media = await openMedia(await serveSocket((socket) => socket.send(mux('flv', camera))));
    await drain(media, 30);
    const waiting = media.read();
    media.close();
    expect(await waiting).toBeUndefined();
  });
});

describe('HLS', () => {
  const serveFiles = (files, seen = []) =>
    serve((request, response) => {
      const file = files.get(request.url.slice(1));
      seen.push(request.headers.authorization);
      if (file) sendRange(request, response, join(typeof file === 'function' ? file() : file));
      else response.writeHead(404).end();
    });

  test.each(['ts', 'fmp4'])('plays and seeks segments of %s, through a master playlist', async (format) => {
    const variant = (bandwidth, codecs, name) =>
      `#EXT-X-STREAM-INF:CODECS="${codecs}",BANDWIDTH=${bandwidth}\n${name}\n`;
    const master = [
      variant(1, 'avc1', 'small'),
      variant(5, 'mp4a.40.2,avc1', 'index.m3u8'),
      variant(9, 'av01', 'other'),
    ];
    const { url } = await serveFiles(muxHls(camera, { format }).set('master', ['#EXTM3U\n', master]));
    const media = await openMedia(`${url}/master`);
    expect(media).toMatchObject({ container: 'hls', live: false, seekable: true, duration: 30 * FRAME });
    const { video, damage } = await drain(media);
    expect(contents(video)).toEqual(contents(camera));
    expect(times(video)).toEqual(evenTimes(30));
    expect(damage).toEqual([]);
    await media.seek(15 * FRAME);
    expect((await drain(media)).video).toEqual(video.slice(10));
  });

  test('byte ranges, and a discontinuity', async () => {
    const bytes = mux('ts', camera);
    const segment = `#EXTINF:1.2,\n#EXT-X-BYTERANGE:${bytes.length}`;
    const playlist = `#EXTM3U\n${segment}@5\nall\n#EXT-X-DISCONTINUITY\n${segment}\nall\n#EXT-X-ENDLIST\n`;
    const { url } = await serveFiles(
      new Map([
        ['list', playlist],
        ['all', ['extra', bytes, bytes]],
      ]),
    );
    const { video, media } = await drain(await openMedia(`${url}/list`));
    expect(times(video)).toEqual(evenTimes(60));
    await media.seek(45 * FRAME);
    expect((await drain(media)).video).toEqual(video.slice(40));
  });

  test('a live playlist is joined near its end and followed, past a segment that is missing', async () => {
    const files = muxHls(retimed([...camera, ...camera]));
    files.delete('3.ts');
    let newest = 1;
    files.set('live', () => {
      newest = Math.min(newest + 1, 5);
      const segments = [2, 1, 0].map((age) => `#EXTINF:0.4,\n${newest - age}.ts\n`);
      const head = `#EXTM3U\n#EXT-X-TARGETDURATION:0.4\n#EXT-X-MEDIA-SEQUENCE:${newest - 2}\n`;
      return [head, segments, newest === 5 && '#EXT-X-ENDLIST'];
    });
    const { video, damage, media } = await readAll(`${(await serveFiles(files)).url}/live`);
    expect(media.live).toBe(true);
    expect(contents(video)).toEqual(contents([...camera.slice(10), ...camera.slice(10)]));
    expect(damage[0].message).toMatch(/segment was lost.*404/);
  });

  test("the caller's password goes only to the caller's own origin", async () => {
    const [here, there] = [[], []];
    const files = muxHls(camera);
    const other = await serveFiles(files, there);
    files.set('list', `#EXTM3U\n#EXTINF:0.4,\n0.ts\n#EXTINF:0.4,\n${other.url}/1.ts\n#EXT-X-ENDLIST`);
    const { url } = await serveFiles(files, here);
    expect((await readAll(`${url}/list`, { headers: { authorization: 'Bearer a' } })).video).toHaveLength(20);
    expect([here, there]).toEqual([['Bearer a', 'Bearer a'], [undefined]]);
  });

  test('encryption is refused by name', async () => {
    const { url } = await serveFiles(
      new Map([['list', '#EXTM3U\n#EXT-X-KEY:METHOD=AES-128,URI="k"\n#EXTINF:1,\n0.ts\n']]),
    );
    await expect(openMedia(`${url}/list`)).rejects.toMatchObject({ code: 'unsupported-feature' });
  });
});
