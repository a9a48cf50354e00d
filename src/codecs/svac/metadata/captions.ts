// The captions on screen. A camera need not repeat one with every frame, but most do, so each is read only when it changes.
import type { BitReader } from '../../../bits/bit-reader.ts';
import type { OsdText } from '../../../metadata.ts';
import { readOsd } from './extensions.ts';

interface Caption {
  readonly osd: OsdText;
  readonly body: Uint8Array;
  inFrame: boolean;
}

function holds({ bytes, position, bitsLeft }: BitReader, body: Uint8Array): boolean {
  let same = bitsLeft === 8 * body.length;
  for (let i = 0; same && i < body.length; i++) same = bytes[(position >> 3) + i] === body[i];
  return same;
}

const isShown = ({ osd }: Caption) => osd.text !== '';
const isInFrame = ({ inFrame }: Caption) => inFrame;

export class Captions {
  /** One for each sub-type, in the order in which they first came. */
  private captions: Caption[] = [];
  private shown: OsdText[] | undefined;
  private changed = false;

  /** Takes the body of an OSD extension, which starts at a whole byte. */
  read(bits: BitReader): void {
    const { captions } = this;
    const start = bits.position >> 3;
    let at = 0;
    while (at < captions.length && captions[at].osd.subType !== bits.bytes[start]) at++;
    if (at < captions.length && holds(bits, captions[at].body)) {
      captions[at].inFrame = true;
      return;
    }
    const body = bits.bytes.slice(start, start + (bits.bitsLeft >> 3));
    captions[at] = { osd: readOsd(bits), body, inFrame: true };
    this.changed = true;
  }

  /** Ends a frame. The list is the same object for as long as it says the same. */
  take(inherits: boolean): OsdText[] | undefined {
    if (this.changed || !inherits) {
      this.captions = (inherits ? this.captions : this.captions.filter(isInFrame)).filter(isShown);
      this.shown = this.captions.length > 0 ? this.captions.map(({ osd }) => osd) : undefined;
      this.changed = false;
    }
    for (let at = 0; at < this.captions.length; at++) this.captions[at].inFrame = false;
    return this.shown;
  }
}
