import type { WavewallError } from '../../errors.ts';
import type { DisplayOptions, PlaybackOptions, PlaybackStats } from '../types.ts';
import type { Layout } from './layouts.ts';
import type { Tile } from './tile.ts';

/** Playback options given here apply to every camera that does not give its own. */
export interface WallOptions extends DisplayOptions, PlaybackOptions {
  /** Default `auto`. */
  layout?: Layout;
  /** CSS pixels between tiles. Default 2. */
  gap?: number;
  /** Draw each tile's label. Default true. */
  labels?: boolean;
  /** Let the viewer select, swap, enlarge and zoom by pointer and keyboard. Default true. */
  interactive?: boolean;
}

export interface TileOptions extends PlaybackOptions {
  label?: string;
  /** A smaller stream of the same camera, shown unless the tile is enlarged or is the layout's large one. */
  substream?: string | URL | Blob;
  /** Under overload, tiles of lower priority give up pictures first. Default 0. */
  priority?: number;
  /** The cell to put it in, counted from 0 in reading order. A tile that is there moves to the first free cell. */
  position?: number;
  /** Default true. */
  muted?: boolean;
}

export interface WallStats extends Pick<PlaybackStats, 'adapter' | 'softwareAdapter' | 'fellBack'> {
  engine: 'gpu' | 'cpu' | undefined;
  tiles: number;
  /** Tiles whose pictures are being reconstructed. */
  visibleTiles: number;
  /** Pictures shown in the last second, over all tiles. */
  frameRate: number;
  bitRate: number;
  /** Pictures are being left out because the machine cannot decode them all. */
  overloaded: boolean;
}

export interface TileEventMap {
  statechange: Event;
  /** `stats.signature` changed. */
  signaturechange: Event;
  /** A new picture is on screen. */
  frame: Event;
  /** `detail` says what was lost. */
  damage: CustomEvent<string>;
  error: CustomEvent<WavewallError>;
}

export interface WallEventMap {
  /** Tiles were added, removed or moved, or the layout or the page changed. */
  change: Event;
  /** `selected` changed. */
  select: Event;
  /** `enlarged` changed. */
  enlarge: Event;
  /** `stats.overloaded` changed. */
  overload: Event;
  statechange: CustomEvent<Tile>;
  /** The tile's `error` says why. */
  error: CustomEvent<Tile>;
}
