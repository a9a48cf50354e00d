import { describe, expect, test } from 'vitest';
import { packetsOf } from '../browser/player-cameras.js';
import { lumaDistance, PATIENCE, useRig } from '../browser/player-rig.js';
import { CAMERA, TWINS, wallHelpers } from '../browser/wall-rig.js';
import { mux } from '../encoders/containers/index.js';
import { screenshotPixels } from '../support/browser.js';
import { decodeAll, fixture, fixtureChecksums, md5 } from '../support/decode.js';
import { seededRandom } from '../support/random.js';

const rig = useRig();
const { openWall, allShowPictures } = wallHelpers(rig);
const SCENES = ['h264/baseline.h264', 'avs/scene.avs', 'svac/scene.svac'];

test('a 3×3 wall of the three codecs has the right picture on each tile', async () => {
  // Each tile plays a different piece of its codec's clip, and rests on the last frame.
  const cuts = [
    [0, 1],
    [25, 26],
    [0, 5],
  ];
  const pictures = [];
  const cameras = [];
  for (const name of SCENES) {
    const packets = await packetsOf(name);
    for (const [from, to] of cuts) {
      const start = packets.findIndex((packet, index) => packet.key && index >= from - 2);
      const bytes = mux('raw', packets.slice(start, start + to - from));
      const picture = (await decodeAll(bytes)).frames.at(-1);
      expect(fixtureChecksums(name)).toContain(picture.md5);
      pictures.push(picture);
      cameras.push([rig.recorder.file(bytes).http]);
    }
  }
  await openWall(
    { layout: '3x3', gap: 0, labels: false, status: false, osd: false, analytics: false },
    cameras,
    [480, 360],
  );
  await rig.until(() => tiles.every((tile) => tile.state === 'ended'));
  const rects = await rig.run(() => tiles.map((tile) => wall.rectOf(tile)));
  expect(rects[5]).toEqual({ x: 320, y: 120, width: 160, height: 120 });
  const nearest = async () => {
    const screenshot = await rig.screenshot();
    return rects.map((rect) => {
      const distances = pictures.map((picture) => lumaDistance(screenshot, rect, picture));
      return Math.min(...distances) < 2 ? distances.indexOf(Math.min(...distances)) : 'none';
    });
  };
  await expect.poll(nearest, PATIENCE).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
  for (const [index, picture] of pictures.entries()) expect((await rig.shown(`tiles[${index}]`)).md5).toBe(picture.md5);
  expect(await rig.run(() => tiles.map((tile) => tile.stats.codec).join())).toMatch(/^(h264,){3}(avs,){3}(svac,?){3}$/);
});

test('a player on the GPU seeks to the exact frame, and gets it back after the device is lost', async () => {
  const clip = 'containers/ffmpeg.mp4';
  await rig.run(
    (src) => {
      globalThis.player = new Player(addCanvas(64, 48), { src, autoplay: false });
    },
    rig.recorder.file(fixture(clip)).http,
  );
  for (const index of [17, 3, 29]) {
    await rig.run((time) => player.seek(time), index / 25);
    expect((await rig.shown()).md5).toBe(fixtureChecksums(clip)[index]);
  }
  const shown = await rig.run(() => {
    devices.at(-1).destroy();
    return player.stats.framesShown;
  });
  await rig.until((shown) => player.stats.framesShown > shown, shown);
  expect([(await rig.shown()).md5, await rig.run(() => player.stats.engine)]).toEqual([
    fixtureChecksums(clip)[29],
    'gpu',
  ]);
});

describe('faults in the middle of a wall', () => {
  const NAMES = [CAMERA, 'h264/slices.h264', CAMERA];
  const FRAME_RATE = 5;

  async function liveWall(options = {}) {
    const cameras = [];
    for (const name of NAMES) cameras.push(rig.recorder.live(await packetsOf(name), { frameRate: FRAME_RATE }));
    await openWall(
      options,
      cameras.map(({ ws }) => [ws]),
    );
    await allShowPictures();
    await rig.run(() => {
      globalThis.states = tiles.map(() => []);
      wall.addEventListener('statechange', ({ detail }) => states[tiles.indexOf(detail)].push(detail.state));
    });
    return cameras;
  }

  /** Waits for a new picture on a tile, and holds it to its checksum. */
  async function expectExact(index) {
    const shown = await rig.run((index) => tiles[index].stats.framesShown, index);
    await rig.until(
      (index, shown) => tiles[index].stats.framesShown > shown && tiles[index].state === 'playing',
      index,
      shown,
    );
    const picture = await rig.shown(`tiles[${index}]`);
    expect(picture.damaged).toBe(false);
    expect(fixtureChecksums(NAMES[index])).toContain(picture.md5);
  }

  async function expectAllExact() {
    for (const index of NAMES.keys()) await expectExact(index);
    expect(await rig.run(() => tiles.map((tile) => tile.stats.reconnects))).toEqual([0, 0, 0]);
  }

  test('rubbish hurts only its own tile, which says so and recovers', async () => {
    const cameras = await liveWall();
    const random = seededRandom(8);
    const spoil = (byte, at, { length }) => (at > 10 && at > length / 2 ? random.int(4, 255) : byte);
    cameras[1].edit = (packet) => ({ ...packet, data: packet.data.map(spoil) });
    await rig.until(() => document.querySelector('canvas').children[1].textContent.includes('Damaged'));
    await rig.until(() => tiles[1].stats.framesDamaged > 0);
    for (const index of [0, 2, 0, 2]) await expectExact(index);
    cameras[1].edit = (packet) => packet;
    await rig.until(() => !tiles[1].stats.damaged);
    await expectAllExact();
    expect(await rig.run(() => tiles[0].stats.framesDamaged + tiles[2].stats.framesDamaged)).toBe(0);
  });

  test('a worker that dies is replaced, and the tiles of other workers do not notice', async () => {
    await liveWall(TWINS);
    const hurt = () => rig.run(() => states.filter((list) => list.includes('recovering')).length);
    await rig.run(() => lastWorker.terminate());
    await expect.poll(hurt, PATIENCE).toBeGreaterThan(0);
    await expectAllExact();
    expect(await hurt()).toBeLessThan(3);
  });

  test('a lost device is replaced, and one that keeps failing gives way to the twins', async () => {
    await liveWall({ gap: 0, labels: false, status: false, layout: '2x2' });
    const expectMotionOnScreen = async () => {
      const seen = new Set();
      const look = async () => seen.add(md5((await screenshotPixels(await rig.page.$('canvas'))).data)).size;
      await expect.poll(look, PATIENCE).toBeGreaterThan(3);
    };
    await rig.run(() => devices.at(-1).destroy());
    await rig.until(() => states.every((list) => list.includes('recovering')));
    await expectAllExact();
    await expectMotionOnScreen();
    expect(await rig.run(() => wall.stats)).toMatchObject({ engine: 'gpu', fellBack: false });
    await rig.until(() => {
      devices.at(-1).destroy();
      return wall.stats.fellBack;
    });
    await expectAllExact();
    await expectMotionOnScreen();
    expect(await rig.run(() => [wall.stats.engine, document.querySelector('canvas').textContent])).toEqual([
      'cpu',
      expect.stringContaining('GPU lost: on CPU'),
    ]);
  });
});
