// The sequence parameter set (table 9, annexes C and D) and the geometry of its layers.
import type { BitReader } from '../../../bits/bit-reader.ts';
import { checkPictureSize } from '../../../limits.ts';
import type { ChromaFormat, PictureFormat } from '../../picture.ts';
import type { HrdLengths } from '../metadata/reader.ts';
import { baseLayerSide } from '../readings.ts';
import { damaged, MAX_REFS } from './syntax.ts';

const PROFILES: Record<number, string> = { 17: 'Base', 51: 'High' };
const LEVELS: Record<number, string> = { 64: '6.0', 66: '6.2', 80: '7.0', 82: '7.2', 96: '8.0', 98: '8.2' };
const CHROMA_FORMATS: Record<number, ChromaFormat> = { 1: '4:2:0', 2: '4:2:2' };
/** Table 31. */
const FRAME_RATES = [25, 30, 50, 60];
/** Table 32: the enhancement layer's size to the base layer's. */
// biome-ignore format: one line
export const SVC_RATIOS = [[4, 3], [2, 1], [4, 1], [6, 1], [8, 1]];

/** One spatial layer's size. */
export interface Geometry {
  readonly width: number;
  readonly height: number;
  readonly format: PictureFormat;
  /** MiCols and MiRows: the size in 8×8 cells. */
  readonly columns: number;
  readonly rows: number;
  /** SbCols and SbRows. */
  readonly ctuColumns: number;
  readonly ctuRows: number;
}

interface Timing {
  frameRate?: number;
  /** What timing SEI messages need. */
  hrd?: HrdLengths;
}

export interface Sequence extends Readonly<Timing> {
  readonly profile: string;
  readonly level: string;
  readonly lowDelay: boolean;
  readonly refsPerFrame: number;
  readonly ctuLog2: number;
  readonly tileEnable: boolean;
  readonly wppEnable: boolean;
  readonly saoEnable: boolean;
  readonly alfEnable: boolean;
  readonly roiFlag: boolean;
  /** The highest layer_id; 0 without temporal scalability. */
  readonly topTemporalLayer: number;
  /** svc_mode: the enhancement layer predicts from the base layer. */
  readonly interLayer: boolean;
  /** Whether the base layer's motion vectors are candidates too (5.3.10.4). */
  readonly interLayerMotion: boolean;
  readonly base: Geometry;
  readonly enhancement: Geometry | null;
}

function geometry(width: number, height: number, chroma: ChromaFormat, bitDepth: number, ctuLog2: number): Geometry {
  const columns = (width + 7) >> 3;
  const rows = (height + 7) >> 3;
  checkPictureSize(width, height);
  const format = { width: columns * 8, height: rows * 8, chroma, bitDepth };
  const ctuColumns = ((width - 1) >> ctuLog2) + 1;
  return { width, height, format, columns, rows, ctuColumns, ctuRows: ((height - 1) >> ctuLog2) + 1 };
}

function readHrdParameters(bits: BitReader): HrdLengths {
  const cpbCount = bits.ue() + 1;
  if (cpbCount > 32) throw damaged(`cpb_cnt_minus1 is ${cpbCount - 1}`);
  bits.skip(8);
  for (let index = 0; index < cpbCount; index++) {
    bits.ue();
    bits.ue();
    bits.skip(1);
  }
  return {
    cpbCount,
    initialCpbRemovalDelayLength: bits.bits(5) + 1,
    cpbRemovalDelayLength: bits.bits(5) + 1,
    dpbOutputDelayLength: bits.bits(5) + 1,
  };
}

/** Table D.1. */
function readVui(bits: BitReader): Timing {
  const timing: Timing = {};
  if (bits.flag()) {
    const numUnitsInTick = bits.bits(32);
    const timeScale = bits.bits(32);
    if (numUnitsInTick > 0 && timeScale > 0) timing.frameRate = timeScale / numUnitsInTick;
    bits.skip(1);
  }
  if (bits.flag()) {
    timing.hrd = readHrdParameters(bits);
    bits.skip(1);
  }
  bits.ue();
  return timing;
}

function lookUp<T>(table: Record<number, T>, value: number, name: string): T {
  if (table[value] === undefined) throw damaged(`${name} has the reserved value ${value}`);
  return table[value];
}

const hex = (value: number): string => `0x${value.toString(16).padStart(2, '0')}`;

export function readSequence(bits: BitReader): Sequence {
  const profileId = bits.bits(8);
  const levelId = bits.bits(8);
  const lowDelay = bits.flag();
  const width = bits.bits(16) + 1;
  const height = bits.bits(16) + 1;
  const chroma = lookUp(CHROMA_FORMATS, bits.bits(2), 'chroma_format_idc');
  const bitDepth = lookUp([8, 10, 12], bits.bits(2), 'bit_depth');
  const refsPerFrame = bits.bits(3);
  if (refsPerFrame < 1 || refsPerFrame > MAX_REFS) throw damaged(`refs_per_frame is ${refsPerFrame}`);
  const frameRateCode = bits.bits(3);
  const ctuLog2 = 6 + bits.bit();
  const tools = {
    tileEnable: bits.flag(),
    wppEnable: bits.flag(),
    saoEnable: bits.flag(),
    alfEnable: bits.flag(),
    roiFlag: bits.flag(),
  };
  if (tools.tileEnable && tools.wppEnable) throw damaged('tiles and WPP are both enabled');
  const topTemporalLayer = bits.flag() ? bits.bits(2) + 1 : 0;
  const ratio = bits.flag() ? lookUp(SVC_RATIOS, bits.bits(3), 'svc_ratio') : null;
  const interLayer = ratio !== null && bits.flag();
  const hasVui = frameRateCode >= FRAME_RATES.length && bits.flag();
  const { frameRate, hrd }: Timing = hasVui ? readVui(bits) : { frameRate: FRAME_RATES[frameRateCode] };
  const full = geometry(width, height, chroma, bitDepth, ctuLog2);
  return {
    profile: PROFILES[profileId] ?? hex(profileId),
    level: LEVELS[levelId] ?? hex(levelId),
    lowDelay,
    refsPerFrame,
    frameRate,
    hrd,
    ctuLog2,
    ...tools,
    topTemporalLayer,
    interLayer,
    interLayerMotion: interLayer && ratio[0] === 2,
    base: ratio ? geometry(baseLayerSide(width, ratio), baseLayerSide(height, ratio), chroma, bitDepth, ctuLog2) : full,
    enhancement: ratio && full,
  };
}
