// Each variant in one sample format. test/slow/h264-kernels.test.js has every combination.
import { test } from 'vitest';
import { expectKernelsEqualTwins } from './compare-kernels.js';

test.each([
  { coding: 'frames', chroma: '4:2:0', bitDepth: 8, count: 30 },
  { coding: 'fields', chroma: '4:2:0', bitDepth: 10, count: 16 },
  { coding: 'MBAFF', chroma: '4:2:2', bitDepth: 8, count: 12 },
])('the kernels equal the twins on $coding, $chroma, $bitDepth bits', expectKernelsEqualTwins, 120_000);
