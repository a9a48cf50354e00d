import { join } from 'node:path';
import { defineConfig } from 'vite';
import { liveCameras } from './demo/server/live.ts';
import { bundledWorkers } from './scripts/plugins.js';

const here = (path: string) => join(import.meta.dirname, path);

export default defineConfig({
  root: here('demo'),
  // So that a wrong address is a 404, not the wall's markup given to a decoder.
  appType: 'mpa',
  plugins: [bundledWorkers(), liveCameras(here('demo/clips'))],
  resolve: { alias: { wavewall: here('src/index.ts') } },
  server: { host: '127.0.0.1', fs: { allow: ['demo', 'src', 'shaders', 'node_modules'].map(here) } },
});
