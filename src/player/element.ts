// Importing this file defines `<wavewall-player>`. Its controls are loaded only for an element that asks for them.
import type { Source } from '../containers/media.ts';
import { isUrl } from '../containers/sources/address.ts';
import type { WavewallError } from '../errors.ts';
import type { Controls } from './element/controls.ts';
import { create, sheetOf } from './element/dom.ts';
import { Player } from './player.ts';
import { PLAYER_EVENTS, type PlayerOptions } from './player-types.ts';
import { badgesOf, noticeOf, stringsFor } from './strings.ts';

const TAG = 'wavewall-player';
const STYLE = `
:host { display: block; position: relative; aspect-ratio: 16 / 9; background: #000; overflow: hidden; }
:host([hidden]) { display: none; }
canvas { position: absolute; inset: 0; width: 100%; height: 100%; outline: 0; }
.status { position: absolute; inset: 0; margin: auto; width: fit-content; height: fit-content; padding: 1em;
  color: #f87171; font: 14px system-ui, sans-serif; pointer-events: none; }
.status:not(.shown) { clip-path: inset(50%); }`;
/** A framework may set these on the element before this file has loaded. */
const EARLY_PROPERTIES = ['options', 'autoplay', 'controls', 'loop', 'muted', 'volume', 'playbackRate', 'src'] as const;

// So that a server which renders pages can import the library.
const Base = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

/**
 * `<wavewall-player src="recording.ps" controls>`: a {@link Player} with the face of a `<video>`. Its attributes are
 * `src`, `controls`, `autoplay`, `loop`, `live`, `webcodecs`, `engine` and `credentials`. It holds a connection and
 * memory only while it is in a document.
 */
export class PlayerElement extends Base {
  static readonly observedAttributes = ['src', 'controls', 'loop'];
  readonly #root = this.attachShadow({ mode: 'open' });
  readonly #canvas = create('canvas', { part: 'picture' });
  readonly #status = create('div', { class: 'status', role: 'status' });
  readonly #settings = { muted: true, volume: 1, playbackRate: 1 };
  #options: PlayerOptions = {};
  #player: Player | undefined;
  #controls: Controls | undefined;
  /** A source that no attribute can hold, such as a `File`. */
  #object: Source | undefined;
  #reloadWanted = false;

  constructor() {
    super();
    this.#root.adoptedStyleSheets = [sheetOf(STYLE)];
    this.#root.append(this.#canvas, this.#status);
  }

  /** The player inside, for all that the element does not repeat. Undefined outside a document. */
  get player(): Player | undefined {
    this.#reload();
    return this.#player;
  }

  /** What attributes cannot say, such as `headers` and `security`. Setting it starts the source again. */
  get options(): PlayerOptions {
    return this.#options;
  }

  set options(options: PlayerOptions | undefined) {
    this.#options = options ?? {};
    this.#stop();
    this.#requestReload();
  }

  /** A URL, as in the attribute, or a `File`, bytes or a stream. */
  get src(): Source {
    return this.#object ?? this.getAttribute('src') ?? '';
  }

  set src(src: Source | undefined) {
    if (isUrl(src)) {
      this.setAttribute('src', String(src));
    } else {
      this.removeAttribute('src');
      this.#object = src ?? undefined;
      this.#requestReload();
    }
  }

  get controls(): boolean {
    return this.hasAttribute('controls');
  }

  set controls(on: boolean) {
    this.toggleAttribute('controls', Boolean(on));
  }

  /** A live source plays without it. */
  get autoplay(): boolean {
    return this.hasAttribute('autoplay');
  }

  set autoplay(on: boolean) {
    this.toggleAttribute('autoplay', Boolean(on));
  }

  get loop(): boolean {
    return this.hasAttribute('loop');
  }

  set loop(on: boolean) {
    this.toggleAttribute('loop', Boolean(on));
  }

