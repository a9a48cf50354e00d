// Writes macroblock syntax with basic entropy coding (8.1 to 8.3, 9.5.1).
import {
  CHROMA_TABLES,
  FIRST_ESCAPE,
  INTER_CBP,
  INTER_LUMA_TABLES,
  INTRA_CBP,
  INTRA_LUMA_TABLES,
} from '../../../src/codecs/avs/parse/vlc-tables.ts';

export class VlcWriter {
  constructor(bits, picture) {
    this.bits = bits;
    this.picture = picture;
  }

  expGolomb(value, order) {
    this.bits.ue(value >> order).bits(order, value);
  }

  skipRun(run) {
    this.bits.ue(run);
  }

  stuffingBit() {}

  finish() {}

  type({ typeIndex, intra, cbp }) {
    this.bits.ue(typeIndex + (intra ? INTRA_CBP.indexOf(cbp & 63) : 0) - (this.picture.header.skipRuns ? 1 : 0));
  }

  partType(mode) {
    this.bits.bits(2, mode);
  }

  lumaMode(mode, predicted) {
    this.bits.bit(mode === predicted);
    if (mode !== predicted) this.bits.bits(2, mode < predicted ? mode : mode - 1);
  }

  chromaMode(mode) {
    this.bits.ue(mode);
  }

  referenceIndex(index) {
    const { type, fieldCoded } = this.picture.header;
    this.bits.bits(type === 'P' && fieldCoded ? 2 : 1, index);
  }

  mvDiff(difference) {
    this.bits.se(difference);
  }

  weightingPrediction(flag) {
    this.bits.bit(flag);
  }

  cbp({ intra, cbp }) {
    if (!intra) this.bits.ue(INTER_CBP.indexOf(cbp & 63));
    else if (!this.picture.predicted) this.bits.ue(INTRA_CBP.indexOf(cbp & 63));
  }

  cbp422(pattern) {
    this.bits.ue(pattern);
  }

  qpDelta(delta) {
    this.bits.se(delta);
  }

  /** `pairs` are the levels and runs, from the highest frequency down. */
  block(pairs, chroma, intra) {
    const tables = chroma ? CHROMA_TABLES : intra ? INTRA_LUMA_TABLES : INTER_LUMA_TABLES;
    let largest = 0;
    const table = () => tables.find(({ maxLevel }) => largest <= maxLevel);
    for (const { level, run } of pairs) {
      const { order, codes } = table();
      const magnitude = Math.abs(level);
      const listed = codes[run] ?? [];
      if (magnitude <= listed.length) {
        this.expGolomb(listed[magnitude - 1] + (level < 0 ? 1 : 0), order);
      } else {
        this.expGolomb(FIRST_ESCAPE + 2 * run + (level < 0 ? 0 : 1), order);
        this.expGolomb(magnitude - listed.length - 1, intra && !chroma ? 1 : 0);
      }
      largest = Math.max(largest, magnitude);
    }
    this.expGolomb(table().endOfBlock, table().order);
  }
}
