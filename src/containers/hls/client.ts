// The requests of an HLS stream.
import { WavewallError } from '../../errors.ts';
import { ByteQueue } from '../bytes.ts';
import type { SourceOptions } from '../media.ts';
import { describeUrl, type Pieces } from '../sources/byte-source.ts';
import { request } from '../sources/http.ts';
import { type Playlist, parsePlaylist, type Resource } from './playlist.ts';

const MAX_PLAYLIST_BYTES = 16 * 2 ** 20;
const PARTIAL_CONTENT = 206;

export async function readPlaylist(next: Pieces['next'], base: string): Promise<Playlist> {
  const text = new ByteQueue();
  for (let piece = await next(); piece?.length; piece = await next()) {
    if (text.length + piece.length > MAX_PLAYLIST_BYTES) {
      throw new WavewallError('limit-exceeded', 'an HLS playlist is larger than the limit of 16 MiB');
    }
    text.append(piece);
  }
  return parsePlaylist(new TextDecoder().decode(text.bytes.subarray(0, text.end)), base);
}

export class HlsClient {
  private readonly home: URL;
  private readonly options: SourceOptions;

  /** `home` is the address that the caller gave. */
  constructor(home: URL, options: SourceOptions) {
    this.home = home;
    this.options = options;
  }

  async open({ url, range }: Resource) {
    const { home, options } = this;
    const target = new URL(url);
    const headers = new Headers(options.headers);
    // A playlist may name any host. As with a redirect, the caller's password goes only to the caller's own.
    if (target.origin !== home.origin) headers.delete('authorization');
    else if (!target.username) Object.assign(target, { username: home.username, password: home.password });
    const response = await request(target, { ...options, headers }, range);
    if (!range || response.status === PARTIAL_CONTENT) return response;
    response.close();
    throw new WavewallError('source-failed', `${describeUrl(url)} did not send the range of bytes that was asked for`);
  }

  async playlist(url: URL): Promise<Playlist> {
    const response = await this.open({ url });
    return readPlaylist(response.next, response.url).finally(response.close);
  }

  /** Ends early if the media is closed. */
  wait(milliseconds: number): Promise<void> {
    const { signal } = this.options;
    return new Promise((resolve) => {
      const done = () => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', done);
        resolve();
      };
      const timer = setTimeout(done, signal?.aborted ? 0 : milliseconds);
      signal?.addEventListener('abort', done);
    });
  }
}
