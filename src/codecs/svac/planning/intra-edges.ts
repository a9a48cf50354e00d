// Which neighbouring samples an intra block reads: those that exist, are decoded (5.1.3.3) and matter to its mode.
import { MODE_DIAGONAL } from '../pixels/intra-tables.ts';
import { MODE_COUNT, MODE_DC, MODE_HORIZONTAL, MODE_PLANE, MODE_VERTICAL } from '../plan.ts';

const ABOVE = 1;
const ABOVE_RIGHT = 2;
const LEFT = 4;
const BELOW_LEFT = 8;
const CORNER = 16;

const EDGES_BY_MODE = Uint8Array.from({ length: MODE_COUNT }, (_, mode) => {
  if (mode === MODE_DC) return ABOVE | LEFT;
  if (mode <= MODE_PLANE || mode === MODE_DIAGONAL) return ABOVE | LEFT | CORNER;
  if (mode < MODE_VERTICAL) return ABOVE | ABOVE_RIGHT | CORNER;
  if (mode === MODE_VERTICAL) return ABOVE;
  // Steep and shallow modes have one tap that reaches a sample past the block.
  if (mode < MODE_DIAGONAL) return ABOVE | ABOVE_RIGHT | LEFT | CORNER;
  if (mode < MODE_HORIZONTAL) return ABOVE | LEFT | BELOW_LEFT | CORNER;
  return mode === MODE_HORIZONTAL ? LEFT : LEFT | BELOW_LEFT | CORNER;
});

/** A rectangle in luma samples; `right` and `bottom` are just outside it. */
export class Bounds {
  left = 0;
  top = 0;
  right = 0;
  bottom = 0;

  set(left: number, top: number, right: number, bottom: number): void {
    this.left = left;
    this.top = top;
    this.right = right;
    this.bottom = bottom;
  }
}

export class IntraEdges {
  /** Cut to the stored picture. */
  readonly tile = new Bounds();
  readonly block = new Bounds();
  ctuLog2 = 6;
  chromaShiftY = 1;

  /** The low three bytes of `INTRA_EDGES` for a transform block of `block`, at (x, y) in its plane. */
  of(plane: number, x: number, y: number, size: number, mode: number): number {
    const shiftX = plane === 0 ? 0 : 1;
    const shiftY = plane === 0 ? 0 : this.chromaShiftY;
    const { tile } = this;
    const lumaX = x << shiftX;
    const lumaY = y << shiftY;
    const used = EDGES_BY_MODE[mode];
    const hasAbove = lumaY > tile.top;
    const hasLeft = lumaX > tile.left;
    let above = 0;
    let left = 0;
    if (hasAbove && used & ABOVE) {
      const further = used & ABOVE_RIGHT && this.isDecoded((x + size) << shiftX, lumaY - 1, lumaX, lumaY);
      above = Math.min(further ? 2 * size : size, (tile.right >> shiftX) - x);
    }
    if (hasLeft && used & LEFT) {
      const further = used & BELOW_LEFT && this.isDecoded(lumaX - 1, (y + size) << shiftY, lumaX, lumaY);
      left = Math.min(further ? 2 * size : size, (tile.bottom >> shiftY) - y);
    }
    return above | (left << 8) | (hasAbove && hasLeft && used & CORNER ? 1 << 16 : 0);
  }

  /** Whether luma position (x, y) comes before the transform block at (ownX, ownY) in decoding order. */
  private isDecoded(x: number, y: number, ownX: number, ownY: number): boolean {
    const { block, ctuLog2 } = this;
    if (y >= block.top && y < block.bottom) {
      if (x < block.left || x >= block.right) return x < block.left;
      // Inside a block: 64×64 units in raster order, and transform blocks in raster order within each (5.1.3.2).
      if (y >> 6 !== ownY >> 6) return y < ownY;
      return x >> 6 === ownX >> 6 ? y < ownY : x < ownX;
    }
    if (y >> ctuLog2 !== block.top >> ctuLog2) return y < block.top;
    if (x >> ctuLog2 !== block.left >> ctuLog2) return x < block.left;
    // Z order: the coordinate with the higher differing bit decides, and the row wins a tie.
    return Math.clz32(y ^ block.top) <= Math.clz32(x ^ block.left) ? y < block.top : x < block.left;
  }
}
