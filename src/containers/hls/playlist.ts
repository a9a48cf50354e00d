// HLS playlists (RFC 8216, section 4).
import { WavewallError } from '../../errors.ts';

export interface Resource {
  url: URL;
  /** As in a Range header: `first-last`. */
  range?: string;
}

export interface Segment extends Resource {
  sequence: number;
  /** In microseconds from the playlist's first segment. */
  start: number;
  /** Its clock runs on from the first segment's. */
  continuous: boolean;
  /** The initialisation segment of fragmented MP4. */
  map: Resource | undefined;
}

export interface Playlist {
  /** Of a master playlist: the best first. */
  variants: URL[];
  segments: Segment[];
  duration: number;
  targetDuration: number;
  ended: boolean;
}

const DEFAULT_TARGET_DURATION = 2e6;

function attribute(list: string, name: string): string | undefined {
  for (const [, key, quoted, plain] of list.matchAll(/(?:^|,) ?([A-Z\d-]+)=(?:"([^"]*)"|([^,]*))/g)) {
    if (key === name) return quoted ?? plain;
  }
  return undefined;
}

function resolve(address: string, base: string): URL {
  try {
    const url = new URL(address, base);
    if (/^https?:$/.test(url.protocol)) return url;
  } catch {
    // Refused below, like any other address that cannot be fetched.
  }
  throw new WavewallError('damaged', 'the HLS playlist names something that is not an HTTP address');
}

/** Ranks a variant by whether we can decode it ourselves, then whether it may have video at all. */
function rank(codecs: string | undefined): number {
  if (codecs === undefined || /avc|avs|svac/.test(codecs)) return 2;
  return /hvc1|hev1/.test(codecs) ? 1 : 0;
}

export function parsePlaylist(text: string, base: string): Playlist {
  if (!/^\s*#EXTM3U/.test(text)) throw new WavewallError('source-failed', 'the server sent no HLS playlist');
  const playlist: Playlist = { variants: [], segments: [], duration: 0, targetDuration: 0, ended: false };
  const variants: { url: URL; rank: number; bandwidth: number }[] = [];
  const seconds = (value: string) => Math.min(Math.max(Number.parseFloat(value) || 0, 0), 86_400) * 1e6;
  let rangeEnd = 0;
  const readRange = (value: string) => {
    const [length, first = rangeEnd] = value.split('@').map((part) => Number.parseInt(part, 10) || 0);
    rangeEnd = first + length;
    return `${first}-${rangeEnd - 1}`;
  };
  let sequence = 0;
  let continuous = true;
  let map: Resource | undefined;
  let next: { duration?: number; range?: string; variant?: string; gap?: boolean } = {};

  for (const line of text.split('\n').map((each) => each.trim())) {
    const [, tag, value = ''] = line.match(/^#EXT(?:-X-)?([A-Z-]+)(?::(.*))?/) ?? [];
    if (tag === 'INF') next.duration = seconds(value);
    else if (tag === 'BYTERANGE') next.range = readRange(value);
    else if (tag === 'STREAM-INF') next.variant = value;
    else if (tag === 'GAP') next.gap = true;
    else if (tag === 'TARGETDURATION') playlist.targetDuration = seconds(value);
    else if (tag === 'MEDIA-SEQUENCE') sequence = Number.parseInt(value, 10) || 0;
    else if (tag === 'DISCONTINUITY') continuous = playlist.segments.length === 0;
    else if (tag === 'ENDLIST' || (tag === 'PLAYLIST-TYPE' && value === 'VOD')) playlist.ended = true;
    else if (tag === 'KEY' && attribute(value, 'METHOD') !== 'NONE') {
      throw new WavewallError('unsupported-feature', 'the HLS stream is encrypted');
    } else if (tag === 'MAP') {
      const range = attribute(value, 'BYTERANGE');
      map = { url: resolve(attribute(value, 'URI') ?? '', base), range: range && readRange(range) };
    } else if (line && !line.startsWith('#')) {
      const url = resolve(line, base);
      if (next.variant !== undefined) {
        const bandwidth = Number(attribute(next.variant, 'BANDWIDTH')) || 0;
        variants.push({ url, rank: rank(attribute(next.variant, 'CODECS')), bandwidth });
      } else {
        if (!next.gap)
          playlist.segments.push({ url, range: next.range, sequence, start: playlist.duration, continuous, map });
        playlist.duration += next.duration ?? 0;
        sequence++;
      }
      next = {};
    }
  }
  playlist.variants = variants.sort((a, b) => b.rank - a.rank || b.bandwidth - a.bandwidth).map(({ url }) => url);
  playlist.targetDuration ||= DEFAULT_TARGET_DURATION;
  return playlist;
}
