import { describe, expect, test } from 'vitest';
import { openMedia } from '../../src/containers/open.ts';
import { filled, join, joinUnits, pieces, u32 } from '../encoders/containers/bytes.js';
import { mux } from '../encoders/containers/index.js';
import { box } from '../encoders/containers/mp4.js';
import { seededRandom } from '../support/random.js';
import { clip, contents, evenTimes, FRAME, framesOf, readAll, retimed, streamOf, times } from './support.js';

const camera = await framesOf('camera.h264');
const FORMATS = { ps: 'mpeg-ps', rtp: 'rtp', ts: 'mpeg-ts', m2ts: 'mpeg-ts', flv: 'flv', mp4: 'mp4', fmp4: 'mp4' };

describe("FFmpeg's files", () => {
  test.each(['.ts', '.m2ts', '.flv', '-index-first.mov', '-fragmented.mp4'])(
    '%s holds the frames of its MP4',
    async (end) => {
      expect(contents(await framesOf(`ffmpeg${end}`))).toEqual(contents(await framesOf('ffmpeg.mp4')));
    },
  );

  test.each(['ts', 'm2ts', 'flv', 'mp4'])('%s gives B pictures their times, and raw AAC', async (extension) => {
    const { video, audio, damage, media } = await readAll(clip(`ffmpeg.${extension}`));
    expect(times(video).slice(0, 4)).toEqual([0, 3 * FRAME, FRAME, 2 * FRAME]);
    expect(times(video).sort((a, b) => a - b)).toEqual(evenTimes(30));
    expect(video.slice(0, 4).map(({ disposable }) => disposable)).toEqual([false, false, false, true]);
    expect(video.flatMap(({ key }, i) => (key ? i : []))).toEqual([0, 10, 20]);
    expect(media.duration).toBe(30 * FRAME);
    expect(damage).toEqual([]);
    expect(times(audio)).toEqual(Array.from({ length: 10 }, (_, i) => i * 128_000));
    expect(audio[0]).toMatchObject({ codec: 'aac', sampleRate: 8000, channels: 1 });
    expect([...audio[0].description.subarray(0, 2)]).toEqual([0x15, 0x88]);
    expect(audio.map(({ data }) => data)).toEqual((await readAll(clip('ffmpeg.flv'))).audio.map(({ data }) => data));
  });

  test('a program stream with several frames in a packet times them all', async () => {
    const { video } = await readAll(clip('ffmpeg.mpg'));
    expect(contents(video)).toEqual(contents(camera));
    expect(times(video)).toEqual(evenTimes(30));
  });

  test('G.711 stored a byte to a sample comes in runs', async () => {
    const { audio } = await readAll(clip('ffmpeg-index-first.mov'));
    expect(audio.length).toBeLessThan(20);
    expect(join(audio.map(({ data }) => data))).toHaveLength(9600);
  });
});

describe.each(Object.entries(FORMATS))('%s', (format, container) => {
  test.each(['alaw', 'ulaw', 'aac'])('carries H.264 with %s', async (codec) => {
    const random = seededRandom(1);
    const description = codec === 'aac' ? Uint8Array.of(0x15, 0x88) : undefined;
    const sound = (timestamp) => ({
      kind: 'audio',
      codec,
      data: random.bytes(320),
      timestamp,
      sampleRate: 8000,
      channels: 1,
    });
    const sounds = times(camera).map((time) => ({ ...sound(time), description }));
    const read = await readAll(
      mux(
        format,
        camera.flatMap((frame, i) => [frame, sounds[i]]),
      ),
    );
    expect(read.media).toMatchObject({ container, live: false, seekable: true, duration: 30 * FRAME });
    expect(contents(read.video)).toEqual(contents(camera));
    expect(times(read.video)).toEqual(evenTimes(30));
    expect(read.audio).toEqual(sounds);
    expect(read.damage).toEqual([]);
  });

  test('passes H.265 on', async () => {
    const frames = await framesOf('other-codecs/camera.h265');
    const { video } = await readAll(mux(format, frames));
    expect(contents(video)).toEqual(contents(frames));
    expect(video.map(({ codec, key }) => [codec, key])).toEqual(evenTimes(10).map((_, i) => ['h265', i % 5 === 0]));
  });

  test('follows a switch between substream and main stream', async () => {
    const frames = retimed([...camera.slice(0, 15), ...(await framesOf('main-stream.h264')), ...camera]);
    const { video, damage } = await readAll(mux(format, frames));
    expect(contents(video)).toEqual(contents(frames));
    expect(times(video)).toEqual(evenTimes(55));
    expect(damage).toEqual([]);
  });

  test('gives the frames before a cut', async () => {
    const bytes = mux(format, camera, { indexFirst: true });
    const { video } = await readAll(bytes.subarray(0, bytes.length - 250));
    expect(contents(video.slice(0, 20))).toEqual(contents(camera.slice(0, 20)));
  });
});

