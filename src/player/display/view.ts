// One camera in one rectangle of a canvas: the picture, what the stream draws over it, and what we say about it.
import type { Rect } from '../../codecs/codec.ts';
import { WavewallError } from '../../errors.ts';
import type { FrameLayer, Layer } from '../../present/layers.ts';
import type { Playback } from '../core/playback.ts';
import { clamp, Viewport } from '../core/viewport.ts';
import type { Badge, Notice } from '../strings.ts';
import { paintNotice, paintPills } from './captions.ts';
import { loadPainter, OverlaySprite, overlayOf, type Switches } from './overlay-sprite.ts';
import { Sprite } from './sprite.ts';
import type { Stage } from './stage.ts';

export interface Captions {
  label?: Badge;
  badges: Badge[];
  notice?: Notice;
}

export class View {
  readonly viewport = new Viewport();
  cell: Rect = { x: 0, y: 0, width: 1, height: 1 };
  aspect = 16 / 9;
  readonly #stage: Stage;
  readonly #overlay = new OverlaySprite();
  readonly #sprites = { label: new Sprite(), badges: new Sprite(), notice: new Sprite() };
  #frameLayer: FrameLayer | undefined;
  #captionLayers: Layer[] = [];
  #captionKey = '';

  constructor(stage: Stage) {
    this.#stage = stage;
  }

  /** Zooms about a point in the canvas's pixels; by default the middle of the cell. */
  zoomTo(zoom: number, x?: number, y?: number): void {
    const { cell } = this;
    const [middleX, middleY] = [cell.x + cell.width / 2, cell.y + cell.height / 2];
    this.viewport.zoomTo(zoom, (x ?? middleX) - middleX, (y ?? middleY) - middleY, cell, this.aspect);
    this.#stage.invalidate();
  }

  panBy(x: number, y: number): void {
    this.viewport.panBy(x, y, this.cell, this.aspect);
    this.#stage.invalidate();
  }

  /** Lays out the words for the current cell. True if they changed. */
  caption(captions: Captions): boolean {
    const { x, y, width, height } = this.cell;
    const { scale } = this.#stage.size;
    const unit = Math.round(clamp(Math.min(width / 28, height / 12), 10 * scale, 14 * scale));
    const key = JSON.stringify([captions, this.cell, unit]);
    if (key === this.#captionKey) return false;
    this.#captionKey = key;
    const margin = Math.round(unit / 2);
    const inner = width - 2 * margin;
    const { label, notice } = captions;
    const badges = captions.badges.slice(0, Math.max(1, Math.floor(height / (unit * 2)) - 2));
    const paint = (name: keyof Captions, painter: (context: CanvasRenderingContext2D) => void) =>
      this.#sprites[name].paint(JSON.stringify([captions[name], unit, width, height]), painter);
    const layers: Layer[] = [];
    if (notice) {
      const sprite = paint('notice', (context) => paintNotice(context, notice, unit, inner, height - unit * 5));
      layers.push(sprite.at(x + (width - sprite.width) / 2, y + (height - sprite.height) / 2));
    }
    if (badges.length > 0) {
      const sprite = paint('badges', (context) => paintPills(context, badges, unit, inner, 'right'));
      layers.push(sprite.at(x + width - margin - sprite.width, y + margin));
    }
    if (label) {
      const sprite = paint('label', (context) => paintPills(context, [label], unit, inner, 'left'));
      layers.push(sprite.at(x + margin, y + height - margin - sprite.height));
    }
    this.#captionLayers = width > unit * 4 && height > unit * 3 ? layers : [];
    return true;
  }

  compose(playback: Playback | undefined, switches: Switches, layers: Layer[]): void {
    const frame = playback?.picture;
    if (playback && frame) {
      this.aspect = frame.displayWidth / frame.displayHeight;
      const placement = this.viewport.place(this.cell, this.aspect);
      const { source, destination } = placement;
      const { field } = playback;
      let layer = this.#frameLayer;
      if (layer?.frame !== frame || layer.field !== field || layer.source !== source) {
        layer = this.#frameLayer = { frame, previous: playback.pipeline.reel.previous, field, source, destination };
      }
      layers.push(layer);
      const metadata = overlayOf(playback, switches);
      const overlay =
        metadata && this.#overlay.layer(frame, metadata, placement, this.#stage.size.scale, this.#invalidate);
      if (overlay) layers.push(overlay);
    }
    layers.push(...this.#captionLayers);
  }

  readonly #invalidate = () => this.#stage.invalidate();

  /** The whole picture at its own size, whatever the zoom. */
  async snapshot(playback: Playback | undefined, switches: Switches): Promise<Blob> {
    const frame = playback?.picture?.clone();
    if (!playback || !frame) throw new WavewallError('invalid-state', 'there is no picture to take a snapshot of');
    const overlay = new OverlaySprite();
    try {
      const { displayWidth: width, displayHeight: height } = frame;
      const placement = { source: { x: 0, y: 0, width: 1, height: 1 }, destination: { x: 0, y: 0, width, height } };
      const layers: Layer[] = [{ frame, field: playback.field, ...placement }];
      const metadata = overlayOf(playback, switches);
      if (metadata) await loadPainter();
      const drawn = metadata && overlay.layer(frame, metadata, placement, 1);
      return await this.#stage.snapshot(drawn ? [...layers, drawn] : layers, width, height);
    } finally {
      frame.close();
      overlay.release();
    }
  }

  /** Frees the canvases; they are made again when needed. */
  release(): void {
    this.#overlay.release();
    for (const sprite of Object.values(this.#sprites)) sprite.release();
    this.#captionLayers = [];
    this.#captionKey = '';
    this.#frameLayer = undefined;
  }
}
