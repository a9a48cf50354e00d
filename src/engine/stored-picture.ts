import { createPicture, type Picture, type PictureFormat } from '../codecs/picture.ts';

/** A picture's samples, wherever they live, shared by the slots and frames that refer to it. */
export abstract class StoredPicture {
  readonly format: PictureFormat;
  #holders = 1;

  constructor(format: PictureFormat) {
    this.format = format;
  }

  retain(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0) this.free();
  }

  /** Lends the samples to `use`, for the length of that call. */
  abstract read<Result>(use: (picture: Picture) => Result): Promise<Result>;

  protected abstract free(): void;
}

/** What the twins made. */
export class HostPicture extends StoredPicture {
  readonly picture: Picture;
  readonly #recycle: (buffer: ArrayBuffer) => void;

  constructor(format: PictureFormat, samples: ArrayBuffer, recycle: (buffer: ArrayBuffer) => void) {
    super(format);
    this.picture = createPicture(format, samples);
    this.#recycle = recycle;
  }

  override async read<Result>(use: (picture: Picture) => Result): Promise<Result> {
    return use(this.picture);
  }

  protected override free(): void {
    this.#recycle(this.picture.samples.buffer as ArrayBuffer);
  }
}
