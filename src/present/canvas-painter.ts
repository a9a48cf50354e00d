// Draws layers on a 2D canvas: the way for frames that the twins made, and for snapshots.
import type { Rect } from '../codecs/codec.ts';
import { DecodedFrame } from '../engine/frame.ts';
import { HostPicture } from '../engine/stored-picture.ts';
import { Conversion, type Rendition, usablePrevious, WHOLE } from './conversion.ts';
import { convertToRgba } from './convert.ts';
import { convertWithGl, hasGl } from './gl-converter.ts';
import { type Contents, contentsOf, type Layer, renditionOf, snapped, type Tile, TileCache } from './layers.ts';

interface CanvasTile extends Tile {
  readonly context: CanvasRenderingContext2D;
}

const conversion = new Conversion();

const isOnHost = (frame: unknown) =>
  frame instanceof DecodedFrame && !frame.closed && frame.stored instanceof HostPicture;

/** Where the GPU is emulated, a canvas in ordinary memory is much faster. */
export function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D | null {
  return canvas.getContext('2d', { alpha: false, willReadFrequently: !hasGl() });
}

export function createContext(width: number, height: number): CanvasRenderingContext2D {
  return contextOf(Object.assign(document.createElement('canvas'), { width, height })) as CanvasRenderingContext2D;
}

/** Without WebGL every pixel costs the main thread, so enlarging is left to the browser. */
function affordable(rendition: Rendition): Rendition {
  if (hasGl()) return rendition;
  const { frame, source } = rendition;
  const width = Math.min(rendition.width, Math.ceil(frame.width * source.width));
  return { ...rendition, width, height: Math.min(rendition.height, Math.ceil(frame.height * source.height)) };
}

function createTile(contents: Contents): CanvasTile {
  const context = createContext(contents.width, contents.height);
  return { contents, context, destroy: () => Object.assign(context.canvas, { width: 0, height: 0 }) };
}

function paintFrame(context: CanvasRenderingContext2D, rendition: Rendition): void {
  const { width, height } = rendition;
  const current = (rendition.frame.stored as HostPicture).picture;
  const previous = (usablePrevious(rendition)?.stored as HostPicture | undefined)?.picture;
  const drawn = convertWithGl(conversion.set(rendition), current, previous, width, height);
  if (drawn) context.drawImage(drawn, 0, 0);
  else {
    const rgba = convertToRgba(conversion, current.samples, previous?.samples, width, height);
    context.putImageData(new ImageData(rgba, width, height), 0, 0);
  }
}

export class CanvasPainter {
  readonly #context: CanvasRenderingContext2D;
  readonly #tiles = new TileCache<CanvasTile>();

  constructor(context: CanvasRenderingContext2D) {
    this.#context = context;
  }

  draw(all: readonly Layer[]): void {
    const context = this.#context;
    const layers = all.filter(({ destination }) => destination.width >= 1 && destination.height >= 1);
    const ours = layers.filter((layer) => 'frame' in layer).filter((layer) => isOnHost(layer.frame));
    const renditions = ours.map((layer) =>
      affordable(
        renditionOf(isOnHost(layer.previous) ? layer : { ...layer, previous: undefined }, snapped(layer.destination)),
      ),
    );
    const paint = (tile: CanvasTile, index: number) => paintFrame(tile.context, renditions[index]);
    const tiles = this.#tiles.update(renditions.map(contentsOf), createTile, paint);
    context.fillStyle = '#000';
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    context.imageSmoothingQuality = 'medium';
    let next = 0;
    for (const layer of layers) {
      const to = snapped(layer.destination);
      if ('image' in layer) this.#drawImage(layer.image, layer.image.width, layer.image.height, WHOLE, to);
      else if (layer === ours[next]) context.drawImage(tiles[next++].context.canvas, to.x, to.y, to.width, to.height);
      else if (!(layer.frame instanceof DecodedFrame)) {
        const frame = layer.frame as VideoFrame;
        this.#drawImage(frame, frame.displayWidth, frame.displayHeight, layer.source ?? WHOLE, to);
      }
    }
  }

  close(): void {
    this.#tiles.clear();
  }

  #drawImage(image: CanvasImageSource, width: number, height: number, from: Rect, to: Rect): void {
    if (width === 0 || height === 0) return;
    const source = [from.x * width, from.y * height, from.width * width, from.height * height] as const;
    this.#context.drawImage(image, ...source, to.x, to.y, to.width, to.height);
  }
}
