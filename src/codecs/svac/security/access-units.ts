// A chunk as pictures, each a list of NAL units: the header byte and the escaped payload, with no start code.
import { forEachUnit, removeEmulationPrevention } from '../../../bits/start-codes.ts';
import { isTile, NAL, nalUnitType } from '../metadata/nal-header.ts';

export type AccessUnit = Uint8Array[];

export const typeOf = (unit: Uint8Array): number => nalUnitType(unit[0]);
export const isKeyPicture = (picture: AccessUnit): boolean => picture.some((unit) => typeOf(unit) === NAL.idrTile);

/** Whether the picture's samples depend on the unit. */
export function isPictureData(unit: Uint8Array): boolean {
  const type = typeOf(unit);
  return isTile(type) || type === NAL.sps || type === NAL.pps || type === NAL.enhancementPps;
}

/** A parameter set after a tile begins the next picture (5.2.4.3.2.3). */
export function splitAccessUnits(data: Uint8Array): AccessUnit[] {
  const pictures: AccessUnit[] = [];
  let hasTile = false;
  forEachUnit(data, (start, end) => {
    const type = nalUnitType(data[start]);
    if (pictures.length === 0 || (hasTile && type >= NAL.sps && type <= NAL.securitySet)) {
      pictures.push([]);
      hasTile = false;
    }
    hasTile ||= isTile(type);
    pictures[pictures.length - 1].push(data.subarray(start, end));
  });
  return pictures;
}

/** The units in a new buffer, each after `gap` bytes: 4 for a start code, or 0. */
export function joinUnits(units: readonly Uint8Array[], gap: 0 | 4 = 4): Uint8Array {
  const data = new Uint8Array(units.reduce((length, unit) => length + gap + unit.length, 0));
  let at = 0;
  for (const unit of units) {
    if (gap > 0) data[at + gap - 1] = 1;
    data.set(unit, at + gap);
    at += gap + unit.length;
  }
  return data;
}

/** A copy of the unit's payload without emulation prevention, at the start of its own buffer. */
export function payloadOf(unit: Uint8Array): Uint8Array {
  const payload = new Uint8Array(unit.length);
  return payload.subarray(0, removeEmulationPrevention(unit, 1, unit.length, payload));
}

/** The reverse of `payloadOf` (5.2.4.3.1). */
export function unitOf(header: number, payload: Uint8Array): Uint8Array {
  const escapes: number[] = [];
  for (let zero = payload.indexOf(0); zero >= 0; zero = payload.indexOf(0, zero + 2)) {
    if (payload[zero + 1] === 0 && payload[zero + 2] <= 3) escapes.push(zero + 2);
  }
  const unit = new Uint8Array(1 + payload.length + escapes.length);
  unit[0] = header;
  let copied = 0;
  escapes.forEach((at, earlier) => {
    unit.set(payload.subarray(copied, at), 1 + copied + earlier);
    unit[1 + at + earlier] = 3;
    copied = at;
  });
  unit.set(payload.subarray(copied), 1 + copied + escapes.length);
  return unit;
}
