// One device, with the frame store on it and the command encoder that a tick fills.
import { createPicture, type Picture, type PictureFormat, pictureBytes } from '../../codecs/picture.ts';
import { WavewallError } from '../../errors.ts';
import { type Block, FrameStore } from './frame-store.ts';
import { Submission } from './submission.ts';

export interface GpuOptions {
  budget: number;
  bankBytes?: number;
  /** The device is ours to destroy. */
  owned: boolean;
}

const MAX_SPARE_READBACKS = 3;
const TRIM_DELAY_MS = 10_000;

export class Gpu {
  readonly device: GPUDevice;
  readonly store: FrameStore;
  readonly submission: Submission;
  /** Submits that the device has not finished. */
  inFlight = 0;
  submits = 0;
  /** Uploads and encodes as usual but drops the commands, so that the host's share can be timed alone. */
  dryRun = false;
  /** Once set, nothing on this device can be trusted. */
  fault: WavewallError | undefined;
  onFault: (fault: WavewallError) => void = () => {};
  onWorkDone: () => void = () => {};
  /** Adds commands to the end of each submit, and returns what to do after it. */
  beforeSubmit: ((encoder: GPUCommandEncoder) => () => void) | undefined;
  readonly #owned: boolean;
  #encoder: GPUCommandEncoder | undefined;
  #afterSubmit: (() => void)[] = [];
  #depth = 0;
  #checked: Promise<void> = Promise.resolve();
  #readbacks: GPUBuffer[] = [];
  #holders = 1;
  #trimTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(device: GPUDevice, { budget, bankBytes, owned }: GpuOptions) {
    this.device = device;
    this.#owned = owned;
    this.store = new FrameStore(device, budget, bankBytes);
    this.submission = new Submission(device, this.store);
    // A caller's device also carries the caller's mistakes, so there each of our submits has an error scope instead.
    if (owned) device.addEventListener('uncapturederror', (event) => this.#check(event.error));
    void device.lost.then(({ message }) => {
      this.fail(new WavewallError('device-lost', `the GPU device was lost${message ? `: ${message.trim()}` : ''}`));
    });
  }

  get allocatedBytes(): number {
    const readbacks = this.#readbacks.reduce((sum, buffer) => sum + buffer.size, 0);
    return this.store.allocatedBytes + this.submission.allocatedBytes + readbacks;
  }

  /** Only inside `record`. */
  get encoder(): GPUCommandEncoder {
    if (!this.#encoder) {
      if (!this.#owned) this.device.pushErrorScope('validation');
      this.#encoder = this.device.createCommandEncoder();
    }
    return this.#encoder;
  }

  /** Runs `work`, then submits what it encoded. Nested calls share the outermost one's submit. */
  record(work: () => void): void {
    if (this.#depth++ === 0) this.store.beginEncoding();
    try {
      work();
    } finally {
      if (--this.#depth === 0) this.#submit();
    }
  }

  /** Only inside `record`. */
  afterSubmit(action: () => void): void {
    this.#afterSubmit.push(action);
  }

  /** Resolves when the device has finished all that was submitted. */
  async idle(): Promise<void> {
    await this.device.queue.onSubmittedWorkDone();
    await this.#checked;
    if (this.fault) throw this.fault;
  }

  /** Copies a picture to the host. The copy is queued before this returns, so the block may then be freed. */
  async read<Result>(block: Block, format: PictureFormat, use: (picture: Picture) => Result): Promise<Result> {
    if (this.fault) throw this.fault;
    const size = pictureBytes(format);
    let buffer = this.#readbacks.pop();
    if (buffer?.size !== size) {
      buffer?.destroy();
      buffer = this.device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    }
    const staging = buffer;
    this.retain();
    try {
      this.record(() => {
        this.store.encodeClears(this.encoder);
        this.encoder.copyBufferToBuffer(block.bank.buffer, block.offset * 4, staging, 0, size);
      });
      // Inside a tick, the copy is submitted only when that ends.
      if (this.#depth > 0) await undefined;
      await staging.mapAsync(GPUMapMode.READ).catch((cause) => {
        throw this.fault ?? new WavewallError('device-lost', 'the frame could not be read from the GPU', { cause });
      });
      await this.#checked;
      if (this.fault) throw this.fault;
      return use(createPicture(format, staging.getMappedRange()));
    } finally {
      if (staging.mapState === 'mapped' && this.#readbacks.length < MAX_SPARE_READBACKS) {
        staging.unmap();
        this.#readbacks.push(staging);
      } else staging.destroy();
      this.release();
    }
  }

  /** Waits a little, as a stream that closes is often followed by another of its size. */
  trimSoon(): void {
    clearTimeout(this.#trimTimer);
    if (this.fault) return;
    this.#trimTimer = setTimeout(() => void this.trim(), TRIM_DELAY_MS);
    // In Node it must not keep the process alive.
    (this.#trimTimer as { unref?(): void }).unref?.();
  }

  /** Gives back what closed streams no longer need. Never inside `record`. */
  async trim(): Promise<void> {
    clearTimeout(this.#trimTimer);
    if (this.fault) return;
    this.submission.trim();
    for (const buffer of this.#readbacks.splice(0)) buffer.destroy();
    await this.store.trim();
  }

  /** Frames hold the device too, so that they outlive the decoder that made them. */
  retain(): void {
    this.#holders++;
  }

  release(): void {
    if (--this.#holders > 0) return;
    this.fault ??= new WavewallError('invalid-state', 'the engine is closed');
    if (this.#depth === 0) this.#destroy();
    else this.afterSubmit(() => this.#destroy());
  }

  #destroy(): void {
    clearTimeout(this.#trimTimer);
    this.store.destroy();
    this.submission.destroy();
    for (const buffer of this.#readbacks.splice(0)) buffer.destroy();
    if (this.#owned) this.device.destroy();
  }

  #submit(): void {
    const encoder = this.#encoder;
    this.#encoder = undefined;
    if (encoder) {
      const followUp = this.beforeSubmit?.(encoder);
      const commands = encoder.finish();
      this.device.queue.submit(this.dryRun ? [] : [commands]);
      followUp?.();
      this.submits++;
      if (!this.#owned) this.#checked = this.device.popErrorScope().then(this.#check, this.#ignore);
      if (!this.dryRun) this.#watchQueue();
    }
    this.store.endEncoding();
    if (this.#afterSubmit.length > 0) for (const action of this.#afterSubmit.splice(0)) action();
  }

  /** Not in a dry run: Dawn for Node waits by spinning, which would count as the host's work. */
  #watchQueue(): void {
    this.inFlight++;
    this.device.queue.onSubmittedWorkDone().then(this.#finished, this.#finished);
  }

  readonly #check = (error: GPUError | null) => {
    if (error) this.fail(new WavewallError('internal', `WebGPU rejected a command: ${error.message}`));
  };

  /** A device that rejects here has been lost, which `device.lost` reports. */
  readonly #ignore = () => {};

  readonly #finished = () => {
    this.inFlight--;
    this.onWorkDone();
  };

  fail(fault: WavewallError): void {
    if (this.fault) return;
    this.fault = fault;
    this.onFault(fault);
  }
}
