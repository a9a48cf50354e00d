// Profiles and levels (Annex A): their names, what they imply, and what we refuse.
import { checkPictureSize } from '../../../../limits.ts';
import type { PictureFormat } from '../../../picture.ts';
import type { Sps } from './sps.ts';
import { unsupported } from './syntax.ts';

export const BASELINE = 66;
export const EXTENDED = 88;

const PROFILE_NAMES: Record<number, string> = {
  44: 'CAVLC 4:4:4 Intra',
  66: 'Baseline',
  77: 'Main',
  88: 'Extended',
  100: 'High',
  110: 'High 10',
  122: 'High 4:2:2',
  244: 'High 4:4:4 Predictive',
};

/** Table A-1: MaxDpbMbs by level_idc. */
const MAX_DPB_MBS: Record<number, number> = {
  9: 396,
  10: 396,
  11: 900,
  12: 2376,
  13: 2376,
  20: 2376,
  21: 4752,
  22: 8100,
  30: 8100,
  31: 18000,
  32: 20480,
  40: 32768,
  41: 32768,
  42: 34816,
  50: 110400,
  51: 184320,
  52: 184320,
  60: 696320,
  61: 696320,
  62: 696320,
};

export function isIntraProfile(sps: Sps): boolean {
  return (sps.profileIdc === 110 || sps.profileIdc === 122) && sps.constraintSet(3);
}

export function profileName(sps: Sps): string {
  if (sps.profileIdc === BASELINE && sps.constraintSet(1)) return 'Constrained Baseline';
  const name = PROFILE_NAMES[sps.profileIdc] ?? `profile ${sps.profileIdc}`;
  return isIntraProfile(sps) ? `${name} Intra` : name;
}

export function levelName(sps: Sps): string {
  const is1b = sps.levelIdc === 9 || (sps.levelIdc === 11 && sps.profileIdc <= EXTENDED && sps.constraintSet(3));
  return is1b ? '1b' : String(sps.levelIdc / 10);
}

/** The frames that the level's decoded picture buffer holds. A level too low for the stream is not believed. */
export function dpbFrames(sps: Sps): number {
  const frames = Math.floor((MAX_DPB_MBS[sps.levelIdc] ?? 0) / (sps.widthInMbs * sps.heightInMbs));
  return Math.min(16, Math.max(frames > 0 ? frames : 4, sps.maxNumRefFrames));
}

/** The format of the sequence's pictures. Throws the refusal, if the sequence is one that we do not decode. */
export function pictureFormat(sps: Sps): PictureFormat {
  const width = sps.widthInMbs * 16;
  const height = sps.heightInMbs * 16;
  checkPictureSize(width, height);
  if (sps.qpprimeYZeroTransformBypassFlag) throw unsupported('lossless coding');
  if (sps.chromaFormatIdc === 3) throw unsupported('4:4:4 chroma');
  if (sps.chromaFormatIdc !== 0 && sps.bitDepthChroma !== sps.bitDepthLuma) {
    throw unsupported(`with luma and chroma of different depths (${sps.bitDepthLuma} and ${sps.bitDepthChroma} bits)`);
  }
  if (sps.bitDepthLuma > 10) throw unsupported(`with ${sps.bitDepthLuma}-bit samples`);
  return {
    width,
    height,
    chroma: (['4:0:0', '4:2:0', '4:2:2'] as const)[sps.chromaFormatIdc],
    bitDepth: sps.bitDepthLuma,
  };
}
