// A slice's header and lists, as the plan holds them.
import * as P from '../../plan.ts';
import type { PlanWriter } from '../../plan-writer.ts';
import { B_SLICE, type SliceHeader, type WeightTable } from '../headers/slice-header.ts';
import type { Slice } from '../pictures/coded-picture.ts';

export function writeSliceRecord(writer: PlanWriter, { header, lists }: Slice): void {
  const { pps, scaling } = header.parameters;
  const { weights } = header;
  const weighting = weightingOf(header);
  let at = writer.beginSlice({
    disableDeblockingFilterIdc: header.disableDeblockingFilterIdc,
    filterOffsetA: header.sliceAlphaC0OffsetDiv2 << 1,
    filterOffsetB: header.sliceBetaOffsetDiv2 << 1,
    cbQpOffset: pps.chromaQpIndexOffset,
    crQpOffset: pps.secondChromaQpIndexOffset,
    constrainedIntraPred: pps.constrainedIntraPredFlag,
    scaling,
    weighting,
    lumaLog2WeightDenom: weights?.lumaLog2WeightDenom ?? 0,
    chromaLog2WeightDenom: weights?.chromaLog2WeightDenom ?? 0,
    list0Length: lists[0].length,
    list1Length: lists[1].length,
  });
  const { words } = writer;
  for (let list = 0; list < 2; list++) {
    for (let ref = 0; ref < lists[list].length; ref++, at += P.REFERENCE_WORDS) {
      const { frame, key, isLongTerm, order } = lists[list][ref];
      words[at + P.REFERENCE_PICTURE] = (frame.slot << 1) | (key & 1) | (isLongTerm ? P.REFERENCE_LONG_TERM : 0);
      if (weighting === P.WEIGHTING_IMPLICIT) {
        words[at + P.REFERENCE_WEIGHTS] = order;
        words[at + P.REFERENCE_WEIGHTS + 1] = frame.topOrder;
        words[at + P.REFERENCE_WEIGHTS + 2] = frame.bottomOrder;
      } else if (weights) {
        const values = weights.lists[list];
        for (let plane = 0, from = 6 * ref; plane < 3; plane++, from += 2) {
          words[at + P.REFERENCE_WEIGHTS + plane] = (values[from + 1] << 16) | (values[from] & 0xffff);
        }
      }
    }
  }
}

function weightingOf({ weights, sliceType, parameters }: SliceHeader): number {
  if (weights) return changesNothing(weights) ? P.WEIGHTING_DEFAULT : P.WEIGHTING_EXPLICIT;
  return sliceType === B_SLICE && parameters.pps.weightedBipredIdc === 2 ? P.WEIGHTING_IMPLICIT : P.WEIGHTING_DEFAULT;
}

/** Encoders often send a table of neutral weights, which the cheaper default prediction equals exactly. */
function changesNothing({ lists, lumaLog2WeightDenom, chromaLog2WeightDenom }: WeightTable): boolean {
  const neutral = (index: number) =>
    index & 1 ? 0 : 1 << (index % 6 === 0 ? lumaLog2WeightDenom : chromaLog2WeightDenom);
  return lists.every((values) => values.every((value, index) => value === neutral(index)));
}
