// A place among a track's samples, and the sending of the sample that is there.
import { audioPacket } from '../audio.ts';
import { copyOf } from '../bytes.ts';
import type { StreamSink } from '../container.ts';
import { SampleWriter } from '../length-prefixed.ts';
import type { Track } from './movie.ts';

/** Times are in the track's ticks. */
export interface SampleCursor {
  readonly track: Track;
  readonly done: boolean;
  readonly offset: number;
  readonly size: number;
  readonly dts: number;
  /** From decoding to showing. */
  readonly delay: number;
  readonly sync: boolean;
  /** Counted from 0. */
  readonly description: number;
  next(): void;
}

export const microseconds = (track: Track, ticks: number): number => (ticks * 1e6) / track.timescale + track.shift;

export class SampleSender {
  private readonly sink: StreamSink;
  private readonly writer: SampleWriter;

  constructor(sink: StreamSink) {
    this.sink = sink;
    this.writer = new SampleWriter(sink);
  }

  /** `offset` is where to start reading to come upon the sample again; `exact`, that its times need no mending. */
  send(sample: SampleCursor, bytes: Uint8Array, start: number, end: number, offset: number, exact: boolean): void {
    const { track, description, dts, delay, sync } = sample;
    if (end <= start) return;
    const shown = dts + delay;
    const pts = microseconds(track, shown);
    const hidden = track.edits.length > 0 && !track.edits.some((edit) => shown >= edit.start && shown < edit.end);
    if (track.video.length > 0) {
      this.sink.stamp({ pts, dts: microseconds(track, dts), offset, hidden, sync, exact });
      this.writer.write(track.video[description] ?? track.video[0], bytes, start, end);
    } else if (!hidden) {
      this.sink.audio(audioPacket(track.audio[description] ?? track.audio[0], copyOf(bytes, start, end), pts));
    }
  }
}
