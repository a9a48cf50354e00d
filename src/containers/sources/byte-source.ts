// The one shape that every kind of source takes.
import { WavewallError } from '../../errors.ts';
import { NO_BYTES } from '../bytes.ts';

export interface ByteSource {
  /** Known only if reads can go anywhere. Otherwise each must begin at or after the last one's offset. */
  readonly size: number | undefined;
  readonly live: boolean;
  /** Each read elsewhere costs a round trip. */
  readonly remote: boolean;
  /** Reads end where the sender's messages do. */
  readonly messages: boolean;
  /** Where an HTTP response came from, after redirects. */
  readonly url?: string;
  /** Some bytes at `offset`, about `length` if the source has a say; none only at the end. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** The piece with this index, of a source that cannot go back, without using it up. */
  peek?(index: number): Promise<Uint8Array>;
  close(): void;
}

export function asBytes(data: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  // Not instanceof: a buffer may come from another frame.
  return /ArrayBuffer]$/.test(Object.prototype.toString.call(data)) ? new Uint8Array(data as ArrayBuffer) : undefined;
}

/** `length` bytes of a source that can seek; fewer only at its end. */
export async function readExactly(source: ByteSource, offset: number, length: number): Promise<Uint8Array> {
  const wanted = Math.max(0, Math.min(length, (source.size ?? 0) - offset));
  let piece = await source.read(offset, wanted);
  if (piece.length >= wanted) return piece.subarray(0, wanted);
  const whole = new Uint8Array(wanted);
  let filled = 0;
  for (; piece.length > 0; piece = await source.read(offset + filled, wanted - filled)) {
    whole.set(piece.subarray(0, wanted - filled), filled);
    filled += piece.length;
    if (filled >= wanted) break;
  }
  return whole.subarray(0, filled);
}

export function sourceFailed(cause: unknown): WavewallError {
  if (cause instanceof WavewallError) return cause;
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new WavewallError('source-failed', `the source could not be read: ${reason}`, { cause });
}

/** A URL for messages: without the user, password, query and fragment, any of which may be a secret. */
export function describeUrl(url: URL): string {
  return url.host ? `${url.protocol}//${url.host}${url.pathname}` : `a ${url.protocol} URL`;
}

/** Whether `promise` settles within the time. */
export function within(milliseconds: number, promise: Promise<unknown> | undefined): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    const settled = () => {
      clearTimeout(timer);
      resolve(true);
    };
    Promise.resolve(promise).then(settled, settled);
  });
}

export interface Pieces {
  /** Undefined at the end. */
  next(): Promise<Uint8Array | undefined>;
  close(): void;
}

export function streamPieces(stream: ReadableStream<Uint8Array>): Pieces {
  const reader = stream.getReader();
  return {
    async next() {
      const { done, value } = await reader.read();
      const bytes = asBytes(value);
      if (!done && !bytes) throw new WavewallError('invalid-argument', 'the stream gave something other than bytes');
      return bytes;
    },
    close: () => void reader.cancel().catch(() => {}),
  };
}

/** A source that only goes forward. */
export class SequentialSource implements ByteSource {
  readonly size = undefined;
  readonly remote = false;
  readonly live: boolean;
  readonly messages: boolean;
  readonly url: string | undefined;
  private readonly pieces: Pieces;
  private held: Uint8Array[] = [];
  /** The first piece of `held` that is still wanted, and where it begins. */
  private first = 0;
  private offset = 0;
  private fetching: Promise<void> | undefined;
  private ended = false;

  constructor(pieces: Pieces, traits: { live: boolean; messages?: boolean; url?: string }) {
    this.pieces = pieces;
    this.live = traits.live;
    this.messages = traits.messages ?? false;
    this.url = traits.url;
  }

  async peek(index: number): Promise<Uint8Array> {
    while (index >= this.held.length && !this.ended) await this.fetch();
    return this.held[index] ?? NO_BYTES;
  }

  async read(offset: number): Promise<Uint8Array> {
    if (offset < this.offset) throw new WavewallError('unsupported-feature', 'this file needs a source that can seek');
    for (;;) {
      for (; this.first < this.held.length; this.first++) {
        const piece = this.held[this.first];
        if (offset === this.offset) return piece;
        if (offset < this.offset + piece.length) return piece.subarray(offset - this.offset);
        this.offset += piece.length;
      }
      this.held.length = this.first = 0;
      if (this.ended) return NO_BYTES;
      await this.fetch();
    }
  }

  close(): void {
    this.ended = true;
    this.held = [];
    this.pieces.close();
  }

  private fetch(): Promise<void> {
    this.fetching ??= this.pieces.next().then(
      (piece) => {
        this.fetching = undefined;
        if (!piece) this.ended = true;
        else if (piece.length > 0) this.held.push(piece);
      },
      (error) => {
        throw sourceFailed(error);
      },
    );
    return this.fetching;
  }
}
