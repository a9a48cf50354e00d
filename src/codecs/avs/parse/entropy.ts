// What the macroblock layer asks of either entropy coder.
import type { Payload } from './payload.ts';
import type { CodedPicture } from './references.ts';

export const FORWARD = 0;
export const BACKWARD = 1;

export const INTRA_LUMA_BLOCK = 0;
export const INTER_LUMA_BLOCK = 1;
export const CHROMA_BLOCK = 2;

/** MbTypeIndex of I_8x8 in tables 55 and 56. */
export const P_INTRA_TYPE = 5;
export const B_INTRA_TYPE = 24;

/** Twice what 9.6.2 allows. */
export const MAX_LEVEL = 4095;

/** `blocks` has a bit for each 8×8 luma block of a partition. Any method may throw a `damaged` error. */
export interface EntropyReader {
  /** `position` is the bit after the slice header. */
  startSlice(payload: Payload, position: number, picture: CodedPicture): void;
  /** Comes before every macroblock, skipped ones too. */
  startMacroblock(mbX: number, hasTop: boolean): void;
  mbSkipRun(): number;
  /** Whether the slice ends here: after a run of this length, or after a coded macroblock. */
  endsAfterRun(run: number, atRowStart: boolean): boolean;
  endsAfterMacroblock(atRowStart: boolean): boolean;
  /** Throws if what was read lay beyond the slice's data. */
  checkOverrun(): void;
  /** Bits of the slice that are unread and are not stuffing. */
  unreadBits(): number;
  /** MbTypeIndex. In basic entropy coding, an intra type has its CBPCodeNum added. */
  mbTypeIndex(): number;
  mbPartType(): number;
  intraLumaPredMode(predicted: number): number;
  /** `half` is 1 for `intra_chroma_pred_mode_422`. */
  intraChromaPredMode(half: number): number;
  mbReferenceIndex(direction: number, blocks: number): number;
  mvDiff(direction: number, component: number, blocks: number): number;
  weightingPrediction(): boolean;
  /** `cbpCodeNum` is what the macroblock's type carried, or -1 in an intra picture. */
  intraCbp(cbpCodeNum: number): number;
  interCbp(): number;
  cbp422(): number;
  mbQpDelta(): number;
  /** Writes a block's coefficients at `words[start]` as the plan has them, and returns where they end. */
  block(kind: number, words: Int32Array, start: number): number;
}
