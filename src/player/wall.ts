import type { Rect } from '../codecs/codec.ts';
import type { OpenMedia, Source } from '../containers/media.ts';
import { openOnDemand } from '../containers/on-demand.ts';
import { isUrl } from '../containers/sources/address.ts';
import { WavewallError } from '../errors.ts';
import { describeEngine } from './core/stats.ts';
import { checkRange, Emitter, emit } from './events.ts';
import { Receiver } from './receiver/receiver.ts';
import { Board } from './wall/board.ts';
import { Camera } from './wall/camera.ts';
import { listenToViewer } from './wall/input.ts';
import { type Layout, MAX_TILES } from './wall/layouts.ts';
import { Tile } from './wall/tile.ts';
import type { TileOptions, WallEventMap, WallOptions, WallStats } from './wall/wall-types.ts';

/** A wall of more cameras than this reads their URLs in a worker, which costs a download and some delay. */
const FEW_CAMERAS = 4;

/**
 * Up to 64 cameras of mixed codecs on one canvas.
 *
 * ```ts
 * const wall = new Wall(canvas, { layout: '4x4' });
 * wall.add('https://nvr.example/gate.ps', { label: 'Gate' });
 * ```
 */
export class Wall extends Emitter<WallEventMap> {
  readonly #options: WallOptions;
  readonly #board: Board;
  readonly #receiver = new Receiver();
  readonly #listeners = new AbortController();
  readonly #cameras = new Map<Tile, Camera>();
  readonly #tiles = new Map<Camera | undefined, Tile>();

