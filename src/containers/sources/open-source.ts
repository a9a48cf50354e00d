// Turns whatever a caller gives into a ByteSource.
import { WavewallError } from '../../errors.ts';
import { NO_BYTES } from '../bytes.ts';
import type { RandomAccessSource, Source, SourceOptions } from '../media.ts';
import { isUrl, resolveUrl } from './address.ts';
import { asBytes, type ByteSource, SequentialSource, sourceFailed, streamPieces } from './byte-source.ts';
import { openHttp } from './http.ts';
import { webSocketPieces } from './websocket.ts';

function randomAccess(file: RandomAccessSource): ByteSource {
  const { size } = file;
  if (!Number.isSafeInteger(size) || size < 0) {
    throw new WavewallError('invalid-argument', "the source's size is not a number of bytes");
  }
  let closed = false;
  return {
    size,
    live: false,
    remote: false,
    messages: false,
    async read(offset, length) {
      if (closed || offset >= size) return NO_BYTES;
      try {
        return asBytes(await file.read(offset, Math.min(length, size - offset))) ?? NO_BYTES;
      } catch (error) {
        throw sourceFailed(error);
      }
    },
    close() {
      if (!closed) Promise.resolve(file.close?.()).catch(() => {});
      closed = true;
    },
  };
}

function openUrl(url: URL, options: SourceOptions): ByteSource | Promise<ByteSource> {
  if (/^wss?:$/.test(url.protocol)) {
    return new SequentialSource(webSocketPieces(url), { live: options.live ?? true, messages: true });
  }
  if (/^(https?|blob|data):$/.test(url.protocol)) return openHttp(url, options);
  const advice = /^(rtsp|rtmp|srt|rtp|udp)/.test(url.protocol) ? ': relay it over HTTP or WebSocket' : '';
  throw new WavewallError('invalid-argument', `a browser cannot open ${url.protocol} URLs${advice}`);
}

export function openSource(source: Source, options: SourceOptions): ByteSource | Promise<ByteSource> {
  if (isUrl(source)) return openUrl(resolveUrl(source), options);
  const bytes = asBytes(source);
  if (bytes) return randomAccess({ size: bytes.length, read: async (at, length) => bytes.subarray(at, at + length) });
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source) {
      if (source.locked) throw new WavewallError('invalid-argument', 'the stream is already being read');
      return new SequentialSource(streamPieces(source), { live: options.live ?? false });
    }
    if ('arrayBuffer' in source) {
      const read = async (at: number, length: number) =>
        new Uint8Array(await source.slice(at, at + length).arrayBuffer());
      return randomAccess({ size: source.size, read });
    }
    if ('read' in source) return randomAccess(source);
  }
  throw new WavewallError('invalid-argument', 'the source must be a URL, a Blob, bytes or a ReadableStream');
}
