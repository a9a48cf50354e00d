import { describe, expect, test } from 'vitest';
import { openMedia } from '../../src/containers/open.ts';
import { filled, join } from '../encoders/containers/bytes.js';
import { createMuxer, mux, muxMessages } from '../encoders/containers/index.js';
import { seededRandom } from '../support/random.js';
import { clip, contents, drain, FIXTURES, FRAME, framesOf, readAll, retimed, streamOf, times } from './support.js';

const camera = await framesOf('camera.h264');
const GROUP = 10 * FRAME;
/** A group of pictures made heavy with filler data. */
const heavyGroup = (bytes) =>
  camera.slice(0, 10).map((frame) => ({ ...frame, data: join(frame.data, 0, 0, 0, 1, 12, filled(bytes, 0xff), 0x80) }));

function counting(size, read) {
  const source = { size, bytesRead: 0 };
  source.read = async (offset, length) => {
    source.bytesRead += length;
    return read(offset, length);
  };
  return source;
}

async function firstAfterSeek(media, time) {
  await media.seek(time);
  return (await drain(media, 1)).video[0];
}

test.each(FIXTURES)('%s lands on the last key frame shown, and goes on as if read from the start', async (name) => {
  const { video } = await readAll(clip(name));
  const media = await openMedia(clip(name));
  for (const time of [1e9, -5, 850_000, 400_000, 399_999, 0]) {
    const index = Math.max(
      0,
      video.findLastIndex((frame) => frame.key && times([frame])[0] <= time),
    );
    await media.seek(time);
    expect((await drain(media)).video).toEqual(video.slice(index));
  }
});

describe.each(['raw', 'ps', 'rtp', 'ts', 'flv', 'mp4', 'fmp4'])('a long file of %s', (format) => {
  const group = heavyGroup(2000);
  const frames = retimed(Array.from({ length: 1500 }, (_, i) => group[i % 10]));
  const clocks = { 'an even clock': () => 0 };
  if (format !== 'raw' && format !== 'mp4') {
    clocks['a clock that jumps both ways'] = (i) => (i >= 1100 ? -1800e6 : i >= 455 ? 3600e6 : 0);
    clocks['freak stamps'] = (i) => (i % 7 === 3 ? 7200e6 : 0);
  }

  test.each(Object.entries(clocks))('with %s', async (_, error) => {
    const startTicks = format === 'fmp4' ? 2 ** 33 : 2 ** 33 - 2e6;
    const media = await openMedia(
      mux(
        format,
        retimed(frames, (i) => i * FRAME + error(i)),
        { startTicks },
      ),
    );
    expect(media.duration).toBe(1500 * FRAME);
    const random = seededRandom(3);
    for (let round = 0; round < 12; round++) {
      const time = random.int(0, 1500 * FRAME - 1);
      const frame = await firstAfterSeek(media, time);
      expect(times([frame])).toEqual([time - (time % GROUP)]);
      expect(contents([frame])).toEqual(contents([group[0]]));
    }
  });
});

test.each(['ps', 'ts'])('six gigabytes of %s open and seek on a few megabytes', async (format) => {
  const group = heavyGroup(20_000);
  const groupAt = (index) => {
    const write = createMuxer(format, { startTicks: index * 36_000 });
    return join(group.map((frame) => write(frame)));
  };
  const groupBytes = groupAt(0).length;
  const groups = Math.ceil(6e9 / groupBytes);
  const source = counting(groups * groupBytes, (offset, length) => {
    const parts = [];
    for (let i = Math.floor(offset / groupBytes); i * groupBytes < offset + length; i++) parts.push(groupAt(i));
    return join(parts).subarray(offset % groupBytes, (offset % groupBytes) + length);
  });
  const media = await openMedia(source);
  expect(media.duration).toBe(groups * GROUP);
  expect(source.bytesRead).toBeLessThan(2e6);
  for (const index of [groups - 1, 17, groups >> 1]) {
    source.bytesRead = 0;
    expect((await firstAfterSeek(media, index * GROUP + FRAME)).timestamp).toBe(index * GROUP);
    expect(source.bytesRead).toBeLessThan(4e6);
  }
});

