// HLS, live or recorded, with segments of TS or fragmented MP4.
import { asWavewallError, WavewallError } from '../../errors.ts';
import type { Container, Pass, StreamParser } from '../container.ts';
import type { Sequence } from '../framing/framer.ts';
import type { SourceOptions } from '../media.ts';
import { CLOCK_PERIOD } from '../mpeg/pes.ts';
import { resolveUrl } from '../sources/address.ts';
import type { ByteSource, Pieces } from '../sources/byte-source.ts';
import { Timeline } from '../timeline.ts';
import { Tracks } from '../tracks.ts';
import { HlsClient, readPlaylist } from './client.ts';
import type { Playlist, Resource, Segment } from './playlist.ts';

/** A live stream is joined this many segments from its end: one to play while the next is being made. */
const LIVE_SEGMENTS = 2;
const MAX_FAILURES_IN_A_ROW = 3;
/** A live playlist that gains nothing for this many target durations has stopped. */
const MAX_IDLE_DURATIONS = 6;
const POLL_MS = { least: 100, most: 2000 };

const keyOf = (resource: Resource | undefined) => resource && `${resource.url} ${resource.range}`;

class HlsPass implements Pass {
  readonly tracks: Tracks;
  readonly fromStart: boolean;
  bytesRead = 0;
  private readonly stream: HlsContainer;
  private sequence: number;
  private parser: StreamParser | undefined;
  private mapKey: string | undefined;
  private response: Pieces | undefined;
  private failures = 0;

  constructor(stream: HlsContainer, sequence: number, tracks: Tracks, fromStart: boolean) {
    this.stream = stream;
    this.sequence = sequence;
    this.tracks = tracks;
    this.fromStart = fromStart;
  }

  async advance(): Promise<boolean> {
    const segment = this.response ? undefined : await this.stream.segmentFrom(this.sequence);
    if (!this.response && !segment) {
      this.parser?.end();
      this.tracks.framer.finish();
      return false;
    }
    try {
      if (segment) await this.open(segment);
      await this.readPiece();
      if (!this.response) this.failures = 0;
    } catch (error) {
      this.close();
      const failure = asWavewallError(error, 'source-failed');
      if (failure.code !== 'source-failed' || ++this.failures >= MAX_FAILURES_IN_A_ROW) throw failure;
      if (!this.tracks.sequence && !this.stream.live) throw failure;
      this.parser = undefined;
      this.tracks.lose(`an HLS segment was lost: ${failure.message}`);
    }
    return true;
  }

  close(): void {
    this.response?.close();
    this.response = undefined;
  }

  private async open(segment: Segment): Promise<void> {
    const { client, live } = this.stream;
    if (live && this.parser && segment.sequence !== this.sequence) this.tracks.lose('HLS segments expired unread');
    this.sequence = segment.sequence + 1;
    if (!this.parser || keyOf(segment.map) !== this.mapKey) {
      this.parser?.end();
      this.parser = undefined;
      this.mapKey = keyOf(segment.map);
      if (segment.map) this.response = await client.open(segment.map);
      while (this.response) await this.readPiece();
    }
    this.response = await client.open(segment);
  }

  private async readPiece(): Promise<void> {
    const piece = await this.response?.next();
    if (!piece) {
      this.response = undefined;
    } else if (piece.length > 0) {
      // An MP4 box begins with a size, whose first byte is 0.
      this.parser ??=
        piece[0] === 0
          ? new (await import('../mp4/stream.ts')).Mp4Parser(this.tracks, 0)
          : new (await import('../mpeg/ts.ts')).TsParser(this.tracks, 0);
      this.bytesRead += piece.length;
      this.parser.push(piece);
    }
  }
}

class HlsContainer implements Container {
  readonly name = 'hls';
  readonly seekMargin = 0;
  readonly live: boolean;
  readonly seekable: boolean;
  readonly duration: number | undefined;
  readonly client: HlsClient;
  private readonly url: URL;
  private playlist: Playlist;
  private pass: HlsPass | undefined;
  private first: { sequence?: Sequence; origin?: number } = {};

  constructor(client: HlsClient, url: URL, playlist: Playlist) {
    this.client = client;
    this.url = url;
    this.playlist = playlist;
    this.live = !playlist.ended;
    this.seekable = playlist.ended;
    this.duration = playlist.ended ? Math.round(playlist.duration) : undefined;
  }

  async start(time = 0): Promise<Pass> {
    const { segments } = this.playlist;
    const index = this.live ? segments.length - LIVE_SEGMENTS : segments.findLastIndex(({ start }) => start <= time);
    const segment: Segment | undefined = segments[Math.max(index, 0)];
    const resumed = !this.live && index > 0;
    const timeline = new Timeline(CLOCK_PERIOD);
    if (resumed) timeline.resume(segment.start, segment.continuous ? this.first.origin : undefined);
    const tracks = new Tracks(timeline, { eager: this.live, sequence: resumed ? this.first.sequence : undefined });
    this.pass?.close();
    this.pass = new HlsPass(this, segment?.sequence ?? 0, tracks, !resumed);
    return this.pass;
  }

  async survey({ sequence, timeline }: Tracks): Promise<void> {
    this.first = { sequence, origin: timeline.origin };
  }

  /** The first segment numbered `sequence` or later, once there is one; undefined at the end. */
  async segmentFrom(sequence: number): Promise<Segment | undefined> {
    for (let waited = 0; ; ) {
      const { segments, ended, targetDuration } = this.playlist;
      const last = segments.at(-1);
      // A server that has restarted counts from the beginning again.
      if (!ended && last && last.sequence + segments.length + 1 < sequence) return last;
      const segment = segments.find((each) => each.sequence >= sequence);
      if (segment || ended) return segment;
      const pause = Math.min(Math.max(targetDuration / 4000, POLL_MS.least), POLL_MS.most);
      if (waited > Math.max((MAX_IDLE_DURATIONS * targetDuration) / 1000, 30 * pause)) {
        throw new WavewallError('source-failed', 'the live HLS playlist has stopped growing');
      }
      await this.client.wait(pause);
      waited += pause;
      this.playlist = await this.client.playlist(this.url);
    }
  }
}

export async function openHls(source: ByteSource, address: unknown, options: SourceOptions): Promise<Container> {
  const base = source.url;
  if (!base || !/^https?:/.test(base)) {
    throw new WavewallError('invalid-argument', 'an HLS playlist has to be opened by its HTTP address');
  }
  let offset = 0;
  const playlist = await readPlaylist(async () => {
    const piece = await source.read(offset, 2 ** 20);
    offset += piece.length;
    return piece;
  }, base);
  source.close();
  const client = new HlsClient(resolveUrl(String(address)), options);
  const [variant] = playlist.variants;
  if (!variant) return new HlsContainer(client, new URL(base), playlist);
  const media = await client.playlist(variant);
  if (media.variants.length > 0) throw new WavewallError('damaged', 'the HLS master playlist leads to another');
  return new HlsContainer(client, variant, media);
}
