// The syntax elements that macroblocks of every type share, from whichever entropy coder the slice uses.
import * as cabac from '../cabac/elements.ts';
import { INTER_PATTERNS, INTRA_PATTERNS } from '../cavlc/tables.ts';
import { damaged } from '../headers/syntax.ts';
import { readBits, readSe, readUe } from '../slices/payload.ts';
import { mb, slice } from './state.ts';

export function readUeBelow(limit: number, name: string): number {
  const value = readUe();
  if (value >= limit) throw damaged(`${name} is out of range`);
  return value;
}

export function readTransformSize8x8Flag(): number {
  return slice.cabac ? cabac.transformSize8x8Flag() : readBits(1);
}

export function readCodedBlockPattern(intra: boolean): number {
  if (slice.cabac) return cabac.codedBlockPattern();
  const code = readUeBelow(slice.chromaRows ? 48 : 16, 'coded_block_pattern') + (slice.chromaRows ? 0 : 48);
  return intra ? INTRA_PATTERNS[code] : INTER_PATTERNS[code];
}

/** Reads mb_qp_delta and applies it. */
export function readQp(): void {
  const delta = slice.cabac ? cabac.mbQpDelta() : readSe();
  mb.qpDelta = delta;
  if (delta === 0) return;
  const span = 52 + 6 * (slice.bitDepth - 8);
  // The standard allows half of this; some encoders do not wrap the difference.
  if (Math.abs(delta) >= span) throw damaged('mb_qp_delta is out of range');
  const qp = mb.qp + delta;
  mb.qp = qp < 0 ? qp + span : qp >= span ? qp - span : qp;
}