test('TS with Reed-Solomon bytes, and enhanced FLV', async () => {
  expect(contents((await readAll(mux('ts', camera, { stride: 204 }))).video)).toEqual(contents(camera));
  const h265 = await framesOf('other-codecs/camera.h265');
  expect(contents((await readAll(mux('flv', h265, { enhanced: true }))).video)).toEqual(contents(h265));
});

describe('MP4', () => {
  test('a file that is one fragment has its whole duration', async () => {
    const bytes = Buffer.from(clip('ffmpeg-one-fragment.mp4'));
    expect(bytes.indexOf('moof')).toBe(bytes.lastIndexOf('moof'));
    expect((await readAll(bytes)).media.duration).toBe(30 * FRAME);
  });

  test('an edit list hides the frames that it cuts', async () => {
    const { video, media } = await readAll(mux('mp4', camera, { show: [3 * FRAME, 25 * FRAME] }));
    expect(times(video.filter(({ hidden }) => !hidden))).toEqual(evenTimes(22));
    expect(contents(video)).toEqual(contents(camera));
    expect(media.duration).toBe(22 * FRAME);
  });

  test.each(['ffmpeg.mp4', 'ffmpeg-index-first.mov'])('%s plays from a source that cannot seek', async (name) => {
    const { video, audio } = await readAll(streamOf(pieces(clip(name), 100)));
    const expected = await readAll(clip(name));
    expect(video).toEqual(expected.video);
    expect(audio).toEqual(expected.audio);
  });
});

describe('refusals', () => {
  const fileType = box('ftyp', 'isom', u32(0));
  const mpeg2 = { kind: 'video', data: clip('other-codecs/mpeg2.m2v'), key: true, decodeTime: 0 };
  // Main profile, 1920×1080, 4:2:0, 8 bits, 16:9, 25 frames a second.
  const avs2 = join(0xb0, 0x20, 0x42, 0x87, 0x80, 0x10, 0xe1, 0x26, 0x62, 0x71, 0x04, 0x00, 0x30, 0x80);
  const named = (codec) => mux('mp4', [{ kind: 'video', codec, data: join(u32(1), 'data'), key: true, decodeTime: 0 }]);
  test.each([
    ['nothing', join(), 'empty-input', /empty/],
    ['text', join('This is not a video, only a line of text.'), 'unrecognised-format', /not a video/],
    ['noise', seededRandom(2).bytes(300_000), 'unrecognised-format', /not a video/],
    ['zeros', filled(300_000), 'unrecognised-format', /not a video/],
    ['a web page', join('<!DOCTYPE html><title>Sign in</title>'), 'unrecognised-format', /web page/],
    ['Matroska', join(u32(0x1a45dfa3), filled(40)), 'unrecognised-format', /Matroska/],
    ['AVI', join('RIFF', u32(0), 'AVI LIST', filled(40)), 'unrecognised-format', /AVI/],
    ['raw MPEG-2', mpeg2.data, 'unsupported-codec', /MPEG-2/],
    ['MPEG-2 in TS', mux('ts', [mpeg2], { videoType: 2 }), 'unsupported-codec', /MPEG-2/],
    ['AVS3 in TS', mux('ts', [{ ...mpeg2, data: filled(900, 7) }], { videoType: 0xd4 }), 'unsupported-codec', /AVS3/],
    ['raw AVS2', joinUnits([avs2, join(0xb3, 'data')]), 'unsupported-codec', /AVS2/],
    ['VP9 in MP4', named('vp09'), 'unsupported-codec', /VP9/],
    ['AV1 in MP4', named('av01'), 'unsupported-codec', /AV1/],
    ['encrypted MP4', named('encv'), 'unsupported-feature', /encrypted/],
    ['MP4 with no index', join(fileType, box('mdat', filled(99))), 'damaged', /no index/],
    ['an oversized box', streamOf([join(fileType, u32(2 ** 30), 'moov', filled(99))]), 'limit-exceeded', /128 MiB/],
    ['a playlist with no address', join('#EXTM3U\n#EXTINF:1,\na.ts\n'), 'invalid-argument', /HTTP address/],
    ['an RTSP address', 'rtsp://127.0.0.1/live', 'invalid-argument', /relay/],
    ['a number', 7, 'invalid-argument', /must be/],
  ])('%s', async (_, source, code, message) => {
    await expect(openMedia(source)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});
