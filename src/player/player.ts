import type { Source } from '../containers/media.ts';
import { openOnDemand } from '../containers/on-demand.ts';
import type { Frame } from '../engine/frame.ts';
import { WavewallError } from '../errors.ts';
import type { CameraTime, FrameMetadata } from '../metadata.ts';
import { metadataOf } from './core/annotations.ts';
import { findCameraTime, parseCameraTime } from './core/camera-clock.ts';
import { Playback } from './core/playback.ts';
import { statsOf } from './core/stats.ts';
import { checkRange, Emitter, emit } from './events.ts';
import { MediaEvents } from './media-events.ts';
import { PlayerScreen } from './player-screen.ts';
import type { PlayerEventMap, PlayerOptions } from './player-types.ts';
import type { PlaybackOptions, PlaybackState, PlaybackStats } from './types.ts';

/**
 * Plays one camera or recording on a canvas. Where it shares a name with `<video>`, it behaves alike; times are
 * seconds.
 *
 * ```ts
 * const player = new Player(canvas, { src: 'wss://nvr.example/ch1.flv' });
 * ```
 */
export class Player extends Emitter<PlayerEventMap> {
  /** Whether the next source plays as soon as it is set. */
  autoplay: boolean;
  readonly #options: PlaybackOptions;
  readonly #screen: PlayerScreen;
  #src: Source | undefined;
  #loop: boolean;
  #muted: boolean;
  #volume = 1;
  #rate = 1;
  /** Counts the caller's seeks, so that a search or a run of steps can tell when it has been overtaken. */
  #seeks = 0;
  #steps: Promise<void> = Promise.resolve();

  constructor(canvas: HTMLCanvasElement, options: PlayerOptions = {}) {
    super();
    this.#screen = new PlayerScreen(canvas, options);
    this.#options = { ...options };
    this.autoplay = options.autoplay ?? true;
    this.#loop = options.loop ?? false;
    this.#muted = options.muted ?? true;
    if (options.src) this.load(options.src);
  }

  /** Setting it is `load(src)`. */
  get src(): Source | undefined {
    return this.#src;
  }

  set src(src: Source | undefined) {
    this.load(src);
  }

