// Tells which of the synthetic scenes a part of a screenshot shows, by comparing it with the encoders' own input.
import { expect } from 'vitest';
import { sceneFrame } from '../support/scene.js';
import { photographWall, until } from './demo-page.js';

/** The scene and the codec of each of the wall's cameras. */
const WALL_SCENES = [0, 1, 2, 4, 3, 5, 7, 8, 6];
const WALL_CODECS = ['svac', 'h264', 'avs', 'h264', 'svac', 'h264', 'avs', 'h264', 'h264'];

/** The buildings stand still, and no caption or box covers them. */
const BAND = { top: 0.32, bottom: 0.56, columns: 12 };
/** In levels of 8-bit RGB. The two most alike scenes are 11.6 apart. */
const TOLERANCE = 5.5;

/** The mean colour of each column of the band. */
function fingerprint({ x, y, width, height }, colourAt) {
  return Array.from({ length: BAND.columns }, (_, column) => {
    const [left, right] = [column, column + 1].map((at) => Math.round(x + (width * at) / BAND.columns));
    const [top, bottom] = [BAND.top, BAND.bottom].map((at) => Math.round(y + height * at));
    const sum = [0, 0, 0];
    for (let row = top; row < bottom; row++) {
      for (let at = left; at < right; at++) for (const [i, value] of colourAt(at, row).entries()) sum[i] += value;
    }
    return sum.map((total) => total / ((right - left) * (bottom - top)));
  }).flat();
}

const SCENES = WALL_SCENES.map((_, scene) => {
  const [width, height] = [320, 180];
  const { y, u, v } = sceneFrame({ width, height, time: 0, scene });
  return fingerprint({ x: 0, y: 0, width, height }, (column, row) => {
    const luma = 1.1644 * (y[row * width + column] - 16);
    const [cb, cr] = [u, v].map((plane) => plane[(row >> 1) * (width / 2) + (column >> 1)] - 128);
    return [luma + 1.7927 * cr, luma - 0.2132 * cb - 0.5329 * cr, luma + 2.1124 * cb];
  });
});

/** The scene that is fitted into a box of the image, or -1. */
export function sceneIn(image, box) {
  const width = Math.min(box.width, (box.height * 16) / 9);
  const height = (width * 9) / 16;
  const picture = { x: box.x + (box.width - width) / 2, y: box.y + (box.height - height) / 2, width, height };
  const seen = fingerprint(picture, (x, y) => image.data.subarray(4 * (y * image.width + x)).subarray(0, 3));
  const distance = (scene) => scene.reduce((sum, value, i) => sum + Math.abs(value - seen[i]), 0) / scene.length;
  return SCENES.findIndex((scene) => distance(scene) < TOLERANCE);
}

/** The scene on each tile that is on show. */
export async function scenesOnWall(page) {
  const { boxes, image } = await photographWall(page);
  return boxes.filter(Boolean).map((box) => sceneIn(image, box));
}

/** A picture reaches the screen a little after the script has seen it. */
export const soon = (look) => expect.poll(look, { timeout: 60_000, interval: 200 });

export async function expectSampleWall(page) {
  await until(page, () => window.wall?.tiles.every((tile) => tile.stats.framesShown > 1));
  expect(await page.evaluate(() => wall.tiles.map((tile) => tile.stats.codec))).toEqual(WALL_CODECS);
  await soon(() => scenesOnWall(page)).toEqual(WALL_SCENES);
}
