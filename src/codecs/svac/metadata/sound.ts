// The framing and headers of SVAC sound (6.5).
import type { BitReader } from '../../../bits/bit-reader.ts';
import { WavewallError } from '../../../errors.ts';
import type { CameraTime, SoundHeader } from '../../../metadata.ts';
import { CameraClock } from './clock.ts';
import { nameOf } from './fields.ts';

const SAMPLES_PER_FRAME = 512;
/** By `isf_index` (table 171). */
const SAMPLE_RATES = [0, 12800, 16000, 24000, 25600, 32000, 38400];
/** By `frame_type` (table 172). */
const FRAME_BYTES = [27, 31, 35, 39, 43, 49, 53, 61];
const FEATURE_FRAME_BITS = { direct: 48, predictive: 32 };
const FEATURE_FRAMES_PER_SECOND = 100;
const EVENTS = ['normal', 'scream', 'gunshot', 'explosion', 'alarm', 'breaking-glass'] as const;

/** Reads one stream's audio data units, and keeps what carries from one to the next. */
export class SoundReader {
  private readonly clock = new CameraClock(0);
  private direction: SoundHeader['direction'];
  /** Times for the next audio NAL unit, by the index of the data unit in it. */
  private readonly announcedTimes = new Map<number, CameraTime>();

  /** `audio_time_extension` after its id. Alone among extensions, it has no length (table 177). */
  readTimeExtension(bits: BitReader): void {
    const time = this.clock.read(bits);
    this.announcedTimes.set(bits.bits(8), time);
  }

  /** Reads data units to the end of `bits`, which may hold trailing bits too. */
  readUnits(bits: BitReader, add: (header: SoundHeader) => void): void {
    try {
      for (let index = 0; bits.bitsLeft > 8; index++) {
        const header = this.readUnit(bits);
        const time = this.announcedTimes.get(index);
        add(time ? { ...header, time } : header);
      }
    } finally {
      this.announcedTimes.clear();
    }
  }

  private readUnit(bits: BitReader): SoundHeader {
    const versionId = bits.bit();
    const profile = bits.bits(2);
    const level = bits.bits(4);
    const hasFeatures = bits.flag();
    const sampleRate = SAMPLE_RATES[bits.bits(3)];
    const mode = bits.bits(4);
    if (versionId !== 0 || !sampleRate || mode >= FRAME_BYTES.length) {
      throw new WavewallError('damaged', 'its version, sample rate or coding mode is reserved');
    }
    const frameBits = FRAME_BYTES[mode] * 8;
    const header: SoundHeader = {
      profile,
      level,
      mode,
      sampleRate,
      bitRate: (frameBits * sampleRate) / SAMPLES_PER_FRAME,
    };
    const { predictive = false, extraFeatureFrame = 0 } = bits.flag() ? this.readExtensionHeader(bits, header) : {};
    if (this.direction) header.direction = this.direction;
    bits.skip(frameBits);
    if (hasFeatures) {
      header.features = predictive ? 'predictive' : 'direct';
      const frames = Math.floor((SAMPLES_PER_FRAME * FEATURE_FRAMES_PER_SECOND) / sampleRate) + extraFeatureFrame;
      bits.skip(frames * FEATURE_FRAME_BITS[header.features]);
    }
    return header;
  }

  private readExtensionHeader(bits: BitReader, header: SoundHeader) {
    bits.skip(2); // feature_type
    const predictive = bits.flag();
    const extraFeatureFrame = bits.bit();
    const [hasTime, hasEvent, hasDirection] = [bits.flag(), bits.flag(), bits.flag()];
    bits.skip(1);
    if (hasTime) header.time = this.clock.read(bits);
    if (hasEvent) header.event = nameOf(EVENTS, bits.bits(8));
    const readAngle = () => Math.round((bits.bits(8) * 360) / 256);
    if (hasDirection) this.direction = { azimuth: readAngle(), elevation: readAngle() };
    return { predictive, extraFeatureFrame };
  }
}
