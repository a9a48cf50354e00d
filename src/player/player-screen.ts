// A canvas that shows one camera: the player's share of each tick.
import type { Layer } from '../present/surface.ts';
import { Governor } from './core/governor.ts';
import type { Playback } from './core/playback.ts';
import { statsOf } from './core/stats.ts';
import { listenForZoom } from './display/gestures.ts';
import { type Performer, Stage } from './display/stage.ts';
import { View } from './display/view.ts';
import type { MediaEvents } from './media-events.ts';
import type { PlayerOptions } from './player-types.ts';
import { badgesOf, noticeOf } from './strings.ts';

export class PlayerScreen implements Performer {
  readonly stage: Stage;
  readonly view: View;
  readonly governor = new Governor();
  readonly switches: { osd: boolean; analytics: boolean; status: boolean };
  playback: Playback | undefined;
  events: MediaEvents | undefined;
  readonly #listeners = new AbortController();
  #drawnVersion = -1;
  #recaptioned = false;

  constructor(canvas: HTMLCanvasElement, options: PlayerOptions) {
    const { osd = true, analytics = true, status = true } = options;
    this.switches = { osd, analytics, status };
    this.stage = new Stage(canvas, options, this);
    this.view = new View(this.stage);
    if (options.gestures) listenForZoom(this.stage, () => this.view, this.#listeners.signal);
  }

  update(now: number): void {
    const { playback } = this;
    if (!playback) return;
    // A paused recording costs nothing, so it gets its picture even out of sight.
    playback.visible = this.stage.visible || (playback.paused && !playback.live) || !playback.picture;
    playback.update(now);
    this.events?.poll(playback, now);
  }

  review(now: number): void {
    const { playback, stage, view, governor } = this;
    view.cell = { x: 0, y: 0, width: stage.size.width, height: stage.size.height };
    if (playback) {
      if (playback.mayThin && playback.busy) governor.review([playback], now);
      playback.level = governor.levelOf(playback);
      if (playback.picture) stage.size.suggest(playback.picture.displayWidth, playback.picture.displayHeight);
    }
    const speaks = playback && this.switches.status;
    const changed = view.caption({
      badges: speaks ? badgesOf(statsOf(playback, stage.engine), playback.pipeline.speaker.muted, stage.strings) : [],
      notice: speaks ? noticeOf(playback.state, playback.error, stage.strings) : undefined,
    });
    this.#recaptioned ||= changed;
  }

  loseDevice(): void {
    this.playback?.loseDevice();
  }

  compose(force: boolean): Layer[] | undefined {
    const version = this.playback?.version ?? -1;
    if (!force && !this.#recaptioned && version === this.#drawnVersion) return undefined;
    this.#drawnVersion = version;
    this.#recaptioned = false;
    const layers: Layer[] = [];
    this.view.compose(this.playback, this.switches, layers);
    return layers;
  }

  /** Lets go of the source, and goes black. */
  empty(): void {
    this.playback?.close();
    this.events?.release();
    this.playback = this.events = undefined;
    this.governor.reset();
    this.view.zoomTo(1);
  }

  close(): void {
    this.empty();
    this.#listeners.abort();
    this.view.release();
    this.stage.close();
  }
}
