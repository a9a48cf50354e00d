// Metadata that outlasts the frame that carried it: cameras send their clock and their analytics only now and then.
import type { CameraTime, FrameMetadata } from '../../metadata.ts';
import { cameraTimeAt } from './camera-clock.ts';
import type { Picture } from './decoding.ts';
import { isOurs } from './reel.ts';

/** Microseconds for which boxes stay over a moving picture, so that they do not flicker. */
const ANALYTICS_HOLD = 300_000;

export function metadataOf(picture: Picture | undefined): FrameMetadata | undefined {
  return picture && isOurs(picture) ? picture.metadata : undefined;
}

export class Annotations {
  #clock: { reading: CameraTime; at: number } | undefined;
  #analytics: { found: FrameMetadata['analytics']; at: number } | undefined;

  /** Takes every decoded picture, in order. */
  note(picture: Picture): void {
    const { time, analytics } = metadataOf(picture) ?? {};
    const at = picture.timestamp;
    if (analytics) this.#analytics = { found: analytics, at };
    // A clock that counts whole seconds repeats itself; its first reading of each is the nearest to the truth.
    if (time && time.milliseconds !== this.#clock?.reading.milliseconds) this.#clock = { reading: time, at };
  }

  /** The next picture does not follow the last. */
  cut(): void {
    this.#clock = this.#analytics = undefined;
  }

  cameraTime(picture: Picture): CameraTime | undefined {
    const own = metadataOf(picture)?.time;
    if (own || !this.#clock) return own;
    const { reading, at } = this.#clock;
    return cameraTimeAt(reading.milliseconds + Math.round((picture.timestamp - at) / 1000), reading.hasDate);
  }

  /** What to draw over a picture. A still picture shows only its own boxes. */
  overlay(picture: Picture, moving: boolean): FrameMetadata {
    const { osd, analytics } = metadataOf(picture) ?? {};
    const held = this.#analytics;
    const holds = moving && held && Math.abs(picture.timestamp - held.at) < ANALYTICS_HOLD;
    return { osd, analytics: analytics ?? (holds ? held.found : undefined) };
  }
}
