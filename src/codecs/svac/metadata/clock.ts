import type { BitReader } from '../../../bits/bit-reader.ts';
import { WavewallError } from '../../../errors.ts';
import type { CameraTime } from '../../../metadata.ts';

const DAY = 86_400_000;

/** Reads absolute times (tables 26, 175 and 177). One with no date takes it from the last that had one. */
export class CameraClock {
  private lastDated: number | undefined;
  private readonly firstMonthAndDay: number;

  /** Video counts months and days from 1, and sound from 0. */
  constructor(firstMonthAndDay: 0 | 1) {
    this.firstMonthAndDay = firstMonthAndDay;
  }

  read(bits: BitReader): CameraTime {
    const hour = bits.bits(5);
    const minute = bits.bits(6);
    const second = bits.bits(6);
    const fraction = bits.bits(14) / 16384;
    const midnight = bits.flag() ? this.readDate(bits) : undefined;
    if (hour > 23 || minute > 59 || second > 59) {
      throw new WavewallError('damaged', `${hour}:${minute}:${second} is not a time of day`);
    }
    let milliseconds = ((hour * 60 + minute) * 60 + second) * 1000 + Math.min(999, Math.round(fraction * 1000));
    if (midnight !== undefined) milliseconds += midnight;
    // The nearest day, so that the date turns at midnight.
    else if (this.lastDated !== undefined) milliseconds += Math.round((this.lastDated - milliseconds) / DAY) * DAY;

    const hasDate = midnight !== undefined || this.lastDated !== undefined;
    if (hasDate) this.lastDated = milliseconds;
    const iso = new Date(milliseconds).toISOString();
    return { text: hasDate ? `${iso.slice(0, 10)} ${iso.slice(11, 23)}` : iso.slice(11, 23), milliseconds, hasDate };
  }

  private readDate(bits: BitReader): number {
    const year = 2000 + bits.bits(7);
    const month = bits.bits(4) + 1 - this.firstMonthAndDay;
    const day = bits.bits(5) + 1 - this.firstMonthAndDay;
    const midnight = Date.UTC(year, month - 1, day);
    if (new Date(midnight).getUTCMonth() !== month - 1) {
      throw new WavewallError('damaged', `${year}-${month}-${day} is not a date`);
    }
    return midnight;
  }
}
