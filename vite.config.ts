import { join } from 'node:path';
import { defineConfig } from 'vite';
import { bundledWorkers } from './scripts/plugins.js';

export default defineConfig({
  root: join(import.meta.dirname, 'demo'),
  plugins: [bundledWorkers()],
  resolve: { alias: { wavewall: join(import.meta.dirname, 'src/index.ts') } },
  server: { host: '127.0.0.1' },
});
