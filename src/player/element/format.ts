import type { Strings } from '../strings.ts';
import type { PlaybackStats } from '../types.ts';
import type { Words } from './words.ts';

const CODECS = { h264: 'H.264', h265: 'H.265', avs: 'AVS+', svac: 'SVAC' };
const ENGINES = { gpu: 'WebGPU', cpu: 'CPU', webcodecs: 'WebCodecs' };
const SOUNDS = { alaw: 'G.711 A-law', ulaw: 'G.711 µ-law', aac: 'AAC', svac: 'SVAC', other: '' };

/** `1:05`, `1:02:05`, or with `exact` `1:05.040`. */
export function formatTime(seconds: number, exact = false): string {
  if (!Number.isFinite(seconds)) return '–:––';
  const milliseconds = Math.round(seconds * 1000);
  const hours = Math.floor(milliseconds / 3_600_000);
  const rest = new Date(milliseconds % 3_600_000).toISOString().slice(14, exact ? 23 : 19);
  return hours > 0 ? `${hours}:${rest}` : rest.replace(/^0/, '');
}

/** Why a stream's sound is not heard, if it cannot be. */
export function soundExcuse({ audio }: PlaybackStats, strings: Strings): string | undefined {
  if (!audio || audio.playable) return undefined;
  return audio.codec === 'svac' ? strings.svacSound : strings.otherSound;
}

/** The rows of the statistics panel. */
export function describeStats(stats: PlaybackStats, words: Words, strings: Strings): [string, string][] {
  const { engine, codec, latency, bitRate, audio } = stats;
  const join = (...parts: (string | false | undefined)[]) => parts.filter(Boolean).join(' · ');
  const rows: [string, string | false | undefined][] = [
    [words.engine, join(engine && ENGINES[engine], engine === 'gpu' && stats.adapter)],
    [words.format, join(codec && CODECS[codec], stats.profile, stats.container)],
    [words.size, `${stats.width}×${stats.height}`],
    [words.frameRate, `${stats.frameRate} fps`],
    [words.bitRate, bitRate < 1e6 ? `${Math.round(bitRate / 1e3)} kb/s` : `${(bitRate / 1e6).toFixed(1)} Mb/s`],
    [words.latency, latency !== undefined && `${Math.round(latency * 1000)} ms`],
    [words.buffered, latency === undefined && `${stats.buffered.toFixed(1)} s`],
    [words.frames, `${stats.framesShown} / ${stats.framesDropped} / ${stats.framesDamaged}`],
    [words.reconnects, latency !== undefined && String(stats.reconnects)],
    [words.sound, soundExcuse(stats, strings) ?? (audio && SOUNDS[audio.codec])],
  ];
  return rows.filter((row): row is [string, string] => Boolean(row[1]));
}
