// Sample adaptive offset (5.3.8), from a copy of the deblocked picture.
import type { Samples } from '../../picture.ts';
import * as P from '../plan.ts';
import { clamp, type Plane, type Surface } from './surface.ts';

/** The unit in hand: its CTU moved up and left by four samples, and stretched to the picture's far sides. */
const unit = { left: 0, top: 0, right: 0, bottom: 0 };
/** By band, or by 2 + the sum of the signs of a sample's differences from its two neighbours. */
const offsets = new Int32Array(32);

function offsetOf(parameters: number, index: number): number {
  return (parameters << (26 - P.SAO_OFFSETS_SHIFT - 6 * index)) >> 26;
}

function sign(value: number): number {
  return (value >> 31) | ((0 - value) >>> 31);
}

function offsetBands(surface: Surface, source: Samples, plane: Plane, parameters: number): void {
  const { samples, maxSample } = surface;
  const shift = surface.bitDepth - 5;
  offsets.fill(0);
  for (let index = 0; index < 4; index++) {
    offsets[((parameters >> P.SAO_CLASS_SHIFT) + index) & 31] = offsetOf(parameters, index);
  }
  for (let y = unit.top; y < unit.bottom; y++) {
    const row = plane.start + y * plane.width;
    for (let at = row + unit.left, end = row + unit.right; at < end; at++) {
      samples[at] = clamp(source[at] + offsets[source[at] >> shift], 0, maxSample);
    }
  }
}

/** `tile` has the `CTU_AT_TILE_*` flags of the unit's own CTU, whose corner is at (ctuX, ctuY) in the plane. */
function offsetEdges(
  surface: Surface,
  source: Samples,
  plane: Plane,
  parameters: number,
  tile: number,
  ctuX: number,
  ctuY: number,
): void {
  const { samples, maxSample } = surface;
  const type = (parameters >> P.SAO_CLASS_SHIFT) & 3;
  const sideways = type !== 1;
  const upright = type !== 0;
  const neighbour = (upright ? plane.width : 0) + (sideways ? (type === 3 ? -1 : 1) : 0);
  for (let index = 0; index < 4; index++) offsets[index + (index >> 1)] = offsetOf(parameters, index);
  offsets[2] = 0;
  const left = sideways ? Math.max(unit.left, 1) : unit.left;
  const right = sideways ? Math.min(unit.right, plane.lastX) : unit.right;
  const bottom = upright ? Math.min(unit.bottom, plane.lastY) : unit.bottom;
  for (let y = upright ? Math.max(unit.top, 1) : unit.top; y < bottom; y++) {
    // The only tile boundaries that cross a unit are its own CTU's top and left.
    if (upright && tile & P.CTU_AT_TILE_TOP && (y === ctuY || y === ctuY - 1)) continue;
    const row = plane.start + y * plane.width;
    for (let at = row + left, end = row + right; at < end; at++) {
      const sample = source[at];
      const shape = 2 + sign(sample - source[at - neighbour]) + sign(sample - source[at + neighbour]);
      samples[at] = clamp(sample + offsets[shape], 0, maxSample);
    }
    if (sideways && tile & P.CTU_AT_TILE_LEFT) {
      samples[row + ctuX - 1] = source[row + ctuX - 1];
      samples[row + ctuX] = source[row + ctuX];
    }
  }
}

/** The surface already holds what `source` does. */
export function applySao(words: Int32Array, surface: Surface, source: Samples): void {
  const { ctuLog2, ctuColumns, ctuRows } = surface;
  for (let row = 0, at = P.listStart(words, P.LIST_CTUS); row < ctuRows; row++) {
    for (let column = 0; column < ctuColumns; column++, at += P.CTU_WORDS) {
      for (let index = 0; index < 3; index++) {
        const parameters = words[at + index];
        if ((parameters & 3) === P.SAO_OFF) continue;
        const plane = surface.planes[index];
        const x = column << (ctuLog2 - plane.shiftX);
        const y = row << (ctuLog2 - plane.shiftY);
        unit.left = Math.max(x - 4, 0);
        unit.top = Math.max(y - 4, 0);
        unit.right = column === ctuColumns - 1 ? plane.width : x + (1 << (ctuLog2 - plane.shiftX)) - 4;
        unit.bottom = row === ctuRows - 1 ? plane.height : y + (1 << (ctuLog2 - plane.shiftY)) - 4;
        if ((parameters & 3) === P.SAO_BAND) offsetBands(surface, source, plane, parameters);
        else offsetEdges(surface, source, plane, parameters, words[at + P.CTU_SHARED], x, y);
      }
    }
  }
}
