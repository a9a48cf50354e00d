// Expands the blocks into a word for each 8×8 cell: its deblocking level and which of its edges are filtered.
import * as P from '../plan.ts';
import type { Surface } from './surface.ts';

/** Whether the edge before a cell is filtered. `inner` masks the cells that do not start a transform block. */
function isEdge(cell: number, first: number, atTileEdge: number, inner: number): boolean {
  return cell === first ? atTileEdge === 0 : (cell & inner) === 0;
}

/** In cells, less one, for a plane subsampled by `shift`. Inside a skipped block no cell starts a transform. */
function innerMask(info: number, txSize: number, shift: number): number {
  return info & P.INFO_SKIP ? -1 : (((4 << txSize) << shift) - 1) >> 3;
}

export function expandCells(words: Int32Array, surface: Surface, cells: Uint16Array): void {
  const columns = surface.planes[0].width >> 3;
  const rows = surface.planes[0].height >> 3;
  const end = P.listStart(words, P.LIST_SPLIT_VECTORS);
  for (let at = P.listStart(words, P.LIST_BLOCKS); at < end; at += P.BLOCK_WORDS) {
    const area = words[at + P.BLOCK_AREA];
    const info = words[at + P.BLOCK_INFO];
    const left = P.areaColumn(area);
    const top = P.areaRow(area);
    const right = Math.min(left + P.areaColumns(area), columns);
    const bottom = Math.min(top + P.areaRows(area), rows);
    const lumaTx = (info >> P.INFO_TX_SHIFT) & 3;
    const chromaTx = (info >> P.INFO_CHROMA_TX_SHIFT) & 3;
    const luma = innerMask(info, lumaTx, 0);
    const chromaX = innerMask(info, chromaTx, 1);
    const chromaY = innerMask(info, chromaTx, surface.planes[1].shiftY);
    const atTileLeft = area & P.AREA_AT_TILE_LEFT;
    const atTileTop = area & P.AREA_AT_TILE_TOP;
    const shared =
      (info & 63) | (lumaTx === 0 ? P.CELL_TX_4X4 : 0) | (chromaTx === 0 ? P.CELL_TX_4X4 << P.CELL_CHROMA_SHIFT : 0);
    for (let row = top; row < bottom; row++) {
      const rowFlags =
        (isEdge(row, top, atTileTop, luma) ? P.CELL_TOP_EDGE : 0) |
        (isEdge(row, top, atTileTop, chromaY) ? P.CELL_TOP_EDGE << P.CELL_CHROMA_SHIFT : 0);
      for (let column = left; column < right; column++) {
        cells[row * columns + column] =
          shared |
          rowFlags |
          (isEdge(column, left, atTileLeft, luma) ? P.CELL_LEFT_EDGE : 0) |
          (isEdge(column, left, atTileLeft, chromaX) ? P.CELL_LEFT_EDGE << P.CELL_CHROMA_SHIFT : 0);
      }
    }
  }
}
