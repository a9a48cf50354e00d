// The wall behind its public face: where each tile is, which can be seen, and what is drawn in a tick.
import type { Rect } from '../../codecs/codec.ts';
import type { Layer } from '../../present/surface.ts';
import { Governor } from '../core/governor.ts';
import { statsOf } from '../core/stats.ts';
import { fill } from '../display/sprite.ts';
import { type Performer, Stage } from '../display/stage.ts';
import { emit } from '../events.ts';
import { type Badge, badgesOf, noticeOf, type Tone } from '../strings.ts';
import type { PlaybackState } from '../types.ts';
import type { Camera } from './camera.ts';
import { cellAt, cellsOf } from './layouts.ts';
import { Roster } from './roster.ts';
import { Seating } from './seating.ts';
import type { WallOptions } from './wall-types.ts';

const CELL_COLOUR = '#0e1218';
const ACCENT_COLOUR = '#38bdf8';
const DROP_COLOUR = '#38bdf840';
/** A tile this much of the window beyond its edge counts as visible, so that it is moving when scrolled to. */
const SCROLL_MARGIN = 0.5;
const STATE_TONES: Partial<Record<PlaybackState, Tone>> = {
  playing: 'good',
  waiting: 'warning',
  reconnecting: 'warning',
  recovering: 'warning',
  error: 'bad',
};

export class Board implements Performer {
  readonly stage: Stage;
  readonly seating: Seating<Camera>;
  readonly switches: { osd: boolean; analytics: boolean; status: boolean; labels: boolean };
  readonly governor = new Governor();
  selected: Camera | undefined;
  enlarged: Camera | undefined;
  /** The tile being dragged, and the pointer's place. */
  drag: { camera: Camera; x: number; y: number } | undefined;
  overloaded = false;
  readonly #target: EventTarget;
  readonly #gap: number;
  readonly #roster: Roster;
  #cells: Rect[] = [];
  #backgrounds: Layer[] = [];
  #cameras: Camera[] = [];
  #onPage = new Set<Camera>();
  #changed = false;

  constructor(canvas: HTMLCanvasElement, options: WallOptions, target: EventTarget) {
    const { osd = true, analytics = true, status = true, labels = true } = options;
    this.seating = new Seating(options.layout ?? 'auto');
    this.switches = { osd, analytics, status, labels };
    this.stage = new Stage(canvas, options, this);
    this.#roster = new Roster(canvas, options.interactive ?? true);
    this.#target = target;
    this.#gap = options.gap ?? 2;
  }

