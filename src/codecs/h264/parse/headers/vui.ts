// Video usability information (E.1).
import type { BitReader } from '../../../../bits/bit-reader.ts';
import { isDamage } from '../../../../errors.ts';
import type { Colour } from '../../../codec.ts';
import { ueUpTo } from './syntax.ts';

export interface Vui {
  sampleAspect: number;
  colour: Colour;
  frameRate: number | undefined;
  /** Bits of cpb_removal_delay and dpb_output_delay that come before pic_struct in a picture timing message. */
  delayBits: number;
  picStructPresentFlag: boolean;
  /** -1 without bitstream_restriction. */
  maxNumReorderFrames: number;
}

const EXTENDED_SAR = 255;
/** Table E-1. */
const SAMPLE_ASPECTS = [
  1,
  1,
  12 / 11,
  10 / 11,
  16 / 11,
  40 / 33,
  24 / 11,
  20 / 11,
  32 / 11,
  80 / 33,
  18 / 11,
  15 / 11,
  64 / 33,
  160 / 99,
  4 / 3,
  3 / 2,
  2,
];

export function defaultVui(): Vui {
  return {
    sampleAspect: 1,
    colour: { primaries: 2, transfer: 2, matrix: 2, fullRange: false },
    frameRate: undefined,
    delayBits: 0,
    picStructPresentFlag: false,
    maxNumReorderFrames: -1,
  };
}

/** Some encoders cut the VUI short. No sample depends on it, so what came before the fault is kept. */
export function readVui(reader: BitReader): Vui {
  const vui = defaultVui();
  try {
    readAppearance(reader, vui);
    readTiming(reader, vui);
    if (reader.flag()) readRestriction(reader, vui);
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
  return vui;
}

function readAppearance(reader: BitReader, vui: Vui): void {
  if (reader.flag()) {
    const aspectRatioIdc = reader.bits(8);
    const aspect = aspectRatioIdc === EXTENDED_SAR ? reader.bits(16) / reader.bits(16) : SAMPLE_ASPECTS[aspectRatioIdc];
    if (Number.isFinite(aspect) && aspect > 0) vui.sampleAspect = aspect;
  }
  if (reader.flag()) reader.skip(1); // overscan_appropriate_flag
  if (reader.flag()) {
    reader.skip(3); // video_format
    vui.colour.fullRange = reader.flag();
    if (reader.flag()) {
      vui.colour.primaries = reader.bits(8);
      vui.colour.transfer = reader.bits(8);
      vui.colour.matrix = reader.bits(8);
    }
  }
  if (reader.flag()) {
    reader.ue(); // chroma_sample_loc_type_top_field
    reader.ue(); // chroma_sample_loc_type_bottom_field
  }
}

function readTiming(reader: BitReader, vui: Vui): void {
  if (reader.flag()) {
    const numUnitsInTick = reader.bits(32);
    const timeScale = reader.bits(32);
    if (numUnitsInTick > 0 && timeScale > 0) vui.frameRate = timeScale / (2 * numUnitsInTick);
    reader.skip(1); // fixed_frame_rate_flag
  }
  if (reader.flag()) vui.delayBits = readHrdDelayBits(reader);
  if (reader.flag()) vui.delayBits = readHrdDelayBits(reader);
  if (vui.delayBits > 0) reader.skip(1); // low_delay_hrd_flag
  vui.picStructPresentFlag = reader.flag();
}

function readHrdDelayBits(reader: BitReader): number {
  const cpbCount = ueUpTo(reader, 31, 'cpb_cnt_minus1') + 1;
  reader.skip(8); // bit_rate_scale, cpb_size_scale
  for (let i = 0; i < cpbCount; i++) {
    reader.ue(); // bit_rate_value_minus1
    reader.ue(); // cpb_size_value_minus1
    reader.skip(1); // cbr_flag
  }
  reader.skip(5); // initial_cpb_removal_delay_length_minus1
  const delayBits = reader.bits(5) + reader.bits(5) + 2;
  reader.skip(5); // time_offset_length
  return delayBits;
}

function readRestriction(reader: BitReader, vui: Vui): void {
  reader.skip(1); // motion_vectors_over_pic_boundaries_flag
  for (let i = 0; i < 4; i++) reader.ue(); // limits on sizes and vector lengths
  const maxNumReorderFrames = ueUpTo(reader, 16, 'max_num_reorder_frames');
  ueUpTo(reader, 16, 'max_dec_frame_buffering');
  vui.maxNumReorderFrames = maxNumReorderFrames;
}
