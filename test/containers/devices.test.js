// What real cameras and recorders do, a kind to a test.
import { describe, expect, test } from 'vitest';
import { filled, join, joinUnits, splitUnits, u16, u32 } from '../encoders/containers/bytes.js';
import { mux, muxMessages } from '../encoders/containers/index.js';
import { pes } from '../encoders/containers/mpeg.js';
import { seededRandom } from '../support/random.js';
import { clip, contents, evenTimes, FRAME, framesOf, readAll, retimed, streamOf, times } from './support.js';

const camera = await framesOf('camera.h264');
const sliced = await framesOf('main-stream.h264');
const [sps, pps] = splitUnits(camera[0].data);
const HOUR = 3600e6;
const typeOf = (unit) => unit[0] & 31;
const editUnits = (frames, edit) =>
  frames.map((frame, i) => ({ ...frame, data: joinUnits(edit(splitUnits(frame.data), i)) }));
const withoutSets = (units) => units.filter((unit) => typeOf(unit) < 7);

async function expectClean(source, frames = camera) {
  const read = await readAll(source);
  expect(contents(read.video)).toEqual(contents(frames));
  expect(times(read.video)).toEqual(evenTimes(frames.length));
  expect(read.damage).toEqual([]);
  return read;
}

describe('joining late', () => {
  test.each(['raw', 'ps', 'ts', 'm2ts', 'rtp'])('%s, at any byte, starts at the next key frame', async (format) => {
    const bytes = mux(format, camera, { payloadBytes: 100, pesBytes: 150 });
    const firstGroup = mux(format, camera.slice(0, 10), { payloadBytes: 100, pesBytes: 150 }).length;
    const afterSets = Buffer.from(bytes).indexOf(pps);
    for (let cut = afterSets; cut < firstGroup; cut += 37) await expectClean(bytes.subarray(cut), camera.slice(10));
  });

  test('RTP messages, in the middle of a picture', async () => {
    await expectClean(streamOf(muxMessages('rtp-messages', camera, { payloadBytes: 100 }).slice(2)), camera.slice(10));
  });
});

describe('program streams', () => {
  const packs = (options) => muxMessages('ps', camera, options);

  test("Hikvision's header, at the start and where files were joined", async () => {
    const header = join('IMKH', u32(0x01010000), u32(0x02000001), filled(28, 0x11));
    await expectClean(join(packs().map((pack, i) => [i % 10 === 0 && header, pack])));
  });

  test('a frame count in the stuffing of the pack header, and stuffing that is not there', async () => {
    const stuffed = (stuffing) =>
      packs().map((pack, i) => [pack.subarray(0, 13), 0xfe, stuffing(i), pack.subarray(14)]);
    await expectClean(join(stuffed((i) => [0xff, 0xff, u32(0x1d0 + i)])));
    await expectClean(join(stuffed(() => [])));
  });

  test('private packets that hold start codes', async () => {
    const decoy = join(packs()[0].subarray(0, 90), u32(0x1e0), u16(9));
    await expectClean(join(packs().map((pack) => [pack, pes(0xbd, decoy), u32(0x1bf), u16(decoy.length), decoy])));
  });

  const patch = (at, value) => (map) => join(map.subarray(0, at), u16(value), map.subarray(at + 2));
  test.each([
    ['is missing', () => undefined],
    ['has a zero CRC', (map) => join(map.subarray(0, -4), u32(0))],
    ['is shorter than it says', patch(4, 60)],
    ['is far shorter than it says', patch(4, 50_000)],
    ['is longer than it says', patch(4, 6)],
    ['has a wrong length for its descriptors', patch(8, 300)],
    ['has a wrong length for its entries', patch(10, 0)],
    ['names the wrong codec', patch(12, 0x24e0)],
  ])('a stream map that %s', async (kind, editMap) => {
    const sound = { kind: 'audio', codec: kind === 'is missing' ? 'alaw' : 'ulaw', data: filled(320, 0x55) };
    const packets = camera.flatMap((frame) => [frame, { ...sound, timestamp: frame.decodeTime }]);
    const { audio } = await expectClean(mux('ps', packets, { editMap }));
    expect(audio.map(({ codec }) => codec)).toEqual(camera.map(() => sound.codec));
  });

  test('a stream map that lists sound which never comes', async () => {
    expect((await expectClean(join(packs({ audio: 'alaw' })))).audio).toEqual([]);
  });

  test('padding between packs, tiny packets, and packets with no length', async () => {
    await expectClean(join(packs().map((pack, i) => [pack, filled(100, i % 2 ? 0xff : 0)])));
    await expectClean(join(packs({ pesBytes: 3 })));
    await expectClean(join(packs({ pesBytes: 0 })));
  });

  test('sound on a clock of its own stays with the picture', async () => {
    const sound = (time) => ({ kind: 'audio', codec: 'alaw', data: filled(320), timestamp: time + HOUR });
    const { audio } = await expectClean(
      mux(
        'ps',
        camera.flatMap((frame) => [frame, sound(frame.decodeTime)]),
      ),
    );
    expect(times(audio)).toEqual(evenTimes(30));
  });
});

