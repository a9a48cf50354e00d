// What is behind a tile: one stream, or a substream and a main stream that take turns on screen.
import type { OpenMedia, Source } from '../../containers/media.ts';
import type { Services } from '../core/pipeline.ts';
import { Playback, type PlaybackEvent } from '../core/playback.ts';
import type { Stage } from '../display/stage.ts';
import { View } from '../display/view.ts';
import type { TileOptions } from './wall-types.ts';

export class Camera {
  readonly src: Source;
  readonly stage: Stage;
  readonly view: View;
  label: string;
  priority: number;
  muted: boolean;
  volume = 1;
  /** The stream on screen. */
  shown: Playback;
  /** Always open, so that going back to a small tile needs no new connection. */
  readonly #base: Playback;
  readonly #options: TileOptions;
  readonly #services: Services;
  readonly #notify: (event: PlaybackEvent, detail?: string) => void;
  #main: Playback | undefined;
  #drawnVersion = -1;

  constructor(
    src: Source,
    options: TileOptions,
    stage: Stage,
    openMedia: OpenMedia,
    notify: (event: PlaybackEvent, detail?: string) => void,
  ) {
    this.src = src;
    this.stage = stage;
    this.view = new View(stage);
    this.label = String(options.label ?? '');
    this.priority = options.priority ?? 0;
    this.muted = options.muted ?? true;
    // Nobody is at a wall to press play, so a camera that is down when it is added is called again too.
    this.#options = { ...options, reconnect: options.reconnect ?? true };
    this.#services = { engine: stage.ready, openMedia };
    this.#notify = notify;
    this.shown = this.#base = this.#open(options.substream ?? src);
  }

  get playbacks(): Playback[] {
    return this.#main ? [this.#base, this.#main] : [this.#base];
  }

  get showsSubstream(): boolean {
    return this.shown === this.#base && this.#options.substream !== undefined;
  }

  /** Says whether the tile can be seen, and whether it is large. The old stream stays on until the new has a picture. */
  arrange(visible: boolean, large: boolean, importance: number): void {
    const base = this.#base;
    const wantsMain = visible && large && this.#options.substream !== undefined;
    if (wantsMain && !this.#main) this.#main = this.#open(this.src);
    const main = this.#main;
    const mainWorks = main?.picture !== undefined && main.state !== 'error' && main.state !== 'reconnecting';
    const baseIsReady = !visible || base.state !== 'playing' || (base.shedding !== 'hidden' && base.caughtUp);
    const showsMain = wantsMain ? mainWorks : mainWorks && this.shown === main && !baseIsReady;
    if (main && wantsMain && !main.live && !main.picture && !main.seeking && base.time > 0) main.seek(base.time);
    this.#show(main && (showsMain || (wantsMain && !base.picture)) ? main : base);
    if (main && !wantsMain && !showsMain) {
      main.close();
      this.#main = undefined;
    }
    base.visible = visible && !(wantsMain && showsMain);
    if (this.#main) this.#main.visible = visible;
    for (const playback of this.playbacks) {
      playback.importance = importance;
      playback.pipeline.speaker.muted = this.muted || playback !== this.shown;
      playback.pipeline.speaker.volume = this.volume;
    }
  }

  /** True if there is something new to draw since the last call. */
  update(now: number): boolean {
    this.#base.update(now);
    this.#main?.update(now);
    const changed = this.shown.version !== this.#drawnVersion;
    this.#drawnVersion = this.shown.version;
    return changed;
  }

  close(): void {
    for (const playback of this.playbacks) playback.close();
    this.#main = undefined;
    this.view.release();
  }

  #open(src: Source): Playback {
    const playback: Playback = new Playback(src, this.#options, this.#services, (event, detail) => {
      if (playback === this.shown) this.#notify(event, detail);
    });
    playback.keepsTime = true;
    return playback;
  }

  #show(playback: Playback): void {
    if (playback === this.shown) return;
    this.shown = playback;
    this.#drawnVersion = -1;
    this.#notify('state');
  }
}
