import type { Source } from '../containers/media.ts';
import type { WavewallError } from '../errors.ts';
import type { DisplayOptions, PlaybackOptions } from './types.ts';

export interface PlayerOptions extends DisplayOptions, PlaybackOptions {
  src?: Source;
  /** Play as soon as a source is set. Default true. */
  autoplay?: boolean;
  /** Default true. */
  muted?: boolean;
  /** Zoom with the wheel or a pinch, and pan by dragging. Default false. */
  gestures?: boolean;
}

export const PLAYER_EVENTS = [
  'loadstart',
  'emptied',
  'durationchange',
  'loadedmetadata',
  'loadeddata',
  'canplay',
  'play',
  'playing',
  'pause',
  'waiting',
  'seeking',
  'seeked',
  'timeupdate',
  'ended',
  'ratechange',
  'volumechange',
  'resize',
  'error',
  'statechange',
  'signaturechange',
  'frame',
  'damage',
] as const;

/**
 * The events of `<video>`, and four more: `statechange`, `signaturechange`, `frame` (a new picture is on screen) and
 * `damage` (whose `detail` says what was lost).
 */
export type PlayerEventMap = Record<Exclude<(typeof PLAYER_EVENTS)[number], 'error' | 'damage'>, Event> & {
  error: CustomEvent<WavewallError>;
  damage: CustomEvent<string>;
};
