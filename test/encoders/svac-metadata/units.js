// SVAC NAL units, as a header byte and an escaped payload, and the streams made of them.
import { addEmulationPrevention, concatBytes } from '../bit-writer.js';

const START_CODE = Buffer.from([0, 0, 1]);

export const typeOf = (unit) => (unit[0] >> 2) & 15;
export const isTile = (unit) => typeOf(unit) >= 1 && typeOf(unit) <= 4;

export function nalUnit(type, rbsp) {
  const isReference = [1, 2, 3, 4, 7, 8, 9, 15].includes(type);
  return concatBytes([[0x80 | (isReference << 6) | (type << 2)], addEmulationPrevention(rbsp)]);
}

export function rbspOf(unit) {
  const escaped = Buffer.from(unit.subarray(1)).toString('latin1');
  return Buffer.from(escaped.replaceAll('\0\0\x03', '\0\0'), 'latin1');
}

/** Units with start codes. */
export const byteStream = (units) => concatBytes(units.flatMap((unit) => [[0, 0, 0, 1], unit]));

export function splitUnits(stream) {
  const bytes = Buffer.from(stream);
  const units = [];
  for (let code = bytes.indexOf(START_CODE); code >= 0; ) {
    const start = code + 3;
    code = bytes.indexOf(START_CODE, start);
    let end = code < 0 ? bytes.length : code;
    while (bytes[end - 1] === 0) end--;
    units.push(new Uint8Array(bytes.subarray(start, end)));
  }
  return units;
}

/** A list of units for each picture. */
export function splitPictures(stream) {
  const pictures = [[]];
  for (const unit of splitUnits(stream)) {
    if ([7, 8, 9].includes(typeOf(unit)) && pictures.at(-1).some(isTile)) pictures.push([]);
    pictures.at(-1).push(unit);
  }
  return pictures;
}

export const joinPictures = (pictures) => byteStream(pictures.flat());

/** At any bit position. */
export function writeBytes(writer, bytes) {
  for (const byte of bytes) writer.bits(8, byte);
  return writer;
}

/** UTF-8, or bytes as they are, padded with zeros. */
export const writeText = (writer, text, length) => writeBytes(writer, Buffer.concat([Buffer.from(text)], length));

/** The code of a name in a list of names. A number is its own code. */
export function codeOf(names, name, firstCode = 0) {
  if (typeof name === 'number') return name;
  const index = names.split(' ').indexOf(name);
  if (index < 0) throw new Error(`${name} is not one of: ${names}`);
  return index + firstCode;
}
