import { describe, expect, test } from 'vitest';
import { Backoff } from '../../src/player/core/backoff.ts';
import { cameraTimeAt, findCameraTime, parseCameraTime } from '../../src/player/core/camera-clock.ts';
import { codecStringOf } from '../../src/player/core/codec-string.ts';
import { Governor } from '../../src/player/core/governor.ts';
import { Intake } from '../../src/player/core/intake.ts';
import { LiveClock } from '../../src/player/core/live-clock.ts';
import { Viewport } from '../../src/player/core/viewport.ts';
import { seededRandom } from '../support/random.js';

test('delays double up to 15 s, and start afresh after a healthy link', () => {
  const backoff = new Backoff();
  expect(Array.from({ length: 7 }, () => backoff.next(0, 1))).toEqual([500, 1000, 2000, 4000, 8000, 15_000, 15_000]);
  expect(backoff.next(60_000, 0)).toBe(250);
});

describe('the live clock', () => {
  /** Plays 25 pictures a second whose arrival is `transit(index)` late, and gives each one's wait to be shown. */
  function waits(count, transit) {
    const clock = new LiveClock(150_000);
    let now = 0;
    return Array.from({ length: count }, (_, index) => {
      now = Math.max(now, index * 40_000 + transit(index));
      clock.arrived(index * 40_000, now);
      return index * 40_000 - clock.time(now);
    });
  }

  test('holds pictures just long enough to hide jitter', () => {
    const random = seededRandom(1);
    const settled = waits(2000, () => 5e6 + random.int(0, 80_000)).slice(100);
    expect(Math.min(...settled)).toBeGreaterThan(0);
    expect(Math.max(...settled)).toBeLessThanOrEqual(150_000);
  });

  test.each([
    ['a stall of five seconds', (index) => (index === 100 ? 5e6 : 0)],
    ['a camera whose clock runs fast', (index) => 1e6 - index * 40],
    ['a camera whose clock runs slow', (index) => index * 40],
    ['a route that has become slower', (index) => (index < 100 ? 0 : 2e6)],
  ])('is back at the source after %s', (_, transit) => {
    const all = waits(20_000, transit);
    expect(Math.max(...all)).toBeLessThanOrEqual(150_000);
    expect(Math.min(...all.slice(500))).toBeGreaterThan(0);
    expect(all.at(-1)).toBeLessThan(60_000);
  });

  /** Ten seconds of a camera with a start and a route of its own. Gives when its last picture is due, and its wait. */
  function lastOnBeat(rate, random, maxDelay = 150_000) {
    const clock = Object.assign(new LiveClock(maxDelay), { keepsBeat: true });
    const start = 9e9 + random.int(0, 1e6);
    let last;
    for (let index = 0; index < 10 * rate; index++) {
      // As in FLV, which has whole milliseconds.
      const time = Math.round((index * 1000) / rate) * 1000;
      const now = start + time + random.int(0, 20_000);
      clock.arrived(time, now);
      const wait = time - clock.time(now);
      last = { due: now + wait, wait };
    }
    return last;
  }

  test.each([25, 30, 50])('cameras of %i pictures a second that keep the beat are due together', (rate) => {
    const random = seededRandom(rate);
    for (let camera = 0; camera < 50; camera++) {
      const { due, wait } = lastOnBeat(rate, random);
      const beats = (due * rate) / 1e6;
      expect(Math.abs(beats - Math.round(beats))).toBeLessThan(0.05);
      expect(wait).toBeGreaterThan(30_000);
      expect(wait).toBeLessThan(110_000);
    }
  });

  test('the beat is not worth a wait beyond the limit, nor a slow camera’s', () => {
    const random = seededRandom(2);
    for (let camera = 0; camera < 50; camera++) {
      expect(lastOnBeat(25, random, 65_000).wait).toBeLessThanOrEqual(65_000);
      expect(lastOnBeat(5, random).wait).toBeLessThanOrEqual(60_000);
    }
  });
});

describe('the governor', () => {
  /** A machine that can decode `capacityAt(now)` cameras in full. Gives each state that it passes through. */
  function simulate(importances, capacityAt, seconds) {
    const governor = new Governor();
    const loads = importances.map((importance) => ({ importance, mayThin: true, lag: 0 }));
    const history = [];
    for (let now = 0; now < seconds * 1000; now += 200) {
      const levels = loads.map((load) => governor.levelOf(load));
      const running = levels.filter((level) => level !== 'key-frames-only').length;
      for (const load of loads) load.lag = running > capacityAt(now) ? 500 : 0;
      governor.review(loads, now);
      history.push(
        levels.map((level) => ({ none: '.', 'non-reference': 'n', 'key-frames-only': 'K' })[level]).join(''),
      );
    }
    return history;
  }

  test('sheds non-reference pictures, then the least important cameras, and gives them back', () => {
    const history = simulate([2, 0, 3, 1], (now) => (now < 4000 ? 2 : 4), 40);
    expect(history.filter((state, at) => state !== history[at - 1]).join(' ')).toBe(
      '.... nnnn nKnn nKnK nKnn nnnn ....',
    );
  });

  test('under lasting overload it tries again ever more rarely', () => {
    const lastMinutes = simulate([1, 0], () => 1, 600).slice(-600);
    expect(lastMinutes.filter((state) => state === 'nK').length).toBeGreaterThan(570);
  });

  test('a single hiccup sheds nothing', () => {
    expect(new Set(simulate([0, 0], (now) => (now === 1000 ? 0 : 2), 5))).toEqual(new Set(['..']));
  });
});

