// Signatures do not link one group of pictures to the next, so only the signed clock shows that whole ones are gone.

export interface TimedPicture {
  index: number;
  key: boolean;
  milliseconds: number;
}

export interface ClockJump {
  /** The picture after the jump. */
  index: number;
  /** Negative when the clock runs back. */
  milliseconds: number;
}

/** How many steps on each side say what is usual, as a camera changes its rate with the light. */
const NEIGHBOURS = 25;
/** A real camera's step to a key picture is up to 1.5 usual ones; with a picture gone it is at least 2. */
const TOLERANCE_AT_KEY = 1.75;
/** Within a group `frame_num` shows losses, and this only has to catch pictures from another group. */
const TOLERANCE_IN_GROUP = 5;

/** `pictures` are consecutive, in coding order. */
export function findClockJumps(pictures: readonly TimedPicture[]): ClockJump[] {
  const groups: TimedPicture[][] = [];
  for (const picture of pictures) {
    if (picture.key || groups.length === 0) groups.push([]);
    groups[groups.length - 1].push(picture);
  }
  const shown = groups.flatMap((group) =>
    group
      .toSorted((a, b) => a.milliseconds - b.milliseconds)
      .map((picture, i) => ({ ...picture, startsGroup: i === 0 })),
  );
  const steps = shown.slice(1).map((picture, i) => picture.milliseconds - shown[i].milliseconds);
  const resolution = pictures.every((picture) => picture.milliseconds % 1000 === 0) ? 1000 : 1;
  return steps.flatMap((milliseconds, i) => {
    const near = [...steps.slice(Math.max(0, i - NEIGHBOURS), i), ...steps.slice(i + 1, i + 1 + NEIGHBOURS)];
    near.sort((a, b) => a - b);
    const usual = Math.max(resolution, near[Math.floor(near.length * 0.75)] ?? milliseconds);
    const { index, startsGroup } = shown[i + 1];
    const limit = usual * (startsGroup ? TOLERANCE_AT_KEY : TOLERANCE_IN_GROUP);
    return milliseconds < 0 || milliseconds > limit ? [{ index, milliseconds }] : [];
  });
}
