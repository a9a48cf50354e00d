// One camera from source to decoded pictures. It has no clock: its owner says what time it is.
import type { Media, OpenMedia, Packet, Source, VideoPacket } from '../../containers/media.ts';
import type { Engine } from '../../engine/engine.ts';
import type { WavewallError } from '../../errors.ts';
import type { PlaybackOptions, Shedding } from '../types.ts';
import { Decoding, type Picture } from './decoding.ts';
import { Feed } from './feed.ts';
import { Intake } from './intake.ts';
import { Meter } from './meter.ts';
import { Reel } from './reel.ts';
import { Speaker } from './speaker.ts';

/** Packets in the decoder at once: enough to keep several workers busy, few enough to drop the rest cheaply. */
const DEPTH = 8;
const DEFAULT_FRAME_DURATION = 40_000;

/** What a player or a wall gives each of its cameras. */
export interface Services {
  readonly engine: Promise<Engine>;
  readonly openMedia: OpenMedia;
}

/** Times are microseconds on the stream's line. */
export interface PipelineOwner {
  /** Pictures up to this time may go on screen. */
  due(): number;
  /** A recording is read as far as this. */
  horizon(): number;
  shedding(): Shedding;
  onOpen(media: Media): void;
  onVideo(packet: VideoPacket): void;
  /** A picture went on screen, or was passed over. */
  onPicture(picture: Picture, shown: boolean): void;
  onSkip(): void;
  onDamage(message: string): void;
  onInterrupt(error: WavewallError): void;
  onDrop(error: WavewallError | undefined, retrying: boolean): void;
}

export class Pipeline {
  readonly feed: Feed;
  readonly intake: Intake;
  readonly decoding: Decoding;
  readonly reel: Reel;
  readonly speaker = new Speaker();
  readonly meter = new Meter();
  container: string | undefined;
  codec: VideoPacket['codec'] | undefined;
  profile: string | undefined;
  sourceEnded = false;
  /** The stream has pictures that no other refers to. */
  hasDisposable = false;
  readonly #owner: PipelineOwner;
  #pumping = false;

  constructor(source: Source, options: PlaybackOptions, { engine, openMedia }: Services, owner: PipelineOwner) {
    this.#owner = owner;
    this.reel = new Reel((picture, shown) => {
      this.meter.decoded(picture);
      owner.onPicture(picture, shown);
    });
    this.decoding = new Decoding(engine, options, {
      room: () => this.reel.room(owner.due()),
      onFrame: (picture) => this.reel.add(picture, owner.due()),
      onDamage: owner.onDamage,
      onInterrupt: owner.onInterrupt,
      onError: (error) => this.fail(error),
      onDescribe: ({ profile }) => {
        this.profile = profile;
      },
      onProgress: () => this.pump(),
    });
    this.intake = new Intake(this.decoding, owner.onSkip);
    this.feed = new Feed(source, options, openMedia, {
      onOpen: (media) => {
        this.container = media.container;
        this.clear();
        owner.onOpen(media);
      },
      onPacket: (packet) => this.#take(packet),
      onEnd: () => {
        this.sourceEnded = true;
        this.pump();
      },
      onDrop: owner.onDrop,
      wantsMore: () => this.#wantsMore(),
    });
  }

  /** Every picture of the source has come out of the decoder. */
  get finished(): boolean {
    return this.sourceEnded && this.intake.length === 0 && this.decoding.drained;
  }

  /** When the last picture read so far leaves the screen. */
  get end(): number {
    return this.intake.newestShowTime + (this.reel.current?.duration || DEFAULT_FRAME_DURATION);
  }

  /** The time up to which pictures are decoded or given up, or undefined when no packet waits. */
  get frontier(): number | undefined {
    const { oldest } = this.intake;
    const latest = this.reel.last ?? this.reel.current;
    return oldest && Math.max(oldest.packet.decodeTime, latest?.timestamp ?? -Infinity);
  }

  /** Moves whatever can move. */
  pump(): void {
    if (this.#pumping) return;
    this.#pumping = true;
    try {
      this.intake.pump(this.#owner.shedding(), DEPTH);
      if (this.sourceEnded && this.intake.length === 0) this.decoding.drain();
      this.feed.wake();
    } finally {
      this.#pumping = false;
    }
  }

  /** Starts again from the key packet at or before `time`. */
  seek(time: number): void {
    this.clear();
    this.feed.seek(time);
  }

  /** Drops everything but the picture on screen. */
  clear(): void {
    this.sourceEnded = false;
    this.intake.clear();
    this.reel.cut();
    this.speaker.clear();
    this.meter.cut();
  }

  fail(error: WavewallError): void {
    this.decoding.close();
    this.clear();
    this.feed.drop(error);
  }

  close(): void {
    this.feed.close();
    this.decoding.close();
    this.intake.clear();
    this.reel.clear();
    this.speaker.close();
  }

  #take(packet: Packet): void {
    if (packet.kind === 'audio') {
      this.speaker.add(packet);
    } else if (packet.kind === 'damage') {
      this.#owner.onDamage(packet.message);
    } else {
      this.codec = packet.codec;
      this.hasDisposable ||= packet.disposable;
      this.meter.packet(packet);
      this.intake.add(packet, performance.now());
      this.#owner.onVideo(packet);
      this.pump();
    }
  }

  #wantsMore(): boolean {
    if (this.feed.live) return true;
    if (this.intake.halfFull) return false;
    if (this.intake.newestDecodeTime < this.#owner.horizon()) return true;
    // A slow stream that reorders may need packets from beyond the horizon before it gives its next picture.
    return this.#owner.shedding() === 'none' && !this.intake.oldest && this.reel.room(this.#owner.due()) > 2;
  }
}
