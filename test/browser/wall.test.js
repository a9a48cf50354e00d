import { describe, expect, test } from 'vitest';
import { mux } from '../encoders/containers/index.js';
import { packetsOf } from './player-cameras.js';
import { PATIENCE, useRig } from './player-rig.js';
import { CAMERA, TWINS, wallHelpers } from './wall-rig.js';

const rig = useRig();
const { openWall, allShowPictures } = wallHelpers(rig);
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