  /** True until it is asked for sound. */
  get muted(): boolean {
    return (this.#player ?? this.#settings).muted;
  }

  set muted(muted: boolean) {
    (this.#player ?? this.#settings).muted = muted;
  }

  get volume(): number {
    return (this.#player ?? this.#settings).volume;
  }

  set volume(volume: number) {
    (this.#player ?? this.#settings).volume = volume;
  }

  get playbackRate(): number {
    return (this.#player ?? this.#settings).playbackRate;
  }

  set playbackRate(rate: number) {
    (this.#player ?? this.#settings).playbackRate = rate;
  }

  get currentTime(): number {
    return this.player?.currentTime ?? 0;
  }

  set currentTime(time: number) {
    if (this.player) this.player.currentTime = time;
  }

  get duration(): number {
    return this.player?.duration ?? Number.NaN;
  }

  get paused(): boolean {
    return this.player?.paused ?? true;
  }

  get ended(): boolean {
    return this.player?.ended ?? false;
  }

  get seeking(): boolean {
    return this.player?.seeking ?? false;
  }

  get videoWidth(): number {
    return this.player?.videoWidth ?? 0;
  }

  get videoHeight(): number {
    return this.player?.videoHeight ?? 0;
  }

  get error(): WavewallError | undefined {
    return this.player?.error;
  }

  play(): Promise<void> {
    return this.player?.play() ?? Promise.resolve();
  }

  pause(): void {
    this.player?.pause();
  }

  /** @internal */
  connectedCallback(): void {
    for (const name of EARLY_PROPERTIES) {
      if (!Object.hasOwn(this, name)) continue;
      const value = this[name];
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    if (!this.#player) this.#requestReload();
  }

  /** @internal */
  disconnectedCallback(): void {
    // An element that is only being moved comes back at once, and plays on.
    queueMicrotask(() => this.isConnected || this.#stop());
  }

  /** @internal */
  attributeChangedCallback(name: string): void {
    if (name === 'src') {
      this.#object = undefined;
      this.#requestReload();
    } else if (this.#player) {
      this.#player.loop = this.loop;
      void this.#showControls();
    }
  }

  /** Attributes and properties that are set together open the source once. */
  #requestReload(): void {
    this.#reloadWanted = true;
    queueMicrotask(() => this.#reload());
  }

  #reload(): void {
    if (!this.#reloadWanted || !this.isConnected) return;
    this.#reloadWanted = false;
    const player = this.#player ?? this.#start();
    const live = this.getAttribute('live');
    player.autoplay = this.#options.autoplay ?? this.autoplay;
    player.load(this.src || this.#options.src, {
      live: live === null ? undefined : live !== 'false',
      webCodecs: this.hasAttribute('webcodecs'),
      credentials: (this.getAttribute('credentials') as RequestCredentials | null) ?? undefined,
      loop: this.loop,
      ...this.#options,
    });
  }

  #start(): Player {
    const engine = (this.getAttribute('engine') as PlayerOptions['engine'] | null) ?? undefined;
    const player = new Player(this.#canvas, { engine, gestures: true, ...this.#options, src: undefined });
    this.#player = Object.assign(player, this.#settings, { muted: this.#options.muted ?? this.#settings.muted });
    for (const type of PLAYER_EVENTS) player.addEventListener(type, (event) => this.#relay(player, event));
    void this.#showControls();
    return player;
  }

  #stop(): void {
    const player = this.#player;
    if (!player) return;
    Object.assign(this.#settings, { muted: player.muted, volume: player.volume, playbackRate: player.playbackRate });
    this.#controls?.close();
    this.#player = this.#controls = undefined;
    player.close();
  }

  #relay(player: Player, event: Event): void {
    if (player !== this.#player) return;
    const { type } = event;
    if (type === 'loadedmetadata' && player.live) void player.play();
    if (type.endsWith('change') || type === 'timeupdate') this.#announce(player);
    this.dispatchEvent(
      event instanceof CustomEvent ? new CustomEvent(type, { detail: event.detail }) : new Event(type),
    );
  }

  /** Says to a screen reader what the canvas shows, and shows it too if the canvas could not be started. */
  #announce({ state, error, stats, muted }: Player): void {
    const strings = stringsFor(this);
    const notice = noticeOf(state, error, strings);
    const warnings = badgesOf(stats, muted, strings).filter(({ tone }) => tone === 'bad');
    const text = [notice?.text, notice?.detail, ...warnings.map((badge) => badge.text)].filter(Boolean).join(': ');
    if (text !== this.#status.textContent) this.#status.textContent = text;
    this.#status.classList.toggle('shown', state === 'error' && stats.engine === undefined);
  }

  async #showControls(): Promise<void> {
    const loaded = this.controls ? await import('./element/controls.ts') : undefined;
    if (!this.controls) {
      this.#controls?.close();
      this.#controls = undefined;
    } else if (loaded && this.#player) {
      this.#controls ??= new loaded.Controls(this, this.#root, this.#canvas, this.#player);
    }
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'wavewall-player': PlayerElement;
  }
}

if (globalThis.customElements && !customElements.get(TAG)) customElements.define(TAG, PlayerElement);
