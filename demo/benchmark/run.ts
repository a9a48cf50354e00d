// One run: the cases from the cheapest up, each checked before it is timed, for as long as the budget lasts.
import type { CodecName } from '../../src/codecs/codec.ts';
import type { PassOptions, PassResult } from '../../src/engine/measure.ts';
import { WavewallError } from '../../src/errors.ts';
import { areaOf, type ClipId, type Selection } from './cases.ts';
import { type CaseResult, type ClipResult, casesOf, type Exactness, type Machine, type Report } from './report.ts';
import { bytesPerStream } from './verdict.ts';

export interface Load {
  streams: number;
  loops: number;
}

export type Timing = Pick<PassResult, 'frames' | 'wallMs'>;

export interface Rig {
  readonly machine: Machine;
  facts(clip: ClipId): { frames: number; bitRate: number };
  prepare(clips: readonly ClipId[], signal: AbortSignal): Promise<void>;
  check(clip: ClipId, signal: AbortSignal): Promise<Exactness>;
  pass(clip: ClipId, load: Load, mode: PassOptions['mode'], signal: AbortSignal): Promise<PassResult>;
  webCodecsSupport(clip: ClipId): Promise<{ hardwareOffered: boolean } | undefined>;
  webCodecsPass(clip: ClipId, load: Load, signal: AbortSignal): Promise<Timing>;
}

export type Step = 'check' | 'whole' | 'dry' | 'timed' | 'webCodecs';

/** The share of the budget that repeating short passes may take, and the bounds of one such pass. */
const REPEAT_SHARE = 0.4;
const MIN_PASS_MS = 150;
const MAX_PASS_MS = 2000;
const MAX_LOOPS = 500;
/** A case's first pass starts workers and allocates, which only a pass this long can absorb. */
const COLD_PASS_MS = 1000;
/** Kernels are timed with more streams than this only if nothing smaller was chosen. */
const MAX_TIMED_STREAMS = 16;

const rateOf = ({ frames, wallMs }: Timing) => (frames * 1000) / wallMs;
const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

export class Run {
  readonly report: Report;
  /** Called before each step of a case. */
  onStep: (result: CaseResult, step: Step) => void = () => {};
  readonly #rig: Rig;
  readonly #abort = new AbortController();
  readonly #clipOf = new Map<CaseResult, ClipResult>();
  /** Milliseconds a luma sample in each codec's latest pass of each kind, from which the next case is forecast. */
  readonly #costs = new Map<CodecName, Partial<Record<Step, number>>>();
  #deadline = 0;
  #unfinished: 'stopped' | 'no-time' = 'no-time';

