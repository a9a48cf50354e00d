// Any format that is read from start to end and carries a clock: PS, RTP, TS, FLV and fragmented MP4.
import { type ClockedFormat, ClockMap } from './clock-map.ts';
import { type Container, type Pass, StreamPass } from './container.ts';
import type { ByteSource } from './sources/byte-source.ts';
import { Timeline } from './timeline.ts';
import { Tracks } from './tracks.ts';

export class ClockedContainer implements Container {
  readonly name: string;
  readonly live: boolean;
  readonly seekable: boolean;
  /** A camera's usual distance between key frames. */
  readonly seekMargin = 2e6;
  private readonly source: ByteSource;
  private readonly format: ClockedFormat;
  private readonly map: ClockMap;
  private first: Pick<Tracks, 'sequence'> & Pick<Timeline, 'origin'> = { sequence: undefined, origin: undefined };

  constructor(source: ByteSource, format: ClockedFormat) {
    this.name = format.name;
    this.live = source.live;
    this.seekable = source.size !== undefined;
    this.source = source;
    this.format = format;
    this.map = new ClockMap(source, format);
  }

  get duration(): number | undefined {
    return this.map.duration;
  }

  async start(time?: number): Promise<Pass> {
    const { source, format, map, first } = this;
    const place = time === undefined ? undefined : await map.locate(time);
    const timeline = new Timeline(format.period, this.seekable ? map.jumps : undefined);
    if (place) timeline.resume(place.time, first.origin);
    const tracks = new Tracks(timeline, { eager: source.live, sequence: place && first.sequence });
    const offset = place?.offset ?? 0;
    return new StreamPass(source, offset, format.createParser(tracks, offset), tracks);
  }

  async survey({ sequence, firstStamp, timeline }: Tracks): Promise<void> {
    const { size } = this.source;
    this.first = { sequence, origin: timeline.origin };
    if (size !== undefined && firstStamp) await this.map.survey(firstStamp.stamp, firstStamp.decodeTime, size);
  }
}
