// What the buttons and the keys do.
import type { Player } from '../player.ts';
import { create } from './dom.ts';
import { formatTime } from './format.ts';

export const SPEEDS = [0.125, 0.25, 0.5, 1, 2, 4, 8, 16];
const SKIP_SECONDS = 5;
const VOLUME_STEP = 0.1;
/** A key pans by this much of the element's width. */
const PAN_STEP = 1 / 8;

export type Commands = ReturnType<typeof commandsFor>;
export type Command = keyof Commands;

/** The first key of each is the one that its button's tooltip names. */
export const KEYS: Partial<Record<Command, string[]>> = {
  play: ['k', ' '],
  back: [','],
  forward: ['.'],
  slower: ['<'],
  faster: ['>'],
  left: ['ArrowLeft'],
  right: ['ArrowRight'],
  up: ['ArrowUp'],
  down: ['ArrowDown'],
  start: ['Home'],
  end: ['End'],
  mute: ['m'],
  zoomIn: ['+', '='],
  zoomOut: ['-'],
  zoomReset: ['0'],
  osd: ['o'],
  analytics: ['a'],
  snapshot: ['s'],
  stats: ['i'],
  fullscreen: ['f'],
};

export function commandOf(key: string): Command | undefined {
  const wanted = key.length === 1 ? key.toLowerCase() : key;
  return (Object.keys(KEYS) as Command[]).find((command) => KEYS[command]?.includes(wanted));
}

export function commandsFor(player: Player, host: HTMLElement, toggleStats: () => void) {
  const set = (changes: Partial<Player>) => void Object.assign(player, changes);
  const changeSpeed = (speed: number | undefined) => set({ playbackRate: speed ?? player.playbackRate });
  /** Arrows pan a zoomed picture; otherwise they skip and set the volume. */
  const arrow = (x: number, y: number) => {
    const reach = host.clientWidth * PAN_STEP;
    if (player.zoom > 1) player.panBy(-x * reach, -y * reach);
    else if (x) player.currentTime += x * SKIP_SECONDS;
    else set({ volume: Math.max(0, Math.min(1, player.volume - y * VOLUME_STEP)), muted: player.muted && y > 0 });
  };
  return {
    play: () => (player.paused || player.state === 'error' ? player.play() : player.pause()),
    back: () => player.live || player.step(-1),
    forward: () => player.live || player.step(1),
    slower: () => changeSpeed(SPEEDS.findLast((speed) => speed < player.playbackRate)),
    faster: () => changeSpeed(SPEEDS.find((speed) => speed > player.playbackRate)),
    left: () => arrow(-1, 0),
    right: () => arrow(1, 0),
    up: () => arrow(0, -1),
    down: () => arrow(0, 1),
    start: () => player.seek(0),
    end: () => player.seek(Infinity),
    mute: () => set({ muted: !player.muted }),
    zoomIn: () => player.zoomTo(player.zoom * Math.SQRT2),
    zoomOut: () => player.zoomTo(player.zoom / Math.SQRT2),
    zoomReset: () => player.zoomTo(1),
    osd: () => set({ osd: !player.osd }),
    analytics: () => set({ analytics: !player.analytics }),
    snapshot: () => saveSnapshot(player),
    stats: toggleStats,
    fullscreen: () => (host.matches(':fullscreen') ? document.exitFullscreen() : host.requestFullscreen()),
  };
}

async function saveSnapshot(player: Player): Promise<void> {
  const moment =
    player.cameraTime?.text ?? (player.live ? new Date().toISOString() : formatTime(player.currentTime, true));
  const href = URL.createObjectURL(await player.snapshot());
  create('a', { href, download: `snapshot-${moment.replace(/[^\d.]+/g, '-').replace(/-$/, '')}.png` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
