// An intra macroblock's prediction modes (9.4.4), and the neighbours that they read (9.8).
import {
  CHROMA_MODES,
  MB_CHROMA_MODES_SHIFT,
  MB_INTRA,
  MB_LUMA_MODES_SHIFT,
  MB_READS_LEFT,
  MB_READS_LOWER_LEFT,
  MB_READS_TOP,
  MB_READS_TOP_LEFT,
  MB_READS_TOP_RIGHT,
  MODE_DC,
} from '../plan.ts';
import { damaged } from './damage.ts';
import type { EntropyReader } from './entropy.ts';

const L = MB_READS_LEFT;
const T = MB_READS_TOP;
const TL = MB_READS_TOP_LEFT;
const TR = MB_READS_TOP_RIGHT;

const UPPER_CHROMA = 4;
const LOWER_CHROMA = 5;

/** The macroblocks that hold a block's reference samples: eight entries for each block, by mode. */
// biome-ignore format: vertical, horizontal, DC, down-left, down-right, plane
const READS = Int32Array.from([
  T, L, L | T | TL, L | T,  L | T | TL, 0,          0, 0,
  T, 0, T | TR,     T | TR, T,          0,          0, 0,
  0, L, L,          L,      L,          0,          0, 0,
  0, 0, 0,          0,      0,          0,          0, 0,
  T, L, L | T | TL | TR, 0, 0,          L | T | TL, 0, 0,
  0, L, L,          0,      0,          L,          0, 0,
]);

/** A block's mode in the `MB_` bits of its macroblock, or -1 if that is not intra. */
function lumaMode(info: number, block: number): number {
  return info & MB_INTRA ? (info >> (MB_LUMA_MODES_SHIFT + 3 * block)) & 7 : -1;
}

/** Only DC prediction can do without the samples to the left or above. */
function neighboursRead(block: number, mode: number, available: number): number {
  const reads = READS[8 * block + mode];
  if (mode !== MODE_DC && reads & ~available & (L | T)) damaged('intra prediction reads outside its slice');
  return reads & available;
}

/**
 * Returns the macroblock's intra `MB_` bits. `left` and `top` are its neighbours' bits, or 0; `available` has
 * the `MB_READS_` bit of each neighbour that exists.
 */
export function parseIntraModes(
  entropy: EntropyReader,
  left: number,
  top: number,
  available: number,
  chroma422: boolean,
): number {
  // 9.8.2 d) with block F of 9.4.3. The reference software repeats c[8] there instead.
  let info = chroma422 ? MB_INTRA | MB_READS_LOWER_LEFT : MB_INTRA;
  for (let block = 0; block < 4; block++) {
    const a = lumaMode(block & 1 ? info : left, block ^ 1);
    const b = lumaMode(block & 2 ? info : top, block ^ 2);
    const mode = entropy.intraLumaPredMode((a | b) < 0 ? MODE_DC : Math.min(a, b));
    info |= (mode << (MB_LUMA_MODES_SHIFT + 3 * block)) | neighboursRead(block, mode, available);
  }
  for (let block = UPPER_CHROMA; block <= (chroma422 ? LOWER_CHROMA : UPPER_CHROMA); block++) {
    const half = block - UPPER_CHROMA;
    const chromaMode = entropy.intraChromaPredMode(half);
    info |= chromaMode << (MB_CHROMA_MODES_SHIFT + 2 * half);
    info |= neighboursRead(block, (CHROMA_MODES >> (4 * chromaMode)) & 15, available);
  }
  return info;
}
