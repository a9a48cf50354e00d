// Plays the bundled clips as live cameras, at /live/CLIP.CONTAINER, over HTTP and WebSocket alike.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import type { Plugin } from 'vite';
import { WebSocketServer } from 'ws';
import { FRAME_TIME, Loop } from './loop.ts';
import { createMuxer, type Format } from './muxers.js';

const PREFIX = '/live/';
/** A client that is this far behind has stopped reading, and is dropped rather than buffered for. */
const MAX_BACKLOG_BYTES = 4 << 20;
/** After a longer pause, such as the machine's sleep, a camera carries on instead of sending all that it missed. */
const MAX_LATE_MS = 1000;

const CLIPS = [
  'h264-noon-360p.h264',
  'h264-dusk-360p.h264',
  'h264-night-360p.h264',
  'h264-evening-360p.h264',
  'h264-overcast-360p.h264',
  'h264-720p.h264',
  'avs-360p.avs',
  'west-360p.avs',
  'avs-1080i.avs',
  'svac-360p.svac',
  'svac-gate-360p.svac',
  'svac-720p.svac',
];

interface Container {
  type: string;
  overHttp: Format;
  overWebSocket: Format;
}

const CONTAINERS: Record<string, Container> = {
  ps: { type: 'video/mp2p', overHttp: 'ps', overWebSocket: 'ps' },
  // RTP needs its packets kept apart: by two-byte lengths in a stream of bytes, or one to a message.
  rtp: { type: 'application/octet-stream', overHttp: 'rtp', overWebSocket: 'rtp-messages' },
  ts: { type: 'video/mp2t', overHttp: 'ts', overWebSocket: 'ts' },
  flv: { type: 'video/x-flv', overHttp: 'flv', overWebSocket: 'flv' },
};

/** Every path that is served. Nothing in a request ever becomes part of a file's name. */
const ROUTES = new Map<string, { clip: string; container: Container }>();
for (const clip of CLIPS) {
  const [name, codec] = clip.split('.');
  for (const [extension, container] of Object.entries(CONTAINERS)) {
    if (extension !== 'flv' || codec === 'h264') ROUTES.set(`${PREFIX}${name}.${extension}`, { clip, container });
  }
}

const routeOf = (request: IncomingMessage) => ROUTES.get(request.url?.split('?')[0] ?? '');

interface Client {
  send(message: Uint8Array): void;
  /** Bytes that it has yet to take. */
  backlog(): number;
  drop(): void;
}

/** Sends frames at their own pace until the returned function is called. */
function broadcast(loop: Loop, format: Format, client: Client): () => void {
  const mux = createMuxer(format);
  const frameMs = FRAME_TIME / 1000;
  let due = performance.now();
  // All cameras run on one clock, so a main stream starts about where its substream is.
  let number = loop.keyFrameBefore(Math.floor(due / frameMs));
  let timer: NodeJS.Timeout | undefined;
  const tick = () => {
    if (client.backlog() > MAX_BACKLOG_BYTES) return client.drop();
    const now = performance.now();
    if (now - due > MAX_LATE_MS) due = now;
    for (; due <= now; due += frameMs) {
      for (const message of mux(loop.frame(number++))) client.send(message);
    }
    timer = setTimeout(tick, due - now);
  };
  tick();
  return () => clearTimeout(timer);
}

export function liveCameras(folder: string): Plugin {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 1024 });
  const loops = new Map<string, Promise<Loop>>();

  /** A clip is read when it is first asked for, so that the server starts at once. */
  function loopOf(clip: string): Promise<Loop> {
    const loop = loops.get(clip) ?? Loop.read(join(folder, clip));
    loops.set(clip, loop);
    loop.catch(() => loops.delete(clip));
    return loop;
  }

  async function serveHttp(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const route = routeOf(request);
    if (!route) {
      response.writeHead(404, { 'Content-Type': 'text/plain' });
      response.end(`No such camera. These exist:\n${[...ROUTES.keys()].join('\n')}\n`);
      return;
    }
    const loop = await loopOf(route.clip);
    if (response.destroyed) return;
    response.writeHead(200, { 'Content-Type': route.container.type, 'Cache-Control': 'no-store' });
    if (request.method === 'HEAD') {
      response.end();
      return;
    }
    const stop = broadcast(loop, route.container.overHttp, {
      send: (message) => response.write(message),
      backlog: () => response.writableLength,
      drop: () => response.destroy(),
    });
    response.on('close', stop);
  }

  async function serveWebSocket(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    socket.on('error', () => socket.destroy());
    const route = routeOf(request);
    if (!route) {
      socket.end('HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n');
      return;
    }
    const loop = await loopOf(route.clip);
    sockets.handleUpgrade(request, socket, head, (client) => {
      const drop = () => client.terminate();
      const stop = broadcast(loop, route.container.overWebSocket, {
        send: (message) => client.send(message),
        backlog: () => client.bufferedAmount,
        drop,
      });
      client.on('error', drop).on('close', stop);
    });
  }

  return {
    name: 'wavewall:live-cameras',
    configureServer({ middlewares, httpServer, config }) {
      middlewares.use((request, response, next) => {
        if (request.url?.startsWith(PREFIX)) serveHttp(request, response).catch(next);
        else next();
      });
      httpServer?.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
        // Any other is Vite's own.
        if (!request.url?.startsWith(PREFIX)) return;
        serveWebSocket(request, socket, head).catch((error) => {
          config.logger.error(String(error));
          socket.destroy();
        });
      });
    },
  };
}