describe.each(['raw', 'ps', 'ts'])('NAL units in %s', (format) => {
  test('extra zero bytes between them', async () => {
    await expectClean(
      mux(
        format,
        editUnits(camera, (units) => units.map((unit) => join(unit, filled(9)))),
      ),
    );
  });

  test('padding after each frame, and short start codes', async () => {
    const frames = camera.map((frame) => ({ ...frame, data: join(frame.data.subarray(1), 0) }));
    await expectClean(mux(format, frames));
  });

  test('a stray byte after the SPS', async () => {
    const frames = editUnits(camera, (units) => units.map((unit) => join(unit, typeOf(unit) === 7 && 0x2a)));
    await expectClean(mux(format, frames), frames);
  });

  test('parameter sets before every picture', async () => {
    const frames = editUnits(camera, (units) => [sps, pps, ...withoutSets(units)]);
    const { video } = await expectClean(mux(format, frames), frames);
    expect(video.filter(({ key }) => key)).toHaveLength(3);
  });

  test('parameter sets only once: every key frame is given them', async () => {
    await expectClean(
      mux(
        format,
        editUnits(camera, (units, i) => (i === 0 ? units : withoutSets(units))),
      ),
    );
  });

  test('no parameter sets at all', async () => {
    await expect(readAll(mux(format, editUnits(camera, withoutSets)))).rejects.toMatchObject({
      code: 'missing-parameters',
    });
  });

  test('many slices a picture, in order or not', async () => {
    expect(sliced.map(({ data }) => withoutSets(splitUnits(data)).length)).toEqual(Array(10).fill(6));
    await expectClean(mux(format, sliced, { pesBytes: 40 }), sliced);
    const shuffled = editUnits(sliced, (units) => [...units.slice(0, -6), ...units.slice(-6).reverse()]);
    await expectClean(mux(format, shuffled), shuffled);
  });

  test('key frames that are not IDRs', async () => {
    const frames = await framesOf('open-gop.h264');
    const from = frames.findIndex(({ key }, i) => key && i > 0);
    expect(splitUnits(frames[from].data).map(typeOf)).not.toContain(5);
    await expectClean(mux(format, frames.slice(3)), frames.slice(from));
    const noRecoveryPoints = editUnits(frames, (units) => units.filter((unit) => typeOf(unit) !== 6));
    const { video } = await expectClean(mux(format, noRecoveryPoints.slice(3)), noRecoveryPoints.slice(from));
    expect(video.filter(({ key }) => key)).toHaveLength(2);
  });
});

test('an unmarked intra picture in a stream of IDRs is no key frame, as later ones may refer past it', async () => {
  const frames = editUnits(await framesOf('open-gop.h264'), (units, i) =>
    units.filter((unit) => !i || typeOf(unit) < 6),
  );
  expect((await readAll(mux('raw', frames))).video.filter(({ key }) => key)).toHaveLength(1);
  expect((await readAll(mux('mp4', frames))).video.filter(({ key }) => key)).toHaveLength(3);
});

describe.each(['ps', 'ts', 'rtp', 'flv', 'fmp4'])('timestamps in %s', (format) => {
  const wraps = { flv: [2 ** 24 * 90, 2 ** 31 * 90, 2 ** 32 * 90], fmp4: [2 ** 32] }[format] ?? [2 ** 33];
  test.each(wraps)('wrap at %d ticks', async (wrap) => {
    await expectClean(mux(format, camera, { startTicks: wrap - 45_000 }));
  });

  test.each([
    ['jump forward by hours for one frame', (i) => (i === 14 ? 3 * HOUR : 0)],
    ['jump back by hours for one frame', (i) => (i === 14 ? -3 * HOUR : 0)],
    ['are hours out on the first frame', (i) => (i === 0 ? 3 * HOUR : 0)],
    ['are hours out on the last frame', (i) => (i === 29 ? 3 * HOUR : 0)],
    ['jump forward for good', (i) => (i >= 14 ? HOUR : 0)],
    ['jump back for good', (i) => (i >= 14 ? -HOUR : 0)],
  ])('%s', async (_, error) => {
    const frames = retimed(camera, (i) => i * FRAME + error(i));
    const { media } = await expectClean(mux(format, frames, { startTicks: 4 * 3600 * 90_000 }));
    expect(Math.abs(media.duration - 30 * FRAME)).toBeLessThanOrEqual(FRAME);
  });

  test('never move', async () => {
    await expectClean(
      mux(
        format,
        retimed(camera, () => 0),
      ),
    );
  });
});

