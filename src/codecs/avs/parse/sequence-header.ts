// The sequence header (7.1.2.2), and telling it from those of the standards that share its start code.
import { BitReader } from '../../../bits/bit-reader.ts';
import { WavewallError } from '../../../errors.ts';
import { checkPictureSize } from '../../../limits.ts';
import type { PictureFormat } from '../../picture.ts';
import { damaged } from './damage.ts';

export const JIZHUN = 0x20;
export const BROADCASTING = 0x48;

const OTHER_PROFILES: Record<number, string> = { 36: 'Shenzhan', 52: 'Yidong', 136: 'Jiaqiang' };
const SUCCESSOR_PROFILES = [0x12, 0x20, 0x22, 0x30, 0x32];

/** Table B.2. */
const LEVELS = new Map([
  [0x10, '2.0.0.08.30'],
  [0x12, '2.1.0.08.15'],
  [0x14, '2.1.0.08.30'],
  [0x20, '4.0.0.08.30'],
  [0x22, '4.2.0.08.30'],
  [0x2a, '4.0.2.08.60'],
  [0x40, '6.0.0.08.60'],
  [0x41, '6.0.1.08.60'],
  [0x42, '6.2.0.08.60'],
  [0x44, '6.0.3.08.60'],
  [0x46, '6.0.5.08.60'],
]);

/** Tables 31 and 32. */
const DISPLAY_ASPECTS = [undefined, undefined, 4 / 3, 16 / 9, 2.21];
const FRAME_RATES = [undefined, 24000 / 1001, 24, 25, 30000 / 1001, 30, 50, 60000 / 1001, 60];

export interface SequenceHeader {
  profileId: number;
  level: string;
  progressiveSequence: boolean;
  horizontalSize: number;
  verticalSize: number;
  /** Undefined when samples are square. */
  displayAspect: number | undefined;
  frameRate: number | undefined;
  lowDelay: boolean;
  mbWidth: number;
  mbHeight: number;
  format: PictureFormat;
}

const hex = (byte: number) => `0x${byte.toString(16).padStart(2, '0')}`;

/** AVS2 and AVS3 reuse `profile_id` 0x20, so they are known by where their fields and marker bits fall. */
function successorName(header: Uint8Array): string | undefined {
  if (header.length < 13 || !SUCCESSOR_PROFILES.includes(header[0])) return undefined;
  const readsAs420 = (bits: BitReader) => {
    const matches = bits.bits(2) === 1 && [1, 2].includes(bits.bits(3));
    if (header[0] === 0x22 || header[0] === 0x32) bits.skip(3); // encoding_precision
    return matches;
  };
  const markerAfter = (bits: BitReader, count: number) => {
    bits.skip(count);
    return bits.flag();
  };

  const avs3 = new BitReader(header, 2);
  avs3.skip(2);
  if (!avs3.flag() && avs3.flag()) avs3.skip(1); // The flags of library pictures.
  if (avs3.flag() && markerAfter(avs3, 14) && avs3.bits(14) > 0 && readsAs420(avs3)) {
    if (avs3.flag() && markerAfter(avs3, 8) && markerAfter(avs3, 18)) return 'AVS3';
  }
  const avs2 = new BitReader(header, 2);
  avs2.skip(30);
  return readsAs420(avs2) && markerAfter(avs2, 26) && markerAfter(avs2, 13) ? 'AVS2' : undefined;
}

function refuseProfile(profileId: number): never {
  const name = OTHER_PROFILES[profileId];
  const profile = name ? `the AVS1 ${name} profile (${hex(profileId)})` : `AVS profile ${hex(profileId)}`;
  throw new WavewallError('unsupported-feature', `${profile} is not supported, only Jizhun and Broadcasting (AVS+)`);
}

/**
 * `header` starts after the start code. A header that `repeats` one of the same sequence cannot change the
 * profile, so there a strange value is damage and not a reason to refuse the stream.
 */
export function parseSequenceHeader(header: Uint8Array, repeats: boolean): SequenceHeader {
  const bits = new BitReader(header);
  const profileId = bits.bits(8);
  const levelId = bits.bits(8);
  const progressiveSequence = bits.flag();
  const horizontalSize = bits.bits(14);
  const verticalSize = bits.bits(14);
  const chromaFormat = bits.bits(2);
  const samplePrecision = bits.bits(3);
  const aspectRatio = bits.bits(4);
  const frameRateCode = bits.bits(4);
  bits.skip(18 + 1 + 12); // bit_rate
  const lowDelay = bits.flag();

  const knownProfile = profileId === JIZHUN || profileId === BROADCASTING;
  const knownSamples = (chromaFormat === 1 || chromaFormat === 2) && samplePrecision === 1;
  if (!knownProfile || !knownSamples) {
    const successor = successorName(header);
    if (successor) {
      throw new WavewallError('unsupported-codec', `${successor} video is not supported, only AVS1 Jizhun and AVS+`);
    }
    if (repeats) damaged('a repeated sequence header has a reserved profile or sample format');
    if (!knownProfile) refuseProfile(profileId);
    throw new WavewallError(
      'unsupported-feature',
      `AVS chroma_format ${chromaFormat} with sample_precision ${samplePrecision} is not supported, only 8-bit 4:2:0 and 4:2:2`,
    );
  }
  if (horizontalSize === 0 || verticalSize === 0) damaged('a sequence header gives a size of zero');

  const mbWidth = (horizontalSize + 15) >> 4;
  const mbHeight = progressiveSequence ? (verticalSize + 15) >> 4 : 2 * ((verticalSize + 31) >> 5);
  checkPictureSize(horizontalSize, verticalSize);
  checkPictureSize(mbWidth * 16, mbHeight * 16);
  return {
    profileId,
    level: LEVELS.get(levelId) ?? hex(levelId),
    progressiveSequence,
    horizontalSize,
    verticalSize,
    displayAspect: DISPLAY_ASPECTS[aspectRatio],
    frameRate: FRAME_RATES[frameRateCode],
    lowDelay,
    mbWidth,
    mbHeight,
    format: { width: mbWidth * 16, height: mbHeight * 16, chroma: chromaFormat === 1 ? '4:2:0' : '4:2:2', bitDepth: 8 },
  };
}
