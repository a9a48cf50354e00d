// Boundary strengths (8.7.2.1). An edge's four strengths are the nibbles of a number, the first lowest.
// Macroblocks are named by their entries in the macroblock table.
import { blockAt } from '../blocks.ts';
import * as P from '../plan.ts';
import { isIntra, type Macroblock, NO_PARITY } from './macroblock.ts';

export const VERTICAL = 0;
export const HORIZONTAL = 1;
const UNUSED = -1;

/** The luma4x4BlkIdx after an edge, at 16 * direction + 4 * edge + the place along it. */
const EDGE_BLOCKS = Uint8Array.from({ length: 32 }, (_, i) =>
  i < 16 ? blockAt(i >> 2, i & 3) : blockAt(i & 3, (i >> 2) & 3),
);

/** A block's pictures and vectors. An unused list has no picture and a zero vector. */
class Motion {
  picture0 = 0;
  picture1 = 0;
  vector0 = 0;
  vector1 = 0;

  read(mb: Macroblock, entry: number, block: number): void {
    const { words } = mb;
    const info = words[entry + P.MB_INFO];
    const data = words[entry + P.MB_DATA];
    this.picture1 = UNUSED;
    this.vector1 = 0;
    if ((info & P.INFO_KIND_MASK) === P.KIND_PLAIN) {
      this.picture0 = pictureOf(mb, info, 0, 0);
      this.vector0 = data;
      return;
    }
    const shape = shapeOf(info);
    const vector = 1 + (block >> (4 - 2 * shape));
    const list0 = data + P.MB_MOTION;
    this.picture0 = pictureOf(mb, info, 0, (words[list0] >> (8 * (block >> 2))) & 0xff);
    this.vector0 = this.picture0 === UNUSED ? 0 : words[list0 + vector];
    if ((info & P.INFO_TWO_LISTS) === 0) return;
    const list1 = list0 + 1 + (1 << (2 * shape));
    this.picture1 = pictureOf(mb, info, 1, (words[list1] >> (8 * (block >> 2))) & 0xff);
    if (this.picture1 !== UNUSED) this.vector1 = words[list1 + vector];
  }
}

function shapeOf(info: number): number {
  return (info >> P.INFO_SHAPE_SHIFT) & 3;
}

/** Field macroblocks are compared only with others of their parity, so a relative parity will do. */
function pictureOf(mb: Macroblock, info: number, list: number, refIdx: number): number {
  if (refIdx === P.NO_REFERENCE) return UNUSED;
  const picture = mb.words[mb.referenceEntry(info, list, refIdx)] & P.REFERENCE_PICTURE_MASK;
  return info & P.INFO_FIELD ? picture ^ (refIdx & 1) : picture;
}

function near(a: number, b: number, verticalLimit: number): boolean {
  return Math.abs(((a << 16) >> 16) - ((b << 16) >> 16)) < 4 && Math.abs((a >> 16) - (b >> 16)) < verticalLimit;
}

function codedBlocks(words: Int32Array, entry: number): number {
  if ((words[entry + P.MB_INFO] & P.INFO_KIND_MASK) === P.KIND_PLAIN) return 0;
  return words[words[entry + P.MB_DATA] + P.MB_RESIDUAL] & 0xffff;
}

export class Strengths {
  private readonly mb: Macroblock;
  private readonly p = new Motion();
  private readonly q = new Motion();

  constructor(mb: Macroblock) {
    this.mb = mb;
  }

  /** The left or top edge of the cursor's macroblock. */
  outer(direction: number, neighbour: number): number {
    const { words, info, parity } = this.mb;
    const other = words[neighbour + P.MB_INFO];
    const mixed = ((info ^ other) & P.INFO_FIELD) !== 0;
    if (isIntra(info) || isIntra(other)) {
      return direction === VERTICAL || (parity === NO_PARITY && !mixed) ? 0x4444 : 0x3333;
    }
    return this.inter(direction, 0, neighbour, mixed, Math.max(shapeOf(info), shapeOf(other)));
  }

  /** Edge 1, 2 or 3. */
  inner(direction: number, edge: number): number {
    const { info, entry } = this.mb;
    if (isIntra(info)) return 0x3333;
    const shape = shapeOf(info);
    return this.inter(direction, edge, entry, false, shape > (edge & 1) ? shape : -1);
  }

  /** One row of a left edge between a frame and a field macroblock. Each side's row counts 4×4 blocks. */
  mixedLeft(row: number, neighbour: number, neighbourRow: number): number {
    const { words, info, entry } = this.mb;
    if (isIntra(info) || isIntra(words[neighbour + P.MB_INFO])) return 4;
    const here = codedBlocks(words, entry) >> blockAt(0, row);
    return (here | (codedBlocks(words, neighbour) >> blockAt(3, neighbourRow))) & 1 ? 2 : 1;
  }

  /** `shape` is the finer of the two sides' shapes, or -1 if the edge lies within a partition. */
  private inter(direction: number, edge: number, neighbour: number, mixed: boolean, shape: number): number {
    const { words, entry } = this.mb;
    const codedP = codedBlocks(words, neighbour);
    const codedQ = codedBlocks(words, entry);
    if ((codedP | codedQ) === 0 && shape < 0) return 0;
    // Motion is compared once for each run of places that share it.
    const runMask = shape < 0 ? 3 : 3 >> shape;
    let moved = mixed ? 1 : shape < 0 ? 0 : -1;
    let strengths = 0;
    for (let i = 0; i < 4; i++) {
      const blockP = EDGE_BLOCKS[16 * direction + 4 * ((edge + 3) & 3) + i];
      const blockQ = EDGE_BLOCKS[16 * direction + 4 * edge + i];
      if (i > 0 && (i & runMask) === 0 && !mixed) moved = -1;
      if (((codedP >> blockP) | (codedQ >> blockQ)) & 1) {
        strengths |= 2 << (4 * i);
      } else {
        if (moved < 0) moved = this.motionDiffers(neighbour, blockP, blockQ) ? 1 : 0;
        strengths |= moved << (4 * i);
      }
    }
    return strengths;
  }

  private motionDiffers(neighbour: number, blockP: number, blockQ: number): boolean {
    const { mb, p, q } = this;
    const limit = mb.parity === NO_PARITY ? 4 : 2;
    p.read(mb, neighbour, blockP);
    q.read(mb, mb.entry, blockQ);
    const straight = p.picture0 === q.picture0 && p.picture1 === q.picture1;
    if (straight && near(p.vector0, q.vector0, limit) && near(p.vector1, q.vector1, limit)) return false;
    const crossed = p.picture0 === q.picture1 && p.picture1 === q.picture0;
    return !(crossed && near(p.vector0, q.vector1, limit) && near(p.vector1, q.vector0, limit));
  }
}
