// Which pictures a frame or field predicts from, and how far away they are (9.4.5, 9.4.6.1).
import type { PictureFormat } from '../../picture.ts';
import { STRUCTURE_BOTTOM, STRUCTURE_FRAME, STRUCTURE_TOP } from '../plan.ts';
import type { PictureHeader } from './picture-header.ts';
import type { SequenceHeader } from './sequence-header.ts';

/** A frame in the store. */
export interface Frame {
  slot: number;
  readonly format: PictureFormat;
  pictureDistance: number;
  /** The structure of the field whose DistanceIndex is even. */
  readonly firstField: number;
  /** How an I or P frame was coded, for direct prediction. A stand-in for a lost frame has none. */
  readonly pictures: CodedPicture[];
}

export interface Reference {
  /** Undefined when the stream has not supplied it. */
  readonly slot: number | undefined;
  readonly structure: number;
  readonly distanceIndex: number;
  /** BlockDistance. */
  readonly distance: number;
}

/** A frame picture, or one field of a field picture. */
export interface CodedPicture {
  readonly header: PictureHeader;
  readonly structure: number;
  readonly secondField: boolean;
  /** False for an I frame and an I picture's first field. */
  readonly predicted: boolean;
  readonly chroma422: boolean;
  readonly mbWidth: number;
  readonly mbHeight: number;
  /** The `MbRow` of its first macroblock. */
  readonly firstRow: number;
  /** By the plan's reference code. There are NumberOfReference of them. */
  readonly references: readonly Reference[];
}

export function firstFieldOf(header: PictureHeader): number {
  return header.progressiveFrame || header.topFieldFirst ? STRUCTURE_TOP : STRUCTURE_BOTTOM;
}

function structureOf(frame: Frame, fieldCoded: boolean, field: number): number {
  if (!fieldCoded) return STRUCTURE_FRAME;
  return field === 0 ? frame.firstField : STRUCTURE_TOP + STRUCTURE_BOTTOM - frame.firstField;
}

/** `latest` and `previous` are the last two I or P frames before `frame`, in coding order. */
export function codedPicture(
  sequence: SequenceHeader,
  header: PictureHeader,
  frame: Frame,
  field: number,
  latest: Frame | undefined,
  previous: Frame | undefined,
): CodedPicture {
  const { type, fieldCoded } = header;
  const ownIndex = 2 * header.pictureDistance + field;
  const to = (source: Frame | undefined, sourceField: number): Reference => {
    const distanceIndex = source ? 2 * source.pictureDistance + sourceField : ownIndex - 2;
    const backward = type === 'B' && source === latest;
    return {
      slot: source?.slot,
      structure: structureOf(source ?? frame, fieldCoded, sourceField),
      distanceIndex,
      distance: (backward ? distanceIndex - ownIndex : ownIndex - distanceIndex) & 511,
    };
  };

  let references: Reference[];
  if (type === 'I') references = field === 0 ? [] : [to(frame, 0)];
  else if (!fieldCoded) references = type === 'P' ? [to(latest, 0), to(previous, 0)] : [to(previous, 0), to(latest, 0)];
  else if (type === 'B') references = [to(previous, 1), to(latest, 0), to(previous, 0), to(latest, 1)];
  else if (field === 0) references = [to(latest, 1), to(latest, 0), to(previous, 1), to(previous, 0)];
  else references = [to(frame, 0), to(latest, 1), to(latest, 0), to(previous, 1)];

  const mbHeight = fieldCoded ? sequence.mbHeight >> 1 : sequence.mbHeight;
  return {
    header,
    structure: structureOf(frame, fieldCoded, field),
    secondField: field === 1,
    predicted: references.length > 0,
    chroma422: sequence.format.chroma === '4:2:2',
    mbWidth: sequence.mbWidth,
    mbHeight,
    firstRow: field * mbHeight,
    references,
  };
}
