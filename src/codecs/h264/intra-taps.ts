// The directional modes of Intra 4×4 and 8×8 (8.3.1.2, 8.3.2.2) as one table.
//
// A block's edge is a line of samples that runs up its left side, through the corner and along its top.
// Every predicted sample is (a + 2b + c + 2) >> 2 of three of them: a copy is (a, a, a), a mean (a, b, a).

/** The corner's place in the edge. The row above follows it; the left column comes before it, upwards. */
export const EDGE_CORNER = 8;
export const EDGE_LENGTH = 25;
/** Where the 8×8 modes start in `INTRA_TAPS`. */
export const TAPS_8X8 = 9 * 16;
export const INTRA_DC = 2;

type Taps = [number, number, number];

/** Places count from the corner: 1 is above the first column and -1 is left of the first row. */
function tapsOf(mode: number, size: number, x: number, y: number): Taps {
  const copy = (at: number): Taps => [at, at, at];
  const mean = (at: number): Taps => [at, at + 1, at];
  const smooth = (at: number): Taps => [at - 1, at, at + 1];
  switch (mode) {
    case 0:
      return copy(x + 1);
    case 1:
      return copy(-y - 1);
    case 3:
      return smooth(x + y + 2);
    case 4:
      return smooth(x - y);
    case 5:
      if (2 * x - y < 0) return smooth(2 * x - y + 1);
      return (y & 1 ? smooth : mean)(x - (y >> 1));
    case 6:
      if (2 * y - x < 0) return smooth(x - 2 * y - 1);
      return x & 1 ? smooth((x >> 1) - y) : mean((x >> 1) - y - 1);
    case 7:
      return y & 1 ? smooth(x + (y >> 1) + 2) : mean(x + (y >> 1) + 1);
    case 8:
      return (x & 1 ? smooth : mean)(Math.max(-2 - y - (x >> 1), -size - 1));
    default:
      return copy(0);
  }
}

function tapsOfSize(size: number): number[] {
  return Array.from({ length: 9 * size * size }, (_, i) => {
    const taps = tapsOf(Math.floor(i / (size * size)), size, i % size, Math.floor(i / size) % size);
    const [a, b, c] = taps.map((at) => EDGE_CORNER + Math.min(Math.max(at, -size), 2 * size));
    return a | (b << 8) | (c << 16);
  });
}

/** a | b << 8 | c << 16, at 16 * mode + 4 * y + x, or at TAPS_8X8 + 64 * mode + 8 * y + x. */
export const INTRA_TAPS = Int32Array.from([...tapsOfSize(4), ...tapsOfSize(8)]);
