// A recorder on loopback for the player's tests: live cameras over HTTP and WebSocket, and files with ranges.
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { openMedia } from '../../src/containers/open.ts';
import { createMuxer } from '../encoders/containers/index.js';
import { fixture } from '../support/decode.js';

const CORS = {
  'access-control-allow-origin': '*',
  'access-control-allow-headers': '*',
  'access-control-expose-headers': '*',
};

/** `source` is bytes, or the name of a fixture. */
export async function packetsOf(source) {
  const media = await openMedia(typeof source === 'string' ? fixture(source) : source);
  const packets = [];
  for (let packet = await media.read(); packet; packet = await media.read()) packets.push(packet);
  return packets;
}

/** Sends a clip's packets in a loop, at `frameRate`, to each viewer from the clip's start. */
class LiveCamera {
  viewers = new Set();
  /** Every request, refused ones included. */
  requests = [];
  down = false;
  /** Packets from this number on pile up as behind a stalled link, and come at once when it is raised. */
  limit;
  /** Changes each packet before it is sent. */
  edit = (packet) => packet;

  constructor(packets, { format = 'flv', frameRate = 10, limit = Infinity }) {
    Object.assign(this, { packets, format, frameRate, limit });
  }

  admit({ send, close }) {
    const write = createMuxer(this.format);
    const { packets, frameRate } = this;
    const start = performance.now();
    const viewer = { sent: 0, close };
    const timer = setInterval(() => {
      const due = ((performance.now() - start) * frameRate) / 1000;
      for (; viewer.sent <= due && viewer.sent < this.limit; viewer.sent++) {
        const packet = packets[viewer.sent % packets.length];
        const decodeTime = Math.round((viewer.sent * 1e6) / frameRate);
        for (const message of write(this.edit({ ...packet, decodeTime, timestamp: decodeTime }))) send(message);
      }
    }, 250 / frameRate);
    this.viewers.add(viewer);
    return () => {
      clearInterval(timer);
      this.viewers.delete(viewer);
    };
  }

  drop() {
    this.down = true;
    for (const viewer of this.viewers) viewer.close();
  }
}

function sendFile(file, request, response) {
  const [, from, to] = (file.ranges && /bytes=(\d+)-(\d*)/.exec(request.headers.range ?? '')) || [];
  const { length } = file.bytes;
  const [start, end] = [Number(from ?? 0), Math.min(to ? Number(to) + 1 : length, length)];
  const range = from && { 'content-range': `bytes ${start}-${end - 1}/${length}`, 'accept-ranges': 'bytes' };
  response.writeHead(from ? 206 : 200, {
    ...CORS,
    ...range,
    'content-length': end - start,
    'cache-control': 'no-store',
  });
  response.end(file.bytes.subarray(start, end));
}

export async function startRecorder() {
  const routes = new Map();
  const server = createServer((request, response) => {
    const route = routes.get(request.url);
    if (request.method === 'OPTIONS') return response.writeHead(204, CORS).end();
    route?.requests.push(request.headers);
    if (!route || route.down) return response.writeHead(route ? 503 : 404, CORS).end();
    if (route.bytes) return sendFile(route, request, response);
    response.writeHead(200, { ...CORS, 'cache-control': 'no-store', 'content-type': 'application/octet-stream' });
    response.on('close', route.admit({ send: (bytes) => response.write(bytes), close: () => response.destroy() }));
  });
  const sockets = new WebSocketServer({ noServer: true });
  server.on('upgrade', (request, socket, head) => {
    const route = routes.get(request.url);
    route?.requests.push(request.headers);
    if (!route || route.down) return socket.destroy();
    sockets.handleUpgrade(request, socket, head, (client) => {
      client.on('close', route.admit({ send: (bytes) => client.send(bytes), close: () => client.terminate() }));
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const add = (route) => {
    const path = `/${routes.size}`;
    const address = `//127.0.0.1:${server.address().port}${path}`;
    routes.set(path, route);
    return Object.assign(route, { http: `http:${address}`, ws: `ws:${address}` });
  };
  return {
    live: (packets, options = {}) => add(new LiveCamera(packets, options)),
    file: (bytes, { ranges = true } = {}) => add({ bytes, ranges, requests: [] }),
    close() {
      for (const client of sockets.clients) client.terminate();
      server.closeAllConnections();
      server.close();
    },
  };
}
