import type { Rect } from '../../codecs/codec.ts';
import { WavewallError } from '../../errors.ts';

export const MAX_TILES = 64;

/**
 * `auto` is the smallest grid that holds every camera. `4x3` is four columns by three rows. `1+5` is one large tile
 * and five small ones; `1+7`, `1+9`, `1+12`, `1+16` and any other count that fills a square work too.
 */
export type Layout = 'auto' | `${number}x${number}` | `1+${number}`;

/** A layout's cells, in reading order, in units of a grid. */
export interface Grid {
  columns: number;
  rows: number;
  cells: Rect[];
}

/** `count` is the number of cells that `auto` must have. */
export function gridOf(layout: Layout, count: number): Grid {
  if (layout === 'auto') {
    const columns = Math.ceil(Math.sqrt(Math.max(1, count)));
    return grid(columns, Math.ceil(Math.max(1, count) / columns), 1);
  }
  const [, columns, rows, small] = (/^(?:(\d+)x(\d+)|1\+(\d+))$/.exec(layout) ?? []).map(Number);
  if (columns * rows >= 1 && columns * rows <= MAX_TILES) return grid(columns, rows, 1);
  for (let side = 3; side <= 8; side++) {
    const large = Math.sqrt(side * side - small);
    if (Number.isInteger(large) && large >= 2 && large < side) return grid(side, side, large);
  }
  throw new WavewallError(
    'invalid-argument',
    `"${layout}" is not a layout: use auto, a grid of up to ${MAX_TILES} such as 4x3, or 1+5, 1+7, 1+9, 1+12 or 1+16`,
  );
}

function grid(columns: number, rows: number, large: number): Grid {
  const cells = [{ x: 0, y: 0, width: large, height: large }];
  for (let y = 0; y < rows; y++) {
    for (let x = y < large ? large : 0; x < columns; x++) cells.push({ x, y, width: 1, height: 1 });
  }
  return { columns, rows, cells };
}

/** The cells in whole pixels, `gap` apart and flush with the canvas's edges. */
export function cellsOf({ columns, rows, cells }: Grid, width: number, height: number, gap: number): Rect[] {
  const left = (column: number) => Math.round((column * (width + gap)) / columns);
  const top = (row: number) => Math.round((row * (height + gap)) / rows);
  return cells.map((cell) => ({
    x: left(cell.x),
    y: top(cell.y),
    width: Math.max(1, left(cell.x + cell.width) - left(cell.x) - gap),
    height: Math.max(1, top(cell.y + cell.height) - top(cell.y) - gap),
  }));
}

/** The cell next to `from` in a direction, or `from` at the edge. */
export function neighbour({ cells }: Grid, from: number, stepX: number, stepY: number): number {
  const cell = cells[from];
  if (!cell) return 0;
  const found = cellAt(cells, cell.x + (stepX > 0 ? cell.width : stepX), cell.y + (stepY > 0 ? cell.height : stepY));
  return found < 0 ? from : found;
}

/** The index of the cell that holds a point, or -1. */
export function cellAt(cells: readonly Rect[], x: number, y: number): number {
  return cells.findIndex((cell) => x >= cell.x && x < cell.x + cell.width && y >= cell.y && y < cell.y + cell.height);
}
