// The order of a macroblock's 4×4 luma blocks (6.4.3). Columns and rows count blocks.

/** The luma4x4BlkIdx at a column and row. */
export function blockAt(column: number, row: number): number {
  return (column & 1) | ((row & 1) << 1) | ((column & 2) << 1) | ((row & 2) << 2);
}

export function blockColumn(block: number): number {
  return (block & 1) | ((block >> 1) & 2);
}

export function blockRow(block: number): number {
  return ((block >> 1) & 1) | ((block >> 2) & 2);
}
