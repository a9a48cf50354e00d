// Finds where SVAC access units begin (GB/T 25724, 5.2.4.3.2). Only NAL headers count, as the rest may be encrypted.
import type { BitReader } from '../../bits/bit-reader.ts';
import { readTickRate } from './h264-headers.ts';
import type { ParameterSets } from './parameter-sets.ts';
import { payloadBits, plausibleRate, type Role, type Syntax, unlessCut } from './syntax.ts';

const TILE = 1;
const IDR_TILE = 2;
const ENHANCEMENT_IDR_TILE = 4;
const SPS = 7;
const PPS = 8;
const SECURITY_SET = 9;
const ENHANCEMENT_PPS = 15;
const ENCRYPTED = 2;
/** Table 31. */
const FRAME_RATES = [25, 30, 50, 60];

/** The first bit is set in every unit of the 2017 edition. */
const nalUnitType = (header: number): number => (header & 0x80 ? (header >> 2) & 15 : 0);

function readFrameRate(bits: BitReader): number | undefined {
  bits.skip(56);
  const frameRate = bits.bits(3);
  if (frameRate < FRAME_RATES.length) return FRAME_RATES[frameRate];
  bits.skip(6);
  if (bits.flag()) bits.skip(2);
  if (bits.flag()) bits.skip(4);
  return bits.flag() && bits.flag() ? plausibleRate(readTickRate(bits)) : undefined;
}

export class SvacSyntax implements Syntax {
  readonly codec = 'svac';
  frameRate: number | undefined;
  key = false;
  /** Probabilities and motion vectors carry over from every picture, even one that is no reference. */
  readonly disposable = false;
  readonly awaitsField = false;
  private readonly sets: ParameterSets;
  private hasNewPps = false;
  private lastTileType = 0;

  constructor(sets: ParameterSets) {
    this.sets = sets;
  }

  isSlice(header: number): boolean {
    const type = nalUnitType(header);
    return type >= TILE && type <= ENHANCEMENT_IDR_TILE;
  }

  /** Cameras send SEI after the tiles, with the extension and authentication units. */
  isSuffix(header: number): boolean {
    const type = nalUnitType(header);
    return !this.isSlice(header) && (type < SPS || type > SECURITY_SET) && type !== ENHANCEMENT_PPS;
  }

  classify(bytes: Uint8Array, start: number, end: number): Role {
    const header = bytes[start];
    const type = nalUnitType(header);
    if (this.isSuffix(header)) return 'suffix';
    if (this.isSlice(header)) return this.classifyTile(type);
    if (type === PPS) {
      this.hasNewPps = true;
      return 'delimiter';
    }
    if (type !== ENHANCEMENT_PPS && !this.sets.repeats(bytes, start, end)) this.storeSet(bytes, start, end);
    return 'prefix';
  }

  private storeSet(bytes: Uint8Array, start: number, end: number): void {
    const type = nalUnitType(bytes[start]);
    this.sets.store(type, bytes, start, end);
    if (type === SPS && !(bytes[start] & ENCRYPTED)) {
      this.frameRate = unlessCut(() => readFrameRate(payloadBits(bytes, start + 1, end)));
    }
  }

  private classifyTile(type: number): Role {
    const { hasNewPps, lastTileType } = this;
    this.lastTileType = type;
    if (type > IDR_TILE || (!hasNewPps && type === lastTileType)) return 'slice';
    this.key = type === IDR_TILE && hasNewPps && this.sets.use(SPS);
    this.hasNewPps = false;
    return 'picture';
  }
}
