import type { Rect } from '../../codecs/codec.ts';

export const MAX_ZOOM = 32;

/** Which part of a picture (in fractions) goes where (in pixels). */
export interface Placement {
  source: Rect;
  destination: Rect;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** Letterboxing, digital zoom and pan. A zoomed picture grows into the bars before any of it is cut off. */
export class Viewport {
  zoom = 1;
  #centreX = 0.5;
  #centreY = 0.5;
  #last: { cell: Rect; aspect: number; placement: Placement } | undefined;

  /** `aspect` is the picture's width over its height. While nothing changes, the result is the same object. */
  place(cell: Rect, aspect: number): Placement {
    if (this.#last?.cell !== cell || this.#last.aspect !== aspect) {
      this.#last = { cell, aspect, placement: this.#placeAnew(cell, aspect) };
    }
    return this.#last.placement;
  }

  #placeAnew(cell: Rect, aspect: number): Placement {
    const [fullWidth, fullHeight] = this.#fullSize(cell, aspect);
    const across = Math.min(1, cell.width / fullWidth);
    const down = Math.min(1, cell.height / fullHeight);
    this.#centreX = clamp(this.#centreX, across / 2, 1 - across / 2);
    this.#centreY = clamp(this.#centreY, down / 2, 1 - down / 2);
    const width = Math.max(1, Math.round(fullWidth * across));
    const height = Math.max(1, Math.round(fullHeight * down));
    return {
      source: { x: this.#centreX - across / 2, y: this.#centreY - down / 2, width: across, height: down },
      destination: {
        x: cell.x + Math.floor((cell.width - width) / 2),
        y: cell.y + Math.floor((cell.height - height) / 2),
        width,
        height,
      },
    };
  }

  /** Zooms, keeping still what lies `x`, `y` pixels from the middle of the cell. */
  zoomTo(zoom: number, x: number, y: number, cell: Rect, aspect: number): void {
    const [width, height] = this.#fullSize(cell, aspect);
    const before = this.zoom;
    this.zoom = clamp(zoom, 1, MAX_ZOOM);
    const shift = 1 - before / this.zoom;
    this.#centreX += (x / width) * shift;
    this.#centreY += (y / height) * shift;
    this.#last = undefined;
    this.place(cell, aspect);
  }

  /** Drags the picture by this many pixels. */
  panBy(x: number, y: number, cell: Rect, aspect: number): void {
    const [width, height] = this.#fullSize(cell, aspect);
    this.#centreX -= x / width;
    this.#centreY -= y / height;
    this.#last = undefined;
    this.place(cell, aspect);
  }

  #fullSize(cell: Rect, aspect: number): [number, number] {
    const width = Math.max(1, Math.min(cell.width, cell.height * aspect)) * this.zoom;
    return [width, width / aspect];
  }
}
