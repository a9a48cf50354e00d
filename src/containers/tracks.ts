// Joins what a parser finds into packets: frames get their times, and nothing comes out before the first key frame.
import { WavewallError } from '../errors.ts';
import type { StreamSink } from './container.ts';
import type { EndHint } from './framing/frame-ends.ts';
import { type Frame, type FrameListener, Framer, type Sequence } from './framing/framer.ts';
import { missingParameters, unsupportedCodec } from './framing/identify.ts';
import type { AudioPacket, Packet, VideoPacket } from './media.ts';
import type { Stamp, Timeline } from './timeline.ts';

const MAX_WAITING_STAMPS = 64;
const START_CODE_BYTES = 4;
const MAX_EARLY_AUDIO = 64;
/** Sound on a clock of its own is kept this close to the picture. */
const MAX_AUDIO_DRIFT = 1e6;
const AAC_FRAME_SAMPLES = 1024;

function audioDuration({ codec, data, sampleRate, channels }: AudioPacket): number {
  if (codec === 'aac') return (AAC_FRAME_SAMPLES * 1e6) / sampleRate;
  return codec === 'alaw' || codec === 'ulaw' ? (data.length * 1e6) / (sampleRate * channels) : 0;
}

export interface TracksOptions {
  /** Obey hints that a frame has ended. Only a source that can keep us waiting gains by it. */
  eager?: boolean;
  /** For a pass that begins in the middle: the parameter sets to assume until others come. */
  sequence?: Sequence;
}

export class Tracks implements StreamSink, FrameListener {
  /** Ready to be handed out. */
  packets: Packet[] = [];
  readonly timeline: Timeline;
  readonly framer: Framer;
  /** The first key frame's parameter sets; undefined until it has come. */
  sequence: Sequence | undefined;
  /** The first stamp to be used from there on. */
  firstStamp: { stamp: Stamp; decodeTime: number } | undefined;
  /** Frames and stamps that have gone by in the wait for it. */
  skippedFrames = 0;
  stampCount = 0;
  /** Told of each frame after it is timed. */
  onFrame: ((frame: Frame) => void) | undefined;
  private readonly eager: boolean;
  private readonly resumed: boolean;
  private readonly stamps: { position: number; stamp: Stamp }[] = [];
  /** Sound from before the first key frame is dropped. */
  private firstTime = 0;
  private lastPts = Number.NaN;
  private lostAt = -1;
  private lostMessage = '';
  private earlyAudio: AudioPacket[] = [];
  private nextAudioTime = Number.NaN;

  constructor(timeline: Timeline, { eager = false, sequence }: TracksOptions = {}) {
    this.timeline = timeline;
    this.eager = eager;
    this.resumed = sequence !== undefined;
    this.framer = new Framer(this, sequence);
  }

  declare(codec: string): void {
    this.framer.detector.declared = codec;
  }

  stamp(stamp: Stamp): void {
    if (stamp.sync) this.framer.vouch();
    // Cameras repeat a frame's time on each of its PES packets.
    if (stamp.pts === this.lastPts) return;
    this.lastPts = stamp.pts;
    this.stampCount++;
    const { position, codec } = this.framer;
    // AVS and SVAC slices do not say which picture they are of, so the next one's must not join a frame cut short.
    if (position === this.lostAt && codec !== 'h264') this.framer.finish();
    if (this.stamps.push({ position, stamp }) > MAX_WAITING_STAMPS) this.stamps.splice(1, 1);
  }

  video(bytes: Uint8Array, start: number, end: number): void {
    const { framer } = this;
    framer.push(bytes, start, end);
    if (!framer.codec && framer.detector.foreign) throw unsupportedCodec(framer.detector.foreign);
  }

  hint(kind: EndHint, size = 0): void {
    if (!this.eager) return;
    this.framer.hint(kind, size);
    if (this.framer.patience === 0) this.framer.obeyHint();
  }

