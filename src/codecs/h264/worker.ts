import { serveInWorker } from '../../engine/workers/serve.ts';
import { codec } from './index.ts';

serveInWorker(codec);
