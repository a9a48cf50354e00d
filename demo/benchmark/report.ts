// What a run finds. The exported JSON is a `Report` with the verdicts added.
import type { ClipId, Selection } from './cases.ts';

export interface Machine {
  engine: 'gpu' | 'cpu';
  adapter: string;
  softwareAdapter: boolean;
  timestampQueries: boolean;
  /** Why the twins run although the GPU was asked for. */
  fallbackReason?: string;
  cores: number;
  memoryBudgetBytes: number;
  userAgent: string;
}

export interface Exactness {
  exact: boolean;
  expectedFrames: number;
  decodedFrames: number;
  /** Counted from 0. */
  wrongFrames: number[];
}

export interface ClipResult extends ClipId {
  frames: number;
  bitRate: number;
  check?: Exactness;
}

export type Status = 'waiting' | 'measured' | 'inexact' | 'no-time' | 'no-memory' | 'stopped' | 'error';

export interface CaseResult extends ClipId {
  streams: number;
  status: Status;
  error?: string;
  /** Of all the streams together. */
  framesPerSecond?: number;
  /** With the kernels left out: what the CPU alone could feed. */
  hostFramesPerSecond?: number;
  kernelMsPerFrame?: Record<string, number>;
  gpuBytes?: number;
  webCodecs?: { framesPerSecond?: number; hardwareOffered?: boolean; error?: string };
}

export type MeasuredCase = CaseResult & { framesPerSecond: number };

export interface Report {
  date: string;
  seconds: number;
  /** Browsers slow a hidden page down. */
  pageWasHidden: boolean;
  machine: Machine;
  selection: Selection;
  clips: ClipResult[];
  cases: CaseResult[];
}

export const isMeasured = (result: CaseResult): result is MeasuredCase => result.status === 'measured';

export function casesOf(report: Pick<Report, 'cases'>, { codec, size }: ClipId): CaseResult[] {
  return report.cases.filter((each) => each.codec === codec && each.size === size);
}