  audio(packet: AudioPacket): void {
    if (!this.sequence) {
      if (this.earlyAudio.push(packet) > MAX_EARLY_AUDIO) this.earlyAudio.shift();
      return;
    }
    const { timeline, nextAudioTime } = this;
    const follows = Number.isNaN(packet.timestamp);
    let time = follows ? nextAudioTime : timeline.locate(packet.timestamp);
    if (time === undefined || Number.isNaN(time)) {
      time = Math.abs(nextAudioTime - timeline.decodeTime) < MAX_AUDIO_DRIFT ? nextAudioTime : timeline.decodeTime;
    }
    this.nextAudioTime = time + audioDuration(packet);
    packet.timestamp = Math.round(time) + 0;
    if (packet.timestamp >= this.firstTime) this.packets.push(packet);
  }

  lose(message: string): void {
    this.framer.lose();
    this.lostAt = this.framer.position;
    this.lostMessage = message;
    this.damage(message);
  }

  damage(message: string): void {
    if (this.sequence && this.packets.at(-1)?.kind !== 'damage') this.packets.push({ kind: 'damage', message });
  }

  frame(frame: Frame): void {
    const { timeline } = this;
    const stamp = this.takeStamp(frame);
    const wanted = frame.key || this.sequence !== undefined;
    // After a seek, the frames before the key frame carry the time forward. At the start, the key frame is time 0.
    if (!((wanted || this.resumed) && timeline.place(stamp, frame.frameRate, frame.key) && wanted)) {
      this.skippedFrames++;
      return;
    }
    const packet: VideoPacket = {
      kind: 'video',
      codec: frame.codec,
      data: this.framer.copyFrame(),
      decodeTime: Math.round(timeline.decodeTime) + 0,
      key: frame.key,
      disposable: frame.disposable,
    };
    if (timeline.timestamp !== undefined) packet.timestamp = Math.round(timeline.timestamp) + 0;
    if (stamp?.hidden) packet.hidden = true;
    this.packets.push(packet);
    this.onFrame?.(frame);
    if (stamp) this.firstStamp ??= { stamp, decodeTime: timeline.decodeTime };
    if (!this.sequence) this.begin(frame, packet);
  }

  /** Why no key frame came. */
  failure(container: string): WavewallError {
    const { framer } = this;
    if (!framer.codec) return framer.detector.failure(container);
    if (framer.codec === 'h264' && !framer.parameterSets.some((unit) => (unit[0] & 31) === 8)) {
      return missingParameters();
    }
    const what = this.skippedFrames > 0 ? 'no key frame to start from' : 'parameter sets but no pictures';
    return new WavewallError('damaged', `the video has ${what}`);
  }

  private begin({ codec, sets, position }: Frame, { decodeTime }: VideoPacket): void {
    this.sequence = { codec, sets };
    this.firstTime = decodeTime;
    if (this.lostAt > position + START_CODE_BYTES) this.damage(this.lostMessage);
    for (const packet of this.earlyAudio) this.audio(packet);
    this.earlyAudio = [];
  }

  /** Whether a stamp just inside a frame is its own. Muxers that cut packets anywhere mean it for the next frame. */
  private isLateStamp(position: number, frame: Frame): boolean {
    if (position >= frame.pictureStart || !this.framer.hasStartCodeAt(position)) return false;
    // The zero before the first start code may be the last frame's padding, if the next frame has a stamp of its own.
    const nextIsUnstamped = this.stamps.length === 1 && this.framer.position > frame.end + START_CODE_BYTES;
    return position > frame.start || !nextIsUnstamped;
  }

  /** A stamp is for the first frame that begins after it. Some cameras put it after the parameter sets instead. */
  private takeStamp(frame: Frame): Stamp | undefined {
    const { stamps } = this;
    let stamp: Stamp | undefined;
    while (stamps.length > 0 && stamps[0].position <= frame.position) stamp = stamps.shift()?.stamp;
    if (!stamp && stamps.length > 0 && this.isLateStamp(stamps[0].position, frame)) stamp = stamps.shift()?.stamp;
    // The second field may have a stamp of its own.
    if (frame.lastPictureStart > frame.pictureStart) {
      while (stamps.length > 0 && stamps[0].position < frame.lastPictureStart) stamps.shift();
    }
    return stamp;
  }
}
