// How a picture lies in memory, the same for the twins and for the GPU's frame store.

export type ChromaFormat = '4:0:0' | '4:2:0' | '4:2:2';

/**
 * A stored picture is its Y, U and V planes one after the other, with no padding between rows. Samples
 * deeper than 8 bits take 16. A monochrome picture has no U or V.
 */
export interface PictureFormat {
  /** Coded size in luma samples, a multiple of 8 so that every row is whole 32-bit words. */
  readonly width: number;
  readonly height: number;
  readonly chroma: ChromaFormat;
  readonly bitDepth: number;
}

export type Samples = Uint8Array | Uint16Array;

/** A picture in host memory, as the twins see it. `y`, `u` and `v` are views of `samples`. */
export interface Picture {
  readonly format: PictureFormat;
  readonly samples: Samples;
  readonly y: Samples;
  readonly u: Samples;
  readonly v: Samples;
}

/** Rows in each chroma plane; its width is always half the luma width. */
export function chromaHeight({ chroma, height }: PictureFormat): number {
  if (chroma === '4:0:0') return 0;
  return chroma === '4:2:0' ? height >> 1 : height;
}

export function pictureBytes(format: PictureFormat): number {
  return format.width * (format.height + chromaHeight(format)) * (format.bitDepth > 8 ? 2 : 1);
}

export function sameFormat(a: PictureFormat, b: PictureFormat): boolean {
  return a.width === b.width && a.height === b.height && a.chroma === b.chroma && a.bitDepth === b.bitDepth;
}

export function createPicture(format: PictureFormat, buffer = new ArrayBuffer(pictureBytes(format))): Picture {
  const samples = format.bitDepth > 8 ? new Uint16Array(buffer) : new Uint8Array(buffer);
  const lumaSize = format.width * format.height;
  const chromaSize = (format.width >> 1) * chromaHeight(format);
  return {
    format,
    samples,
    y: samples.subarray(0, lumaSize),
    u: samples.subarray(lumaSize, lumaSize + chromaSize),
    v: samples.subarray(lumaSize + chromaSize, lumaSize + 2 * chromaSize),
  };
}

export function createGreyPicture(format: PictureFormat): Picture {
  const picture = createPicture(format);
  picture.samples.fill(1 << (format.bitDepth - 1));
  return picture;
}
