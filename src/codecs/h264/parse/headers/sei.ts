// The two SEI messages that bear on decoding and display: picture timing (D.1.3) and the recovery point (D.1.8).
import { BitReader } from '../../../../bits/bit-reader.ts';
import type { Vui } from './vui.ts';

const PIC_TIMING = 1;
const RECOVERY_POINT = 6;
/** Two delays of up to 32 bits each, and pic_struct. */
const TIMING_BYTES = 9;

/** What the messages since the last picture say of the next. */
export class PictureMessages {
  /** -1 without a recovery point. */
  recoveryFrameCnt = -1;
  /** The layout of picture timing depends on a parameter set that only the next slice names, so its bytes wait. */
  private readonly timing = new Uint8Array(TIMING_BYTES);
  private timingLength = 0;

  /** Reads a NAL unit. A message that overruns it ends the reading: cameras' private ones often do. */
  read(unit: Uint8Array, length: number): void {
    for (let at = 1; at + 2 < length; ) {
      let type = 0;
      do type += unit[at];
      while (unit[at++] === 255 && at < length - 1);
      let size = 0;
      do size += unit[at];
      while (unit[at++] === 255 && at < length);
      if (at + size > length) return;
      if (type === PIC_TIMING) {
        this.timingLength = Math.min(size, TIMING_BYTES);
        for (let i = 0; i < this.timingLength; i++) this.timing[i] = unit[at + i];
      } else if (type === RECOVERY_POINT && size > 0) {
        this.recoveryFrameCnt = Math.min(new BitReader(unit, at, at + size).ue(), 65535);
      }
      at += size;
    }
  }

  /** Table D-1, or -1 when the stream does not say. */
  picStruct(vui: Vui): number {
    if (!vui.picStructPresentFlag || this.timingLength * 8 < vui.delayBits + 4) return -1;
    const reader = new BitReader(this.timing);
    reader.skip(vui.delayBits);
    return reader.bits(4);
  }

  clear(): void {
    this.recoveryFrameCnt = -1;
    this.timingLength = 0;
  }
}
