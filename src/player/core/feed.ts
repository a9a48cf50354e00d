// Reads packets from a source for as long as they are wanted, and calls again when a live one drops.
import type { Media, OpenMedia, Packet, Source } from '../../containers/media.ts';
import { isUrl } from '../../containers/sources/address.ts';
import { asWavewallError, WavewallError } from '../../errors.ts';
import type { PlaybackOptions } from '../types.ts';
import { Backoff } from './backoff.ts';

/** A link that is open but silent for this long is dead: a pulled cable closes nothing. */
const SILENT_SECONDS = 10;
/** Opening waits for a key frame, and HLS for a whole segment. */
const LONG_SILENT_SECONDS = 40;

export interface FeedListener {
  /** A new connection, whose times start afresh. */
  onOpen(media: Media): void;
  onPacket(packet: Packet): void;
  onEnd(): void;
  /** The connection is gone. `error` is undefined when a live source simply closed. */
  onDrop(error: WavewallError | undefined, retrying: boolean): void;
  wantsMore(): boolean;
}

interface Connection {
  readonly abort: AbortController;
  media?: Media;
  reading: boolean;
  ended: boolean;
  openedAt: number;
  /** Counted in turns of a timer, not by the clock, so that a page that was frozen does not blame its cameras. */
  silentSeconds: number;
}

export class Feed {
  live: boolean;
  seekable = false;
  readonly #source: Source;
  readonly #isUrl: boolean;
  readonly #options: PlaybackOptions;
  readonly #openMedia: OpenMedia;
  readonly #listener: FeedListener;
  readonly #backoff = new Backoff();
  #connection: Connection | undefined;
  #seekTo: number | undefined;
  #everOpened = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(source: Source, options: PlaybackOptions, openMedia: OpenMedia, listener: FeedListener) {
    this.#source = source;
    this.#isUrl = isUrl(source);
    this.#options = options;
    this.#openMedia = openMedia;
    this.#listener = listener;
    this.live = options.live ?? (this.#isUrl && /^wss?:/i.test(String(source)));
    this.open();
  }

  get media(): Media | undefined {
    return this.#connection?.media;
  }

  open(): void {
    void this.#connect(true);
  }

  /** Reads on, if more is wanted. */
  wake(): void {
    const connection = this.#connection;
    if (!connection?.media || connection.reading || connection.ended) return;
    if (this.#seekTo !== undefined || this.#listener.wantsMore()) void this.#read(connection, connection.media);
  }

  /** The next packet is a key packet at or before `time`. A server without ranges is read again from the start. */
  seek(time: number): void {
    const connection = this.#connection;
    if (connection?.media?.seekable) {
      this.#seekTo = time;
      connection.ended = false;
      this.wake();
    } else {
      this.close();
      void this.#connect(false, time);
    }
  }

  /** Gives up this connection, and tries another later if that could help. */
  drop(error: WavewallError | undefined): void {
    const lasted = performance.now() - (this.#connection?.openedAt ?? Infinity);
    // A camera may be set to another codec tomorrow; a recording will be the same file.
    const retrying = this.#reconnects && (this.live || !this.#everOpened || error?.code === 'source-failed');
    this.close();
    if (retrying) this.#timer = setTimeout(() => this.open(), this.#backoff.next(lasted));
    this.#listener.onDrop(error, retrying);
  }

  close(): void {
    clearTimeout(this.#timer);
    const connection = this.#connection;
    this.#connection = undefined;
    this.#seekTo = undefined;
    connection?.media?.close();
    connection?.abort.abort();
  }

  get #reconnects(): boolean {
    return this.#isUrl && (this.#options.reconnect ?? this.live);
  }

  async #connect(announce: boolean, startAt = 0): Promise<void> {
    const abort = new AbortController();
    const connection: Connection = { abort, reading: false, ended: false, openedAt: Infinity, silentSeconds: 0 };
    this.#connection = connection;
    this.#watch(connection);
    try {
      const { headers, credentials, live } = this.#options;
      const media = await this.#openMedia(this.#source, { headers, credentials, live, signal: abort.signal });
      if (connection !== this.#connection) return media.close();
      connection.media = media;
      connection.openedAt = performance.now();
      connection.silentSeconds = 0;
      this.#everOpened = true;
      this.live = this.#options.live ?? (this.#isUrl && media.live);
      this.seekable = !this.live && (media.seekable || this.#isUrl);
      if (startAt > 0 && media.seekable) this.#seekTo = startAt;
      if (announce) this.#listener.onOpen(media);
      this.wake();
    } catch (error) {
      if (connection === this.#connection) this.drop(asWavewallError(error, 'source-failed'));
    }
  }

  async #read(connection: Connection, media: Media): Promise<void> {
    connection.reading = true;
    try {
      while (connection === this.#connection && !connection.ended) {
        const seekTo = this.#seekTo;
        if (seekTo !== undefined) {
          this.#seekTo = undefined;
          await media.seek(seekTo);
          continue;
        }
        if (!this.#listener.wantsMore()) break;
        const packet = media.take() ?? (await media.read());
        if (connection !== this.#connection || this.#seekTo !== undefined) continue;
        connection.silentSeconds = 0;
        if (packet) {
          this.#listener.onPacket(packet);
        } else {
          connection.ended = true;
          this.#listener.onEnd();
          // A playlist says when it has ended; any other live source that closes has dropped.
          if (this.live && this.#reconnects && media.container !== 'hls') this.drop(undefined);
        }
      }
    } catch (error) {
      if (connection === this.#connection) this.drop(asWavewallError(error, 'source-failed'));
    } finally {
      connection.reading = false;
    }
  }

  #watch(connection: Connection): void {
    this.#timer = setTimeout(() => {
      const { media, ended } = connection;
      if (ended || (media && !this.live)) return;
      const patience = media && media.container !== 'hls' ? SILENT_SECONDS : LONG_SILENT_SECONDS;
      if (!this.#reconnects || ++connection.silentSeconds <= patience) return this.#watch(connection);
      this.drop(new WavewallError('source-failed', `the source sent no picture for ${patience} seconds`));
    }, 1000);
  }
}