  /** The seat under a point of the canvas, or -1. */
  seatAt(x: number, y: number): number {
    if (this.enlarged) return this.seating.seats.indexOf(this.enlarged);
    const cell = cellAt(this.#cells, x, y);
    return cell < 0 ? -1 : cell + this.seating.first;
  }

  cellOf(camera: Camera): Rect | undefined {
    return this.#onPage.has(camera) ? camera.view.cell : undefined;
  }

  select(camera: Camera | undefined): void {
    if (camera === this.selected) return;
    this.selected = camera;
    this.rearrange('select');
  }

  enlarge(camera: Camera | undefined): void {
    if (camera === this.enlarged) return;
    this.enlarged?.view.zoomTo(1);
    this.enlarged = camera;
    // The load is quite another now, so what was learnt of it no longer holds.
    this.governor.reset();
    this.rearrange('enlarge');
  }

  /** Call after any change of seats. */
  rearrange(event = 'change'): void {
    this.#cameras = this.seating.occupants;
    this.#place();
    this.stage.invalidate();
    emit(this.#target, event);
  }

  update(now: number): void {
    for (const camera of this.#cameras) {
      if (camera.update(now) && this.#onPage.has(camera)) this.#changed = true;
    }
  }

  review(now: number): void {
    this.#place();
    const loads = this.#cameras.flatMap((camera) => camera.playbacks).filter((playback) => playback.busy);
    this.governor.review(loads, now);
    for (const load of loads) load.level = this.governor.levelOf(load);
    if (this.governor.shedding !== this.overloaded) emit(this.#target, 'overload');
    this.overloaded = this.governor.shedding;
    const entries = [...this.#onPage].map((camera) => ({
      text: this.#caption(camera),
      selected: camera === this.selected,
    }));
    this.#roster.show(this.stage.strings.wall, entries);
  }

  loseDevice(): void {
    for (const playback of this.#cameras.flatMap((camera) => camera.playbacks)) playback.loseDevice();
  }

  compose(force: boolean): Layer[] | undefined {
    if (!force && !this.#changed) return undefined;
    this.#changed = false;
    const layers = this.layers();
    const { drag, selected } = this;
    const outlined = selected && !this.enlarged && this.cellOf(selected);
    if (outlined) this.#outline(outlined, layers);
    if (drag) this.#composeDrag(drag, layers);
    return layers;
  }

  /** The tiles, without the marks of what the viewer is doing. */
  layers(): Layer[] {
    const layers = this.enlarged ? [] : this.#backgrounds.slice();
    for (const camera of this.#onPage) camera.view.compose(camera.shown, this.switches, layers);
    return layers;
  }

  close(): void {
    this.#roster.close();
    this.stage.close();
  }

  #place(): void {
    const { seating, enlarged, stage } = this;
    const { width, height, scale } = stage.size;
    const { cells } = seating.grid;
    const inWindow = this.#windowTest();
    this.#cells = cellsOf(seating.grid, width, height, Math.round(this.#gap * scale));
    this.#backgrounds = this.#cells.map((destination) => fill(CELL_COLOUR, destination));
    this.#onPage = new Set();
    seating.seats.forEach((camera, seat) => {
      if (!camera) return;
      const index = seat - seating.first;
      const cell = !enlarged ? this.#cells[index] : camera === enlarged ? { x: 0, y: 0, width, height } : undefined;
      const large = camera === enlarged || cells.length === 1 || cells[index]?.width > 1;
      if (cell) this.#onPage.add(camera);
      if (cell) camera.view.cell = cell;
      else camera.view.release();
      // Priority comes first; among equals, what the viewer is looking at.
      const importance = camera.priority + (large ? 0.002 : camera === this.selected ? 0.001 : 0);
      camera.arrange(cell !== undefined && stage.visible && inWindow(cell), large, importance);
    });
    for (const camera of this.#onPage) camera.shown.inCompany = this.#onPage.size > 1;
  }

  #windowTest(): (cell: Rect) => boolean {
    const box = this.stage.canvas.getBoundingClientRect();
    const scale = box.width / this.stage.size.width;
    const overlaps = (start: number, length: number, span: number) =>
      start < span * (1 + SCROLL_MARGIN) && start + length > -span * SCROLL_MARGIN;
    return ({ x, y, width, height }) =>
      overlaps(box.left + x * scale, width * scale, innerWidth) &&
      overlaps(box.top + y * scale, height * scale, innerHeight);
  }

  /** Brings a tile's words up to date, and returns them as a screen reader should say them. */
  #caption(camera: Camera): string {
    const { strings, engine } = this.stage;
    const { state, error } = camera.shown;
    const stats = statsOf(camera.shown, engine);
    const badges: Badge[] = badgesOf(stats, camera.muted, strings);
    if (!camera.muted && stats.audio?.playable) badges.push({ text: strings.soundOn, tone: 'plain' });
    if (state === 'ended') badges.push({ text: strings.ended, tone: 'plain' });
    const notice = noticeOf(state, error, strings);
    const text = camera.label || `${strings.camera} ${this.seating.seats.indexOf(camera) + 1}`;
    const { status, labels } = this.switches;
    const changed = camera.view.caption({
      label: labels ? { text, tone: STATE_TONES[state] ?? 'plain' } : undefined,
      badges: status ? badges : [],
      notice: status ? notice : undefined,
    });
    this.#changed ||= changed;
    return [text, notice?.text, notice?.detail, ...badges.map((badge) => badge.text)].filter(Boolean).join(', ');
  }

  #outline({ x, y, width, height }: Rect, layers: Layer[]): void {
    const line = Math.round(2 * this.stage.size.scale);
    const sides = [
      { x, y, width, height: line },
      { x, y: y + height - line, width, height: line },
      { x, y, width: line, height },
      { x: x + width - line, y, width: line, height },
    ];
    for (const destination of sides) layers.push(fill(ACCENT_COLOUR, destination));
  }

  #composeDrag({ camera, x, y }: NonNullable<Board['drag']>, layers: Layer[]): void {
    const target = this.#cells[cellAt(this.#cells, x, y)];
    if (target) layers.push(fill(DROP_COLOUR, target));
    const width = Math.round(160 * this.stage.size.scale);
    const height = Math.round(width / camera.view.aspect);
    const destination = { x: Math.round(x - width / 2), y: Math.round(y - height / 2), width, height };
    const frame = camera.shown.picture;
    layers.push(frame ? { frame, destination } : fill(CELL_COLOUR, destination));
    this.#outline(destination, layers);
  }
}
