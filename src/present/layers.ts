// What a surface draws, and how it knows what it has drawn before.
import type { Rect } from '../codecs/codec.ts';
import { DecodedFrame, type Frame } from '../engine/frame.ts';
import { type Rendition, WHOLE } from './conversion.ts';

/** Every `destination` is in the canvas's own pixels. A layer is never changed, so one that is given again costs little. */
export interface FrameLayer {
  frame: Frame | VideoFrame;
  previous?: Frame | VideoFrame;
  /** Deinterlaces, showing the earlier field (0) or the later (1). */
  field?: number;
  /** The part to show, as fractions of the frame. */
  source?: Rect;
  destination: Rect;
}

export interface ImageLayer {
  image: HTMLCanvasElement | OffscreenCanvas;
  /** The image is uploaded again only when this changes. */
  version: number;
  destination: Rect;
}

export type Layer = FrameLayer | ImageLayer;

export function snapped({ x, y, width, height }: Rect): Rect {
  const left = Math.round(x);
  const top = Math.round(y);
  return { x: left, y: top, width: Math.round(x + width) - left, height: Math.round(y + height) - top };
}

export function renditionOf(layer: FrameLayer, { width, height }: Rect): Rendition {
  const frame = layer.frame as DecodedFrame;
  const previous = layer.previous instanceof DecodedFrame ? layer.previous : undefined;
  const field = frame.fieldOrder === 'progressive' ? undefined : layer.field;
  return { frame, previous, field, source: layer.source ?? WHOLE, width, height };
}

/** What a tile holds: which thing, in which state, at which size. */
export interface Contents {
  readonly subject: object;
  readonly version: number;
  readonly source: Rect;
  readonly width: number;
  readonly height: number;
}

export function contentsOf({ frame, field, source, width, height }: Rendition): Contents {
  return { subject: frame.facts, version: field ?? -1, source, width, height };
}

const sameSize = (a: Contents, b: Contents) => a.width === b.width && a.height === b.height;

function sameContents(a: Contents, b: Contents): boolean {
  if (a.subject !== b.subject || a.version !== b.version || !sameSize(a, b)) return false;
  const { source: p } = a;
  const { source: q } = b;
  return p.x === q.x && p.y === q.y && p.width === q.width && p.height === q.height;
}

export interface Tile {
  contents: Contents;
  destroy(): void;
}

/** Keeps each layer's pixels from one draw to the next, so that a wall converts only the tiles that changed. */
export class TileCache<Kind extends Tile> {
  #tiles: (Kind | undefined)[] = [];

  /** A tile for each of `wanted`. `paint` fills those that are new or hold something else; the rest are destroyed. */
  update(wanted: Contents[], create: (contents: Contents) => Kind, paint: (tile: Kind, index: number) => void): Kind[] {
    const tiles = wanted.map((contents, index) => this.#take(contents, index, sameContents));
    for (let index = 0; index < wanted.length; index++) {
      if (tiles[index]) continue;
      const tile = this.#take(wanted[index], index, sameSize) ?? create(wanted[index]);
      tile.contents = wanted[index];
      tiles[index] = tile;
      paint(tile, index);
    }
    this.clear();
    this.#tiles = tiles;
    return tiles as Kind[];
  }

  /** The search starts at `index`, since layers mostly keep their places. */
  #take(contents: Contents, index: number, matches: typeof sameSize): Kind | undefined {
    const spare = this.#tiles;
    for (let turn = 0; turn < spare.length; turn++) {
      const at = (index + turn) % spare.length;
      const tile = spare[at];
      if (!tile || !matches(tile.contents, contents)) continue;
      spare[at] = undefined;
      return tile;
    }
    return undefined;
  }

  clear(): void {
    while (this.#tiles.length > 0) this.#tiles.pop()?.destroy();
  }
}
