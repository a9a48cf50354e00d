import type { FrameInfo, PictureSink, Plan, StreamInfo } from '../../codecs/codec.ts';
import { type PictureFormat, sameFormat } from '../../codecs/picture.ts';
import { WavewallError } from '../../errors.ts';
import { MAX_PLAN_BYTES } from '../../limits.ts';
import { BufferPool } from '../buffer-pool.ts';
import type { Outbox } from './outbox.ts';
import {
  changesOf,
  DAMAGE,
  DESCRIBE,
  type Look,
  OPEN,
  OUTPUT,
  RECONSTRUCT,
  RELEASE,
  SUBSTITUTE,
  sameLook,
} from './wire.ts';

/** Writes down a parser's calls as wire.ts lays them out, for the engine to replay on its own thread. */
export class RecordingSink implements PictureSink {
  protected plans = new BufferPool();
  private readonly items: unknown[];
  private readonly transfer: ArrayBuffer[];
  #format: PictureFormat | undefined;
  #look: Look | undefined;
  #metadata: FrameInfo['metadata'];

  constructor({ items, transfer }: Outbox) {
    this.items = items;
    this.transfer = transfer;
  }

  dropBuffers(): void {
    this.plans = new BufferPool();
  }

  /** Takes back a buffer that an earlier reply carried away. */
  recycle(buffer: ArrayBuffer): void {
    this.plans.give(buffer);
  }

  planBuffer(words: number): Uint32Array<ArrayBuffer> {
    return new Uint32Array(this.plans.take(words * 4));
  }

  describe(info: StreamInfo): void {
    this.items.push(DESCRIBE, info);
  }

  open(slot: number, format: PictureFormat): void {
    const known = this.#format && sameFormat(format, this.#format);
    this.#format = format;
    this.items.push(OPEN, slot, known ? undefined : format);
  }

  substitute(slot: number, format: PictureFormat, source: number): void {
    this.items.push(SUBSTITUTE, slot, format, source);
  }

  reconstruct(target: number, references: number[], plan: Plan | null, damaged: boolean): void {
    if (plan && plan.length * 4 > MAX_PLAN_BYTES) {
      throw new WavewallError('limit-exceeded', 'a picture holds more than the limit of 120 MiB of coded data');
    }
    this.items.push(RECONSTRUCT, target, damaged, plan?.words.buffer, plan?.length, references.length);
    for (let index = 0; index < references.length; index++) this.items.push(references[index]);
    if (plan) this.transfer.push(plan.words.buffer);
  }

  output(slot: number, info: FrameInfo, samples?: ArrayBuffer): void {
    let look: Look | undefined;
    if (!this.#look || !sameLook(info, this.#look)) {
      const { visible, sampleAspect, colour, fieldOrder } = info;
      look = this.#look = { visible: { ...visible }, sampleAspect, colour: { ...colour }, fieldOrder };
    }
    const metadata = changesOf(info.metadata, this.#metadata);
    this.#metadata = info.metadata;
    this.items.push(OUTPUT, slot, look, info.chunkId, info.key, info.fieldCount, metadata, samples);
    if (samples) this.transfer.push(samples);
  }

  release(slot: number): void {
    this.items.push(RELEASE, slot);
  }

  damage(message: string): void {
    this.items.push(DAMAGE, message);
  }
}
