// Writes tiny CAVLC streams with the tools that x264 lacks. Intra macroblocks are flat I_PCM and inter ones are
// plain copies, so a picture's samples say which slices and references it was made from.
import { addEmulationPrevention, BitWriter, concatBytes } from '../bit-writer.js';

const SEQUENCE_DEFAULTS = { profile: 77, width: 2, height: 2, references: 4, orderType: 2, chroma: 1, depths: [8, 8] };
const SLICE_TYPES = { P: 0, B: 1, I: 2, SP: 3 };

export function unit(header, writer) {
  return concatBytes([[0, 0, 0, 1, header], addEmulationPrevention(writer.trailingBits().toBytes())]);
}

export class SyntaxWriter {
  /** Sizes count macroblocks. `groups` is the PPS's slice group syntax, as a list of ue(v) values. */
  constructor(settings = {}) {
    this.settings = { ...SEQUENCE_DEFAULTS, ...settings };
  }

  parameterSets() {
    return concatBytes([this.sps(), this.pps()]);
  }

  sps() {
    const { profile, width, height, references, orderType, gaps, fields, chroma, depths, lossless } = this.settings;
    const w = new BitWriter().bits(8, profile).bits(8, 0).bits(8, 30).ue(0);
    if (profile >= 100) {
      w.ue(chroma);
      if (chroma === 3) w.bit(0);
      w.ue(depths[0] - 8)
        .ue(depths[1] - 8)
        .bit(lossless)
        .bit(0);
    }
    w.ue(0).ue(orderType);
    if (orderType === 0) w.ue(4);
    // Type 1: references are 4 apart, and any other picture comes 2 before the last of them.
    if (orderType === 1) w.bit(1).se(-2).se(0).ue(1).se(4);
    w.ue(references)
      .bit(gaps)
      .ue(width - 1)
      .ue((fields ? height / 2 : height) - 1)
      .bit(!fields);
    if (fields) w.bit(0);
    w.bit(1).bit(0).bit(this.settings.picStruct);
    if (this.settings.picStruct) w.bits(7, 0).bit(1).bit(0);
    return unit(0x67, w);
  }

  pps() {
    const w = new BitWriter().ue(0).ue(0).bits(2, 0);
    for (const value of this.settings.groups ?? [0]) w.ue(value);
    w.ue(0).ue(0).bits(3, 0).se(0).se(0).se(0);
    return unit(0x68, w.bit(1).bit(0).bit(this.settings.redundancy));
  }

  pictureTiming(picStruct) {
    return unit(0x06, new BitWriter().bits(8, 1).bits(8, 1).bits(4, picStruct).bits(4, 0));
  }

  /**
   * An I slice has a macroblock of each of `values`; a P slice copies one from each of `copies`, which index a list of
   * `listLength`. `changes` and `marking` are the ue(v) values of those loops, without their ends.
   */
  slice(slice) {
    const { idr, frameNum = 0, reference = true, field, values, copies, listLength = 1, changes, marking } = slice;
    const { fields, orderType, redundancy } = this.settings;
    const w = new BitWriter()
      .ue(slice.firstMb ?? 0)
      .ue(SLICE_TYPES[slice.type ?? (values ? 'I' : 'P')])
      .ue(0)
      .bits(4, frameNum);
    if (fields) w.bit(field);
    if (field) w.bit(field === 'bottom');
    if (idr) w.ue(0);
    if (orderType === 0) w.bits(8, slice.order ?? 0);
    if (redundancy) w.ue(slice.redundant ?? 0);
    if (copies) writeLoop(w.bit(1).ue(listLength - 1), changes, 3);
    if (idr) w.bit(slice.noOutputOfPriorPics).bit(slice.longTerm);
    else if (reference) writeLoop(w, marking, 0);
    w.se(0).ue(1);
    for (const value of values ?? []) {
      w.ue(25).alignWithZeros();
      for (let i = 0; i < 384; i++) w.bits(8, value);
    }
    for (const refIdx of copies ?? []) {
      w.ue(0).ue(0);
      if (listLength === 2) w.bit(refIdx === 0);
      if (listLength > 2) w.ue(refIdx);
      w.se(0).se(0).ue(0);
    }
    return unit((reference ? 0x40 : 0) | (idr ? 5 : 1), w);
  }
}

function writeLoop(writer, values, end) {
  writer.bit(values);
  if (values) for (const value of [...values, end]) writer.ue(value);
}