  /** Starts on another source, or on none. `options` override the constructor's for this source. */
  load(src: Source | undefined, options: PlaybackOptions = {}): void {
    const screen = this.#screen;
    if (screen.stage.closed) throw new WavewallError('invalid-state', 'the player is closed');
    if (screen.playback) emit(this, 'emptied');
    screen.empty();
    this.#seeks++;
    this.#src = src || undefined;
    emit(this, 'statechange');
    if (!src) return;
    this.#loop = options.loop ?? this.#loop;
    const events = new MediaEvents(this);
    const playback: Playback = new Playback(
      src,
      { ...this.#options, ...options },
      { engine: screen.stage.ready, openMedia: openOnDemand },
      (event, detail) => {
        if ((event !== 'frame' && event !== 'damage') || playback.pipeline.meter.framesShown === 1)
          screen.stage.invalidate();
        events.report(playback, event, detail);
      },
    );
    playback.paused = !this.autoplay;
    screen.playback = playback;
    screen.events = events;
    this.#applySettings();
    if (this.autoplay) emit(this, 'play');
  }

  get state(): PlaybackState {
    return this.#screen.playback?.state ?? 'idle';
  }

  /** Why it stopped, or why it is reconnecting. */
  get error(): WavewallError | undefined {
    return this.#screen.playback?.error;
  }

  get paused(): boolean {
    return this.#screen.playback?.paused ?? true;
  }

  get ended(): boolean {
    return this.#screen.playback?.ended ?? false;
  }

  get seeking(): boolean {
    return this.#screen.playback?.seeking ?? false;
  }

  get live(): boolean {
    return this.#screen.playback?.live ?? false;
  }

  /** False for a live source, for a `ReadableStream`, and until the source has opened. */
  get canSeek(): boolean {
    return this.#screen.playback?.pipeline.feed.seekable ?? false;
  }

  /** `NaN` while unknown and `Infinity` when live. Without an index it is an estimate, refined as the file is read. */
  get duration(): number {
    return (this.#screen.playback?.duration ?? Number.NaN) / 1e6;
  }

  /** Setting it seeks, and is ignored when live. */
  get currentTime(): number {
    return Math.max(0, this.#screen.playback?.time ?? 0) / 1e6;
  }

  set currentTime(time: number) {
    checkRange('the time', time, -Infinity, Infinity);
    this.seek(time).catch(() => {});
  }

  /** From 1/8 to 16. Sound plays only at 1, and a live source ignores it. */
  get playbackRate(): number {
    return this.#rate;
  }

  set playbackRate(rate: number) {
    if (checkRange('playbackRate', rate, 1 / 8, 16) === this.#rate) return;
    this.#rate = rate;
    this.#screen.governor.reset();
    this.#applySettings('ratechange');
  }

  get loop(): boolean {
    return this.#loop;
  }

  set loop(loop: boolean) {
    this.#loop = loop;
    this.#applySettings();
  }

  get muted(): boolean {
    return this.#muted;
  }

  set muted(muted: boolean) {
    if (muted === this.#muted) return;
    this.#muted = muted;
    this.#applySettings('volumechange');
  }

  get volume(): number {
    return this.#volume;
  }

  set volume(volume: number) {
    if (checkRange('volume', volume, 0, 1) === this.#volume) return;
    this.#volume = volume;
    this.#applySettings('volumechange');
  }

  /** Whether the camera's on-screen text is drawn. */
  get osd(): boolean {
    return this.#screen.switches.osd;
  }

  set osd(on: boolean) {
    this.#screen.switches.osd = on;
    this.#applySettings();
  }

  /** Whether the boxes, lines and regions of the camera's analytics are drawn. */
  get analytics(): boolean {
    return this.#screen.switches.analytics;
  }

  set analytics(on: boolean) {
    this.#screen.switches.analytics = on;
    this.#applySettings();
  }

  /** The picture's size with square pixels; 0 before the first. */
  get videoWidth(): number {
    return this.#screen.playback?.picture?.displayWidth ?? 0;
  }

  get videoHeight(): number {
    return this.#screen.playback?.picture?.displayHeight ?? 0;
  }

  get stats(): PlaybackStats {
    return statsOf(this.#screen.playback, this.#screen.stage.engine);
  }

  /** What the stream says about the picture on screen. */
  get metadata(): FrameMetadata | undefined {
    return metadataOf(this.#screen.playback?.picture);
  }

  /** The camera's own clock at the picture on screen, where the stream carries it. */
  get cameraTime(): CameraTime | undefined {
    const { playback } = this.#screen;
    return playback?.picture && playback.annotations.cameraTime(playback.picture);
  }

  /** Digital zoom, from 1 to 32. */
  get zoom(): number {
    return this.#screen.view.viewport.zoom;
  }

  set zoom(zoom: number) {
    this.zoomTo(zoom);
  }

  /** Zooms, holding still the point `x`, `y` CSS pixels from the canvas's top left; by default its middle. */
  zoomTo(zoom: number, x?: number, y?: number): void {
    const { view, stage } = this.#screen;
    view.zoomTo(checkRange('zoom', zoom, 0, Infinity), x && x * stage.size.scale, y && y * stage.size.scale);
  }

  /** Drags a zoomed picture by this many CSS pixels. */
  panBy(x: number, y: number): void {
    const { view, stage } = this.#screen;
    view.panBy((x || 0) * stage.size.scale, (y || 0) * stage.size.scale);
  }

  /** Resolves when playing begins or is called off. After the end it starts again, and after an error it retries. */
  play(): Promise<void> {
    const { playback, events } = this.#screen;
    if (!playback || !events) return Promise.resolve();
    if (playback.failed) {
      if (this.#src instanceof ReadableStream) return Promise.reject(playback.error);
      playback.retry();
    } else if (playback.ended) {
      if (!this.canSeek) return Promise.resolve();
      this.currentTime = 0;
    }
    if (playback.paused) emit(this, 'play');
    else if (playback.state === 'playing') return Promise.resolve();
    playback.paused = false;
    return events.until('playing');
  }

  /** A live source goes on being read, and `play()` returns to its newest picture. */
  pause(): void {
    const { playback, events } = this.#screen;
    if (!playback || playback.paused) return;
    playback.pause();
    events?.release('playing');
    emit(this, 'pause');
  }

  /** Shows the picture that belongs to `time`. Resolves when it, or that of a later seek, is on screen. */
  async seek(time: number): Promise<void> {
    this.#seeks++;
    checkRange('the time', time, -Infinity, Infinity);
    return this.#move((playback) => playback.seek(Math.round(Math.min(time, 1e9) * 1e6)));
  }

  /** Pauses, and moves by this many pictures; backwards if negative. */
  step(frames = 1): Promise<void> {
    const seeks = this.#seeks;
    this.pause();
    const run = async () => {
      checkRange('the step', frames, -1e6, 1e6);
      for (let left = Math.abs(frames); left >= 1 && seeks === this.#seeks; left--) {
        const { playback } = this.#screen;
        if (playback && (playback.seeking || !playback.picture)) await this.#move(() => playback.seek(playback.time));
        const from = playback?.picture?.timestamp;
        if (seeks === this.#seeks) await this.#move(() => playback?.step(frames > 0), frames > 0);
        if (playback?.picture?.timestamp === from) break;
      }
    };
    this.#steps = this.#steps.then(run, run);
    return this.#steps;
  }

  /** Seeks by the camera's clock: `16:03:45`, `2026-01-18 16:03:45.5`, or milliseconds as in `cameraTime`. */
  async seekToCameraTime(time: string | number): Promise<void> {
    const { playback } = this.#screen;
    const reading = this.cameraTime;
    if (!playback || !reading) throw new WavewallError('invalid-state', 'the stream has not given the time');
    const wanted = typeof time === 'string' ? parseCameraTime(time, reading) : checkRange('the time', time, 0, 9e15);
    const seeks = ++this.#seeks;
    await findCameraTime(wanted, this.duration, {
      look: () => {
        const { timestamp = 0, duration } = playback.picture ?? {};
        return { time: timestamp / 1e6, length: (duration || 40_000) / 1e6, clock: this.cameraTime?.milliseconds };
      },
      seek: (to) => this.#move(() => playback.seek(Math.round(to * 1e6))).then(() => seeks === this.#seeks),
    });
  }

  /** The whole picture as a PNG at its own size, with the OSD and the analytics if they are switched on. */
  snapshot(): Promise<Blob> {
    const { view, playback, switches } = this.#screen;
    return view.snapshot(playback, switches);
  }

  /** The picture on screen, which the caller must close. It is a `VideoFrame` when WebCodecs decodes. */
  captureFrame(): Frame | VideoFrame | undefined {
    return this.#screen.playback?.picture?.clone();
  }

  requestFullscreen(options?: FullscreenOptions): Promise<void> {
    return this.#screen.stage.canvas.requestFullscreen(options);
  }

  /** Frees everything. The player cannot be used again; its canvas can. */
  close(): void {
    this.#seeks++;
    this.#src = undefined;
    this.#screen.close();
  }

  async #move(start: (playback: Playback) => void, forwardStep = false): Promise<void> {
    const { playback, events } = this.#screen;
    if (!playback || !events) throw new WavewallError('invalid-state', 'the player has no source');
    if (playback.live || !(this.canSeek || forwardStep || playback.state === 'connecting')) {
      throw playback.error ?? new WavewallError('invalid-state', 'this source cannot seek');
    }
    emit(this, 'seeking');
    start(playback);
    return events.until('seeked');
  }

  #applySettings(event?: keyof PlayerEventMap): void {
    const { playback, stage } = this.#screen;
    stage.invalidate();
    if (event) emit(this, event);
    if (!playback) return;
    playback.rate = this.#rate;
    playback.loop = this.#loop;
    playback.pipeline.speaker.muted = this.#muted;
    playback.pipeline.speaker.volume = this.#volume;
  }
}
