// One layer's reference buffer (5.3.3.4).
import type { PictureSink } from '../../codec.ts';
import type { PictureFormat } from '../../picture.ts';
import type { PictureHeader } from './picture-header.ts';
import { MAX_BUFFERED_PICTURES, NO_SLOT, type Slots } from './slots.ts';

interface Reference {
  poc: number;
  /** `NO_SLOT` for a picture of a temporal layer that is left out. */
  slot: number;
}

export class ReferenceBuffer {
  private readonly sink: PictureSink;
  private readonly slots: Slots;
  private readonly pictures: Reference[] = [];

  constructor(sink: PictureSink, slots: Slots) {
    this.sink = sink;
    this.slots = slots;
  }

  private indexOf(poc: number): number {
    let index = this.pictures.length - 1;
    while (index >= 0 && this.pictures[index].poc !== poc) index--;
    return index;
  }

  has(poc: number): boolean {
    return this.indexOf(poc) >= 0;
  }

  slotOf(poc: number): number {
    const index = this.indexOf(poc);
    return index < 0 ? NO_SLOT : this.pictures[index].slot;
  }

  /** Stands the nearest picture in for a lost one, or `fallback` if there is none. */
  substitute(poc: number, format: PictureFormat, fallback: number): void {
    let source = fallback;
    let least = Number.POSITIVE_INFINITY;
    for (const picture of this.pictures) {
      if (picture.slot === NO_SLOT || Math.abs(picture.poc - poc) >= least) continue;
      least = Math.abs(picture.poc - poc);
      source = picture.slot;
    }
    const slot = this.slots.take();
    this.sink.substitute(slot, format, source);
    this.pictures.push({ poc, slot });
  }

  /** After a picture: stores it if it is a reference, and removes the pictures that its header retires. */
  update(header: PictureHeader, poc: number, slot: number, isReference: boolean): void {
    const { deltaPocs, refreshDeltaPocs, refreshFrameFlags } = header;
    for (let index = 0; index < deltaPocs.length; index++) {
      const isValid = index === 0 || deltaPocs[index] !== deltaPocs[0];
      if (isValid && (refreshFrameFlags >> index) & 1) this.remove(poc - deltaPocs[index]);
    }
    this.remove(poc);
    if (isReference) this.pictures.push({ poc, slot: this.slots.hold(slot) });
    for (const delta of refreshDeltaPocs) this.remove(poc - delta);
    // Only after loss, when some picture's removal went missing.
    while (this.pictures.length > MAX_BUFFERED_PICTURES) {
      const unlisted = this.pictures.find((picture) => !deltaPocs.includes(poc - picture.poc)) ?? this.pictures[0];
      this.remove(unlisted.poc);
    }
  }

  private remove(poc: number): void {
    const index = this.indexOf(poc);
    if (index < 0) return;
    this.slots.drop(this.pictures[index].slot);
    this.pictures.copyWithin(index, index + 1).pop();
  }

  clear(): void {
    while (this.pictures.length > 0) this.remove(this.pictures[0].poc);
  }
}
