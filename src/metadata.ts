// What a stream says besides its pixels. Positions and sizes are in luma samples of the frame, from its top left.
import type { AvsMetadata } from './codecs/avs/metadata.ts';
import type { Analytics } from './codecs/svac/metadata/analytics-types.ts';

export type * from './codecs/svac/metadata/analytics-types.ts';

/** A reading of the camera's clock. The stream names no time zone. */
export interface CameraTime {
  /** `2026-01-18 16:03:45.023`, or `16:03:45.023` until the stream has given a date. */
  text: string;
  /** Milliseconds since 1970 as if the clock ran on UTC (so format it as UTC), or since midnight with no date. */
  milliseconds: number;
  hasDate: boolean;
}

/** Where the camera is, and how it moves. */
export interface GeoPosition {
  /** Degrees; east is positive. */
  longitude: number;
  /** Degrees; north is positive. */
  latitude: number;
  /** Metres. */
  height: number;
  /** Metres a second. */
  speed: number;
  /** Degrees clockwise from north. */
  heading: number;
}

/** A caption that the camera wants drawn over the picture. */
export interface OsdText {
  /** Untrusted text, with `\n` between lines. Never use it as markup. */
  text: string;
  kind: 'time' | 'camera-name' | 'place' | 'other';
  /** The caption's identity in the stream: a later caption of the same `subType` replaces it. */
  subType: number;
  left: number;
  top: number;
  /** The height of a character. */
  size: number;
  align: 'left' | 'right';
  /** The first two are white with a black edge, and black with a white one. */
  style: 'white-outlined' | 'black-outlined' | 'white' | 'black' | 'inverse';
}

/** How a spherical panorama is laid out in the frame, and the view to start with. Angles are degrees. */
export interface Panorama {
  projection: 'cube' | 'cylinder' | 'pyramid' | 'reserved';
  /** For a cube: the order of its faces (0 to 719) and the shape of their grid (0 to 3). */
  arrangement?: { order: number; grid: number };
  fullWidth: number;
  fullHeight: number;
  croppedLeft: number;
  croppedTop: number;
  stereo: 'mono' | 'side-by-side' | 'top-and-bottom' | 'reserved';
  horizontalRange: number;
  pitchRange: { up: number; down: number };
  initialView: { azimuth: number; pitch: number; roll: number };
  displayWidth: number;
  displayHeight: number;
  fieldOfView: { initial: number; max: number; min: number };
  stitchingSoftware: string;
  cameraCount: number;
}

/** A message of supplemental enhancement information. */
export type SeiMessage =
  /** Delays are in 90 kHz ticks, one for each schedule. */
  | { type: 'buffering-period'; initialCpbRemovalDelays: number[] }
  /** Delays are in the sequence's clock ticks. */
  | { type: 'picture-timing'; cpbRemovalDelay: number; dpbOutputDelay: number }
  /** `panorama` is absent when the stream says that it is not one. */
  | { type: 'panorama'; panorama?: Panorama }
  /** A reserved type, or timing in a sequence that does not give its field lengths. `data` is hexadecimal. */
  | { type: 'other'; payloadType: number; data: string };

/** The header of one frame of SVAC sound. The samples are not decoded. */
export interface SoundHeader {
  profile: number;
  level: number;
  /** The coding mode, 0 to 7. */
  mode: number;
  /** The codec's internal rate, in hertz. */
  sampleRate: number;
  /** Bits a second, without headers and features. */
  bitRate: number;
  /** How speaker-recognition features are coded, when the frame carries them. */
  features?: 'direct' | 'predictive';
  time?: CameraTime;
  /** What the camera heard. A reserved code is given as its number. */
  event?: 'normal' | 'scream' | 'gunshot' | 'explosion' | 'alarm' | 'breaking-glass' | number;
  /** Where the sound comes from, in degrees. It holds until the stream gives another. */
  direction?: { azimuth: number; elevation: number };
}

/** Bytes that have no meaning in the standard, or that do not follow it. */
export interface UnknownData {
  /** `extension` has an `extension_id` as its `id`, and `nal-unit` a `nal_unit_type`. */
  source: 'extension' | 'nal-unit';
  id: number;
  /** Hexadecimal. */
  data: string;
}

/**
 * What a stream says about a frame besides its pixels. Plain data: it crosses threads and prints as JSON. A part that
 * the frame does not carry is absent.
 */
export interface FrameMetadata {
  time?: CameraTime;
  position?: GeoPosition;
  /** Every caption in force, including those that came with earlier frames. */
  osd?: OsdText[];
  analytics?: Analytics[];
  sei?: SeiMessage[];
  /** Headers of the SVAC sound that is interleaved with this frame. */
  sound?: SoundHeader[];
  unknown?: UnknownData[];
  /** What was wrong with metadata that could not be read, a line each. The picture is not affected. */
  problems?: string[];
  avs?: AvsMetadata;
}