  constructor(canvas: HTMLCanvasElement, options: WallOptions = {}) {
    super();
    this.#options = { ...options };
    this.#board = new Board(canvas, options, this);
    if (options.interactive ?? true) listenToViewer(this.#board, this.#listeners.signal);
  }

  /** In the order of their cells. */
  get tiles(): Tile[] {
    return this.#board.seating.occupants.map((camera) => this.#tiles.get(camera) as Tile);
  }

  get layout(): Layout {
    return this.#board.seating.layout;
  }

  set layout(layout: Layout) {
    this.#board.seating.layout = layout;
    this.#board.governor.reset();
    this.#board.rearrange();
  }

  /** Tiles that the layout has no cell for are on further pages, counted from 0. They stay connected. */
  get page(): number {
    return this.#board.seating.page;
  }

  set page(page: number) {
    this.#board.seating.page = checkRange('page', page, -Infinity, Infinity);
    this.#board.rearrange();
  }

  get pageCount(): number {
    return this.#board.seating.pages;
  }

  /** The tile with an outline. */
  get selected(): Tile | undefined {
    return this.#tiles.get(this.#board.selected);
  }

  set selected(tile: Tile | undefined) {
    this.#board.select(tile ? this.#cameraOf(tile) : undefined);
  }

  /** The tile that fills the canvas. */
  get enlarged(): Tile | undefined {
    return this.#tiles.get(this.#board.enlarged);
  }

  set enlarged(tile: Tile | undefined) {
    this.#board.enlarge(tile ? this.#cameraOf(tile) : undefined);
  }

  /** Whether the cameras' on-screen text is drawn. */
  get osd(): boolean {
    return this.#board.switches.osd;
  }

  set osd(on: boolean) {
    this.#board.switches.osd = on;
    this.#board.stage.invalidate();
  }

  /** Whether the boxes, lines and regions of the cameras' analytics are drawn. */
  get analytics(): boolean {
    return this.#board.switches.analytics;
  }

  set analytics(on: boolean) {
    this.#board.switches.analytics = on;
    this.#board.stage.invalidate();
  }

  get stats(): WallStats {
    const each = this.tiles.map((tile) => tile.stats);
    return {
      ...describeEngine(this.#board.stage.engine),
      tiles: each.length,
      visibleTiles: each.filter((stats) => stats.shedding !== 'hidden').length,
      frameRate: each.reduce((sum, stats) => sum + stats.frameRate, 0),
      bitRate: each.reduce((sum, stats) => sum + stats.bitRate, 0),
      overloaded: this.#board.overloaded,
    };
  }

  /** Puts a camera in the first free cell. A source that fails says so on its own tile. */
  add(src: Source, options: TileOptions = {}): Tile {
    const board = this.#board;
    const { position, priority = 0 } = options;
    if (board.stage.closed) throw new WavewallError('invalid-state', 'the wall is closed');
    if (this.#cameras.size >= MAX_TILES) throw new WavewallError('limit-exceeded', `a wall holds ${MAX_TILES} cameras`);
    if (position !== undefined) checkRange('position', position, 0, MAX_TILES - 1);
    checkRange('priority', priority, -1e6, 1e6);
    const camera = new Camera(src, { ...this.#options, ...options }, board.stage, this.#openMedia, (event, detail) => {
      if (event === 'frame' || event === 'damage') {
        emit(tile, event, detail);
        return;
      }
      board.stage.invalidate();
      if (event === 'signature') emit(tile, 'signaturechange');
      if (event === 'state' || event === 'error') {
        const name = event === 'state' ? 'statechange' : event;
        emit(tile, name, event === 'error' ? tile.error : undefined);
        emit(this, name, tile);
      }
    });
    const tile: Tile = new Tile(camera, board.switches);
    this.#cameras.set(tile, camera);
    this.#tiles.set(camera, tile);
    board.seating.add(camera, position && Math.floor(position));
    board.rearrange();
    return tile;
  }

  /** Closes the tile's source and frees its memory. A tile that is not on the wall is ignored. */
  remove(tile: Tile): void {
    const board = this.#board;
    const camera = this.#cameras.get(tile);
    if (!camera) return;
    board.seating.remove(camera);
    this.#cameras.delete(tile);
    this.#tiles.delete(camera);
    camera.close();
    if (board.drag?.camera === camera) board.drag = undefined;
    if (board.selected === camera) board.select(undefined);
    if (board.enlarged === camera) board.enlarge(undefined);
    board.rearrange();
  }

  /** Changes a tile's place with another tile, or with whatever is at a position. */
  swap(tile: Tile, other: Tile | number): void {
    const to = typeof other === 'number' ? checkRange('position', other, 0, MAX_TILES - 1) : this.positionOf(other);
    this.#board.seating.exchange(this.positionOf(tile), Math.floor(to));
    this.#board.rearrange();
  }

  /** The tile's cell, counted from 0 in reading order through all pages. */
  positionOf(tile: Tile): number {
    return this.#board.seating.seats.indexOf(this.#cameraOf(tile));
  }

  /** The tile under a pointer, given the event's `clientX` and `clientY`. */
  tileAt(clientX: number, clientY: number): Tile | undefined {
    const board = this.#board;
    return this.#tiles.get(board.seating.seats[board.seatAt(...board.stage.size.locate({ clientX, clientY }))]);
  }

  /** Where a tile is, in CSS pixels from the canvas's top left; undefined if it is not on show. */
  rectOf(tile: Tile): Rect | undefined {
    const cell = this.#board.cellOf(this.#cameraOf(tile));
    const { scale } = this.#board.stage.size;
    return cell && { x: cell.x / scale, y: cell.y / scale, width: cell.width / scale, height: cell.height / scale };
  }

  /** The whole wall as a PNG. */
  snapshot(): Promise<Blob> {
    const { stage } = this.#board;
    return stage.snapshot(this.#board.layers(), stage.size.width, stage.size.height);
  }

  requestFullscreen(options?: FullscreenOptions): Promise<void> {
    return this.#board.stage.canvas.requestFullscreen(options);
  }

  /** Frees everything. The wall cannot be used again; its canvas can. */
  close(): void {
    for (const tile of this.tiles) this.remove(tile);
    this.#listeners.abort();
    this.#receiver.close();
    this.#board.close();
  }

  readonly #openMedia: OpenMedia = async (source, options) => {
    // Cameras that are added together are counted together.
    await undefined;
    const inWorker = this.#cameras.size > FEW_CAMERAS && this.#options.workers !== 0;
    return inWorker && isUrl(source) ? this.#receiver.open(source, options) : openOnDemand(source, options);
  };

  #cameraOf(tile: Tile): Camera {
    const camera = this.#cameras.get(tile);
    if (!camera) throw new WavewallError('invalid-argument', 'that tile is not on this wall');
    return camera;
  }
}
