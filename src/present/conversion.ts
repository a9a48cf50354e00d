// The parameters of convert.wgsl and of its twins, laid out as its `Conversion` struct.
import type { Colour, Rect } from '../codecs/codec.ts';
import { chromaHeight, type PictureFormat, sameFormat } from '../codecs/picture.ts';
import type { DecodedFrame } from '../engine/frame.ts';
import { writeColourMatrix } from './colour.ts';

export const WHOLE: Rect = { x: 0, y: 0, width: 1, height: 1 };

export const ORIGIN = 12;
export const SCALE = 14;
export const VISIBLE = 16;
export const WIDTH = 20;
export const HEIGHT = 21;
export const CHROMA_HEIGHT = 22;
export const DEEP = 23;
export const PARITY = 24;
export const HAS_PREVIOUS = 25;
export const ADDRESS = 26;
export const PREVIOUS_ADDRESS = 27;
export const CONVERSION_BYTES = 112;

/** Which pixels to make of a frame. */
export interface Rendition {
  readonly frame: DecodedFrame;
  /** The frame before, in which the deinterlacer looks for motion. */
  readonly previous?: DecodedFrame;
  /** 0 for the earlier field and 1 for the later; with none, both are shown woven. */
  readonly field?: number;
  /** As fractions of the frame. */
  readonly source: Rect;
  readonly width: number;
  readonly height: number;
}

/** The frame that the deinterlacer will really read. */
export function usablePrevious({ frame, previous, field }: Rendition): DecodedFrame | undefined {
  if (!previous || previous.closed || field === undefined || frame.fieldOrder === 'progressive') return undefined;
  return sameFormat(previous.stored.format, frame.stored.format) ? previous : undefined;
}

export class Conversion {
  readonly floats = new Float32Array(CONVERSION_BYTES / 4);
  readonly integers = new Int32Array(this.floats.buffer);
  /** What the colour matrix was written for. A stream's frames share these objects until they change. */
  #coloured: { colour: Colour; format: PictureFormat; height: number } | undefined;

  set(rendition: Rendition): this {
    const { frame, field, source, width, height } = rendition;
    const { format } = frame.stored;
    const { visible } = frame.facts.info;
    const { floats, integers } = this;
    const last = this.#coloured;
    if (last?.colour !== frame.colour || last.format !== format || last.height !== frame.height) {
      writeColourMatrix(floats, frame.colour, format, frame.height);
      this.#coloured = { colour: frame.colour, format, height: frame.height };
    }
    floats[ORIGIN] = visible.x + source.x * visible.width;
    floats[ORIGIN + 1] = visible.y + source.y * visible.height;
    floats[SCALE] = (source.width * visible.width) / width;
    floats[SCALE + 1] = (source.height * visible.height) / height;
    integers[VISIBLE] = visible.x;
    integers[VISIBLE + 1] = visible.y;
    integers[VISIBLE + 2] = visible.x + visible.width - 1;
    integers[VISIBLE + 3] = visible.y + visible.height - 1;
    integers[WIDTH] = format.width;
    integers[HEIGHT] = format.height;
    integers[CHROMA_HEIGHT] = chromaHeight(format);
    integers[DEEP] = format.bitDepth > 8 ? 1 : 0;
    const woven = field === undefined || frame.fieldOrder === 'progressive';
    integers[PARITY] = woven ? -1 : (field + (frame.fieldOrder === 'bottom-first' ? 1 : 0)) & 1;
    integers[HAS_PREVIOUS] = usablePrevious(rendition) ? 1 : 0;
    return this;
  }
}