describe('six gigabytes of raw video', () => {
  const groups = { light: 3000, heavy: 15_000 };
  /** Each key frame ends with its group's number, in filler data. All but the first groups are twice as heavy. */
  const groupAt = (index) => {
    const [key, ...rest] = heavyGroup(index < groups.light ? 20_000 : 40_000).map((frame) => frame.data);
    return join(key, 0, 0, 0, 1, 12, Buffer.from(String(index).padStart(6)), 0x80, rest);
  };
  const [light, heavy] = [0, groups.light].map((index) => groupAt(index).length);
  const lightEnd = groups.light * light;
  const open = async () => {
    const source = counting(lightEnd + groups.heavy * heavy, (offset, length) => {
      const [first, start, size] = offset < lightEnd ? [0, 0, light] : [groups.light, lightEnd, heavy];
      const skipped = (offset - start) % size;
      return groupAt(first + Math.floor((offset - start) / size)).subarray(skipped, skipped + length);
    });
    return { source, media: await openMedia(source) };
  };
  const groupOf = ({ data }) => Number(Buffer.from(data.subarray(-7, -1)).toString());
  const landing = async (media, time) => {
    const frame = await firstAfterSeek(media, time);
    expect(time - frame.decodeTime).toBeGreaterThanOrEqual(0);
    expect(time - frame.decodeTime).toBeLessThan(GROUP);
    return { group: groupOf(frame), time: frame.decodeTime };
  };

  test('seek on a few megabytes, to the same picture for the same time', async () => {
    const { source, media } = await open();
    const targets = [0.9, 0.3, 0.6].map((share) => Math.round(share * media.duration));
    const landings = [];
    for (const time of targets) {
      source.bytesRead = 0;
      landings.push(await landing(media, time));
      expect(source.bytesRead).toBeLessThan(8e6);
    }
    // Far places are estimated from the bit rate so far, so a share of the time is that share of the bytes.
    const shareOf = ({ group }) => (lightEnd + (group - groups.light) * heavy) / source.size;
    expect(landings.map((each) => Number(shareOf(each).toFixed(2)))).toEqual([0.9, 0.3, 0.6]);
    for (const [index, time] of targets.entries()) expect(await landing(media, time)).toEqual(landings[index]);
    await media.seek(Infinity);
    expect(groupOf((await drain(media)).video[0])).toBe(groups.light + groups.heavy - 1);
  });

  test('step back a group at a time, out of the part that was leapt to', async () => {
    const { media } = await open();
    let place = await landing(media, Math.round(media.duration / 2));
    for (let step = 0; step < 40; step++) {
      const earlier = await landing(media, place.time - 1);
      expect(earlier.group).toBe(place.group - 1);
      place = earlier;
    }
  });

  test('count their way to a near target', async () => {
    const { media } = await open();
    expect(await landing(media, 200 * GROUP + FRAME)).toEqual({ group: 200, time: 200 * GROUP });
  });
});

test('an MP4 file with its samples and index beyond five gigabytes', async () => {
  const gap = 5e9;
  const [head, ...rest] = muxMessages('mp4', camera, { gap });
  const tail = join(rest);
  const source = counting(head.length + gap + tail.length, (offset, length) => {
    const at = offset - head.length - gap;
    return at >= 0 ? tail.subarray(at, at + length) : join(head.subarray(offset), filled(length)).subarray(0, length);
  });
  const media = await openMedia(source);
  await media.seek(25 * FRAME);
  expect(contents((await drain(media)).video)).toEqual(contents(camera.slice(20)));
  expect(source.bytesRead).toBeLessThan(1e5);
});

test('of seeks that overlap, the last wins', async () => {
  const media = await openMedia(clip('ffmpeg.ts'));
  await Promise.all([media.seek(900_000), media.seek(0), media.seek(500_000)]);
  expect(times((await drain(media, 1)).video)).toEqual([400_000]);
});

test('a stream refuses to seek', async () => {
  const media = await openMedia(streamOf([clip('camera.ps')]));
  await expect(media.seek(0)).rejects.toMatchObject({ code: 'invalid-state' });
});
