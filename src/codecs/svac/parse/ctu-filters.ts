// The SAO and ALF syntax that precedes each CTU (table 17, 5.3.8.3).
import { MAX_PICTURE_SIDE } from '../../../limits.ts';
import { SAO_BAND, SAO_EDGE, SAO_OFF } from '../plan.ts';
import { type PlanWriter, saoParameters } from '../planning/plan-writer.ts';
import { ALF_FLAG_FOR_DISABLED_PLANES, SAO_EDGE_SIGNS } from '../readings.ts';
import type { Cursor } from './cursor.ts';
import { ALF_PROBS } from './probabilities.ts';
import { damaged } from './syntax.ts';

const ROW_ENTRIES = 3 * (MAX_PICTURE_SIDE >> 6);

export class CtuFilterReader {
  private readonly cursor: Cursor;
  private readonly writer: PlanWriter;
  /** By CTU column and plane, for the last CTU read there: the one above, or to the left. */
  private readonly sao = new Int32Array(ROW_ENTRIES);
  private readonly alf = new Uint8Array(ROW_ENTRIES);
  private readonly offsets = new Int32Array(4);

  constructor(cursor: Cursor, writer: PlanWriter) {
    this.cursor = cursor;
    this.writer = writer;
  }

  /** For the CTU that starts at this cell. */
  read(column: number, row: number, plans: boolean): void {
    const { bits, header, tile } = this.cursor;
    const { saoPlanes, alfPlanes, sequence } = header;
    const ctuColumn = column >> (sequence.ctuLog2 - 3);
    const at = 3 * ctuColumn;
    const hasLeft = column > tile.left;
    const hasAbove = row > tile.top;
    if (saoPlanes !== 0 && (hasLeft || hasAbove) && bits.read(128) === 1) {
      if (hasLeft && (!hasAbove || bits.read(128) === 1)) this.sao.copyWithin(at, at - 3, at);
    } else {
      for (let plane = 0; plane < 3; plane++)
        this.sao[at + plane] = (saoPlanes >> plane) & 1 ? this.readSao() : SAO_OFF;
    }
    const ctu = (row >> (sequence.ctuLog2 - 3)) * header.geometry.ctuColumns + ctuColumn;
    for (let plane = 0; plane < 3; plane++) {
      const enabled = ((alfPlanes >> plane) & 1) === 1;
      const hasFlag = enabled || (ALF_FLAG_FOR_DISABLED_PLANES && sequence.alfEnable);
      const flag = hasFlag ? this.readAlfFlag(at + plane, plane, hasLeft, hasAbove) : 0;
      this.alf[at + plane] = flag;
      if (plans && (saoPlanes | alfPlanes) !== 0) {
        this.writer.setCtuFilters(ctu, plane, this.sao[at + plane], enabled && flag === 1);
      }
    }
  }

  private readAlfFlag(at: number, plane: number, hasLeft: boolean, hasAbove: boolean): number {
    const { bits, probs } = this.cursor;
    const count = (hasLeft ? this.alf[at - 3] : 0) + (hasAbove ? this.alf[at] : 0);
    let context = 1;
    if (hasLeft && hasAbove) context = count === 2 ? 3 : count;
    else if (hasLeft || hasAbove) context = 2 * count;
    return bits.read(probs[ALF_PROBS + 4 * plane + context]);
  }

  private readSao(): number {
    const { offsets } = this;
    const { bits } = this.cursor;
    if (bits.read(128) === 0) return SAO_OFF;
    const isEdge = bits.read(128) === 1;
    const kind = bits.literal(isEdge ? 2 : 5);
    for (let index = 0; index < 4; index++) {
      const magnitude = isEdge && (index === 1 || index === 2) ? bits.read(128) : bits.expGolomb();
      if (magnitude > 31) throw damaged(`an SAO offset is ${magnitude}`);
      if (isEdge) offsets[index] = SAO_EDGE_SIGNS[index] * magnitude;
      else offsets[index] = magnitude > 0 && bits.read(128) === 1 ? -magnitude : magnitude;
    }
    return saoParameters(isEdge ? SAO_EDGE : SAO_BAND, kind, offsets);
  }
}
