// Scaling lists (7.3.2.1.1.1) and their fall-back rules (Table 7-2). Lists are in zig-zag order.
import type { BitReader } from '../../../../bits/bit-reader.ts';
import { ZIG_ZAG_4X4, ZIG_ZAG_8X8 } from '../macroblocks/scans.ts';
import { seWithin } from './syntax.ts';

/** Intra Y, Cb, Cr and inter Y, Cb, Cr of 16 values, then intra Y and inter Y of 64. */
type ScalingLists = readonly (readonly number[])[];
/** As sent: a list that is absent is null. */
export type SentScalingLists = readonly (readonly number[] | null)[];

const INTRA_4X4 = [6, 13, 13, 20, 20, 20, 28, 28, 28, 28, 32, 32, 32, 37, 37, 42];
const INTER_4X4 = [10, 14, 14, 20, 20, 20, 24, 24, 24, 24, 27, 27, 27, 30, 30, 34];
const INTRA_8X8 = [
  6, 10, 10, 13, 11, 13, 16, 16, 16, 16, 18, 18, 18, 18, 18, 23, 23, 23, 23, 23, 23, 25, 25, 25, 25, 25, 25, 25, 27, 27,
  27, 27, 27, 27, 27, 27, 29, 29, 29, 29, 29, 29, 29, 31, 31, 31, 31, 31, 31, 33, 33, 33, 33, 33, 36, 36, 36, 36, 38,
  38, 38, 40, 40, 42,
];
const INTER_8X8 = [
  9, 13, 13, 15, 13, 15, 17, 17, 17, 17, 19, 19, 19, 19, 19, 21, 21, 21, 21, 21, 21, 22, 22, 22, 22, 22, 22, 22, 24, 24,
  24, 24, 24, 24, 24, 24, 25, 25, 25, 25, 25, 25, 25, 27, 27, 27, 27, 27, 27, 28, 28, 28, 28, 28, 30, 30, 30, 30, 32,
  32, 32, 33, 33, 35,
];
const DEFAULT_LISTS: ScalingLists = [
  INTRA_4X4,
  INTRA_4X4,
  INTRA_4X4,
  INTER_4X4,
  INTER_4X4,
  INTER_4X4,
  INTRA_8X8,
  INTER_8X8,
];

export function readScalingLists(reader: BitReader, count: number): SentScalingLists {
  return Array.from({ length: count }, (_, index) =>
    reader.flag() ? readList(reader, DEFAULT_LISTS[Math.min(index, 7)]) : null,
  );
}

function readList(reader: BitReader, defaultList: readonly number[]): readonly number[] {
  const list: number[] = [];
  let lastScale = 8;
  let nextScale = 8;
  while (list.length < defaultList.length) {
    if (nextScale !== 0) nextScale = (lastScale + seWithin(reader, -128, 127, 'delta_scale')) & 255;
    if (nextScale !== 0) lastScale = nextScale;
    else if (list.length === 0) return defaultList;
    list.push(lastScale);
  }
  return list;
}

/** The matrices in force, in raster order, given what the two parameter sets sent. Null if they are flat. */
export function scalingMatrices(
  sequence: SentScalingLists | null,
  picture: SentScalingLists | null,
): Uint8Array | null {
  const sequenceLists = sequence && fillAbsent(sequence, DEFAULT_LISTS);
  const lists = picture ? fillAbsent(picture, sequenceLists ?? DEFAULT_LISTS) : sequenceLists;
  const toRaster = (list: readonly number[]) => {
    const scan = list.length === 16 ? ZIG_ZAG_4X4 : ZIG_ZAG_8X8;
    return list.map((_, position) => list[scan.indexOf(position)]);
  };
  return lists && Uint8Array.from(lists.flatMap(toRaster));
}

function fillAbsent(sent: SentScalingLists, fallback: ScalingLists): ScalingLists {
  const lists: (readonly number[])[] = [];
  for (let index = 0; index < 8; index++) {
    const isChroma = index < 6 && index % 3 !== 0;
    lists.push(sent[index] ?? (isChroma ? lists[index - 1] : fallback[index]));
  }
  return lists;
}