  constructor(rig: Rig, selection: Selection) {
    this.#rig = rig;
    const ids = selection.codecs.flatMap((codec) => selection.sizes.map((size) => ({ codec, size })));
    const clips = ids.map((id) => ({ ...id, ...rig.facts(id) }));
    for (const clip of clips) {
      const { codec, size } = clip;
      for (const streams of selection.streams) this.#clipOf.set({ codec, size, streams, status: 'waiting' }, clip);
    }
    const cases = [...this.#clipOf.keys()];
    const date = new Date().toISOString();
    this.report = { date, seconds: 0, pageWasHidden: false, machine: rig.machine, selection, clips, cases };
  }

  stop(): void {
    this.#unfinished = 'stopped';
    this.#abort.abort();
  }

  /** Rejects only if the clips cannot be had. Their download is not charged to the budget. */
  async start(): Promise<void> {
    const { report } = this;
    await this.#unlessAborted((signal) => this.#rig.prepare(report.clips, signal)).catch((error) => {
      if (!this.#abort.signal.aborted) throw error;
    });
    const start = performance.now();
    const budgetMs = report.selection.budgetSeconds * 1000;
    this.#deadline = start + budgetMs;
    const timer = setTimeout(() => this.#abort.abort(), budgetMs);
    for (const result of report.cases.toSorted((a, b) => this.#samplesOf(a) - this.#samplesOf(b))) {
      try {
        result.status = await this.#attempt(result);
      } catch (error) {
        // A rate that was measured stands, even if the passes that explain it were cut short.
        if (this.#abort.signal.aborted) result.status = result.framesPerSecond ? 'measured' : this.#unfinished;
        else {
          const full = error instanceof WavewallError && error.code === 'out-of-memory';
          Object.assign(result, { status: full ? 'no-memory' : 'error', error: messageOf(error) });
          result.framesPerSecond = result.hostFramesPerSecond = undefined;
        }
      }
    }
    clearTimeout(timer);
    report.seconds = (performance.now() - start) / 1000;
  }

  async #attempt(result: CaseResult): Promise<CaseResult['status']> {
    const clip = this.#clip(result);
    if (clip.check?.exact === false) return 'inexact';
    if (result.streams * bytesPerStream(clip) > this.report.machine.memoryBudgetBytes) return 'no-memory';
    this.#abort.signal.throwIfAborted();
    const steps = this.#stepsOf(result);
    if (this.#forecastMs(result, steps) > this.#deadline - performance.now()) return 'no-time';
    if (!clip.check) {
      this.onStep(result, 'check');
      clip.check = await this.#unlessAborted((signal) => this.#rig.check(clip, signal));
      if (!clip.check.exact) return 'inexact';
    }
    for (const step of steps) await this.#measure(result, step);
    return 'measured';
  }

  #stepsOf(result: CaseResult): Exclude<Step, 'check'>[] {
    const { engine, timestampQueries } = this.report.machine;
    const timedBefore = casesOf(this.report, result).some((each) => each.kernelMsPerFrame);
    const wanted = {
      whole: true,
      dry: engine === 'gpu',
      timed: timestampQueries && (result.streams <= MAX_TIMED_STREAMS || !timedBefore),
      webCodecs: result.codec === 'h264',
    };
    return (Object.keys(wanted) as (keyof typeof wanted)[]).filter((step) => wanted[step]);
  }

  /** Nothing is known before a codec's first case, so that one is always tried. */
  #forecastMs(result: CaseResult, steps: Step[]): number {
    const costs = this.#costs.get(result.codec) ?? {};
    const samples = this.#samplesOf(result);
    const check = this.#clip(result).check ? 0 : ((costs.whole ?? 0) * samples) / result.streams;
    return steps.reduce((sum, step) => sum + (costs[step] ?? 0) * samples, check);
  }

  async #measure(result: CaseResult, step: Exclude<Step, 'check'>): Promise<void> {
    this.onStep(result, step);
    if (step === 'webCodecs') return this.#measureWebCodecs(result);
    const pass = await this.#steady(result, step, (load, signal) => this.#rig.pass(result, load, step, signal));
    if (step === 'whole') Object.assign(result, { framesPerSecond: rateOf(pass), gpuBytes: pass.gpuBytes });
    else if (step === 'dry') result.hostFramesPerSecond = rateOf(pass);
    else {
      const kernels = Object.entries(pass.kernelMs ?? {});
      result.kernelMsPerFrame = Object.fromEntries(kernels.map(([name, ms]) => [name, ms / pass.frames]));
    }
  }

  /** The browser's failure, as at too many hardware decoders, is a finding and not a fault of the case. */
  async #measureWebCodecs(result: CaseResult): Promise<void> {
    try {
      const support = await this.#rig.webCodecsSupport(result);
      if (!support) throw new Error('no VideoDecoder for this clip');
      const pass = await this.#steady(result, 'webCodecs', (load, signal) =>
        this.#rig.webCodecsPass(result, load, signal),
      );
      result.webCodecs = { framesPerSecond: rateOf(pass), ...support };
    } catch (error) {
      if (this.#abort.signal.aborted) throw error;
      result.webCodecs = { error: messageOf(error) };
    }
  }

  /** A pass too short to trust serves as the warm-up of a longer one. */
  async #steady<Pass extends Timing>(
    result: CaseResult,
    step: Step,
    pass: (load: Load, signal: AbortSignal) => Promise<Pass>,
  ): Promise<Pass> {
    const { selection, cases } = this.report;
    const share = (selection.budgetSeconds * 1000 * REPEAT_SHARE) / (3 * cases.length);
    const targetMs = Math.min(MAX_PASS_MS, Math.max(MIN_PASS_MS, share));
    for (let loops = 1, cold = step === 'whole' || step === 'webCodecs'; ; cold = false) {
      const timing = await this.#unlessAborted((signal) => pass({ streams: result.streams, loops }, signal));
      const expected = this.#clip(result).frames * result.streams * loops;
      if (timing.frames !== expected) throw new Error(`${timing.frames} frames came out of ${expected}`);
      const cost = timing.wallMs / (timing.frames * areaOf(result));
      this.#costs.set(result.codec, { ...this.#costs.get(result.codec), [step]: cost });
      const enoughMs = Math.max(targetMs * 0.7, cold ? COLD_PASS_MS : 0);
      if (timing.wallMs >= enoughMs || loops === MAX_LOOPS) return timing;
      loops = Math.min(MAX_LOOPS, Math.ceil((loops * targetMs) / timing.wallMs));
    }
  }

  /** Work that a device has taken cannot be called back, so an abort does not wait for it. */
  #unlessAborted<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const { signal } = this.#abort;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const abort = () => reject(signal.reason);
      signal.addEventListener('abort', abort);
      work(signal)
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', abort));
    });
  }

  #clip(result: CaseResult): ClipResult {
    return this.#clipOf.get(result) as ClipResult;
  }

  #samplesOf(result: CaseResult): number {
    return areaOf(result) * this.#clip(result).frames * result.streams;
  }
}
