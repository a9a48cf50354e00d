// HTTP: one long response where the server has no ranges, and a range at a time where it has.
import { WavewallError } from '../../errors.ts';
import { NO_BYTES } from '../bytes.ts';
import type { OpenOptions } from '../media.ts';
import { headersOf } from './address.ts';
import { type ByteSource, describeUrl, type Pieces, SequentialSource, streamPieces } from './byte-source.ts';

const PARTIAL_CONTENT = 206;
const RANGE_NOT_SATISFIABLE = 416;
/** The most that is asked for at once, and so the most that is read ahead. */
const LARGEST_RANGE = 8 * 2 ** 20;
/** Reading through a gap this small is cheaper than a new request. */
const LARGEST_SKIP = 2 ** 18;

export interface HttpResponse extends Pieces {
  status: number;
  headers: Headers;
  url: string;
}

// The platform's own errors are not passed on even as causes, as they may quote the URL.
const failed = (url: URL, what: string) => new WavewallError('source-failed', `${describeUrl(url)} ${what}`);

function requestHeaders(url: URL, options: OpenOptions): Headers {
  const headers = headersOf(options.headers);
  // fetch refuses a URL with a password in it, which is how cameras' addresses are usually written.
  if ((url.username || url.password) && !headers.has('authorization')) {
    const octet = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
    headers.set('authorization', `Basic ${btoa(`${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, octet))}`);
  }
  return headers;
}

/** A GET. Any status but success or "range not satisfiable" is an error. */
export async function request(url: URL, options: OpenOptions, range?: string): Promise<HttpResponse> {
  const headers = requestHeaders(url, options);
  if (range) headers.set('range', `bytes=${range}`);
  const bare = new URL(url);
  bare.username = bare.password = '';
  const { signal, credentials, referrer } = options;
  // One controller for each request, so that listeners do not gather on the caller's signal.
  const controller = new AbortController();
  const close = () => {
    signal?.removeEventListener('abort', close);
    controller.abort();
  };
  signal?.addEventListener('abort', close);
  if (signal?.aborted) close();

  const response = await fetch(bare, { headers, credentials, referrer, signal: controller.signal }).catch(() => {
    close();
    throw failed(url, 'could not be reached, or does not allow this page to read it (CORS)');
  });
  const { status } = response;
  if (!response.ok && !(range && status === RANGE_NOT_SATISFIABLE)) {
    close();
    throw failed(url, `answered with HTTP status ${status}`);
  }
  const body = response.body && streamPieces(response.body);
  const next = async () => {
    try {
      const piece = await body?.next();
      if (!piece) signal?.removeEventListener('abort', close);
      return piece;
    } catch {
      close();
      throw failed(url, 'dropped the connection');
    }
  };
  return { status, headers: response.headers, url: response.url || bare.href, next, close };
}

class RangeSource implements ByteSource {
  readonly live = false;
  readonly remote = true;
  readonly messages = false;
  readonly size: number;
  readonly url: string;
  private readonly address: URL;
  private readonly options: OpenOptions;
  private response: HttpResponse | undefined;
  /** The last piece received, and where it ends. */
  private piece = NO_BYTES;
  private position = 0;
  /** Where the response ends, or is to be dropped. */
  private limit: number;
  private rangeLength = 0;
  private closed = false;

  constructor(address: URL, options: OpenOptions, size: number, first: HttpResponse) {
    this.address = address;
    this.options = options;
    this.size = size;
    this.url = first.url;
    this.response = first;
    this.limit = Math.min(size, LARGEST_RANGE);
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    for (let requests = 0; offset < this.size && !this.closed; ) {
      const behind = this.position - offset;
      if (behind > 0 && behind <= this.piece.length) return this.piece.subarray(this.piece.length - behind);
      if (!this.response || behind > 0 || -behind > LARGEST_SKIP || offset >= this.limit) {
        if (requests++ === 2) throw failed(this.address, 'dropped the connection');
        await this.requestRange(offset, length);
      }
      // Servers close a connection that a pause leaves idle; asking again for the rest is all it takes.
      const piece = await this.response?.next().catch(() => undefined);
      if (piece) {
        this.piece = piece;
        this.position += piece.length;
      } else {
        this.response = undefined;
      }
    }
    return NO_BYTES;
  }

  close(): void {
    this.closed = true;
    this.response?.close();
  }

  private async requestRange(offset: number, length: number): Promise<void> {
    // A response read to its end leaves its connection fit for the next.
    if (this.position === this.limit && this.rangeLength > 0) await this.response?.next().catch(() => undefined);
    this.response?.close();
    this.response = undefined;
    const follows = offset >= this.position && offset - this.position <= LARGEST_SKIP;
    this.rangeLength = Math.min(Math.max(length, follows ? 4 * this.rangeLength : 0), LARGEST_RANGE);
    this.limit = Math.min(this.size, offset + this.rangeLength);
    this.position = offset;
    this.piece = NO_BYTES;
    const response = await request(this.address, this.options, `${offset}-${this.limit - 1}`);
    const start = response.headers.get('content-range')?.match(/\d+/)?.[0] ?? offset;
    if (response.status !== PARTIAL_CONTENT || Number(start) !== offset) {
      response.close();
      throw failed(this.address, 'did not send the range of bytes that was asked for');
    }
    this.response = response;
  }
}

export async function openHttp(url: URL, options: OpenOptions): Promise<ByteSource> {
  // An open range, because across origins Content-Range is usually hidden and Content-Length then gives the size.
  let response = await request(url, options, options.live ? undefined : '0-');
  if (response.status === RANGE_NOT_SATISFIABLE) {
    response.close();
    response = await request(url, options);
  }
  const length = response.headers.get('content-length');
  const size = Number(response.headers.get('content-range')?.split('/')[1] ?? length ?? Number.NaN);
  if (response.status === PARTIAL_CONTENT && Number.isSafeInteger(size) && size >= 0) {
    return new RangeSource(url, options, size, response);
  }
  const live = options.live ?? (length === null && url.protocol !== 'data:');
  return new SequentialSource(response, { live, url: response.url });
}
