// Range-checked reads, and the two kinds of error that a header can cause.
import type { BitReader } from '../../../../bits/bit-reader.ts';
import { WavewallError } from '../../../../errors.ts';

export function damaged(message: string): WavewallError {
  return new WavewallError('damaged', message);
}

export function unsupported(feature: string): WavewallError {
  return new WavewallError('unsupported-feature', `H.264 ${feature} is not supported`);
}

export function ueUpTo(reader: BitReader, max: number, name: string): number {
  const value = reader.ue();
  if (value > max) throw damaged(`${name} is ${value}, above its limit of ${max}`);
  return value | 0;
}

export function seWithin(reader: BitReader, min: number, max: number, name: string): number {
  const value = reader.se();
  if (value < min || value > max) throw damaged(`${name} is ${value}, outside ${min} to ${max}`);
  return value;
}

/** The position of rbsp_stop_one_bit in `bytes[0..length]`: where more_rbsp_data() turns false. */
export function stopBitPosition(bytes: Uint8Array, length: number): number {
  let last = length - 1;
  while (last > 0 && bytes[last] === 0) last--;
  return last * 8 + Math.clz32(bytes[last] & -bytes[last]) - 24;
}
