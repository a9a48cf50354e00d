// The cropped, tightly packed planes that a user gets from a stored picture.
import type { Rect } from '../codecs/codec.ts';
import type { Picture, PictureFormat } from '../codecs/picture.ts';

export interface PlaneLayout {
  offset: number;
  stride: number;
}

function measure({ width, height, chroma, bitDepth }: PictureFormat) {
  const sampleBytes = bitDepth > 8 ? 2 : 1;
  const chromaShift = chroma === '4:2:2' ? 0 : 1;
  const lumaStride = width * sampleBytes;
  const chromaStride = ((width + 1) >> 1) * sampleBytes;
  const chromaRows = (height + chromaShift) >> chromaShift;
  return { sampleBytes, chromaShift, lumaStride, chromaStride, chromaRows };
}

export function visibleBytes(visible: PictureFormat): number {
  const { lumaStride, chromaStride, chromaRows } = measure(visible);
  return lumaStride * visible.height + 2 * chromaStride * chromaRows;
}

export function planeLayouts(visible: PictureFormat): PlaneLayout[] {
  const { lumaStride, chromaStride, chromaRows } = measure(visible);
  const lumaBytes = lumaStride * visible.height;
  return [
    { offset: 0, stride: lumaStride },
    { offset: lumaBytes, stride: chromaStride },
    { offset: lumaBytes + chromaStride * chromaRows, stride: chromaStride },
  ];
}

export function copyVisible(picture: Picture, visible: Rect, destination: Uint8Array): void {
  const cropped = { ...picture.format, width: visible.width, height: visible.height };
  const { sampleBytes, chromaShift, chromaRows } = measure(cropped);
  const planes = [picture.y, picture.u, picture.v];
  for (const [index, { offset, stride }] of planeLayouts(cropped).entries()) {
    const isChroma = index > 0 ? 1 : 0;
    const rows = isChroma ? chromaRows : visible.height;
    const target = destination.subarray(offset, offset + stride * rows);
    if (isChroma && cropped.chroma === '4:0:0') {
      fillGrey(target, cropped.bitDepth);
      continue;
    }
    const source = new Uint8Array(planes[index].buffer, planes[index].byteOffset, planes[index].byteLength);
    const sourceStride = (picture.format.width >> isChroma) * sampleBytes;
    const start = (visible.y >> (isChroma & chromaShift)) * sourceStride + (visible.x >> isChroma) * sampleBytes;
    if (sourceStride === stride) target.set(source.subarray(start, start + target.length));
    else {
      for (let row = 0, from = start; row < rows; row++, from += sourceStride) {
        target.set(source.subarray(from, from + stride), row * stride);
      }
    }
  }
}

function fillGrey(bytes: Uint8Array, bitDepth: number): void {
  if (bitDepth === 8) bytes.fill(128);
  else for (let at = 0; at < bytes.length; at++) bytes[at] = at & 1 ? 1 << (bitDepth - 9) : 0;
}
