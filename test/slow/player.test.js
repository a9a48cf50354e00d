// The player against what `npm test` cannot count on: FFmpeg itself as a live server, and a real camera's stream.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { PATIENCE, useRig } from '../browser/player-rig.js';
import { fixtureChecksums, fixturePath, sharedStream } from '../support/decode.js';

const rig = useRig();
const hasFfmpeg = spawnSync('ffmpeg', ['-version']).status === 0;
const CEILING = sharedStream('svac/ceiling.svac');

async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

test.runIf(hasFfmpeg).each(['flv', 'mpegts', 'mp4 -movflags empty_moov+frag_every_frame'])(
  'plays %s served live by FFmpeg, and again when FFmpeg is restarted',
  async (format) => {
    const clip = 'containers/ffmpeg.mp4';
    const src = `http://127.0.0.1:${await freePort()}/live`;
    const serve = () => {
      const input = ['-v', 'quiet', '-re', '-stream_loop', '-1', '-i', fixturePath(clip), '-an', '-c', 'copy'];
      const output = [
        '-listen',
        '1',
        '-headers',
        'Access-Control-Allow-Origin: *\r\n',
        '-f',
        ...format.split(' '),
        src,
      ];
      const ffmpeg = spawn('ffmpeg', [...input, '-flush_packets', '1', ...output], { stdio: 'ignore' });
      onTestFinished(() => ffmpeg.kill('SIGKILL'));
      return ffmpeg;
    };
    const expectExactPictures = async () => {
      for (let picture = 0; picture < 5; picture++) {
        await rig.until((shown) => player.stats.framesShown > shown + 1, await rig.run(() => player.stats.framesShown));
        expect(fixtureChecksums(clip)).toContain((await rig.shown()).md5);
      }
    };
    const ffmpeg = serve();
    await rig.run((src) => {
      globalThis.player = new Player(addCanvas(), { src, reconnect: true });
    }, src);
    await expectExactPictures();
    expect(await rig.run(() => player.live)).toBe(true);
    ffmpeg.kill('SIGKILL');
    await rig.until(() => player.state === 'reconnecting');
    serve();
    await rig.until(() => player.state === 'playing');
    await expectExactPictures();
  },
);

test.runIf(existsSync(CEILING))("a real camera's OSD is drawn where it placed it", async () => {
  await rig.page.setViewport({ width: 1280, height: 256 });
  await rig.run(
    (src) => {
      globalThis.player = new Player(addCanvas(1280, 256), {
        src,
        engine: 'cpu',
        autoplay: false,
        osd: false,
        status: false,
      });
    },
    rig.recorder.file(readFileSync(CEILING)).http,
  );
  await rig.until(() => player.videoWidth > 0);
  const { osd, time } = await rig.run(() => player.metadata);
  expect(osd.map(({ text }) => text).sort()).toEqual(['2026-01-18 16:03:45', '测试']);
  expect(time.text).toMatch(/^2026-01-18 16:03:45/);
  const showsGreyCeiling = async () => Math.abs((await rig.screenshot()).data[4 * (128 * 1280 + 640) + 1] - 128) < 64;
  await expect.poll(showsGreyCeiling, PATIENCE).toBe(true);
  const bare = (await rig.screenshot()).data;
  await rig.run(() => void Object.assign(player, { osd: true }));

  // The picture is shown at half size. This copy has only the top 512 rows, so a lower caption is at the bottom edge.
  const boxes = osd.map(({ text, left, top, size }) => {
    const y = Math.min(top, 512 - size) / 2;
    return { left: left / 2 - 4, right: (left + size * text.length) / 2 + 4, top: y - 8, bottom: y + size / 2 + 8 };
  });
  const places = async () => {
    const { data } = await rig.screenshot();
    const found = new Set();
    for (let at = 0; at < 1280 * 256; at++) {
      if (Math.abs(data[4 * at + 1] - bare[4 * at + 1]) < 32) continue;
      const [x, y] = [at % 1280, Math.floor(at / 1280)];
      found.add(boxes.findIndex((box) => x >= box.left && x < box.right && y >= box.top && y < box.bottom));
    }
    return [...found].sort();
  };
  await expect.poll(places, PATIENCE).toEqual([0, 1]);
});
