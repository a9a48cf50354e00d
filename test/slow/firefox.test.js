// The player in Firefox, which unlike the test Chromium decodes H.265, with the system's FFmpeg.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { packetsOf } from '../browser/player-cameras.js';
import { lumaDistance, PATIENCE, useRig } from '../browser/player-rig.js';
import { wallHelpers } from '../browser/wall-rig.js';
import { findFirefox, launchFirefox } from '../support/browser.js';
import { fixture, fixtureChecksums } from '../support/decode.js';

const [WIDTH, HEIGHT, FRAMES] = [320, 240, 40];
const FRAME_BYTES = WIDTH * HEIGHT * 1.5;
const WHOLE = { x: 0, y: 0, width: WIDTH, height: HEIGHT };

const ffmpeg = (options, input) =>
  execFileSync('ffmpeg', `-v error ${options} -`.split(' '), { input, maxBuffer: 2 ** 26 });

/** Each frame is brighter than the last, so that none passes for its neighbour. The pictures are FFmpeg's. */
function h265Clip(format, bFrames) {
  const scene = `-f lavfi -i testsrc2=size=${WIDTH}x${HEIGHT} -vf geq=lum=p(X\\,Y)/4+16+4*N:cb=128:cr=128`;
  const x265 = `log-level=none:keyint=10:open-gop=0:bframes=${bFrames}`;
  const bytes = ffmpeg(`${scene} -frames:v ${FRAMES} -pix_fmt yuv420p -c:v libx265 -x265-params ${x265} -f ${format}`);
  const samples = ffmpeg('-i - -vsync passthrough -f rawvideo', bytes);
  const frames = Array.from({ length: FRAMES }, (_, at) => ({ ...WHOLE, data: samples.subarray(at * FRAME_BYTES) }));
  return { bytes, frames };
}

if (!findFirefox()) test.skip('Firefox is not installed');
else {
  const rig = useRig({ launch: launchFirefox });

  /** Which of `frames` is on screen, or -1 for none of them. */
  const frameOnScreen = async (frames) => {
    const screenshot = await rig.screenshot();
    const distances = frames.map((frame) => lumaDistance(screenshot, WHOLE, frame));
    return Math.min(...distances) < 2 ? distances.indexOf(Math.min(...distances)) : -1;
  };

  test.each(['hevc', 'mpegts', 'mp4 -movflags frag_keyframe+delay_moov'])(
    'H.265 with B pictures in %s seeks to the exact frame',
    async (format) => {
      const { bytes, frames } = h265Clip(format, 2);
      await rig.run((src) => {
        globalThis.player = new Player(addCanvas(), { src, autoplay: false, status: false });
      }, rig.recorder.file(bytes).http);
      await rig.until(() => player.videoWidth > 0 || player.error);
      expect(await rig.run(() => player.error?.message ?? player.stats.engine)).toBe('webcodecs');
      for (const index of [17, 3, 39, 20]) {
        await rig.run((time) => player.seek(time), index / 25);
        await expect.poll(() => frameOnScreen(frames), PATIENCE).toBe(index);
      }
    },
  );

  test.each(['ps', 'flv'])('a live H.265 camera in %s plays on a wall', async (format) => {
    const { bytes, frames } = h265Clip('hevc', 0);
    const camera = rig.recorder.live(await packetsOf(bytes), { format });
    await rig.run((src) => {
      globalThis.wall = new Wall(addCanvas(), { gap: 0, labels: false, status: false });
      wall.add(src);
    }, camera.ws);
    await rig.until(() => wall.tiles[0].stats.framesShown > 12);
    expect(await rig.run(() => wall.tiles[0].stats.engine)).toBe('webcodecs');
    expect(await frameOnScreen(frames)).toBeGreaterThanOrEqual(0);
  });

  test('a wall of many cameras plays them over HTTP and WebSocket', async () => {
    const { http, ws } = rig.recorder.live(await packetsOf('h264/baseline.h264'), { format: 'ps' });
    await wallHelpers(rig).openWall({}, [[http], [ws], [ws], [ws], [ws]]);
    await rig.until(() => wall.tiles.every((tile) => tile.stats.framesShown > 3));
    for (const index of [0, 4]) {
      expect(fixtureChecksums('h264/baseline.h264')).toContain((await rig.shown(`wall.tiles[${index}]`)).md5);
    }
  });

  test.each(['h264/high.h264', 'avs/scene.avs', 'svac/scene.svac'])('%s is exact', async (name) => {
    await rig.run(
      (src) => {
        globalThis.player = new Player(addCanvas(), { src, autoplay: false });
      },
      rig.recorder.file(fixture(name)).http,
    );
    await rig.until(() => player.videoWidth > 0);
    await rig.run(() => player.step(3));
    expect((await rig.shown()).md5).toBe(fixtureChecksums(name)[3]);
  });
}
