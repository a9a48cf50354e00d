// From a source to packets. Each container's code is loaded only when a stream needs it.
import { asWavewallError } from '../errors.ts';
import type { ClockedFormat } from './clock-map.ts';
import type { Container } from './container.ts';
import type { Media, Source, SourceOptions } from './media.ts';
import { RawContainer } from './raw.ts';
import { MediaReader } from './reader.ts';
import { type Format, sniff } from './sniff.ts';
import type { ByteSource } from './sources/byte-source.ts';
import { openSource } from './sources/open-source.ts';

async function loadClockedFormat(format: Format): Promise<ClockedFormat> {
  if (format === 'mpeg-ps') return (await import('./mpeg/ps.ts')).psFormat();
  if (format === 'mpeg-ts') return (await import('./mpeg/ts.ts')).tsFormat();
  if (format === 'flv') return (await import('./flv.ts')).flvFormat();
  return (await import('./mpeg/rtp.ts')).rtpFormat(format === 'rtp-messages');
}

async function openContainer(
  format: Format,
  bytes: ByteSource,
  source: Source,
  options: SourceOptions,
): Promise<Container> {
  if (format === 'raw') return new RawContainer(bytes);
  if (format === 'mp4') return (await import('./mp4/open.ts')).openMp4(bytes);
  if (format === 'hls') return (await import('./hls/open.ts')).openHls(bytes, source, options);
  const [{ ClockedContainer }, clocked] = await Promise.all([import('./clocked.ts'), loadClockedFormat(format)]);
  return new ClockedContainer(bytes, clocked);
}

/**
 * Opens a source and reads as far as its first key frame. Input that cannot be played is refused with a
 * `WavewallError`; aborting `options.signal` closes the media and rejects with the signal's reason.
 */
export async function openMedia(source: Source, options: SourceOptions = {}): Promise<Media> {
  const { signal } = options;
  signal?.throwIfAborted();
  const lifetime = new AbortController();
  const release = () => {
    signal?.removeEventListener('abort', release);
    lifetime.abort();
  };
  signal?.addEventListener('abort', release);
  const ownOptions = { ...options, signal: lifetime.signal };
  try {
    const bytes = await openSource(source, ownOptions);
    if (lifetime.signal.aborted) bytes.close();
    lifetime.signal.addEventListener('abort', () => bytes.close());
    const format = await sniff(bytes).catch((error) => Promise.reject(asWavewallError(error)));
    // Loading a container's code over the network can fail like any other request.
    const container = await openContainer(format, bytes, source, ownOptions).catch((error) =>
      Promise.reject(asWavewallError(error, 'source-failed')),
    );
    const reader = new MediaReader(container, release, signal);
    await reader.open();
    signal?.throwIfAborted();
    return reader;
  } catch (error) {
    release();
    signal?.throwIfAborted();
    throw asWavewallError(error);
  }
}
