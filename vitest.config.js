import { defineConfig } from 'vitest/config';
import { bundledWorkers } from './scripts/plugins.js';

// test/slow needs the shared streams, FFmpeg or x264, so it runs only when it is named.
const slow = process.argv.some((argument) => argument.includes('test/slow'));

export default defineConfig({
  plugins: [bundledWorkers()],
  test: {
    include: ['test/**/*.test.js'],
    exclude: slow ? [] : ['test/slow/**'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
});
