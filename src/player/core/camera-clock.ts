// Readings of a camera's own clock, and the search for one in a recording.
import { WavewallError } from '../../errors.ts';
import type { CameraTime } from '../../metadata.ts';

const DAY_MS = 86_400_000;
const MAX_PROBES = 24;
/** Seconds: less than a frame of any camera. */
const PRECISION = 0.005;

export function cameraTimeAt(milliseconds: number, hasDate: boolean): CameraTime {
  const text = new Date(milliseconds).toISOString().slice(hasDate ? 0 : 11, -1);
  return { text: text.replace('T', ' '), milliseconds, hasDate };
}

/** A time with no date is taken to be on the day of `reading`. */
export function parseCameraTime(text: string, reading: CameraTime): number {
  const [, date, time] = /^\s*(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)\s*$/.exec(text) ?? [];
  const sinceMidnight = Date.parse(`1970-01-01T${time?.replace(/^\d:/, '0$&')}Z`);
  const midnight = date && reading.hasDate ? Date.parse(date) : Math.floor(reading.milliseconds / DAY_MS) * DAY_MS;
  if (time && Number.isFinite(midnight + sinceMidnight)) return midnight + sinceMidnight;
  throw new WavewallError('invalid-argument', `"${text}" is not a time such as 16:03:45 or 2026-01-18 16:03:45`);
}

/** What the search needs of a player. Its own times are seconds. */
export interface Searchable {
  /** The picture on screen: its time, its length and the camera's milliseconds. */
  look(): { time: number; length: number; clock: number | undefined };
  /** False if another seek has taken over. */
  seek(time: number): Promise<boolean>;
}

/**
 * Lands on the last picture whose clock reads `wanted` or less. The clock mostly runs with the recording, so the first
 * guess is right; where a recorder has left time out, guesses overshoot, and the search falls back on halving.
 */
export async function findCameraTime(wanted: number, duration: number, player: Searchable): Promise<void> {
  let [low, high] = [0, duration || Infinity];
  let best = 0;
  for (let probe = 0; probe < MAX_PROBES; probe++) {
    const { time, length, clock } = player.look();
    if (clock === undefined) return;
    const ahead = (wanted - clock) / 1000;
    if (ahead >= 0 && ahead < length) return;
    if (ahead < 0) high = Math.min(high, time);
    else [best, low] = [time, Math.max(low, time + length)];
    if (high - low < PRECISION) break;
    const guess = time + ahead;
    const trusted = (guess >= low && guess < high && probe % 3 < 2) || high === Infinity;
    if (!(await player.seek(trusted ? guess : (low + high) / 2))) return;
  }
  await player.seek(best);
}
