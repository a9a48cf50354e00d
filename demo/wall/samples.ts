// The cameras that the dev server plays from the bundled clips.
import type { Phrase } from '../shared/language.ts';

export interface Sample {
  name: Phrase;
  src: string;
  substream?: string;
}

const http = (stream: string) => new URL(`live/${stream}`, location.href).href;
const ws = (stream: string) => overWebSocket(http(stream));

export const overWebSocket = (url: string): string => url.replace(/^http/, 'ws');

// A browser keeps at most six HTTP/1.1 connections to one server, over all its tabs, so most cameras use WebSocket.
export const SAMPLES: Sample[] = [
  { name: { en: 'North gate', zh: '北门' }, src: ws('svac-720p.ps'), substream: ws('svac-gate-360p.ps') },
  { name: { en: 'Station road', zh: '车站路' }, src: ws('h264-720p.flv'), substream: ws('h264-dusk-360p.flv') },
  { name: { en: 'Old town', zh: '老城' }, src: http('avs-360p.ts') },
  { name: { en: 'Night market', zh: '夜市' }, src: ws('h264-evening-360p.rtp') },
  { name: { en: 'East street', zh: '东街' }, src: ws('svac-360p.rtp') },
  { name: { en: 'Depot', zh: '货场' }, src: http('h264-overcast-360p.flv') },
  { name: { en: 'West avenue', zh: '西大街' }, src: ws('west-360p.ts') },
  { name: { en: 'Ring road', zh: '环城路' }, src: ws('h264-night-360p.ps') },
  { name: { en: 'High street', zh: '商业街' }, src: ws('h264-noon-360p.ts') },
];