describe('the intake', () => {
  /** `I` is a key packet and `b` a disposable one. `taken` has the index of each packet decoded, and `|` at a break. */
  function intakeOf(pattern) {
    const taken = [];
    const outlet = {
      inFlight: [],
      drained: true,
      productive: true,
      offer({ packet }) {
        outlet.drained = false;
        return taken.push(packet.decodeTime);
      },
      drain() {
        if (!outlet.drained) taken.push('|');
        outlet.drained = true;
      },
      reset: () => outlet.drain(),
    };
    const intake = new Intake(outlet, () => {});
    for (const [decodeTime, type] of [...pattern].entries()) {
      intake.add({ key: type === 'I', disposable: type === 'b', decodeTime, data: new Uint8Array(1) }, 0);
    }
    return { intake, taken };
  }

  test.each([
    ['none', '1 2 3 4 5 6'],
    ['non-reference', '1 2 4 5'],
    ['key-frames-only', '1 | 4 |'],
    ['hidden', ''],
  ])('with shedding %s it decodes "%s"', (shedding, expected) => {
    const { intake, taken } = intakeOf('PIPbIPb');
    intake.pump(shedding, 8);
    expect(taken.join(' ')).toBe(expected);
  });

  test('jumps to the last key packet that is due', () => {
    const { intake, taken } = intakeOf('IPPIPPIP');
    intake.jumpTo(5);
    intake.pump('none', 8);
    expect(taken).toEqual([3, 4, 5, 6, 7]);
  });

  test('does not grow for ever on a camera that sends no more key frames', () => {
    const { intake, taken } = intakeOf(`I${'P'.repeat(10_000)}I`);
    expect(intake.length).toBeLessThanOrEqual(4096);
    intake.pump('none', 8);
    expect(taken).toEqual([10_001]);
  });
});

test('a zoomed picture fills the bars first, holds its anchor still and cannot leave the cell', () => {
  const cell = { x: 10, y: 0, width: 400, height: 100 };
  const viewport = new Viewport();
  expect(viewport.place(cell, 2).destination).toEqual({ x: 110, y: 0, width: 200, height: 100 });
  viewport.zoomTo(2, 0, -50, cell, 2);
  expect(viewport.place(cell, 2)).toEqual({ source: { x: 0, y: 0, width: 1, height: 0.5 }, destination: cell });
  viewport.panBy(999, -999, cell, 2);
  expect(viewport.place(cell, 2).source).toEqual({ x: 0, y: 0.5, width: 1, height: 0.5 });
});

test('codec strings follow the parameter sets', () => {
  expect(codecStringOf('h264', Uint8Array.of(0, 0, 1, 0x67, 100, 0, 40))).toEqual({
    codec: 'avc1.640028',
    profile: 'High',
  });
  // Main profile at level 3.1, with emulation prevention in its flags.
  const sps = Uint8Array.of(0, 0, 1, 0x42, 1, 1, 1, 0x60, 0, 0, 3, 0, 0xb0, 0, 0, 3, 0, 0, 3, 0, 93);
  expect(codecStringOf('h265', sps)).toEqual({ codec: 'hev1.1.6.L93.B0', profile: 'Main' });
});

describe("the camera's clock", () => {
  const reading = cameraTimeAt(Date.UTC(2026, 0, 18, 16, 3, 45, 23), true);

  test('is read and written as text', () => {
    expect(reading.text).toBe('2026-01-18 16:03:45.023');
    expect(parseCameraTime('9:30', reading)).toBe(Date.UTC(2026, 0, 18, 9, 30));
    expect(parseCameraTime('2026-01-19 00:00:01.5', reading)).toBe(Date.UTC(2026, 0, 19, 0, 0, 1, 500));
    for (const text of ['noon', '25:00', '2026-13-01 00:00'])
      expect(() => parseCameraTime(text, reading)).toThrow(/not a time/);
  });

  /** An hour of frames, of which the recorder left ten hours out after frame 50,000. */
  async function search(wanted, from) {
    const clockOf = (frame) => frame * 40 + (frame >= 50_000 ? 36e6 : 0);
    let [frame, seeks] = [from, 0];
    await findCameraTime(wanted, 3600, {
      look: () => ({ time: frame / 25, length: 0.04, clock: clockOf(frame) }),
      async seek(time) {
        frame = Math.min(89_999, Math.floor(time * 25 + 0.0025));
        return ++seeks > 0;
      },
    });
    return { frame, seeks };
  }

  test('is found in one seek where it runs with the recording', async () => {
    expect(await search(1234 * 40, 0)).toEqual({ frame: 1234, seeks: 1 });
  });

  test.each([
    ['after a gap', 36e6 + 70_000 * 40, 0, 70_000],
    ['before a gap', 20_000 * 40 + 39, 80_000, 20_000],
    ['inside a gap', 20e6, 0, 49_999],
    ['before the start', -5000, 60_000, 0],
    ['after the end', 1e9, 10, 89_999],
  ])('is found %s', async (_, wanted, from, frame) => {
    expect((await search(wanted, from)).frame).toBe(frame);
  });
});
