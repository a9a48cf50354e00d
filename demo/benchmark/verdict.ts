// From figures to answers: is it exact, how many cameras, and what is the limit.
import { areaOf, CAMERA_RATE, type ClipId } from './cases.ts';
import { type CaseResult, casesOf, type Exactness, isMeasured, type MeasuredCase, type Report } from './report.ts';

export type Limit = 'cpu' | 'gpu' | 'both' | 'memory' | 'unknown';

export interface Verdict {
  cameras: number;
  limit: Limit;
  /** More cameras than any case tried, so the count assumes that the rate holds. */
  projected: boolean;
  /** The case that the count comes from. */
  basis: Pick<MeasuredCase, 'streams' | 'framesPerSecond'>;
}

/** References, the picture being made, frames waiting to be taken, and scratch. */
const PICTURES_PER_STREAM = 6;
/** Shares of the host's own rate that the whole pipeline reaches. */
const CPU_BOUND_FROM = 0.8;
const GPU_BOUND_BELOW = 0.6;

export const bytesPerStream = (clip: ClipId) => areaOf(clip) * 1.5 * PICTURES_PER_STREAM;

export function compareChecksums(actual: readonly string[], expected: readonly string[]): Exactness {
  const wrongFrames = actual.flatMap((sum, at) => (sum === expected[at] ? [] : [at]));
  const exact = wrongFrames.length === 0 && actual.length === expected.length && expected.length > 0;
  return { exact, expectedFrames: expected.length, decodedFrames: actual.length, wrongFrames };
}

/** If leaving the kernels out hardly helps, they were not what held the streams back. */
export function limitOf({ framesPerSecond, hostFramesPerSecond }: MeasuredCase, engine: 'gpu' | 'cpu'): Limit {
  if (engine === 'cpu') return 'cpu';
  if (!hostFramesPerSecond) return 'unknown';
  const share = framesPerSecond / hostFramesPerSecond;
  if (share >= CPU_BOUND_FROM) return 'cpu';
  return share < GPU_BOUND_BELOW ? 'gpu' : 'both';
}

/** `cases` are those of one clip. The count lies between the most streams that kept up and the next that did not. */
export function verdictOf(
  cases: readonly CaseResult[],
  machine: Pick<Report['machine'], 'engine' | 'memoryBudgetBytes'>,
): Verdict | undefined {
  const measured = cases.filter(isMeasured).sort((a, b) => a.streams - b.streams);
  const keptUp = measured.findLast((each) => each.framesPerSecond >= each.streams * CAMERA_RATE);
  const kept = keptUp?.streams ?? 0;
  const fellBehind = measured.find((each) => each.streams > kept);
  const basis = fellBehind ?? keptUp;
  if (!basis) return undefined;
  const bySpeed = Math.max(kept, Math.floor(basis.framesPerSecond / CAMERA_RATE));
  // The device may have run out before the budget did.
  const refused = cases.filter((each) => each.status === 'no-memory').map((each) => each.streams - 1);
  const byMemory = Math.max(kept, Math.min(Math.floor(machine.memoryBudgetBytes / bytesPerStream(basis)), ...refused));
  const cameras = Math.min(bySpeed, byMemory);
  return {
    cameras,
    limit: byMemory < bySpeed ? 'memory' : limitOf(basis, machine.engine),
    projected: !fellBehind && cameras > kept,
    basis: { streams: basis.streams, framesPerSecond: basis.framesPerSecond },
  };
}

export function reportAsJson(report: Report): string {
  const clips = report.clips.map((clip) => ({ ...clip, verdict: verdictOf(casesOf(report, clip), report.machine) }));
  const round = (_: string, value: unknown) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  return `${JSON.stringify({ format: 'wavewall-benchmark-1', ...report, clips }, round, 2)}\n`;
}
