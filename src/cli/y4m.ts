import type { Frame } from '../engine/frame.ts';

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

function ratio(numerator: number, denominator: number): string {
  const divisor = greatestDivisor(numerator, denominator);
  return `${numerator / divisor}:${denominator / divisor}`;
}

function rateRatio(rate: number): string {
  const isNtsc = !Number.isInteger(rate) && Math.abs(rate * 1.001 - Math.round(rate * 1.001)) < 1e-3;
  return isNtsc ? `${Math.round(rate * 1.001) * 1000}:1001` : ratio(Math.max(1, Math.round(rate * 1000)), 1000);
}

/** The simplest fraction that is this sample aspect ratio; streams give it as two 16-bit numbers. */
function aspectRatio(aspect: number): string {
  for (let down = 1; down < 2 ** 16; down++) {
    if (Math.abs(aspect * down - Math.round(aspect * down)) < 1e-6) return `${Math.round(aspect * down)}:${down}`;
  }
  return '0:0';
}

export function y4mHeader(frame: Frame, frameRate: number, sampleAspect: number): string {
  const chroma = frame.chroma === '4:2:2' ? '422' : '420';
  const samples = frame.bitDepth > 8 ? `${chroma}p${frame.bitDepth}` : chroma === '420' ? '420mpeg2' : chroma;
  const fields = { progressive: 'p', 'top-first': 't', 'bottom-first': 'b' }[frame.fieldOrder];
  const range = frame.colour.fullRange ? 'FULL' : 'LIMITED';
  const timing = `F${rateRatio(frameRate)} I${fields} A${aspectRatio(sampleAspect)}`;
  return `YUV4MPEG2 W${frame.width} H${frame.height} ${timing} C${samples} XCOLORRANGE=${range}\n`;
}
