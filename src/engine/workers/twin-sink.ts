import { type FrameInfo, type Plan, SLOT_COUNT, type Twin } from '../../codecs/codec.ts';
import {
  createGreyPicture,
  createPicture,
  type Picture,
  type PictureFormat,
  sameFormat,
} from '../../codecs/picture.ts';
import type { Outbox } from './outbox.ts';
import { RecordingSink } from './recording-sink.ts';

const MAX_SPARE_PICTURES = 4;

/** Runs each plan through the twins as it arrives, and sends the pixels with each output. */
export class TwinSink extends RecordingSink {
  readonly #twin: Twin;
  readonly #bound: (Picture | undefined)[] = new Array(SLOT_COUNT).fill(undefined);
  readonly #visible: Picture[] = [];
  #sparePictures: Picture[] = [];
  readonly #spareOutputs: ArrayBuffer[] = [];

  constructor(outbox: Outbox, twin: Twin) {
    super(outbox);
    this.#twin = twin;
  }

  override dropBuffers(): void {
    super.dropBuffers();
    this.#bound.fill(undefined);
    this.#visible.length = this.#sparePictures.length = this.#spareOutputs.length = 0;
  }

  override recycle(buffer: ArrayBuffer): void {
    if (this.#spareOutputs.length < MAX_SPARE_PICTURES) this.#spareOutputs.push(buffer);
  }

  override open(slot: number, format: PictureFormat): void {
    this.#unbind(slot);
    let picture = this.#sparePictures.pop();
    if (!picture || !sameFormat(picture.format, format)) {
      this.#sparePictures = [];
      picture = createPicture(format);
    }
    this.#bound[slot] = picture;
    super.open(slot, format);
  }

  override substitute(slot: number, format: PictureFormat, source: number): void {
    const picture = this.#bound[source];
    if (slot !== source) this.#unbind(slot);
    this.#bound[slot] = picture && sameFormat(picture.format, format) ? picture : createGreyPicture(format);
    super.substitute(slot, format, source);
  }

  override reconstruct(target: number, references: number[], plan: Plan | null, damaged: boolean): void {
    const picture = this.#bound[target];
    if (plan && picture) {
      for (let slot = 0; slot < SLOT_COUNT; slot++) this.#visible[slot] = picture;
      for (const slot of references) this.#visible[slot] = this.#bound[slot] ?? picture;
      this.#twin.reconstruct(plan, picture, this.#visible);
      this.plans.give(plan.words.buffer);
    }
    super.reconstruct(target, references, null, damaged);
  }

  override output(slot: number, info: FrameInfo): void {
    const source = new Uint8Array((this.#bound[slot] as Picture).samples.buffer);
    let samples = this.#spareOutputs.pop();
    if (samples?.byteLength !== source.length) samples = new ArrayBuffer(source.length);
    new Uint8Array(samples).set(source);
    super.output(slot, info, samples);
  }

  override release(slot: number): void {
    this.#unbind(slot);
    super.release(slot);
  }

  #unbind(slot: number): void {
    const picture = this.#bound[slot];
    this.#bound[slot] = undefined;
    if (picture && !this.#bound.includes(picture) && this.#sparePictures.length < MAX_SPARE_PICTURES) {
      this.#sparePictures.push(picture);
    }
  }
}
