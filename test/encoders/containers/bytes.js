// Building blocks for the muxers. They import nothing from src/, so that a fault there is not mirrored here.

/** Joins bytes, arrays of bytes, ASCII strings and nested arrays of those. Undefined and false are left out. */
export function join(...parts) {
  const pieces = [];
  const add = (part) => {
    if (Array.isArray(part)) part.forEach(add);
    else if (typeof part === 'number') pieces.push(Uint8Array.of(part));
    else if (typeof part === 'string') pieces.push(Buffer.from(part, 'latin1'));
    else if (part) pieces.push(part);
  };
  add(parts);
  return new Uint8Array(Buffer.concat(pieces));
}

export const u16 = (value) => Uint8Array.of(value >> 8, value);
export const u24 = (value) => Uint8Array.of(value >> 16, value >> 8, value);
export const u32 = (value) => Uint8Array.of(value >> 24, value >> 16, value >> 8, value);
export const u64 = (value) => join(u32(Math.floor(value / 2 ** 32)), u32(value % 2 ** 32));
export const filled = (length, value = 0) => new Uint8Array(length).fill(value);

export function pieces(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

/** The units of a start-code stream, without their start codes or trailing zeros. */
export function splitUnits(bytes) {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = [];
  for (let code = buffer.indexOf('\0\0\x01'); code >= 0; ) {
    const start = code + 3;
    code = buffer.indexOf('\0\0\x01', start);
    let end = code < 0 ? bytes.length : code;
    while (end > start + 1 && bytes[end - 1] === 0) end--;
    units.push(bytes.subarray(start, end));
  }
  return units;
}

export const joinUnits = (units) => join(units.map((unit) => [u32(1), unit]));

/** A packet's times in microseconds. */
export const shownAt = (packet) => packet.timestamp ?? packet.decodeTime;
export const decodedAt = (packet) => packet.decodeTime ?? packet.timestamp;

const isSet = (codec, unit) => {
  if (codec === 'h265') return unit[0] >> 1 >= 32 && unit[0] >> 1 <= 34;
  return codec === 'h264' && [7, 8].includes(unit[0] & 31);
};

/** A frame as MP4 and FLV store it, and the avcC or hvcC record of any parameter sets that it had. */
export function lengthPrefixed({ codec, data }) {
  if (codec === 'avs') return { sample: data };
  const units = splitUnits(data);
  const sample = join(units.filter((unit) => !isSet(codec, unit)).map((unit) => [u32(unit.length), unit]));
  const sets = units.filter((unit) => isSet(codec, unit));
  if (sets.length === 0) return { sample };
  if (codec === 'h265') {
    const arrays = sets.map((unit) => [unit[0] >> 1, u16(1), u16(unit.length), unit]);
    return { sample, record: join(1, 1, filled(19), 3, sets.length, arrays) };
  }
  const [sps, pps] = [7, 8].map((type) => sets.filter((unit) => (unit[0] & 31) === type));
  const list = (some) => some.map((unit) => [u16(unit.length), unit]);
  return { sample, record: join(1, sps[0].subarray(1, 4), 0xff, 0xe0 | sps.length, list(sps), pps.length, list(pps)) };
}
