import type { Source } from '../../containers/media.ts';
import type { Frame } from '../../engine/frame.ts';
import type { WavewallError } from '../../errors.ts';
import type { CameraTime, FrameMetadata } from '../../metadata.ts';
import { metadataOf } from '../core/annotations.ts';
import { statsOf } from '../core/stats.ts';
import type { Switches } from '../display/overlay-sprite.ts';
import { checkRange, Emitter } from '../events.ts';
import type { PlaybackState, PlaybackStats } from '../types.ts';
import type { Camera } from './camera.ts';
import type { TileEventMap } from './wall-types.ts';

/** One camera on a wall. `Wall.add` makes it. */
export class Tile extends Emitter<TileEventMap> {
  readonly #camera: Camera;
  readonly #switches: Switches;

  /** @internal */
  constructor(camera: Camera, switches: Switches) {
    super();
    this.#camera = camera;
    this.#switches = switches;
  }

  get src(): Source {
    return this.#camera.src;
  }

  get label(): string {
    return this.#camera.label;
  }

  set label(label: string) {
    this.#camera.label = String(label);
    this.#camera.stage.invalidate();
  }

  /** Under overload, tiles of lower priority give up pictures first. */
  get priority(): number {
    return this.#camera.priority;
  }

  set priority(priority: number) {
    this.#camera.priority = checkRange('priority', priority, -1e6, 1e6);
  }

  get muted(): boolean {
    return this.#camera.muted;
  }

  set muted(muted: boolean) {
    this.#camera.muted = muted;
    this.#camera.stage.invalidate();
  }

  get volume(): number {
    return this.#camera.volume;
  }

  set volume(volume: number) {
    this.#camera.volume = checkRange('volume', volume, 0, 1);
    this.#camera.stage.invalidate();
  }

  /** Digital zoom, from 1 to 32. */
  get zoom(): number {
    return this.#camera.view.viewport.zoom;
  }

  set zoom(zoom: number) {
    this.#camera.view.zoomTo(checkRange('zoom', zoom, 0, Infinity));
  }

  /** `idle` once it has been removed. */
  get state(): PlaybackState {
    return this.#camera.shown.state;
  }

  /** Why it stopped, or why it is reconnecting. */
  get error(): WavewallError | undefined {
    return this.#camera.shown.error;
  }

  /** Which of its streams is on screen. */
  get stream(): 'main' | 'substream' {
    return this.#camera.showsSubstream ? 'substream' : 'main';
  }

  /** The figures of the stream on screen. */
  get stats(): PlaybackStats {
    return statsOf(this.#camera.shown, this.#camera.stage.engine);
  }

  /** What the stream says about the picture on screen. */
  get metadata(): FrameMetadata | undefined {
    return metadataOf(this.#camera.shown.picture);
  }

  /** The camera's own clock at the picture on screen, where the stream carries it. */
  get cameraTime(): CameraTime | undefined {
    const { picture, annotations } = this.#camera.shown;
    return picture && annotations.cameraTime(picture);
  }

  /** The whole picture as a PNG at its own size, with the OSD and the analytics if they are switched on. */
  snapshot(): Promise<Blob> {
    return this.#camera.view.snapshot(this.#camera.shown, this.#switches);
  }

  /** The picture on screen, which the caller must close. It is a `VideoFrame` when WebCodecs decodes. */
  captureFrame(): Frame | VideoFrame | undefined {
    return this.#camera.shown.picture?.clone();
  }
}
