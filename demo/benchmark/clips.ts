// The clips, their stored checksums, and a source that loops one.
import type { Media, VideoPacket } from '../../src/containers/media.ts';
import { openMedia } from '../../src/containers/open.ts';
import index from '../clips/bench/index.json';
import { CAMERA_RATE, type ClipId, clipName } from './cases.ts';

export interface Clip {
  packets: VideoPacket[];
  checksums: string[];
}

const FACTS: Record<string, { frames: number; bitRate: number }> = index;
const URLS = import.meta.glob<string>('../clips/bench/*.{h264,avs,svac,md5}', {
  query: '?url&no-inline',
  import: 'default',
  eager: true,
});
export const FRAME_MICROSECONDS = 1e6 / CAMERA_RATE;

export const clipFacts = (clip: ClipId) => FACTS[clipName(clip)];

async function download(file: string, signal: AbortSignal): Promise<Response> {
  const response = await fetch(URLS[`../clips/bench/${file}`], { signal });
  if (!response.ok) throw new Error(`${file} could not be downloaded: HTTP ${response.status}`);
  return response;
}

export async function loadClip(clip: ClipId, signal: AbortSignal): Promise<Clip> {
  const file = `${clipName(clip)}.${clip.codec}`;
  const [stream, checksums] = await Promise.all([download(file, signal), download(`${file}.md5`, signal)]);
  const media = await openMedia(new Uint8Array(await stream.arrayBuffer()));
  const packets: VideoPacket[] = [];
  for (let packet = await media.read(); packet; packet = await media.read()) {
    if (packet.kind === 'video') packets.push({ ...packet, data: packet.data.slice() });
  }
  media.close();
  return { packets, checksums: (await checksums.text()).trim().split(/\s+/) };
}

/** Each clip is one closed group of pictures, so it can follow itself. */
export function looped({ packets }: Clip, loops: number): Pick<Media, 'read' | 'close' | 'seekable'> {
  let next = 0;
  return {
    async read() {
      if (next === packets.length * loops) return undefined;
      return { ...packets[next % packets.length], decodeTime: next++ * FRAME_MICROSECONDS };
    },
    close() {},
    seekable: true,
  };
}
