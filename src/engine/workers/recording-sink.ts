import type { FrameInfo, PictureSink, Plan, StreamInfo } from '../../codecs/codec.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import { WavewallError } from '../../errors.ts';
import { MAX_PLAN_BYTES } from '../../limits.ts';
import { BufferPool } from '../buffer-pool.ts';
import type { Step } from './protocol.ts';

/** Writes down a parser's calls, for the engine to replay on its own thread. */
export class RecordingSink implements PictureSink {
  steps: Step[] = [];
  transfer: ArrayBuffer[] = [];
  protected readonly plans = new BufferPool();

  /** Takes back a buffer that an earlier reply carried away. */
  recycle(buffer: ArrayBuffer): void {
    this.plans.give(buffer);
  }

  planBuffer(words: number): Uint32Array<ArrayBuffer> {
    return new Uint32Array(this.plans.take(words * 4));
  }

  describe(info: StreamInfo): void {
    this.steps.push({ op: 'describe', info });
  }

  open(slot: number, format: PictureFormat): void {
    this.steps.push({ op: 'open', slot, format });
  }

  substitute(slot: number, format: PictureFormat, source: number): void {
    this.steps.push({ op: 'substitute', slot, format, source });
  }

  reconstruct(target: number, references: number[], plan: Plan | null, damaged: boolean): void {
    if (plan && plan.length * 4 > MAX_PLAN_BYTES) {
      throw new WavewallError('limit-exceeded', 'a picture holds more than the limit of 120 MiB of coded data');
    }
    // Copied, because a parser may use both objects again before the reply is sent.
    const kept = plan && { words: plan.words, length: plan.length };
    this.steps.push({ op: 'reconstruct', target, references: references.slice(), plan: kept, damaged });
    if (plan) this.transfer.push(plan.words.buffer);
  }

  output(slot: number, info: FrameInfo): void {
    this.steps.push({ op: 'output', slot, info });
  }

  release(slot: number): void {
    this.steps.push({ op: 'release', slot });
  }

  damage(message: string): void {
    this.steps.push({ op: 'damage', message });
  }
}
