const LENGTHS = [1, 1, 2, 4, 12, 60, 400];
const TELLING_WORDS = [0, 1, 8, 0x100, 0x1b0, 0x1ba, 0x1e0, 0xffff, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];

/** Half of the edits land just after a start code or near the beginning, where headers are. */
function pickPlace(bytes, random) {
  const at = random.int(0, bytes.length - 1);
  if (random.chance(0.5)) return at;
  const unit = Math.max(0, bytes.lastIndexOf('\0\0\x01', random.chance(0.4) ? at % 80 : at, 'latin1'));
  return Math.min(bytes.length - 1, unit + random.int(3, 24));
}

function patchFor(original, length, random) {
  const word = Buffer.alloc(4);
  word.writeUInt32BE(random.pick(TELLING_WORDS));
  const from = random.int(0, original.length);
  const kinds = [
    random.bytes(length),
    Buffer.alloc(length, random.pick([0, 0xff])),
    word,
    original.subarray(from, from + length),
  ];
  return random.pick(kinds);
}

/** A copy with a few bits flipped, or runs overwritten, inserted, removed or cut off. */
export function mutate(original, random) {
  let bytes = Buffer.from(original);
  for (let edits = random.pick([1, 1, 2, 3, 8]); edits > 0 && bytes.length > 0; edits--) {
    const at = pickPlace(bytes, random);
    const kind = random.next();
    const length = random.pick(LENGTHS);
    if (kind < 0.45) bytes[at] ^= 1 << random.int(0, 7);
    else if (kind < 0.75) bytes.set(patchFor(original, length, random).subarray(0, bytes.length - at), at);
    else if (kind < 0.85)
      bytes = Buffer.concat([bytes.subarray(0, at), patchFor(original, length, random), bytes.subarray(at)]);
    else bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(kind < 0.96 ? at + length : bytes.length)]);
  }
  return bytes;
}
