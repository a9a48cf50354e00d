/** The index of the first `00 00 01` that lies wholly in `from..end`, or -1. */
export function findStartCode(bytes: Uint8Array, from: number, end = bytes.length): number {
  // indexOf is a native scan, and a 01 byte is rare in entropy-coded data.
  for (let one = bytes.indexOf(1, from + 2); one >= 0 && one < end; one = bytes.indexOf(1, one + 3)) {
    if (bytes[one - 1] === 0 && bytes[one - 2] === 0) return one - 2;
  }
  return -1;
}

/** Calls `visit` for each non-empty unit: from the byte after its start code, without trailing zero bytes. */
export function forEachUnit(bytes: Uint8Array, visit: (start: number, end: number) => void): void {
  for (let code = findStartCode(bytes, 0); code >= 0; ) {
    const start = code + 3;
    code = findStartCode(bytes, start);
    let end = code < 0 ? bytes.length : code;
    while (end > start && bytes[end - 1] === 0) end--;
    if (end > start) visit(start, end);
  }
}

/** Below this many bytes, a loop costs less than the view that native copying and searching need. */
const SHORT_UNIT = 64;

function unescapeShort(source: Uint8Array, start: number, end: number, target: Uint8Array): number {
  let written = 0;
  let zeros = 0;
  for (let at = start; at < end; at++) {
    const byte = source[at];
    if (byte !== 3 || zeros < 2) target[written++] = byte;
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  return written;
}

/** Copies `source[start..end]` to `target` without the 03 of each `00 00 03`, and returns its new length. */
export function removeEmulationPrevention(source: Uint8Array, start: number, end: number, target: Uint8Array): number {
  if (end - start < SHORT_UNIT) return unescapeShort(source, start, end, target);
  const unit = source.subarray(start, end);
  target.set(unit);
  let written = 0;
  let copied = 0;
  for (let three = unit.indexOf(3, 2); three >= 0; three = unit.indexOf(3, three + 3)) {
    if (unit[three - 1] !== 0 || unit[three - 2] !== 0) continue;
    if (copied > 0) target.copyWithin(written, copied, three);
    written += three - copied;
    copied = three + 1;
  }
  if (copied > 0) target.copyWithin(written, copied, unit.length);
  return written + unit.length - copied;
}
