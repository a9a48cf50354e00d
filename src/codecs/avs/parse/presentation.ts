// Gathers extensions and user data (7.1.2.3 to 7.1.2.6, 7.1.3.3) and says how each frame is to be shown.

import { BitReader } from '../../../bits/bit-reader.ts';
import type { FrameMetadata } from '../../../metadata.ts';
import type { FrameInfo } from '../../codec.ts';
import type { AvsCamera, AvsCopyright, AvsDisplay, AvsMetadata } from '../metadata.ts';
import type { PictureHeader } from './picture-header.ts';
import type { SequenceHeader } from './sequence-header.ts';

const SEQUENCE_DISPLAY_EXTENSION = 2;
const COPYRIGHT_EXTENSION = 4;
const PICTURE_DISPLAY_EXTENSION = 7;
const CAMERA_PARAMETERS_EXTENSION = 11;

/** User data kept for one sequence header or picture. The rest is dropped. */
const MAX_USER_DATA_BYTES = 16384;
const MAX_USER_DATA_BLOCKS = 256;

const VIDEO_FORMATS = ['component', 'PAL', 'NTSC', 'SECAM', 'MAC'] as const;
const STEREO_PACKINGS = ['none', 'side-by-side', 'top-and-bottom', 'reserved'] as const;
const UNSPECIFIED_COLOUR = { primaries: 2, transfer: 2, matrix: 2 };

function afterMarker(bits: BitReader): BitReader {
  bits.skip(1);
  return bits;
}

function parseDisplay(bits: BitReader): AvsDisplay {
  return {
    videoFormat: VIDEO_FORMATS[bits.bits(3)] ?? 'unspecified',
    fullRange: bits.flag(),
    ...(bits.flag() && { colour: { primaries: bits.bits(8), transfer: bits.bits(8), matrix: bits.bits(8) } }),
    width: bits.bits(14),
    height: afterMarker(bits).bits(14),
    stereoPacking: STEREO_PACKINGS[bits.bits(2)],
  };
}

function parseCopyright(bits: BitReader): AvsCopyright {
  const copyrighted = bits.flag();
  const id = bits.bits(8);
  const original = bits.flag();
  bits.skip(7);
  let number = 0n;
  for (const width of [20, 22, 22]) number = (number << BigInt(width)) | BigInt(afterMarker(bits).bits(width));
  return { copyrighted, id, original, number: number.toString(16).padStart(16, '0') };
}

function parseCamera(bits: BitReader): AvsCamera {
  const triple = (read: () => number): [number, number, number] => [read(), read(), read()];
  const coordinate = () => (afterMarker(bits).signedBits(16) * 65536 + afterMarker(bits).bits(16)) / 1000;
  const component = () => afterMarker(bits).signedBits(22);
  bits.skip(1);
  return {
    id: bits.bits(7),
    sensorHeightMm: afterMarker(bits).bits(22) / 1000,
    focalLengthMm: afterMarker(bits).bits(22) / 1000,
    fNumber: afterMarker(bits).bits(22) / 1000,
    verticalAngleOfViewDegrees: afterMarker(bits).bits(22) / 10000,
    positionMm: triple(coordinate),
    direction: triple(component),
    up: triple(component),
  };
}

/** Field periods on screen (7.2.3.1). */
function fieldCount(sequence: SequenceHeader, picture: PictureHeader): number {
  if (!picture.repeatFirstField || !picture.progressiveFrame) return 2;
  if (!sequence.progressiveSequence) return 3;
  return picture.topFieldFirst ? 6 : 4;
}

function parseCentreOffsets(bits: BitReader, sequence: SequenceHeader, picture: PictureHeader) {
  const fields = fieldCount(sequence, picture);
  const count = sequence.progressiveSequence || picture.fieldCoded ? fields / 2 : fields;
  return Array.from({ length: count }, () => {
    const offset = { x: bits.signedBits(16) / 16, y: afterMarker(bits).signedBits(16) / 16 };
    bits.skip(1);
    return offset;
  });
}

