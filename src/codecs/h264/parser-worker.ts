// The worker for the GPU engine, which has no use for the twins' bytes.
import { serveInWorker } from '../../engine/workers/serve.ts';
import { H264Parser } from './parse/parser.ts';

serveInWorker({ createParser: (sink, options) => new H264Parser(sink, options) });
