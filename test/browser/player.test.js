import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { mux } from '../encoders/containers/index.js';
import { decodeAll, fixture, fixtureChecksums } from '../support/decode.js';
import { packetsOf } from './player-cameras.js';
import { lumaDistance, PATIENCE, useRig } from './player-rig.js';

// What is tested here does not depend on the engine, and the twins cost a software adapter's machine far less.
const rig = useRig({ engine: 'cpu', args: ['--autoplay-policy=no-user-gesture-required'] });
const CAMERA = 'containers/camera.h264';
const CANVAS = { x: 0, y: 0, width: 320, height: 240 };

async function open(src, options = {}) {
  await rig.run(
    (options) => {
      globalThis.player = new Player(addCanvas(), { engine: 'cpu', ...options });
      globalThis.events = listen(player);
    },
    { src, ...options },
  );
  await rig.until(() => player.videoWidth > 0 || player.error);
}

const openFixture = (name, options) => open(rig.recorder.file(fixture(name)).http, options);

/** The number of the frame on screen, whose samples must be those that FFmpeg gives for that frame. */
async function shownIndex(name) {
  const { md5, timestamp } = await rig.shown();
  const index = Math.round(timestamp / 40_000);
  expect(md5).toBe(fixtureChecksums(name)[index]);
  return index;
}

/** The camera's clip, repeated. */
async function longRecording(repeats) {
  const packets = await packetsOf(CAMERA);
  const timed = (_, index) => ({ ...packets[index % packets.length], decodeTime: index * 40_000 });
  return Array.from({ length: packets.length * repeats }, timed);
}

