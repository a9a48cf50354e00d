// Which tiles a lane parses. A block's candidates come from the same place in the previous picture, so while the
// tile layout stays the same a lane needs only its own tiles. It keeps the others' bytes in case the layout changes.
import type { ParserOptions } from '../../codec.ts';
import type { CodedPicture } from './cursor.ts';
import type { PictureHeader } from './picture-header.ts';
import type { TileReader } from './tile.ts';

/** Past either bound, a lane parses every tile until the next key picture. */
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;
const MAX_BACKLOG_TILES = 8192;

interface SkippedTile {
  picture: CodedPicture;
  index: number;
  start: number;
  end: number;
}

export class TileShare {
  private readonly lane: number;
  private readonly lanes: number;
  /** The shares turn with each key picture, so that streams of one tile spread over the lanes too. */
  private groups = 0;
  private layout = 0;
  private parsesAll = false;
  private backlog: SkippedTile[] = [];
  private bytes = new Uint8Array(0);
  private used = 0;
  /** The current picture with probabilities of its own, once a tile of it is in the backlog. */
  private detached: CodedPicture | null = null;

  constructor({ lane, lanes }: ParserOptions) {
    this.lane = lane;
    this.lanes = lanes;
  }

  /** Call before a picture's first tile. `groups` counts the base layer's key pictures. */
  beginPicture(header: PictureHeader, groups: number, reader: TileReader): void {
    const layout = header.tileColsLog2 * 4 + header.tileRowsLog2;
    this.detached = null;
    this.groups = groups;
    if (header.key) {
      this.forgetBacklog();
      // The enhancement layer's tiles do not lie over the base layer's, whose vectors it needs.
      this.parsesAll = header.sequence.interLayerMotion && header.sequence.tileEnable;
    } else if (layout !== this.layout || this.used > MAX_BACKLOG_BYTES || this.backlog.length > MAX_BACKLOG_TILES) {
      for (const { picture, index, start, end } of this.backlog)
        reader.read(picture, index, this.bytes, start, end, false);
      this.forgetBacklog();
      this.parsesAll = true;
    }
    this.layout = layout;
  }

  plans(tile: number): boolean {
    return (tile + this.groups) % this.lanes === this.lane;
  }

  parses(tile: number): boolean {
    return this.parsesAll || this.plans(tile);
  }

  /** Keeps a tile that this lane does not parse. */
  skip(picture: CodedPicture, index: number, rbsp: Uint8Array, length: number): void {
    if (!picture.header.sequence.tileEnable) return;
    const start = this.used;
    this.used += length;
    if (this.used > this.bytes.length) {
      const bytes = new Uint8Array(2 * this.used);
      bytes.set(this.bytes);
      this.bytes = bytes;
    }
    this.bytes.set(rbsp.subarray(0, length), start);
    this.detached ??= { ...picture, header: picture.header.detach() };
    this.backlog.push({ picture: this.detached, index, start, end: this.used });
  }

  private forgetBacklog(): void {
    this.backlog = [];
    this.used = 0;
  }
}
