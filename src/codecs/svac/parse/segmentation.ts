// A picture's segments (regions of interest), and the quantiser and deblocking level that each block takes from them.
import type { BitReader } from '../../../bits/bit-reader.ts';
import { SEGMENT_FEATURE_BITS } from '../readings.ts';
import type { PictureHeader } from './picture-header.ts';
import { SEGMENT_PRED_PROBS, SEGMENT_TREE_PROBS } from './probabilities.ts';
import {
  clamp,
  damaged,
  INTRA_FRAME,
  MAX_REFS,
  SEG_LVL_ALT_LF,
  SEG_LVL_ALT_Q,
  SEG_LVL_REF_FRAME,
  SEG_LVL_SKIP,
  SEGMENT_COUNT,
} from './syntax.ts';

/** features_data by segment and feature, null where the feature is off. */
type Features = readonly (readonly (number | null)[])[];

export interface Segmentation {
  readonly enabled: boolean;
  readonly updateMap: boolean;
  readonly temporalUpdate: boolean;
  /** The last two outlive pictures that have segmentation off. */
  readonly absolute: boolean;
  readonly features: Features;
}

export const NO_SEGMENTATION: Segmentation = {
  enabled: false,
  updateMap: false,
  temporalUpdate: false,
  absolute: false,
  features: Array.from({ length: SEGMENT_COUNT }, () => SEGMENT_FEATURE_BITS.map(() => null)),
};

/** A magnitude, then a sign. */
export function readSigned(bits: BitReader, count: number): number {
  const magnitude = bits.bits(count);
  return bits.flag() ? 0 - magnitude : magnitude;
}

function readProbs(bits: BitReader, probs: Uint8Array, start: number, count: number): void {
  for (let at = start; at < start + count; at++) probs[at] = bits.flag() ? bits.bits(8) : 255;
}

function readFeatures(bits: BitReader, refsPerFrame: number): (number | null)[] {
  const features = SEGMENT_FEATURE_BITS.map((count, feature) => {
    if (!bits.flag()) return null;
    return feature <= SEG_LVL_ALT_LF ? readSigned(bits, count) : bits.bits(count);
  });
  if ((features[SEG_LVL_REF_FRAME] ?? 0) > refsPerFrame) throw damaged('a segment names a reference that is not there');
  return features;
}

/** `header.segmentation` is still the previous picture's. */
export function readSegmentation(bits: BitReader, { segmentation, probs, sequence }: PictureHeader): Segmentation {
  let { absolute, features } = segmentation;
  const enabled = bits.flag();
  const updateMap = enabled && bits.flag();
  if (updateMap) readProbs(bits, probs, SEGMENT_TREE_PROBS, 7);
  const temporalUpdate = updateMap && bits.flag();
  if (temporalUpdate) readProbs(bits, probs, SEGMENT_PRED_PROBS, 3);
  if (enabled && bits.flag()) {
    absolute = bits.flag();
    features = features.map(() => readFeatures(bits, sequence.refsPerFrame));
  }
  return { enabled, updateMap, temporalUpdate, absolute, features };
}

function adjust(segmentation: Segmentation, data: number | null, value: number, max: number): number {
  return data === null ? value : clamp(segmentation.absolute ? data : value + data, 0, max);
}

/** What each segment means in one picture. Without segmentation, every block is in segment 0. */
export class SegmentTables {
  readonly qIndex = new Uint8Array(SEGMENT_COUNT);
  /** The reference that the segment imposes, or -1. */
  readonly ref = new Int8Array(SEGMENT_COUNT);
  readonly skip = new Uint8Array(SEGMENT_COUNT);
  /** lvl_lookup of 5.3.7.2. */
  private readonly levels = new Uint8Array(SEGMENT_COUNT * 16);

  prepare(header: PictureHeader): void {
    const { segmentation, filterLevel, refDeltas, modeDeltas } = header;
    const { features } = segmentation.enabled ? segmentation : NO_SEGMENTATION;
    const scale = header.lfDeltaEnable ? 1 << (filterLevel >> 5) : 0;
    for (let segment = 0; segment < (segmentation.enabled ? SEGMENT_COUNT : 1); segment++) {
      const data = features[segment];
      this.qIndex[segment] = adjust(segmentation, data[SEG_LVL_ALT_Q], header.baseQIndex, 255);
      this.ref[segment] = data[SEG_LVL_REF_FRAME] ?? -1;
      this.skip[segment] = data[SEG_LVL_SKIP] === null ? 0 : 1;
      const level = adjust(segmentation, data[SEG_LVL_ALT_LF], filterLevel, 63);
      for (let entry = 0; entry < 2 * (MAX_REFS + 1); entry++) {
        const ref = entry >> 1;
        const delta = refDeltas[ref] + (ref === INTRA_FRAME ? 0 : modeDeltas[entry & 1]);
        this.levels[segment * 16 + entry] = clamp(level + delta * scale, 0, 63);
      }
    }
  }

  /** `moves` is 1 for any mv_mode but ZEROMV. */
  filterLevel(segment: number, ref: number, moves: number): number {
    return this.levels[segment * 16 + ref * 2 + moves];
  }
}
