import { describe, expect, test } from 'vitest';
import { mux } from '../encoders/containers/index.js';
import { screenshotPixels } from '../support/browser.js';
import { decodeAll, fixture, fixtureChecksums, md5 } from '../support/decode.js';
import { seededRandom } from '../support/random.js';
import { packetsOf } from './player-cameras.js';
import { lumaDistance, PATIENCE, useRig } from './player-rig.js';

const rig = useRig();
const SCENES = ['h264/baseline.h264', 'avs/scene.avs', 'svac/scene.svac'];
/** For tests that do not depend on the engine: a software adapter costs far more. */
const TWINS = { engine: 'cpu' };
const CAMERA = 'containers/camera.h264';

/** `cameras` are `[src, options]`. They become `tiles` in the page. */
function openWall(options, cameras, size = [320, 240]) {
  const open = (options, cameras, size) => {
    globalThis.wall = new Wall(addCanvas(...size), options);
    globalThis.tiles = cameras.map((camera) => wall.add(...camera));
  };
  return rig.run(open, options, cameras, size);
}

const allShowPictures = () => rig.until(() => wall.tiles.every((tile) => tile.stats.framesShown > 0));
const order = () => rig.run(() => wall.tiles.map((tile) => tile.label).join(''));

async function middleOf(index) {
  const { x, y, width, height } = await rig.run((index) => wall.rectOf(tiles[index]), index);
  return [x + width / 2, y + height / 2];
}

async function labelled(letters, options) {
  const { http } = rig.recorder.file(mux('ps', (await packetsOf(CAMERA)).slice(0, 1)));
  await openWall(
    { ...TWINS, ...options },
    [...letters].map((label) => [http, { label }]),
  );
  await rig.until(() => tiles[0].state === 'ended');
}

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

describe('the viewer', () => {
  test('swaps tiles by dragging, and enlarges one by double-clicking', async () => {
    await labelled('abc', { layout: '2x2' });
    const { mouse } = rig.page;
    const drag = async (from, to) => {
      await mouse.move(...from);
      await mouse.down();
      await mouse.move(...to, { steps: 3 });
      await mouse.up();
    };
    await drag(await middleOf(0), await middleOf(2));
    expect(await order()).toBe('cba');
    await drag(await middleOf(1), [240, 180]);
    expect(await rig.run(() => wall.positionOf(tiles[1]))).toBe(3);
    await mouse.click(...(await middleOf(0)), { count: 2 });
    expect(await rig.run(() => [wall.enlarged.label, wall.rectOf(tiles[0]).width])).toEqual(['a', 320]);
    await mouse.wheel({ deltaY: -400 });
    await rig.until(() => tiles[0].zoom > 1);
    await mouse.click(10, 10, { count: 2 });
    expect(await rig.run(() => [wall.enlarged === undefined, tiles[0].zoom])).toEqual([true, 1]);
  });

  test('does the same from the keyboard, and a screen reader is told of each tile as text', async () => {
    await labelled(['a', 'b', '<img src=x onerror="fail()">', 'd', 'e'], { layout: '2x2' });
    const press = async (...keys) => {
      for (const key of keys) await rig.page.keyboard.press(key);
    };
    await rig.page.focus('canvas');
    await press('ArrowRight', 'ArrowDown');
    const active = () =>
      document.getElementById(document.activeElement.getAttribute('aria-activedescendant'))?.textContent;
    await expect.poll(() => rig.run(active), PATIENCE).toMatch(/^<img src=x onerror="fail\(\)">/);
    expect(await rig.page.$('img')).toBeNull();
    await press('ArrowRight');
    await rig.page.keyboard.down('Shift');
    await press('ArrowUp');
    await rig.page.keyboard.up('Shift');
    expect(await order()).toMatch(/^ad<.*>be$/);
    await press('Enter');
    expect(await rig.run(() => wall.enlarged.label)).toBe('d');
    await press('Escape', 'PageDown');
    expect(await rig.run(() => [wall.page, wall.rectOf(tiles[4]).x, wall.rectOf(tiles[0]) ?? 'gone'])).toEqual([
      1,
      0,
      'gone',
    ]);
  });
});

