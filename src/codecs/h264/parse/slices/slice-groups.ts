// Slice groups (8.2.2): which macroblock follows which.
import type { SliceGroups } from '../headers/pps.ts';
import { FRAME, type SliceHeader } from '../headers/slice-header.ts';

/**
 * For each macroblock, or each pair in MBAFF, the next of its slice group, or an address past the picture.
 * Null when the picture has one group.
 */
export function sliceGroupSuccessors(header: SliceHeader): Int32Array | null {
  const { sps, pps } = header.parameters;
  if (!pps.sliceGroups) return null;
  const width = sps.widthInMbs;
  const map = mapUnitGroups(pps.sliceGroups, width, sps.heightInMapUnits, header.sliceGroupChangeCycle);
  // In a frame of an interlaced sequence, a map unit is two macroblocks high.
  const rowShift = !sps.frameMbsOnlyFlag && header.structure === FRAME && !header.mbaff ? 1 : 0;
  const successors = new Int32Array(map.length << rowShift);
  const following = new Int32Array(8).fill(successors.length);
  for (let address = successors.length - 1; address >= 0; address--) {
    const group = map[(Math.floor(address / width) >> rowShift) * width + (address % width)];
    successors[address] = following[group];
    following[group] = address;
  }
  return successors;
}

/** mapUnitToSliceGroupMap. */
export function mapUnitGroups(groups: SliceGroups, width: number, height: number, changeCycle: number): Uint8Array {
  const { count, values, changeDirectionFlag } = groups;
  const map = new Uint8Array(width * height);
  const inGroup0 = Math.min(changeCycle * groups.changeRate, map.length);
  const direction = changeDirectionFlag ? 1 : 0;
  const inUpperLeft = changeDirectionFlag ? map.length - inGroup0 : inGroup0;
  switch (groups.mapType) {
    case 0:
      for (let unit = 0, group = 0; unit < map.length; unit += values[group], group = (group + 1) % count) {
        map.fill(group, unit, unit + values[group]);
      }
      return map;
    case 1:
      return map.map((_, unit) => ((unit % width) + ((Math.floor(unit / width) * count) >> 1)) % count);
    case 2:
      map.fill(count - 1);
      for (let group = count - 2; group >= 0; group--) {
        const [topLeft, bottomRight] = [values[2 * group], values[2 * group + 1]];
        for (let y = Math.floor(topLeft / width); y <= bottomRight / width && y < height; y++) {
          map.fill(group, y * width + (topLeft % width), y * width + (bottomRight % width) + 1);
        }
      }
      return map;
    case 3:
      return boxOut(map.fill(1), width, height, direction, inGroup0);
    case 4:
      return map.fill(1 - direction).fill(direction, 0, inUpperLeft);
    case 5:
      return map.map((_, unit) =>
        (unit % width) * height + Math.floor(unit / width) < inUpperLeft ? direction : 1 - direction,
      );
    default:
      return map.map((_, unit) => values[unit] ?? 0);
  }
}

/** Puts `units` map units in group 0, along a spiral from the centre that slides along the picture's edges. */
function boxOut(map: Uint8Array, width: number, height: number, direction: number, units: number): Uint8Array {
  let x = (width - direction) >> 1;
  let y = (height - direction) >> 1;
  let [left, right, top, bottom] = [x, x, y, y];
  let stepX = direction - 1;
  let stepY = direction;
  const turn = 2 * direction - 1;
  for (let taken = 0; taken < units; ) {
    taken += map[y * width + x];
    map[y * width + x] = 0;
    if (stepX !== 0 && x === (stepX < 0 ? left : right)) {
      if (stepX < 0) x = left = Math.max(left - 1, 0);
      else x = right = Math.min(right + 1, width - 1);
      stepY = -stepX * turn;
      stepX = 0;
    } else if (stepY !== 0 && y === (stepY < 0 ? top : bottom)) {
      if (stepY < 0) y = top = Math.max(top - 1, 0);
      else y = bottom = Math.min(bottom + 1, height - 1);
      stepX = stepY * turn;
      stepY = 0;
    } else {
      x += stepX;
      y += stepY;
    }
  }
  return map;
}
