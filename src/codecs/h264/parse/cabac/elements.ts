// The binarisations and contexts of the syntax elements above the residual (9.3.2, 9.3.3.1). Numbers are ctxIdx.
import { B_SLICE, P_SLICE } from '../headers/slice-header.ts';
import * as S from '../macroblocks/state.ts';
import { mb, neighboursWith, records, slice } from '../macroblocks/state.ts';
import { FIRST_INTRA_IN_B, FIRST_INTRA_IN_P, I_NXN, I_PCM } from '../macroblocks/types.ts';
import { bypass, bypassExpGolomb, decision, terminate } from './engine.ts';

export function mbSkipFlag(): number {
  return decision((slice.type === P_SLICE ? 11 : 24) + neighboursWith(S.NOT_SKIPPED));
}

export function mbFieldDecodingFlag(neighbouringFieldPairs: number): number {
  return decision(70 + neighbouringFieldPairs);
}

export function mbType(): number {
  if (slice.type === P_SLICE) {
    if (decision(14)) return FIRST_INTRA_IN_P + intraType(17, 18, 0);
    return decision(15) ? 2 - decision(17) : 3 * decision(16);
  }
  return slice.type === B_SLICE ? bType() : intraType(3 + neighboursWith(S.IS_WHOLE_INTRA), 6, 1);
}

/** `spread` is 1 in an I slice, where every bin has a context of its own. */
function intraType(first: number, rest: number, spread: number): number {
  if (!decision(first)) return I_NXN;
  if (terminate()) return I_PCM;
  let type = 1 + 12 * decision(rest);
  if (decision(rest + 1)) type += 4 + 4 * decision(rest + 1 + spread);
  type += 2 * decision(rest + 2 + spread);
  return type + decision(rest + 2 + 2 * spread);
}

function bType(): number {
  if (!decision(27 + neighboursWith(S.NOT_DIRECT))) return 0;
  if (!decision(30)) return 1 + decision(32);
  let bins = decision(31);
  for (let i = 0; i < 3; i++) bins = (bins << 1) | decision(32);
  if (bins < 8) return bins + 3;
  if (bins === 13) return FIRST_INTRA_IN_B + intraType(32, 33, 0);
  if (bins >= 14) return bins === 14 ? 11 : 22;
  return ((bins << 1) | decision(32)) - 4;
}

export function subMbType(): number {
  if (slice.type === P_SLICE) {
    if (decision(21)) return 0;
    return decision(22) ? 3 - decision(23) : 1;
  }
  if (!decision(36)) return 0;
  if (!decision(37)) return 1 + decision(39);
  let type = 3;
  if (decision(38)) {
    if (decision(39)) return 11 + decision(39);
    type = 7;
  }
  type += 2 * decision(39);
  return type + decision(39);
}

export function transformSize8x8Flag(): number {
  return decision(399 + neighboursWith(S.HAS_8X8_TRANSFORM));
}

/** rem_intra4x4_pred_mode, or -1 for the predicted mode. */
export function remIntraPredMode(): number {
  if (decision(68)) return -1;
  let mode = 0;
  for (let bit = 0; bit < 3; bit++) mode |= decision(69) << bit;
  return mode;
}

export function intraChromaPredMode(): number {
  if (!decision(64 + neighboursWith(S.HAS_CHROMA_MODE))) return 0;
  return decision(67) ? 2 + decision(67) : 1;
}

function usesLaterReference(side: number): number {
  return side >= 1 << S.REF_SHIFT && (side & S.DIRECT) === 0 ? 1 : 0;
}

/** Takes the SIDE words of the neighbouring partitions. */
export function refIdx(left: number, above: number): number {
  let context = 54 + usesLaterReference(left) + 2 * usesLaterReference(above);
  let value = 0;
  while (value < 32 && decision(context)) context = value++ === 0 ? 58 : 59;
  return value;
}

export const MVD_X = 40;
export const MVD_Y = 47;

/** `neighbouring` is the sum of the sizes of this component in the neighbouring partitions. */
export function mvd(component: number, neighbouring: number): number {
  if (!decision(component - ((2 - neighbouring) >> 31) - ((32 - neighbouring) >> 31))) return 0;
  let size = 1;
  while (size < 9 && decision(component + Math.min(size + 2, 6))) size++;
  if (size === 9) size += bypassExpGolomb(3);
  const negative = bypass();
  return (size ^ (0 - negative)) + negative;
}

export function codedBlockPattern(): number {
  const left = records[mb.left + S.FLAGS] >> S.PATTERN_SHIFT;
  const above = records[mb.above + S.FLAGS] >> S.PATTERN_SHIFT;
  let pattern = decision(76 - ((left >> 1) & 1) - ((above >> 1) & 2));
  pattern |= decision(76 - pattern - ((above >> 2) & 2)) << 1;
  pattern |= decision(76 - ((left >> 3) & 1) - ((pattern << 1) & 2)) << 2;
  pattern |= decision(76 - (pattern >> 2) - (pattern & 2)) << 3;
  if (slice.chromaRows === 0) return pattern;
  if (!decision(77 + (((left >> 4) | (left >> 5)) & 1) + (((above >> 3) | (above >> 4)) & 2))) return pattern;
  return pattern | (16 << decision(81 + ((left >> 5) & 1) + ((above >> 4) & 2)));
}

export function mbQpDelta(): number {
  if (!decision(mb.qpDelta === 0 ? 60 : 61)) return 0;
  let code = 1;
  while (code < 128 && decision(code === 1 ? 62 : 63)) code++;
  return code & 1 ? (code + 1) >> 1 : 0 - (code >> 1);
}
