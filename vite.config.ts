import { defineConfig } from 'vite';
import { bundledWorkers } from './scripts/plugins.js';

export default defineConfig({
  root: 'demo',
  plugins: [bundledWorkers()],
  server: { host: '127.0.0.1' },
});
