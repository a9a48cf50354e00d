import type { Colour, FieldOrder, FrameInfo } from '../codecs/codec.ts';
import type { ChromaFormat } from '../codecs/picture.ts';
import { WavewallError } from '../errors.ts';
import type { FrameMetadata } from '../metadata.ts';
import type { SignatureState, Verdict } from '../security.ts';
import { copyVisible, type PlaneLayout, planeLayouts, visibleBytes } from './planes.ts';
import type { StoredPicture } from './stored-picture.ts';

/** The layout that `copyTo` writes, named as in WebCodecs. Monochrome comes as 4:2:0 with grey chroma. */
export type PixelFormat = `I42${0 | 2}${'' | `P${number}`}`;

/** A decoded frame. It holds memory, on the GPU if that decoded it, until it is closed. */
export interface Frame {
  /** When to show it, in microseconds. */
  readonly timestamp: number;
  /** Microseconds on screen by the stream's frame rate, or by 25 a second if it names none. */
  readonly duration: number;
  /** Cropped size in luma samples. */
  readonly width: number;
  readonly height: number;
  /** Size on screen, with the aspect ratio applied. */
  readonly displayWidth: number;
  readonly displayHeight: number;
  readonly format: PixelFormat;
  readonly chroma: ChromaFormat;
  readonly bitDepth: number;
  readonly colour: Colour;
  readonly fieldOrder: FieldOrder;
  /** Field periods on screen: 2, or more when fields repeat. */
  readonly fieldCount: number;
  readonly key: boolean;
  /** It was concealed, or predicted from a frame that was. */
  readonly damaged: boolean;
  /** `pending` until the signature that covers it has come; see `verified`. */
  readonly signature: SignatureState;
  /** The final value of `signature`. It settles only as the stream is read further. */
  readonly verified: Promise<SignatureState>;
  readonly metadata: FrameMetadata | undefined;
  /** Bytes that `copyTo` writes. */
  allocationSize(): number;
  /** Writes the cropped Y, U and V planes, fields woven, samples deeper than 8 bits as 16-bit little-endian. */
  copyTo(destination: ArrayBuffer | ArrayBufferView): Promise<PlaneLayout[]>;
  /** A WebCodecs frame with the same samples. The caller closes it. */
  toVideoFrame(): Promise<VideoFrame>;
  /** A new `rgba8unorm` texture on the device that decoded the frame, with no readback. The caller destroys it. */
  toTexture(): Promise<GPUTexture>;
  /** Another handle on the same samples, to be closed separately. */
  clone(): Frame;
  close(): void;
}

/** What a frame and its clones share besides their samples. */
export interface FrameFacts {
  readonly info: FrameInfo;
  readonly timestamp: number;
  readonly duration: number;
  readonly damaged: boolean;
  readonly verdict: Verdict | undefined;
}

export class DecodedFrame implements Frame {
  readonly facts: FrameFacts;
  readonly timestamp: number;
  readonly duration: number;
  readonly width: number;
  readonly height: number;
  readonly displayWidth: number;
  readonly displayHeight: number;
  readonly format: PixelFormat;
  readonly chroma: ChromaFormat;
  readonly bitDepth: number;
  readonly colour: Colour;
  readonly fieldOrder: FieldOrder;
  readonly fieldCount: number;
  readonly key: boolean;
  readonly damaged: boolean;
  readonly metadata: FrameMetadata | undefined;
  #stored: StoredPicture | undefined;

  /** Takes over one hold on `stored`. */
  constructor(stored: StoredPicture, facts: FrameFacts) {
    const { info } = facts;
    const { chroma, bitDepth } = stored.format;
    const aspect = info.sampleAspect > 0 && Number.isFinite(info.sampleAspect) ? info.sampleAspect : 1;
    this.#stored = stored;
    this.facts = facts;
    this.timestamp = facts.timestamp;
    this.duration = facts.duration;
    this.damaged = facts.damaged;
    this.width = info.visible.width;
    this.height = info.visible.height;
    this.displayWidth = Math.round(this.width * Math.max(aspect, 1));
    this.displayHeight = Math.round(this.height / Math.min(aspect, 1));
    this.format = `I42${chroma === '4:2:2' ? 2 : 0}${bitDepth > 8 ? (`P${bitDepth}` as const) : ''}`;
    this.chroma = chroma;
    this.bitDepth = bitDepth;
    this.colour = info.colour;
    this.fieldOrder = info.fieldOrder;
    this.fieldCount = info.fieldCount;
    this.key = info.key;
    this.metadata = info.metadata;
  }

  get closed(): boolean {
    return !this.#stored;
  }

  get stored(): StoredPicture {
    if (!this.#stored) throw new WavewallError('invalid-state', 'the frame is closed');
    return this.#stored;
  }

  get signature(): SignatureState {
    return this.facts.verdict?.state ?? 'unsigned';
  }

  get verified(): Promise<SignatureState> {
    return this.facts.verdict?.settled ?? Promise.resolve('unsigned');
  }

  allocationSize(): number {
    return visibleBytes(this);
  }

  async copyTo(destination: ArrayBuffer | ArrayBufferView): Promise<PlaneLayout[]> {
    const bytes = ArrayBuffer.isView(destination)
      ? new Uint8Array(destination.buffer, destination.byteOffset, destination.byteLength)
      : new Uint8Array(destination);
    if (bytes.length < this.allocationSize()) {
      throw new WavewallError('invalid-argument', `copyTo needs ${this.allocationSize()} bytes, not ${bytes.length}`);
    }
    await this.stored.read((picture) => copyVisible(picture, this.facts.info.visible, bytes));
    return planeLayouts(this);
  }

  toVideoFrame(): Promise<VideoFrame> {
    return this.#whileHeld(async (frame) => (await import('../present/video-frame.ts')).toVideoFrame(frame));
  }

  toTexture(): Promise<GPUTexture> {
    return this.#whileHeld(async (frame) => (await import('../present/gpu-converter.ts')).toTexture(frame));
  }

  clone(): DecodedFrame {
    return new DecodedFrame(this.stored.retain(), this.facts);
  }

  close(): void {
    this.#stored?.release();
    this.#stored = undefined;
  }

  /** The caller may close the frame without waiting for the result. */
  async #whileHeld<Result>(use: (frame: DecodedFrame) => Promise<Result>): Promise<Result> {
    const held = this.clone();
    try {
      return await use(held);
    } finally {
      held.close();
    }
  }
}