/** Table 38. */
function formatTimeCode(code: number): string {
  const part = (shift: number, mask: number) => String((code >> shift) & mask).padStart(2, '0');
  return `${part(18, 31)}:${part(12, 63)}:${part(6, 63)}${code >> 23 ? ';' : ':'}${part(0, 63)}`;
}

/** Returns a new list, because frames that are already out may hold the old one. */
function withUserData(blocks: string[] | undefined, payload: Uint8Array): string[] | undefined {
  const held = blocks ?? [];
  const kept = payload.subarray(
    0,
    held.reduce((room, block) => room - block.length / 2, MAX_USER_DATA_BYTES),
  );
  if (kept.length === 0 || held.length === MAX_USER_DATA_BLOCKS) return blocks;
  return [...held, Array.from(kept, (byte) => byte.toString(16).padStart(2, '0')).join('')];
}

export class Presentation {
  /** What holds for the coming frames. */
  private lasting: AvsMetadata = {};
  /** `lasting` as frames carry it. One object serves until it changes, and crosses to the page's thread once. */
  private shared: FrameMetadata | undefined;
  private pictureUserData: string[] | undefined;

  /** A copyright notice outlasts repeated sequence headers (7.2.2.5); nothing else does. */
  startSequence(repeats: boolean): void {
    const { copyright } = this.lasting;
    this.lasting = repeats && copyright ? { copyright } : {};
    this.share();
  }

  startPicture(): void {
    this.pictureUserData = undefined;
  }

  /** `picture` is the header that the extension follows, if it follows one. */
  addExtension(payload: Uint8Array, sequence: SequenceHeader, picture: PictureHeader | undefined): void {
    const bits = new BitReader(payload);
    const extensionId = bits.bits(4);
    if (extensionId === COPYRIGHT_EXTENSION) this.lasting.copyright = parseCopyright(bits);
    else if (extensionId === CAMERA_PARAMETERS_EXTENSION) this.lasting.camera = parseCamera(bits);
    else if (extensionId === SEQUENCE_DISPLAY_EXTENSION && !picture) this.lasting.display = parseDisplay(bits);
    else if (extensionId === PICTURE_DISPLAY_EXTENSION && picture) {
      this.lasting.centreOffsets = parseCentreOffsets(bits, sequence, picture);
    }
    this.share();
  }

  addUserData(payload: Uint8Array, ofPicture: boolean): void {
    if (ofPicture) {
      this.pictureUserData = withUserData(this.pictureUserData, payload);
    } else {
      this.lasting.sequenceUserData = withUserData(this.lasting.sequenceUserData, payload);
      this.share();
    }
  }

  frameInfo(sequence: SequenceHeader, picture: PictureHeader, chunkId: number): FrameInfo {
    const { horizontalSize: width, verticalSize: height, displayAspect } = sequence;
    const { display } = this.lasting;
    const shown = display?.width && display.height ? display : { width, height };
    const interlaced = !sequence.progressiveSequence && !picture.progressiveFrame;
    return {
      chunkId,
      visible: { x: 0, y: 0, width, height },
      sampleAspect: displayAspect ? (displayAspect * shown.height) / shown.width : 1,
      colour: { ...(display?.colour ?? UNSPECIFIED_COLOUR), fullRange: display?.fullRange ?? false },
      fieldOrder: interlaced ? (picture.topFieldFirst ? 'top-first' : 'bottom-first') : 'progressive',
      fieldCount: fieldCount(sequence, picture),
      key: picture.type === 'I',
      metadata: this.metadataOf(picture),
    };
  }

  private share(): void {
    this.shared = Object.keys(this.lasting).length > 0 ? { avs: { ...this.lasting } } : undefined;
  }

  private metadataOf(picture: PictureHeader): FrameMetadata | undefined {
    if (picture.timeCode === undefined && !this.pictureUserData) return this.shared;
    const avs = { ...this.lasting };
    if (picture.timeCode !== undefined) avs.timeCode = formatTimeCode(picture.timeCode);
    if (this.pictureUserData) avs.userData = this.pictureUserData;
    return { avs };
  }
}
