// What an AVS+ stream says besides its pixels: the extensions and user data of GY/T 257.1, 7.2.2 and 7.2.3.3.

/** The sequence display extension. */
export interface AvsDisplay {
  /** What the video was before it was coded. */
  videoFormat: 'component' | 'PAL' | 'NTSC' | 'SECAM' | 'MAC' | 'unspecified';
  fullRange: boolean;
  /** Code points of ITU-T H.273, where the stream gives them. */
  colour?: { primaries: number; transfer: number; matrix: number };
  /** The rectangle meant to be shown, in luma samples. It may be smaller or larger than the picture. */
  width: number;
  height: number;
  stereoPacking: 'none' | 'side-by-side' | 'top-and-bottom' | 'reserved';
}

/** The copyright extension. */
export interface AvsCopyright {
  /** False when the stream declares that no copyright information applies. */
  copyrighted: boolean;
  /** The owner's code at the registration authority, or 0. */
  id: number;
  /** False for a copy. */
  original: boolean;
  /** The work's 64-bit number, as 16 hexadecimal digits. */
  number: string;
}

/** The camera parameters extension. Vectors are x, y and z in a coordinate system of the producer's choosing. */
export interface AvsCamera {
  id: number;
  sensorHeightMm: number;
  focalLengthMm: number;
  fNumber: number;
  verticalAngleOfViewDegrees: number;
  positionMm: [number, number, number];
  /** Along the optical axis, of any length. */
  direction: [number, number, number];
  /** From the bottom of the image to its top, of any length. */
  up: [number, number, number];
}

/** An AVS+ frame's extensions and user data. A part that the stream does not carry is absent. */
export interface AvsMetadata {
  display?: AvsDisplay;
  /** Pan and scan: the picture's centre relative to the display rectangle's, in luma samples, for each field or repeat. */
  centreOffsets?: { x: number; y: number }[];
  copyright?: AvsCopyright;
  camera?: AvsCamera;
  /** An I picture's time code, as `hh:mm:ss:ff`, with `;` before the frames when it is a drop-frame code. */
  timeCode?: string;
  /** User data that follows the current sequence header: one hexadecimal string for each block. */
  sequenceUserData?: string[];
  /** User data that follows this picture's header: one hexadecimal string for each block. */
  userData?: string[];
}
