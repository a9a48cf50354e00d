// Finds where AVS frames begin (GY/T 257.1, 7.1). One picture header serves both fields.
import type { ParameterSets } from './parameter-sets.ts';
import type { Role, Syntax } from './syntax.ts';

export const AVS_SEQUENCE = 0xb0;
export const AVS_I_PICTURE = 0xb3;
export const AVS_EXTENSION = 0xb5;
export const AVS_PB_PICTURE = 0xb6;
const VIDEO_EDIT = 0xb7;
const BROADCASTING_PROFILE = 0x48;
const B_PICTURE = 2;
const SEQUENCE_DISPLAY_EXTENSION = 2;
const SEQUENCE_KEY = 0;
const DISPLAY_KEY = 1;
/** Table 32, from frame_rate_code 1. */
const FRAME_RATES = [24000 / 1001, 24, 25, 30000 / 1001, 30, 50, 60000 / 1001, 60];

export class AvsSyntax implements Syntax {
  readonly codec = 'avs';
  frameRate: number | undefined;
  key = false;
  disposable = false;
  readonly awaitsField = false;
  private readonly sets: ParameterSets;
  private profileId = 0;

  constructor(sets: ParameterSets) {
    this.sets = sets;
  }

  isSlice(header: number): boolean {
    return header < AVS_SEQUENCE;
  }

  isSuffix(header: number): boolean {
    return header > AVS_SEQUENCE && ![AVS_I_PICTURE, AVS_EXTENSION, AVS_PB_PICTURE, VIDEO_EDIT].includes(header);
  }

  classify(bytes: Uint8Array, start: number, end: number): Role {
    const header = bytes[start];
    if (this.isSlice(header)) return 'slice';
    if (header === AVS_I_PICTURE || header === AVS_PB_PICTURE) {
      const pictureCodingTypeAt = start + (this.profileId === BROADCASTING_PROFILE ? 4 : 3);
      this.key = header === AVS_I_PICTURE && this.sets.use(SEQUENCE_KEY);
      this.disposable =
        header === AVS_PB_PICTURE && pictureCodingTypeAt < end && bytes[pictureCodingTypeAt] >> 6 === B_PICTURE;
      return 'picture';
    }
    if (header === AVS_SEQUENCE && end - start > 8) {
      this.profileId = bytes[start + 1];
      this.frameRate = FRAME_RATES[(((bytes[start + 7] & 3) << 2) | (bytes[start + 8] >> 6)) - 1];
      this.sets.forget(DISPLAY_KEY);
      this.sets.store(SEQUENCE_KEY, bytes, start, end);
    } else if (header === AVS_EXTENSION && end - start > 1 && bytes[start + 1] >> 4 === SEQUENCE_DISPLAY_EXTENSION) {
      this.sets.store(DISPLAY_KEY, bytes, start, end);
    }
    return header === AVS_SEQUENCE || header === VIDEO_EDIT ? 'delimiter' : 'suffix';
  }
}
