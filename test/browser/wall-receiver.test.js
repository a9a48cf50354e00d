import { expect, test } from 'vitest';
import { fixtureChecksums } from '../support/decode.js';
import { packetsOf } from './player-cameras.js';
import { PATIENCE, useRig } from './player-rig.js';
import { CAMERA, TWINS, wallHelpers } from './wall-rig.js';

const rig = useRig({ engine: 'cpu' });
const { openWall, allShowPictures } = wallHelpers(rig);
const KINDS = [
  ['ps', 'http'],
  ['flv', 'http'],
  ['raw', 'ws'],
  ['rtp-messages', 'ws'],
  ['ts', 'ws'],
  ['fmp4', 'ws'],
];

/** Counts in `pageRequests` the connections that the page's own thread makes. */
async function openCameras(count, options) {
  const packets = await packetsOf(CAMERA);
  const cameras = KINDS.slice(0, count).map(([format]) => rig.recorder.live(packets, { format }));
  await rig.run(() => {
    const count =
      (call) =>
      (target, ...rest) => {
        globalThis.pageRequests++;
        return call(target, ...rest);
      };
    if (globalThis.pageRequests === undefined) {
      globalThis.fetch = new Proxy(fetch, { apply: count(Reflect.apply) });
      globalThis.WebSocket = new Proxy(WebSocket, { construct: count(Reflect.construct) });
    }
    globalThis.pageRequests = 0;
  });
  await openWall(
    { ...TWINS, ...options },
    cameras.map((camera, index) => [camera[KINDS[index][1]]]),
  );
  await allShowPictures();
  return cameras;
}

test('a wall of many cameras reads them in a worker, as the page would, and closes them all', async () => {
  const cameras = await openCameras(6, { headers: { 'x-token': 'open' } });
  expect(await rig.run(() => pageRequests)).toBe(0);
  for (const index of cameras.keys())
    expect(fixtureChecksums(CAMERA)).toContain((await rig.shown(`tiles[${index}]`)).md5);
  expect(cameras[0].requests).toMatchObject([
    { 'x-token': 'open', origin: rig.server.url, referer: `${rig.server.url}/` },
  ]);
  await rig.run(() => void wall.add('../../fixtures/containers/ffmpeg.mp4', { loop: true }));
  await rig.until(() => wall.tiles[6].stats.framesShown > 60);
  const before = await rig.run(() => workers.size);
  await rig.run(() => wall.remove(tiles[2]));
  await expect.poll(() => cameras.map(({ viewers }) => viewers.size), PATIENCE).toEqual([1, 1, 0, 1, 1, 1]);
  await rig.run(() => wall.close());
  expect(await rig.run(() => workers.size)).toBe(before - 1);
  await expect.poll(() => cameras.some(({ viewers }) => viewers.size > 0), PATIENCE).toBe(false);
});

test.each([
  [4, {}],
  [5, { workers: 0 }],
])('%i cameras with the options %o are read on the page', async (count, options) => {
  await openCameras(count, options);
  expect(await rig.run(() => pageRequests)).toBe(count);
});

test('when that worker is killed, the cameras are called again through another', async () => {
  await rig.run(() => {
    globalThis.older = new Set(workers);
  });
  await openCameras(5);
  // It starts first, as there is nothing to parse until it has read something.
  await rig.run(() => [...workers].find((worker) => !older.has(worker)).terminate());
  await rig.until(() => tiles.every(({ stats, state }) => stats.reconnects > 0 && state === 'playing'));
  expect(await rig.run(() => pageRequests)).toBe(0);
});
