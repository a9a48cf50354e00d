/** Sound may stray this many seconds from the picture before a gap or a skip puts it right. */
const TOLERANCE = 0.08;
/** Packets that come later than their picture, as on a live link with little delay, are still played up to here. */
const LATEST = 0.2;
const LEAD = 0.02;

/**
 * When to start a piece of sound, or undefined to drop it. `due` is when its picture shows and `end` is when the piece
 * before it ends, both on the audio clock. Pieces are joined end to end wherever they can be, since a gap clicks.
 */
export function startTime(due: number, end: number, now: number): number | undefined {
  if (due < now - LATEST) return undefined;
  const earliest = Math.max(due, now + LEAD);
  if (end <= now || earliest > end + TOLERANCE) return earliest;
  return end - earliest > TOLERANCE ? undefined : end;
}