describe('a recording', () => {
  test('plays to its last frame with the events of <video>, and plays again', async () => {
    await openFixture('containers/ffmpeg.mp4');
    await rig.until(() => player.ended);
    const events = await rig.run(() => events.splice(0).filter((name) => name !== 'waiting'));
    const expected = 'loadstart play resize loadedmetadata loadeddata canplay playing pause ended';
    expect([...new Set(events)].join(' ')).toBe(expected);
    expect(await shownIndex('containers/ffmpeg.mp4')).toBe(29);
    expect(await rig.run(() => [player.duration, player.currentTime, player.paused])).toEqual([1.2, 1.2, true]);
    await rig.run(() => player.play());
    expect(await rig.run(() => events.slice(0, 3))).toEqual(['seeking', 'play', 'seeked']);
  });

  test.each([
    ['containers/ffmpeg.mp4', true],
    ['containers/camera.ps', true],
    ['containers/ffmpeg.ts', false],
    ['containers/open-gop.h264', true],
    ['avs/scene.avs', true],
  ])('seeks to the exact frame in %s (ranges: %s)', async (name, ranges) => {
    await open(rig.recorder.file(fixture(name), { ranges }).http, { autoplay: false });
    for (const index of [17, 3, 29, 10, 9, 11, 0]) {
      await rig.run((time) => player.seek(time), index / 25 + (index % 2 ? 0.03 : 0));
      expect(await shownIndex(name)).toBe(index);
    }
    await rig.run(() => Promise.all([player.seek(0.2), player.seek(1), player.seek(0.52)]));
    expect([await shownIndex(name), await rig.run(() => player.currentTime)]).toEqual([13, 0.52]);
    await rig.run(() => player.seek(1000));
    expect(await shownIndex(name)).toBe(fixtureChecksums(name).length - 1);
  });

  test('steps both ways across a key frame, and stops at each end', async () => {
    const name = 'containers/ffmpeg.mp4';
    await openFixture(name, { autoplay: false });
    const landings = [];
    for (const frames of [-1, 1, 8, 1, 1, -1, -1, -2, 100, 1, -1]) {
      await rig.run((frames) => player.step(frames), frames);
      landings.push(await shownIndex(name));
    }
    expect(landings).toEqual([0, 1, 9, 10, 11, 10, 9, 7, 29, 29, 28]);
  });

  test('starts where it is told to before it has opened, and loops', async () => {
    await rig.run(
      (src) => {
        globalThis.player = new Player(addCanvas(), { src, engine: 'cpu', autoplay: false, loop: true });
        return player.seek(1);
      },
      rig.recorder.file(fixture(CAMERA)).http,
    );
    expect(await shownIndex(CAMERA)).toBe(25);
    await rig.run(() => player.play());
    await rig.until(() => player.currentTime < 1);
    expect(await rig.run(() => player.ended)).toBe(false);
  });

  test('falls to key frames when it cannot keep up, and is exact again when paused', async () => {
    const packets = await longRecording(400);
    const hurried = packets.map((packet, index) => ({ ...packet, decodeTime: index * 2000 }));
    await open(rig.recorder.file(mux('mp4', hurried)).http, { loop: true });
    await rig.run(() => Object.assign(player, { playbackRate: 16 }) && undefined);
    await rig.until(() => player.stats.shedding === 'key-frames-only' && player.stats.framesDropped > 100);
    await rig.run(() => player.step(1));
    const before = await rig.shown();
    await rig.run(() => player.step(1));
    const after = await rig.shown();
    expect(after.timestamp - before.timestamp).toBe(2000);
    expect(after.md5).toBe(fixtureChecksums(CAMERA)[(after.timestamp / 2000) % 30]);
  });

  test('draws, zooms, pans and takes snapshots of the right samples', async () => {
    const name = 'h264/baseline.h264';
    const [frame] = (await decodeAll(fixture(name))).frames;
    expect(frame.md5).toBe(fixtureChecksums(name)[0]);
    const distance = (source) => async () => lumaDistance(await rig.screenshot(), CANVAS, frame, source);
    await openFixture(name, { autoplay: false });
    await expect.poll(distance(), PATIENCE).toBeLessThan(1);
    await rig.run(() => player.zoomTo(2, 0, 0));
    await expect.poll(distance({ x: 0, y: 0, width: 0.5, height: 0.5 }), PATIENCE).toBeLessThan(1.5);
    await rig.run(() => player.panBy(-1000, -120));
    await expect.poll(distance({ x: 0.5, y: 0.25, width: 0.5, height: 0.5 }), PATIENCE).toBeLessThan(1.5);
    const png = await rig.run(async () => (await (await player.snapshot()).bytes()).toBase64());
    expect(lumaDistance(PNG.sync.read(Buffer.from(png, 'base64')), CANVAS, frame)).toBeLessThan(1);
  });

  test('a canvas with no size takes that of the picture, and does not grow on a dense screen', async () => {
    await rig.page.setViewport({ width: 800, height: 600, deviceScaleFactor: 2 });
    await rig.run(
      (src) => {
        globalThis.canvas = document.body.appendChild(document.createElement('canvas'));
        globalThis.player = new Player(canvas, { src, engine: 'cpu', autoplay: false });
      },
      rig.recorder.file(fixture('h264/baseline.h264')).http,
    );
    await rig.until(() => canvas.width === 640 && canvas.height === 480);
    expect(await rig.run(() => [canvas.clientWidth, canvas.clientHeight])).toEqual([320, 240]);
    await rig.page.setViewport({ width: 800, height: 600 });
  });

  test('says why it cannot play, and tries again when asked', async () => {
    const file = Object.assign(rig.recorder.file(fixture(CAMERA)), { down: true });
    await open(file.http, { headers: { 'x-token': 'secret' } });
    expect(await rig.run(() => [player.state, player.error.code, events.at(-1)])).toEqual([
      'error',
      'source-failed',
      'error',
    ]);
    file.down = false;
    await rig.run(() => player.play());
    expect(file.requests.at(-1)['x-token']).toBe('secret');
    const refusal = await rig.run(() => {
      player.src = new TextEncoder().encode('<html>Please log in</html>');
      return player.play().catch((error) => error.code);
    });
    expect(refusal).toBe('unrecognised-format');
  });

  test('WebCodecs decodes H.264 on request, to the same frame', async () => {
    const name = 'containers/ffmpeg.mp4';
    await openFixture(name, { autoplay: false, webCodecs: true });
    await rig.run(() => player.seek(0.68));
    expect([await rig.run(() => player.stats.engine), (await rig.shown()).timestamp]).toEqual(['webcodecs', 680_000]);
    const { frames } = await decodeAll(fixture(name));
    const height = (320 * frames[17].height) / frames[17].width;
    const rect = { x: 0, y: (240 - height) / 2, width: 320, height };
    await expect.poll(async () => lumaDistance(await rig.screenshot(), rect, frames[17]), PATIENCE).toBeLessThan(6);
  });

  test('H.265 plays where the browser has it, and is otherwise refused by name', async () => {
    await openFixture('containers/other-codecs/camera.h265');
    const { supported } = await rig.run(() => VideoDecoder.isConfigSupported({ codec: 'hev1.1.6.L93.B0' }));
    const outcome = await rig.run(() => player.error?.message ?? player.stats.engine);
    expect(outcome).toMatch(supported ? /^webcodecs$/ : /cannot decode H\.265 \(hev1\./);
  });
});

describe('sound', () => {
  /** Notes each piece handed to the audio thread: its first sample, and when it is heard on the player's clock. */
  const listenToSound = () =>
    rig.run(() => {
      globalThis.pieces = [];
      globalThis.startNode ??= AudioBufferSourceNode.prototype.start;
      AudioBufferSourceNode.prototype.start = function (when) {
        const heardAt = player.currentTime + when - this.context.currentTime + this.context.outputLatency;
        const samples = this.buffer.getChannelData(0);
        pieces.push({ heardAt, first: samples[0], peak: Math.max(...samples) });
        startNode.call(this, when);
      };
    });

  test('G.711 is silent until asked for, and then keeps to the picture', async () => {
    // In µ-law the codes from 0xff down are 0, 8, 16…, so each piece tells which frame of 16 it belongs to.
    const packets = (await longRecording(40)).flatMap((video, index) => {
      const data = new Uint8Array(320).fill(0xff - (index % 16));
      return [
        video,
        { kind: 'audio', codec: 'ulaw', data, timestamp: video.decodeTime, sampleRate: 8000, channels: 1 },
      ];
    });
    await listenToSound();
    await open(rig.recorder.file(mux('ps', packets)).http, { loop: true });
    await rig.until(() => player.currentTime > 0.3);
    expect(await rig.run(() => [pieces.length, player.stats.audio])).toEqual([0, { codec: 'ulaw', playable: true }]);
    await rig.run(() => Object.assign(player, { muted: false }) && undefined);
    await rig.until(() => pieces.length > 30);
    const errors = (await rig.run(() => pieces)).map(({ heardAt, first }) => {
      const late = heardAt - (first * 32768 * 0.04) / 8;
      return Math.abs(late - Math.round(late / 0.64) * 0.64);
    });
    expect(errors.sort((a, b) => a - b)[errors.length >> 1]).toBeLessThan(0.12);
  });

  test('AAC is heard', async () => {
    await listenToSound();
    await openFixture('containers/ffmpeg.flv', { loop: true, muted: false });
    await rig.until(() => pieces.some(({ peak }) => peak > 0.02));
    expect(await rig.run(() => player.stats.audio)).toEqual({ codec: 'aac', playable: true });
  });

  test('sound that cannot be decoded leaves the picture playing', async () => {
    const spoil = (packet) => (packet.kind === 'audio' ? { ...packet, data: packet.data.map(() => 0x37) } : packet);
    await open(rig.recorder.file(mux('flv', (await packetsOf('containers/ffmpeg.flv')).map(spoil))).http, {
      loop: true,
      muted: false,
    });
    await rig.until(() => player.stats.audio?.playable === false);
    await rig.until((shown) => player.stats.framesShown > shown + 5, await rig.run(() => player.stats.framesShown));
    expect(await rig.run(() => player.error)).toBeUndefined();
  });
});

describe('a live camera', () => {
  const expectExactPicture = async () => {
    const { md5, timestamp } = await rig.shown();
    expect(md5).toBe(fixtureChecksums(CAMERA)[Math.round(timestamp / 100_000) % 30]);
  };
  const caughtUp = (camera) => async () => {
    const [{ sent }] = camera.viewers;
    return sent - (await rig.shown()).timestamp / 100_000;
  };

  test.each([
    ['ws', 'flv'],
    ['http', 'ps'],
  ])('reconnects over %s when its server drops and returns', async (scheme, format) => {
    const camera = rig.recorder.live(await packetsOf(CAMERA), { format });
    await open(camera[scheme]);
    expect(await rig.run(() => [player.live, String(player.duration), player.canSeek])).toEqual([
      true,
      'Infinity',
      false,
    ]);
    const calls = camera.requests.length;
    camera.drop();
    await expect.poll(() => camera.requests.length, PATIENCE).toBeGreaterThan(calls);
    expect(await rig.run(() => player.state)).toBe('reconnecting');
    camera.down = false;
    await rig.until(() => player.state === 'playing' && player.stats.reconnects === 1);
    await expectExactPicture();
    expect(await rig.run(() => events)).not.toContain('error');
    await rig.run(() => player.close());
    await expect.poll(() => camera.viewers.size, PATIENCE).toBe(0);
  });

  test('shows its first key frame with nothing after it', async () => {
    const camera = rig.recorder.live(await packetsOf(CAMERA), { limit: 1 });
    await open(camera.ws);
    expect(await shownIndex(CAMERA)).toBe(0);
  });

  test('catches up after a stall, a pause and a hidden tab', async () => {
    const camera = rig.recorder.live(await packetsOf(CAMERA));
    await open(camera.ws);
    const recovers = async () => {
      await expect.poll(caughtUp(camera), PATIENCE).toBeLessThanOrEqual(4);
      await expectExactPicture();
    };
    const fallsBehind = () => expect.poll(caughtUp(camera), PATIENCE).toBeGreaterThan(12);
    camera.limit = 0;
    await rig.until(() => player.state === 'waiting');
    camera.limit = Infinity;
    await expect.poll(() => [...camera.viewers][0].sent, PATIENCE).toBeGreaterThan(20);
    await recovers();
    await rig.run(() => player.pause());
    await fallsBehind();
    await rig.run(() => player.play());
    await recovers();
    await rig.run(() => void Object.defineProperty(document, 'hidden', { value: true, configurable: true }));
    await fallsBehind();
    expect(await rig.run(() => player.stats.shedding)).toBe('hidden');
    await rig.run(() => delete document.hidden);
    await recovers();
  });
});
