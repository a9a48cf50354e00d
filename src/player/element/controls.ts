// The bar of `<wavewall-player controls>`: native buttons and sliders, so the keyboard and screen readers know them.
import type { Player } from '../player.ts';
import { PLAYER_EVENTS } from '../player-types.ts';
import { speaksChinese, stringsFor } from '../strings.ts';
import { type Command, type Commands, commandOf, commandsFor, KEYS, SPEEDS } from './commands.ts';
import { create, sheetOf } from './dom.ts';
import { describeStats, formatTime, soundExcuse } from './format.ts';
import { type IconName, icon } from './icons.ts';
import { CONTROLS_STYLE } from './style.ts';
import { WORDS } from './words.ts';

const IDLE_MS = 2500;
const REFRESH_MS = 250;

function label(element: HTMLElement, text: string, key?: string): void {
  if (element.ariaLabel === text) return;
  element.ariaLabel = text;
  element.title = key ? `${text} (${key.toUpperCase()})` : text;
}

function fill(slider: HTMLInputElement, value: number, max: number): void {
  slider.max = String(max);
  slider.valueAsNumber = value;
  slider.style.setProperty('--filled', `${max > 0 ? (100 * value) / max : 0}%`);
}

export class Controls {
  readonly #host: HTMLElement;
  readonly #canvas: HTMLCanvasElement;
  readonly #player: Player;
  readonly #commands: Commands;
  readonly #listeners = new AbortController();
  readonly #buttons = new Map<Command, HTMLButtonElement>();
  readonly #position = create('input', { type: 'range', class: 'position', step: 'any' });
  readonly #volume = create('input', { type: 'range', class: 'volume', step: '0.05' });
  readonly #speed = create('select');
  readonly #time = create('span', { class: 'time' });
  readonly #clock = create('input', { class: 'clock', spellcheck: 'false' });
  readonly #stats = create('dl', { class: 'stats', part: 'stats', hidden: '' });
  readonly #panel: HTMLElement;
  readonly #timer = setInterval(() => this.#refresh(), REFRESH_MS);
  #touchedAt = performance.now();
  /** Where the slider has been dragged to, while the picture has yet to follow. */
  #scrubbedTo: number | undefined;
  #seen = { osd: false, analytics: false };

