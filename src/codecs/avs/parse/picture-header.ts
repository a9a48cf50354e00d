// The I and PB picture headers (7.1.3.1, 7.1.3.2), and the weighting matrix that they define (9.2).
import type { BitReader } from '../../../bits/bit-reader.ts';
import { damaged } from './damage.ts';
import { BROADCASTING, type SequenceHeader } from './sequence-header.ts';

export type PictureType = 'I' | 'P' | 'B';

export interface PictureHeader {
  type: PictureType;
  timeCode: number | undefined;
  pictureDistance: number;
  progressiveFrame: boolean;
  /** `picture_structure` is 0: the two fields are coded one after the other. */
  fieldCoded: boolean;
  topFieldFirst: boolean;
  repeatFirstField: boolean;
  fixedPictureQp: boolean;
  pictureQp: number;
  pictureReferenceFlag: boolean;
  noForwardReferenceFlag: boolean;
  /** PFieldSkip and BFieldEnhanced. */
  fieldEnhanced: boolean;
  skipModeFlag: boolean;
  loopFilterDisable: boolean;
  alphaCOffset: number;
  betaOffset: number;
  chromaQuantParamDeltaCb: number;
  chromaQuantParamDeltaCr: number;
  /** Row by row; a row is one vertical frequency. */
  weightingQuantMatrix: Uint8Array;
  aecEnable: boolean;
}

const FLAT_MATRIX = new Uint8Array(64).fill(128);

/** For each `weighting_quant_param_index`, the six parameters before their deltas. */
const WEIGHTING_BASES = [
  [128, 98, 106, 116, 116, 128],
  [135, 143, 143, 160, 160, 213],
  [128, 98, 106, 116, 116, 128],
];

/** For each `weighting_quant_model`, the parameter that each coefficient takes. */
const WEIGHTING_MODELS = [
  ['00044455', '00333355', '03221155', '43221555', '43115555', '43155555', '55555555', '55555555'],
  ['00044455', '00444455', '03222155', '33221555', '33215555', '33155555', '55555555', '55555555'],
  ['00044355', '00443255', '04432155', '44321555', '43215555', '32155555', '55555555', '55555555'],
].map((rows) => Uint8Array.from(rows.join(''), Number));

function boundedSe(bits: BitReader, limit: number, name: string): number {
  const value = bits.se();
  if (Math.abs(value) > limit) damaged(`${name} is out of range`);
  return value;
}

function parseWeightingMatrix(bits: BitReader): Uint8Array {
  const index = bits.bits(2);
  const model = bits.bits(2);
  if (index === 3 || model === 3) damaged('weighted quantisation uses a reserved index or model');
  const parameters = WEIGHTING_BASES[index].map((base) => (index === 0 ? base : base + bits.se()));
  if (parameters.some((weight) => weight < 0 || weight > 255)) damaged('a quantisation weight is out of range');
  return WEIGHTING_MODELS[model].map((parameter) => parameters[parameter]);
}

export function parsePictureHeader(bits: BitReader, intra: boolean, sequence: SequenceHeader): PictureHeader {
  const broadcasting = sequence.profileId === BROADCASTING;
  bits.skip(broadcasting ? 24 : 16); // bbv_delay and its extension

  let type: PictureType = 'I';
  let timeCode: number | undefined;
  if (intra) {
    if (bits.flag()) timeCode = bits.bits(24);
    bits.skip(1);
  } else {
    const pictureCodingType = bits.bits(2);
    if (pictureCodingType !== 1 && pictureCodingType !== 2) damaged('picture_coding_type is neither P nor B');
    type = pictureCodingType === 1 ? 'P' : 'B';
  }
  const pictureDistance = bits.bits(8);
  if (sequence.lowDelay) bits.ue(); // bbv_check_times
  const progressiveFrame = bits.flag();
  const fieldCoded = !progressiveFrame && !bits.flag();
  if (fieldCoded && sequence.progressiveSequence) damaged('a progressive sequence has a field picture');
  if (fieldCoded && !intra) bits.skip(1); // advanced_pred_mode_disable
  const topFieldFirst = bits.flag();
  const repeatFirstField = bits.flag();
  const fixedPictureQp = bits.flag();
  const pictureQp = bits.bits(6);

  const pictureReferenceFlag = intra || (type === 'B' && !fieldCoded) || bits.flag();
  const noForwardReferenceFlag = !intra && bits.flag();
  const fieldEnhanced = !intra && bits.flag() && broadcasting && fieldCoded;
  if (!intra) bits.skip(2);
  const skipModeFlag = (!intra || fieldCoded) && bits.flag();
  if (intra) bits.skip(4);

  const loopFilterDisable = bits.flag();
  const loopFilterParameterFlag = !loopFilterDisable && bits.flag();
  const alphaCOffset = loopFilterParameterFlag ? boundedSe(bits, 63, 'alpha_c_offset') : 0;
  const betaOffset = loopFilterParameterFlag ? boundedSe(bits, 63, 'beta_offset') : 0;

  const weightingQuantFlag = broadcasting && bits.flag();
  if (weightingQuantFlag) bits.skip(1);
  const hasChromaDeltas = weightingQuantFlag && !bits.flag();
  const chromaQuantParamDeltaCb = hasChromaDeltas ? boundedSe(bits, 63, 'chroma_quant_param_delta_cb') : 0;
  const chromaQuantParamDeltaCr = hasChromaDeltas ? boundedSe(bits, 63, 'chroma_quant_param_delta_cr') : 0;
  const weightingQuantMatrix = weightingQuantFlag ? parseWeightingMatrix(bits) : FLAT_MATRIX;
  const aecEnable = broadcasting && bits.flag();

  return {
    type,
    timeCode,
    pictureDistance,
    progressiveFrame,
    fieldCoded,
    topFieldFirst,
    repeatFirstField,
    fixedPictureQp,
    pictureQp,
    pictureReferenceFlag,
    noForwardReferenceFlag,
    fieldEnhanced,
    skipModeFlag,
    loopFilterDisable,
    alphaCOffset,
    betaOffset,
    chromaQuantParamDeltaCb,
    chromaQuantParamDeltaCr,
    weightingQuantMatrix,
    aecEnable,
  };
}
