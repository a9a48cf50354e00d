// A frame or field of a stored picture, as offsets into its bytes.
import { chromaHeight, type Picture } from '../../picture.ts';
import { HEADER_CHROMA_QP_DELTAS, STRUCTURE_BOTTOM, STRUCTURE_FRAME } from '../plan.ts';
import { CHROMA_QP } from '../tables.ts';

export interface Plane {
  readonly bytes: Uint8Array;
  /** The same bytes, for moving four samples at a time. */
  readonly view: DataView;
  readonly origin: number;
  readonly stride: number;
  readonly width: number;
  readonly height: number;
}

/** Y, U and V. */
export type Surface = readonly Plane[];

export function surfaceOf({ format, samples }: Picture, structure: number): Surface {
  const bytes = samples as Uint8Array;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const fieldShift = structure === STRUCTURE_FRAME ? 0 : 1;
  const plane = (start: number, width: number, height: number): Plane => ({
    bytes,
    view,
    origin: structure === STRUCTURE_BOTTOM ? start + width : start,
    stride: width << fieldShift,
    width,
    height: height >> fieldShift,
  });
  const lumaSize = format.width * format.height;
  const width = format.width >> 1;
  const height = chromaHeight(format);
  return [
    plane(0, format.width, format.height),
    plane(lumaSize, width, height),
    plane(lumaSize + width * height, width, height),
  ];
}

export function scratchPlane(width: number, height: number): Plane {
  const bytes = new Uint8Array(width * height);
  return { bytes, view: new DataView(bytes.buffer), origin: 0, stride: width, width, height };
}

export function is422(surface: Surface): boolean {
  return surface[1].height === surface[0].height;
}

/** The component of a block numbered as in 6.5. */
export function componentOf(block: number): number {
  return block < 4 ? 0 : 1 + (block & 1);
}

/** Where a block's first sample is in its plane's bytes. */
export function blockOrigin(surface: Surface, mbX: number, mbY: number, block: number): number {
  const { origin, stride } = surface[componentOf(block)];
  const lower = 4 * (block & 2);
  if (block < 4) return origin + (16 * mbY + lower) * stride + 16 * mbX + 8 * (block & 1);
  return origin + ((is422(surface) ? 16 : 8) * mbY + lower) * stride + 8 * mbX;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function clip1(value: number): number {
  return (value & ~255) === 0 ? value : ~(value >> 31) & 255;
}

/** 9.6.1. */
export function componentQp(words: Int32Array, qp: number, component: number): number {
  return component === 0 ? qp : CHROMA_QP[clamp(qp + words[HEADER_CHROMA_QP_DELTAS + component - 1], 0, 63)];
}
