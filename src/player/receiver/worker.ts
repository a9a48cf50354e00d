import { openMedia } from '../../containers/open.ts';
import { serveSources } from './serve.ts';

/** The page takes a long silence for this worker's death. */
const HEARTBEAT_MS = 2000;

const handle = serveSources(openMedia, (message, transfer) => self.postMessage(message, { transfer }));
self.onmessage = (event) => handle(event.data);
setInterval(() => self.postMessage([]), HEARTBEAT_MS);