test('a small tile shows the substream, an enlarged one the main stream, and the rest are not decoded', async () => {
  const main = rig.recorder.live(await packetsOf('containers/main-stream.h264'));
  const [sub, other] = [0, 1].map(async () => rig.recorder.live(await packetsOf(CAMERA)));
  await openWall({ ...TWINS, layout: '2x1' }, [[main.ws, { substream: (await sub).ws }], [(await other).ws]]);
  await allShowPictures();
  const { width } = await rig.run(() => tiles[0].stats);
  expect([main.requests.length, await rig.run(() => tiles[0].stream)]).toEqual([0, 'substream']);
  await rig.run(() => void Object.assign(wall, { enlarged: tiles[0] }));
  await rig.until((width) => tiles[0].stream === 'main' && tiles[0].stats.width > width, width);
  const dropped = (count) => tiles[1].stats.framesDropped > count + 10;
  await rig.until(dropped, await rig.run(() => tiles[1].stats.framesDropped));
  const before = await rig.run(() => tiles[1].stats);
  await rig.until(dropped, before.framesDropped);
  expect(await rig.run(() => tiles[1].stats)).toMatchObject({ shedding: 'hidden', framesShown: before.framesShown });
  await rig.run(() => void Object.assign(wall, { enlarged: undefined }));
  await rig.until((shown) => tiles[0].stream === 'substream' && tiles[1].stats.framesShown > shown, before.framesShown);
  await expect.poll(() => main.viewers.size, PATIENCE).toBe(0);
});

test('under overload the least important tile falls to key frames first, says so, and is restored', async () => {
  const { ws } = rig.recorder.live(await packetsOf(CAMERA));
  await openWall(
    TWINS,
    [1, 0].map((priority) => [ws, { priority }]),
  );
  await allShowPictures();
  await rig.run(() => {
    globalThis.thinned = new Set();
    const note = () => tiles.map((tile, index) => tile.stats.shedding === 'key-frames-only' && thinned.add(index));
    globalThis.stopNoting = engine.onTick(note);
    globalThis.workerDelay = 200;
  });
  await rig.until(
    () => wall.stats.overloaded && document.querySelector('canvas').textContent.includes('Key frames only'),
  );
  expect(await rig.run(() => stopNoting() ?? [...thinned][0])).toBe(1);
  await rig.until(() => tiles.every(({ stats }) => stats.latency < 1 && stats.buffered < 1));
  await rig.run(() => delete globalThis.workerDelay);
  await rig.until(() => tiles.every(({ stats }) => stats.shedding === 'none'));
});

test('a wall holds 64 cameras, and refuses a 65th and a layout that does not exist', async () => {
  await labelled('x'.repeat(64), {});
  await allShowPictures();
  const codes = await rig.run(() =>
    [() => wall.add('/more'), () => Object.assign(wall, { layout: '9x9' })].map((attempt) => {
      try {
        return attempt();
      } catch (error) {
        return error.code;
      }
    }),
  );
  expect(codes).toEqual(['limit-exceeded', 'invalid-argument']);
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

test('with no WebGPU the wall plays on the twins, and closing it frees its workers and connections', async () => {
  const page = await rig.newPage((page) => page.evaluateOnNewDocument('delete Navigator.prototype.gpu'));
  const camera = rig.recorder.live(await packetsOf(CAMERA));
  await page.evaluate((src) => {
    globalThis.wall = new Wall(addCanvas());
    return new Promise((resolve) => wall.add(src).addEventListener('frame', () => resolve()));
  }, camera.http);
  expect(await page.evaluate(() => [wall.stats.engine, workers.size])).toEqual(['cpu', 1]);
  await page.evaluate(() => wall.close());
  expect(await page.evaluate(() => [workers.size, document.querySelector('canvas').children.length])).toEqual([0, 0]);
  await expect.poll(() => camera.viewers.size, PATIENCE).toBe(0);
  await page.close();
});
