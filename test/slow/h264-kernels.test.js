import { test } from 'vitest';
import { expectKernelsEqualTwins, STRUCTURES } from '../codecs/h264/compare-kernels.js';

const FORMATS = [
  { chroma: '4:2:0', bitDepth: 8 },
  { chroma: '4:2:0', bitDepth: 9 },
  { chroma: '4:2:2', bitDepth: 8 },
  { chroma: '4:2:2', bitDepth: 10 },
  { chroma: '4:0:0', bitDepth: 10 },
];
const cases = Object.keys(STRUCTURES).flatMap((coding) =>
  FORMATS.map((format, i) => ({ coding, ...format, count: 12, firstSeed: 1000 * (i + 1) })),
);

test.each(cases)('the kernels equal the twins on $coding, $chroma, $bitDepth bits', expectKernelsEqualTwins, 120_000);

test.each([
  { coding: 'frames', columns: 512, pairRows: 1 },
  { coding: 'frames', columns: 1, pairRows: 135 },
  // Its diagonals take several dispatches, and are longer than a workgroup.
  { coding: 'MBAFF', columns: 36, pairRows: 35 },
])(
  'the kernels equal the twins on $coding, $columns macroblocks by $pairRows pairs',
  (shape) => expectKernelsEqualTwins({ ...shape, chroma: '4:2:0', bitDepth: 8, count: 2 }),
  120_000,
);
