// A coefficient is a word with its level above its position. Most fit 16 bits, and then plans hold two to a word.

/** Whether all of these fit 16 bits. */
export function areNarrow(words: Int32Array, start: number, end: number): boolean {
  let magnitudes = 0;
  for (let i = start; i < end; i++) magnitudes |= words[i] ^ (words[i] >> 31);
  return magnitudes < 0x8000;
}

/** Writes them from `at` on, the first of each pair in the low half, and returns the end. It may work in place. */
export function packPairs(words: Int32Array, start: number, end: number, into: Int32Array, at: number): number {
  let next = at;
  let i = start;
  for (; i + 1 < end; i += 2) into[next++] = (words[i] & 0xffff) | (words[i + 1] << 16);
  if (i < end) into[next++] = words[i] & 0xffff;
  return next;
}

/** One of a run that starts at `first`. `narrow` is 1 for pairs, and 0 for whole words. */
export function coefficientAt(words: Int32Array, first: number, narrow: number, place: number): number {
  return (words[first + (place >> narrow)] << (16 * (narrow & ~place))) >> (16 * narrow);
}