describe.each(['rtp', 'rtp-messages'])('%s', (format) => {
  const messages = (options) => muxMessages(format, camera, { payloadBytes: 60, ...options });

  test('reordered and repeated, across a wrap of the sequence number', async () => {
    const random = seededRandom(5);
    for (let round = 0; round < 10; round++) {
      const sent = messages().flatMap((message, i) => Array(random.int(1, 2)).fill([i + 3 * random.next(), message]));
      await expectClean(streamOf(sent.sort((a, b) => a[0] - b[0]).map(([, message]) => message)));
    }
  });

  test('reports and sound among the packets', async () => {
    const framed = (packet) => join(format === 'rtp' && u16(packet.length), packet);
    const others = [join(0x80, 200, u16(6), filled(24, 1)), join(0x80, 8, filled(170, 2))].map(framed);
    await expectClean(streamOf(messages().flatMap((message, i) => (i % 7 ? [message] : [...others, message]))));
  });

  test('any one packet lost: it is reported, and the other frames are whole', async () => {
    const all = messages();
    for (let lost = 8; lost < all.length - 8; lost++) {
      const { video, damage } = await readAll(streamOf(all.toSpliced(lost, 1)));
      expect(damage.map(({ message }) => message)).toContain('an RTP packet was lost');
      const found = contents(video);
      expect(contents(camera).filter((frame) => !found.includes(frame)).length).toBeLessThanOrEqual(1);
    }
  });

  test('a sender that starts again', async () => {
    const again = messages({ ssrc: 7, firstSequence: 20_000 });
    const { video } = await readAll(streamOf([...messages(), ...again]));
    expect(contents(video)).toEqual(contents([...camera, ...camera]));
    expect(times(video)).toEqual(evenTimes(60));
  });
});

describe('transport streams', () => {
  test('no tables', () => expectClean(mux('ts', camera, { tables: false })));

  test('packets sent twice', async () => {
    const bytes = mux('ts', camera);
    await expectClean(
      join(evenTimes(bytes.length / 188).map((_, i) => Array(2).fill(bytes.subarray(188 * i, 188 * i + 188)))),
    );
  });

  test('files joined end to end', () =>
    expectClean(join(mux('ts', camera), mux('ts', camera)), [...camera, ...camera]));
});

test.each(['ps', 'ts', 'rtp', 'flv', 'fmp4'])(
  '%s with bytes lost is whole again by the next key frame',
  async (format) => {
    const bytes = mux(format, camera, { payloadBytes: 60 });
    const at = mux(format, camera.slice(0, 10), { payloadBytes: 60 }).length + (format === 'ts' ? 600 : 200);
    const { video, damage } = await readAll(join(bytes.subarray(0, at), bytes.subarray(at + 211)));
    expect(damage).not.toEqual([]);
    expect(contents(video.slice(-10))).toEqual(contents(camera.slice(-10)));
    expect(times(video.slice(-10))).toEqual(evenTimes(30).slice(-10));
  },
);

test('SVAC units that begin as PES packets do stay in the video', async () => {
  const sequence = join(0xdc, 0x33, 0x50, 0x84, 0xff, 0x80, 0xff, 0xa2, 0x00, 0x10);
  const picture = (i) => [join(0xe0, 0, 8, 6, i + 1), join(i ? 0xc4 : 0xc8, filled(80, i + 1))];
  const units = (i) => (i ? picture(i) : [sequence, ...picture(i)]);
  const frames = retimed(
    evenTimes(6).map((_, i) => ({ kind: 'video', codec: 'svac', key: !i, data: joinUnits(units(i)) })),
  );
  for (const format of ['raw', 'ps', 'rtp', 'ts', 'mp4']) {
    expect((await expectClean(mux(format, frames), frames)).video[0].codec).toBe('svac');
  }
});

test('an MP4 file that ends early says so', async () => {
  const { damage } = await readAll(clip('ffmpeg-index-first.mov').subarray(0, 9000));
  expect(damage.map(({ message }) => message)).toContain('the MP4 file ends before its last samples');
});