  constructor(host: HTMLElement, root: ShadowRoot, canvas: HTMLCanvasElement, player: Player) {
    this.#host = host;
    this.#canvas = canvas;
    this.#player = player;
    this.#commands = commandsFor(player, host, () => void this.#stats.toggleAttribute('hidden'));
    const button = (command: Command, classes = '') => this.#createButton(command, classes);
    const row = create(
      'div',
      { class: 'row' },
      ...[button('play', 'solid'), button('back', 'solid minor'), button('forward', 'solid minor')],
      ...[button('mute'), this.#volume, this.#time, this.#clock, create('span', { class: 'space' }), this.#speed],
      ...[button('zoomOut', 'zoom'), button('zoomIn', 'zoom'), button('osd', 'minor'), button('analytics', 'minor')],
      ...[button('snapshot'), button('stats', 'minor'), button('fullscreen')],
    );
    const bar = create('div', { class: 'bar', part: 'controls' }, this.#position, row);
    this.#panel = root.appendChild(create('div', { class: 'controls' }, this.#stats, bar));
    const sheet = sheetOf(CONTROLS_STYLE);
    if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
    canvas.tabIndex = 0;
    canvas.role = 'application';
    this.#listen(root);
    this.#refresh();
  }

  close(): void {
    clearInterval(this.#timer);
    this.#listeners.abort();
    this.#panel.remove();
    for (const name of ['tabindex', 'role', 'aria-label']) this.#canvas.removeAttribute(name);
  }

  #createButton(command: Command, classes: string): HTMLButtonElement {
    const keys = KEYS[command]?.[0] ?? '';
    const button = create('button', { class: classes, 'data-command': command, 'aria-keyshortcuts': keys });
    button.onclick = () => button.ariaDisabled === 'true' || this.#run(this.#commands[command]);
    this.#buttons.set(command, button);
    return button;
  }

  #listen(root: ShadowRoot): void {
    const { signal } = this.#listeners;
    const player = this.#player;
    for (const type of PLAYER_EVENTS) {
      if (type !== 'frame' && type !== 'damage') player.addEventListener(type, () => this.#refresh(), { signal });
    }
    player.addEventListener('loadstart', () => Object.assign(this.#seen, { osd: false, analytics: false }), { signal });
    player.addEventListener('frame', () => this.#noteMetadata(), { signal });
    const touch = () => {
      this.#touchedAt = performance.now();
      this.#panel.classList.remove('idle');
    };
    for (const type of ['pointermove', 'pointerdown', 'keydown', 'focusin'])
      root.addEventListener(type, touch, { signal });
    root.addEventListener('keydown', (event) => this.#onKey(event as KeyboardEvent), { signal });
    this.#canvas.addEventListener('dblclick', () => this.#run(this.#commands.fullscreen), { signal });
    this.#position.oninput = () => this.#scrub(this.#position.valueAsNumber);
    this.#volume.oninput = () => Object.assign(player, { volume: this.#volume.valueAsNumber, muted: false });
    this.#speed.onchange = () => Object.assign(player, { playbackRate: Number(this.#speed.value) });
    this.#clock.oninput = () => this.#clock.setCustomValidity('');
  }

  #onKey(event: KeyboardEvent): void {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target === this.#clock) {
      if (key === 'Enter' && !this.#clock.readOnly) this.#goToCameraTime();
      return;
    }
    const sliding = key.length > 1 || key === ' ';
    if (
      target instanceof HTMLButtonElement ? key === ' ' : sliding && (target === this.#volume || target === this.#speed)
    ) {
      return;
    }
    const command = commandOf(key);
    if (!command) return;
    event.preventDefault();
    this.#run(this.#commands[command]);
  }

  /** What cannot be done now, such as a seek in a live stream, is simply not done. */
  #run(command: () => unknown): void {
    Promise.resolve(command()).catch(() => {});
    this.#refresh();
  }

  #goToCameraTime(): void {
    this.#player.seekToCameraTime(this.#clock.value).then(
      () => this.#canvas.focus(),
      (error: Error) => {
        this.#clock.setCustomValidity(error.message);
        this.#clock.reportValidity();
      },
    );
  }

  /** One seek at a time, to the latest place, so that pictures keep coming during a drag. */
  async #scrub(time: number): Promise<void> {
    const busy = this.#scrubbedTo !== undefined;
    this.#scrubbedTo = time;
    this.#refresh();
    if (busy) return;
    for (let done: number | undefined; done !== this.#scrubbedTo; ) {
      done = this.#scrubbedTo;
      await this.#player.seek(done).catch(() => {});
    }
    this.#scrubbedTo = undefined;
  }

  #noteMetadata(): void {
    const { osd, analytics } = this.#player.metadata ?? {};
    this.#seen.osd ||= osd !== undefined;
    this.#seen.analytics ||= analytics !== undefined;
  }

  #refresh(): void {
    const player = this.#player;
    const { paused, live, canSeek, duration, stats, cameraTime } = player;
    const words = speaksChinese(this.#host) ? WORDS.chinese : WORDS.english;
    const time = this.#scrubbedTo ?? player.currentTime;
    const moving = !paused && player.state !== 'error';
    this.#panel.classList.toggle('idle', moving && performance.now() - this.#touchedAt > IDLE_MS);
    this.#canvas.ariaLabel = this.#host.ariaLabel ?? words.player;
    this.#refreshButtons(moving);

    this.#position.hidden = !canSeek || !(duration > 0);
    if (!this.#position.hidden) fill(this.#position, time, Math.max(time, duration));
    this.#position.ariaLabel = words.position;
    this.#position.ariaValueText = `${formatTime(time)} / ${formatTime(duration)}`;
    this.#time.textContent = live ? words.live : `${formatTime(time, paused)} / ${formatTime(duration)}`;
    this.#time.classList.toggle('live', live);

    this.#volume.hidden = !stats.audio?.playable;
    fill(this.#volume, player.muted ? 0 : player.volume, 1);
    label(this.#volume, words.volume);
    this.#refreshSpeed();
    label(this.#speed, words.speed);

    this.#clock.hidden = !cameraTime;
    this.#clock.readOnly = !canSeek;
    if (!canSeek || !this.#clock.matches(':focus')) this.#clock.value = cameraTime?.text.slice(0, -4) ?? '';
    label(this.#clock, words.cameraTime);

    if (this.#stats.hidden) return;
    const rows = describeStats(stats, words, stringsFor(this.#host));
    this.#stats.replaceChildren(...rows.flatMap(([name, value]) => [create('dt', {}, name), create('dd', {}, value)]));
  }

  #refreshSpeed(): void {
    const { playbackRate, live } = this.#player;
    this.#speed.hidden = live;
    if (Number(this.#speed.value) === playbackRate) return;
    const speeds = [...new Set([...SPEEDS, playbackRate])].sort((a, b) => a - b);
    const name = (speed: number) => (speed < 1 && Number.isInteger(1 / speed) ? `1/${1 / speed}×` : `${speed}×`);
    this.#speed.replaceChildren(...speeds.map((speed) => new Option(name(speed), String(speed))));
    this.#speed.value = String(playbackRate);
  }

  #refreshButtons(moving: boolean): void {
    const { live, canSeek, muted, zoom, osd, analytics, stats } = this.#player;
    const words = speaksChinese(this.#host) ? WORDS.chinese : WORDS.english;
    const excuse = soundExcuse(stats, stringsFor(this.#host));
    const blank = stats.width === 0;
    this.#noteMetadata();
    const looks: Partial<Record<Command, Look>> = {
      play: { face: moving ? 'pause' : 'play' },
      back: { hidden: live, disabled: !canSeek },
      forward: { hidden: live, disabled: blank },
      mute: {
        face: muted || excuse ? 'unmute' : 'mute',
        hidden: !stats.audio,
        disabled: Boolean(excuse),
        text: excuse,
      },
      zoomOut: { disabled: zoom === 1 },
      osd: { hidden: !this.#seen.osd, pressed: osd },
      analytics: { hidden: !this.#seen.analytics, pressed: analytics },
      snapshot: { disabled: blank },
      stats: { pressed: !this.#stats.hidden },
      fullscreen: {
        face: this.#host.matches(':fullscreen') ? 'exitFullscreen' : 'fullscreen',
        hidden: !document.fullscreenEnabled,
      },
    };
    for (const [command, button] of this.#buttons) {
      const look: Look = looks[command] ?? {};
      const { face = command as IconName, text, hidden = false, disabled, pressed } = look;
      if (button.dataset.face !== face) button.replaceChildren(icon(face));
      button.dataset.face = face;
      button.hidden = hidden;
      // A button that is really disabled would lose the focus and its tooltip.
      button.ariaDisabled = disabled ? 'true' : null;
      button.ariaPressed = pressed === undefined ? null : String(pressed);
      label(button, text ?? words[face], KEYS[command]?.[0]);
    }
  }
}

interface Look {
  face?: IconName;
  text?: string;
  hidden?: boolean;
  disabled?: boolean;
  pressed?: boolean;
}
