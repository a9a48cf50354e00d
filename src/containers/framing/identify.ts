// Tells codecs apart by their sequence headers, since containers mislabel them and raw streams have no label.
import { BitReader } from '../../bits/bit-reader.ts';
import { WavewallError } from '../../errors.ts';
import { u16 } from '../bytes.ts';
import { AVS_EXTENSION, AVS_I_PICTURE, AVS_PB_PICTURE, AVS_SEQUENCE } from './avs.ts';
import { H264_PROFILES, readSps } from './h264-headers.ts';
import { payloadBits, unlessCut, type VideoCodec } from './syntax.ts';

const SVAC_PROFILES = [0x11, 0x22, 0x33];
const MAX_SEQUENCE_HEADER_BYTES = 1024;
/** An AVS picture has at most a slice for each of 0xB0 start codes. */
const MAX_AVS_SLICES = 0xb0;

export function unsupportedCodec(name: string): WavewallError {
  return new WavewallError('unsupported-codec', `the video is ${name}, not H.264, AVS+ or SVAC 2.0`);
}

/** Checks chroma_format, sample_precision and the marker after the bit rate, from where the first lies. */
function fitsAvs(bits: BitReader, position: number, bitsToMarker: number): boolean {
  bits.position = position;
  if (bits.bitsLeft < 6 + bitsToMarker) return false;
  const chromaFormat = bits.bits(2);
  const samplePrecision = bits.bits(3);
  bits.skip(bitsToMarker);
  return (chromaFormat === 1 || chromaFormat === 2) && samplePrecision >= 1 && samplePrecision <= 2 && bits.flag();
}

/** Four standards begin a sequence with the start code B0. */
function identifyB0(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start === 2) return 'MPEG-4 Visual';
  const bits = new BitReader(bytes, start + 1, end);
  const origin = bits.position;
  const profileId = bytes[start + 1];
  const tenBit = (profileId & 15) === 2 ? 3 : 0;
  const markedSize = end - start > 8 && bytes[start + 3] & 0x08 && bytes[start + 5] & 0x10;
  if (markedSize && profileId <= 0x32 && end - start > 17 && fitsAvs(bits, origin + 50, tenBit)) return 'AVS3';
  if (!tenBit && fitsAvs(bits, origin + 45, 26)) return 'avs';
  return fitsAvs(bits, origin + 46, 26 + tenBit) ? 'AVS2' : undefined;
}

/** Names the codec whose sequence header this unit is: a `VideoCodec`, or the everyday name of one that we lack. */
export function identifyUnit(bytes: Uint8Array, start: number, end: number): string | undefined {
  const header = bytes[start];
  const length = end - start;
  if (length > MAX_SEQUENCE_HEADER_BYTES) return undefined;
  if (header === AVS_SEQUENCE) return identifyB0(bytes, start, end);
  if (length < 5) return undefined;
  const profile = bytes[start + 1];
  if ((header & 0x9f) === 7 && H264_PROFILES.includes(profile)) {
    return unlessCut(() => readSps(payloadBits(bytes, start + 1, end))) && 'h264';
  }
  if (header === 0x40 && profile === 1 && length > 16 && u16(bytes, start + 4) === 0xffff) return 'h265';
  if ((header & 0x7e) === 0x5c && SVAC_PROFILES.includes(profile) && length < 128) {
    return header & 0x80 ? 'svac' : 'SVAC 1.0 (GB/T 25724-2010)';
  }
  return undefined;
}

export function isVideoCodec(name: string | undefined): name is VideoCodec {
  return name === 'h264' || name === 'h265' || name === 'avs' || name === 'svac';
}

/** Watches every unit of a stream, for a camera may change codec when it changes between its streams. */
export class CodecDetector {
  /** What the container says: a `VideoCodec`, or the name of another codec. */
  declared: string | undefined;
  /** A codec that we lack, found in the stream itself. */
  foreign: string | undefined;
  private units = 0;
  private sliceLike = 0;
  private sinceAvsHeader = MAX_AVS_SLICES;
  private previousHeader = 0;

  /** Gives the codec, if this unit opens a sequence of one that we frame. */
  inspect(bytes: Uint8Array, start: number, end: number): VideoCodec | undefined {
    const header = bytes[start];
    const { declared, previousHeader } = this;
    this.previousHeader = header;
    this.units++;
    if (this.looksLikeSlice(header)) this.sliceLike++;
    const avsHeader = header === AVS_I_PICTURE || header === AVS_PB_PICTURE || header === AVS_EXTENSION;
    this.sinceAvsHeader = avsHeader ? 0 : this.sinceAvsHeader + 1;

    // MPEG-2's sequence header has the start code of AVS's I picture, but what follows it is reserved in AVS.
    if (previousHeader === 0xb3 && (header === 0xb8 || (header === 0xb5 && bytes[start + 1] >> 4 === 1))) {
      this.foreign = header === 0xb8 ? 'MPEG-1' : 'MPEG-2';
    }
    let name = identifyUnit(bytes, start, end);
    // The row number of an AVS or MPEG-2 slice can pass for any NAL header.
    if (header < AVS_SEQUENCE && this.sinceAvsHeader < MAX_AVS_SLICES && name !== declared) return undefined;
    // An encrypted SPS, or one of an unknown profile, is for the decoder to explain.
    const svacSps = (header & 0xfc) === 0xdc && end - start < 128;
    if (svacSps && (declared === 'svac' || (header & 2 && this.units <= 3))) name = 'svac';
    if (isVideoCodec(name)) return name;
    this.foreign = name ?? this.foreign;
    return undefined;
  }

  /** Why no sequence header was found. */
  failure(container: string): WavewallError {
    const { declared, foreign } = this;
    if (foreign) return unsupportedCodec(foreign);
    if (declared && !isVideoCodec(declared)) return unsupportedCodec(declared);
    if (this.sliceLike > this.units / 4 && (this.sliceLike > 1 || container !== 'raw')) return missingParameters();
    if (container !== 'raw') {
      return new WavewallError('unsupported-codec', `the ${container} input holds no H.264, AVS+ or SVAC video`);
    }
    return new WavewallError('unrecognised-format', 'the input is not a video stream or container that wavewall reads');
  }

  private looksLikeSlice(header: number): boolean {
    const h264 = (header & 0x9b) === 1;
    const h265 = header === 0x02 || header === 0x26 || header === 0x28;
    const svac = (header & 0xf0) === 0xc0 && header >= 0xc4;
    return h264 || h265 || svac || header === AVS_I_PICTURE || header === AVS_PB_PICTURE;
  }
}

export function missingParameters(): WavewallError {
  return new WavewallError(
    'missing-parameters',
    'the video has no parameter sets (SPS and PPS, or a sequence header): set the camera to send them with key frames',
  );
}
