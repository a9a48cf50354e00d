// alf_parameter_set() (table 13) and the decoding of its coefficients (5.3.9.2).
import type { BitReader } from '../../../bits/bit-reader.ts';
import { ALF_FILTER_WORDS, ALF_LUMA_FILTERS } from '../plan.ts';
import type { AlfFilters } from '../planning/plan-writer.ts';
import { damaged } from './syntax.ts';

const CENTRE = ALF_FILTER_WORDS - 1;

function readCoefficient(bits: BitReader, low: number, high: number): number {
  const value = bits.se();
  if (value < low || value > high) throw damaged(`an ALF coefficient is ${value}`);
  return value;
}

function readFilter(bits: BitReader, coefficients: Int16Array, filter: number): void {
  let sum = 0;
  for (let tap = 0; tap < CENTRE; tap++) {
    const value = readCoefficient(bits, -64, 63);
    coefficients[filter * ALF_FILTER_WORDS + tap] = value;
    sum += 2 * value;
  }
  coefficients[filter * ALF_FILTER_WORDS + CENTRE] = readCoefficient(bits, -1088, 1071) + 64 - sum;
}

/** `planes` has a bit for each picture_alf_enable. */
export function readAlfParameterSet(bits: BitReader, planes: number): AlfFilters {
  const regionFilters = new Uint8Array(ALF_LUMA_FILTERS);
  const coefficients = new Int16Array((ALF_LUMA_FILTERS + 2) * ALF_FILTER_WORDS);
  const lumaFilters = planes & 1 ? bits.bits(4) + 1 : 0;
  for (let filter = 0, region = 0; filter < lumaFilters; filter++) {
    if (filter > 0) {
      const distance = lumaFilters === ALF_LUMA_FILTERS ? 1 : bits.bits(4);
      region += distance;
      if (distance === 0 || region >= ALF_LUMA_FILTERS) throw damaged('the ALF regions do not fit the picture');
      regionFilters.fill(filter, region);
    }
    readFilter(bits, coefficients, filter);
  }
  if (planes & 2) readFilter(bits, coefficients, ALF_LUMA_FILTERS);
  if (planes & 4) readFilter(bits, coefficients, ALF_LUMA_FILTERS + 1);
  return { regionFilters, coefficients };
}
