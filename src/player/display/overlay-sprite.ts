// The OSD and the analytics of a picture, as a layer. The code that paints them is loaded when a stream has any.
import type { FrameMetadata } from '../../metadata.ts';
import type { Layer } from '../../present/surface.ts';
import type { Picture } from '../core/decoding.ts';
import type { Playback } from '../core/playback.ts';
import { isOurs } from '../core/reel.ts';
import type { Placement } from '../core/viewport.ts';
import { resize, Sprite } from './sprite.ts';

export interface Switches {
  osd: boolean;
  analytics: boolean;
}

let painter: typeof import('../../present/overlay.ts') | undefined;
let loading: Promise<void> | undefined;

export function loadPainter(): Promise<void> {
  loading ??= import('../../present/overlay.ts').then(
    (module) => {
      painter = module;
    },
    () => {
      setTimeout(() => {
        loading = undefined;
      }, 5000);
    },
  );
  return loading;
}

/** The parts of a picture's metadata that are switched on, or undefined if there are none. */
export function overlayOf(playback: Playback, switches: Switches): FrameMetadata | undefined {
  const { picture } = playback;
  if (!picture) return undefined;
  const all = playback.annotations.overlay(picture, !playback.paused);
  const osd = switches.osd && all.osd?.length ? all.osd : undefined;
  const analytics = switches.analytics && all.analytics?.length ? all.analytics : undefined;
  return osd || analytics ? { osd, analytics } : undefined;
}

export class OverlaySprite {
  readonly #sprite = new Sprite();
  #waiting = false;

  /** Undefined until the painter has loaded, when `onReady` is called. */
  layer(
    picture: Picture,
    metadata: FrameMetadata,
    { source, destination }: Placement,
    pixelRatio: number,
    onReady?: () => void,
  ): Layer | undefined {
    if (!painter && !this.#waiting) {
      this.#waiting = true;
      void loadPainter().then(() => {
        this.#waiting = false;
        if (painter) onReady?.();
      });
    }
    if (!painter || !isOurs(picture)) return undefined;
    const { drawOverlay } = painter;
    const { width, height } = picture;
    const view = {
      source: {
        x: source.x * width,
        y: source.y * height,
        width: source.width * width,
        height: source.height * height,
      },
      target: { ...destination, x: 0, y: 0 },
      frame: { width, height },
      pixelRatio,
    };
    const sprite = this.#sprite.paint(JSON.stringify([metadata, view]), (context) => {
      resize(context, destination.width, destination.height);
      drawOverlay(context, metadata, view, { osd: true, analytics: true });
    });
    return sprite.at(destination.x, destination.y);
  }

  release(): void {
    this.#sprite.release();
  }
}
