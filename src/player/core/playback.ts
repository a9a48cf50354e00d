// One camera's clock and state. Stream times are microseconds; `now` is `performance.now()`.
import type { Media, Source, VideoPacket } from '../../containers/media.ts';
import { WavewallError } from '../../errors.ts';
import type { SignatureState } from '../../security.ts';
import type { PlaybackOptions, PlaybackState, Shedding } from '../types.ts';
import { Annotations } from './annotations.ts';
import type { Picture } from './decoding.ts';
import type { Load } from './governor.ts';
import { LiveClock } from './live-clock.ts';
import { Pipeline, type Services } from './pipeline.ts';

/** Containers round times, so a picture this close ahead counts as due. */
const ROUNDING = 100;
const READ_AHEAD = 2e6;
/** How far a recording's clock may outrun its decoder: far enough to be seen to lag only if it may shed. */
const SLACK = { shedding: 600_000, exact: 80_000 };
/** Further behind than this, decoding jumps to the newest key frame. */
const JUMP_BEHIND = 300_000;
/** A jump ends the lag but not its cause, so the governor goes on hearing of it for this long. */
const JUMP_MEMORY_MS = 500;
const STARVED_MS = { recording: 250, live: 2000, hls: 30_000 };
const MAX_FRUITLESS_INTERRUPTS = 5;

export type PlaybackEvent = 'open' | 'frame' | 'landed' | 'state' | 'signature' | 'damage' | 'error';

/** A move to an exact picture: the one at the clock's time, or the one after it. */
interface Move {
  to: 'time' | 'next';
  /** The clock then takes the picture's own time. */
  snap: boolean;
  /** A caller asked for it; otherwise it is a start, a loop or a recovery. */
  asked: boolean;
}

const QUIET_MOVE: Move = { to: 'time', snap: false, asked: false };

export class Playback implements Load {
  readonly pipeline: Pipeline;
  readonly annotations = new Annotations();
  importance = 0;
  lag = 0;
  /** What the governor allows. */
  level: Shedding = 'none';
  /** A recording at normal speed may leave pictures out, rather than slow down. */
  keepsTime = false;
  /** Other cameras are drawn on the same canvas. */
  inCompany = false;
  visible = true;
  paused = false;
  rate = 1;
  loop: boolean;
  time = 0;
  ended = false;
  error: WavewallError | undefined;
  state: PlaybackState = 'connecting';
  /** Changes whenever there is something new to draw. */
  version = 0;
  field: 0 | 1 | undefined;
  signature: SignatureState | undefined;
  readonly #options: PlaybackOptions;
  readonly #notify: (event: PlaybackEvent, detail?: string) => void;
  #liveClock: LiveClock | undefined;
  #move: Move | undefined;
  #link: 'opening' | 'up' | 'retrying' | 'down' = 'opening';
  #interrupts = 0;
  #exactDuration: number | undefined;
  #updatedAt = performance.now();
  #fedAt = 0;
  #jumpedAt = -Infinity;

  constructor(
    source: Source,
    options: PlaybackOptions,
    services: Services,
    notify: (event: PlaybackEvent, detail?: string) => void,
  ) {
    this.#options = options;
    this.#notify = notify;
    this.loop = options.loop ?? false;
    this.pipeline = new Pipeline(source, options, services, {
      due: () => this.time + ROUNDING,
      horizon: () => this.time + READ_AHEAD * Math.max(1, this.rate),
      shedding: () => this.shedding,
      onOpen: (media) => this.#onOpen(media),
      onVideo: (packet) => this.#onVideo(packet),
      onPicture: (picture, shown) => this.#onPicture(picture, shown),
      onSkip: () => this.#countDrop(),
      onDamage: (message) => {
        this.pipeline.meter.lost(performance.now());
        notify('damage', message);
      },
      onInterrupt: (error) => this.#onInterrupt(error),
      onDrop: (error, retrying) => this.#onDrop(error, retrying),
    });
  }

  get picture(): Picture | undefined {
    return this.pipeline.reel.current;
  }

  get live(): boolean {
    return this.pipeline.feed.live;
  }

  get seeking(): boolean {
    return this.#move?.asked ?? false;
  }

  /** It has given up. */
  get failed(): boolean {
    return this.#link === 'down';
  }

  /** The picture on screen is of about now, or is the best that shedding allows. */
  get caughtUp(): boolean {
    return (
      this.picture !== undefined && (this.time - this.picture.timestamp < JUMP_BEHIND || !this.pipeline.intake.oldest)
    );
  }

  get duration(): number | undefined {
    return this.live ? Infinity : (this.#exactDuration ?? this.pipeline.feed.media?.duration);
  }

  /** It is past its start, which is slow while kernels compile, and is taking the decoder's time. */
  get busy(): boolean {
    return this.picture !== undefined && this.#link === 'up' && !this.ended && this.shedding !== 'hidden';
  }

  get mayThin(): boolean {
    return this.live || (!this.paused && !this.#move && (this.keepsTime || this.rate > 1));
  }

  get shedding(): Shedding {
    if (!this.visible && !this.seeking) return 'hidden';
    if (this.live && this.paused && this.picture) return 'hidden';
    if (!this.mayThin || this.#link !== 'up' || this.ended) return 'none';
    // A signature covers every picture, so leaving one out would look like tampering.
    const hasSpare = this.pipeline.hasDisposable && !this.#verifies;
    return this.level === 'non-reference' && !hasSpare ? 'none' : this.level;
  }

  /** Seconds from a live picture's arrival to now. */
  ageOf(picture: Picture, now: number): number | undefined {
    return this.#liveClock && this.#liveClock.age(picture.timestamp, now * 1000) / 1e6;
  }

  pause(): void {
    this.paused = true;
    this.pipeline.speaker.silence();
    // The clock may be ahead of a slow decoder, and the picture must stay as it is.
    if (this.picture && !this.#move && !this.ended && this.shedding !== 'hidden') {
      if (this.time >= this.picture.timestamp + (this.picture.duration ?? 0)) this.time = this.picture.timestamp;
    }
  }

  /** Opens the source again after giving up, at the same time. */
  retry(): void {
    this.#link = 'opening';
    this.error = undefined;
    this.pipeline.feed.open();
  }

  seek(time: number): void {
    this.#moveTo(Math.max(0, time), { to: 'time', snap: false, asked: true });
  }

  step(forwards: boolean): void {
    const from = this.picture?.timestamp ?? 0;
    this.#moveTo(forwards ? from : from - ROUNDING - 1, { to: forwards ? 'next' : 'time', snap: true, asked: true });
  }

  /** Moves the clock to `now`, and the pictures and the sound with it. */
  update(now: number): void {
    const elapsed = Math.max(0, now - this.#updatedAt) * 1000;
    this.#updatedAt = now;
    const { reel, speaker, decoding, meter } = this.pipeline;
    const hidden = this.shedding === 'hidden';
    if (this.#link !== 'opening' && this.#link !== 'down') {
      if (this.#liveClock) this.time = this.#liveClock.time(now * 1000);
      else if (!this.paused && !this.#move) this.#runClock(elapsed, hidden, now);
      if (this.#move) this.#tryToLand(this.#move, hidden);
      else if (!(this.live && this.paused)) reel.advance(this.time + ROUNDING);
      this.#catchUp(hidden, now);
      this.#keepContinuous();
      this.pipeline.pump();
      if (decoding.inFlight.length > 0 && reel.room(this.time) > 0) decoding.wake();
      this.#checkEnd(hidden);
    }
    const field = reel.field(this.paused ? -Infinity : this.time);
    if (field !== this.field) this.version++;
    this.field = field;
    const signature = meter.signature(reel.current, this.#verifies, now);
    if (signature !== this.signature) this.#notify('signature');
    this.signature = signature;
    this.#settleState(now);
    speaker.update(this.time, this.state === 'playing' && this.#speed === 1);
  }

  /** A decoder at rest is not interrupted, but its picture on screen is lost all the same. */
  loseDevice(): void {
    if (!this.picture || this.pipeline.decoding.usesWebCodecs) return;
    this.pipeline.reel.clear();
    this.#interrupts ||= 1;
    if (this.#link === 'up') this.#recover();
  }

  close(): void {
    this.#link = 'down';
    this.state = 'idle';
    this.pipeline.close();
  }

  get #verifies(): boolean {
    return this.#options.security?.publicKey !== undefined;
  }

  get #speed(): number {
    return this.live ? 1 : this.rate;
  }

  #runClock(elapsed: number, hidden: boolean, now: number): void {
    const { frontier, end, sourceEnded } = this.pipeline;
    const slack = (this.mayThin ? SLACK.shedding : SLACK.exact) * this.rate;
    const limit = hidden || frontier === undefined ? end : Math.min(end, frontier + slack);
    if (this.time < limit || frontier !== undefined || sourceEnded) this.#fedAt = now;
    this.time = Math.max(this.time, Math.min(this.time + elapsed * this.rate, limit));
  }

  /** Measures how far decoding is behind, and jumps ahead when that is too far. */
  #catchUp(hidden: boolean, now: number): void {
    const { intake, frontier = this.time } = this.pipeline;
    const behind = hidden || !this.mayThin ? 0 : (this.time - frontier) / this.#speed;
    // Time spent on the way here is the network's, not the decoder's.
    const lag = Math.min(behind / 1000, now - (intake.oldest?.at ?? now));
    this.lag = now < this.#jumpedAt + JUMP_MEMORY_MS ? Math.max(lag, this.lag) : lag;
    if ((hidden || behind > JUMP_BEHIND) && intake.jumpTo(this.time)) this.#jumpedAt = now;
  }

  #moveTo(time: number, move: Move): void {
    const { intake, feed, speaker } = this.pipeline;
    const shown = this.picture?.timestamp ?? Infinity;
    const unbroken = !this.#move && intake.skippedUpTo < shown && this.#interrupts === 0 && this.#link === 'up';
    const inReach = unbroken && time >= this.time - ROUNDING && time >= shown && time <= intake.newestShowTime;
    const steps = unbroken && move.to === 'next' && (this.pipeline.reel.next?.timestamp ?? Infinity) > shown;
    this.time = time;
    this.#move = move;
    this.ended = false;
    if (this.#link === 'opening') return;
    if (inReach || steps || !feed.seekable) {
      speaker.silence();
      intake.jumpTo(time);
    } else {
      this.#link = 'up';
      this.error = undefined;
      this.annotations.cut();
      this.pipeline.seek(time + ROUNDING);
    }
  }

  #tryToLand(move: Move, hidden: boolean): void {
    const { reel, finished } = this.pipeline;
    const due = this.time + ROUNDING;
    const last = reel.last?.timestamp ?? -Infinity;
    if (hidden) {
      this.#move = undefined;
      if (move.asked) this.#notify('landed');
      if (!this.error || this.error.code === 'source-failed') this.#linkIsUp();
      return;
    }
    // Only a later picture, or the end, proves that the one in hand is the last before the time.
    const proven = last > due || (move.to === 'time' && !move.snap && last >= this.time - ROUNDING);
    if (!(this.live ? reel.next : proven || finished)) return;
    const stays = reel.continuous && (reel.current?.timestamp ?? Infinity) <= due;
    const landed = reel.advance(due) || stays;
    if (reel.next && (move.to === 'next' || !landed)) reel.advance(reel.next.timestamp);
    if (reel.current && !this.live) {
      const { timestamp } = reel.current;
      this.time = move.snap
        ? timestamp
        : Math.max(timestamp, finished ? Math.min(this.time, this.pipeline.end) : this.time);
    }
    this.#move = undefined;
    this.#fedAt = this.#updatedAt;
    if (move.asked) this.#notify('landed');
  }

  /** Pictures left out at speed are wanted after all when the recording slows down or pauses. */
  #keepContinuous(): void {
    const { intake, feed } = this.pipeline;
    if (this.mayThin || this.#move || !feed.seekable || this.shedding === 'hidden') return;
    if (intake.skippedUpTo > this.time + ROUNDING) this.#moveTo(this.time, QUIET_MOVE);
  }

  #checkEnd(hidden: boolean): void {
    const { sourceEnded, finished, reel, end, feed } = this.pipeline;
    if (!sourceEnded || this.#link !== 'up' || end === -Infinity) return;
    if (!this.live) this.#exactDuration = end;
    if (this.#move || this.ended || !(hidden || (finished && !reel.next))) return;
    if (finished && !reel.current) {
      this.pipeline.fail(new WavewallError('damaged', 'the source ended before a picture could be decoded'));
    } else if (this.time >= end) {
      if (this.loop && feed.seekable && !this.paused) this.#moveTo(0, QUIET_MOVE);
      else this.ended = true;
    }
  }

  #settleState(now: number): void {
    const state = this.#stateAt(now);
    if (state === this.state) return;
    this.state = state;
    this.version++;
    this.#notify('state');
  }

  #stateAt(now: number): PlaybackState {
    if (this.#link === 'down') return 'error';
    if (this.#link === 'retrying') return !this.error || this.error.code === 'source-failed' ? 'reconnecting' : 'error';
    if (this.ended) return 'ended';
    const shows = this.shedding !== 'hidden';
    if (shows && this.#interrupts > 0) return 'recovering';
    if (this.#link === 'opening' || (shows && !this.picture)) return 'connecting';
    if (this.seeking) return 'seeking';
    if (this.paused) return 'paused';
    const kind = !this.live ? 'recording' : this.pipeline.container === 'hls' ? 'hls' : 'live';
    return !this.#move && now - this.#fedAt > STARVED_MS[kind] ? 'waiting' : 'playing';
  }

  #onOpen(media: Media): void {
    if (this.#link === 'opening') this.#link = 'up';
    else this.pipeline.meter.reconnects++;
    this.annotations.cut();
    this.#fedAt = performance.now();
    const maxDelay = this.#options.maxDelay ?? (media.container === 'hls' ? 10 : 0.15);
    this.#liveClock = this.live ? new LiveClock(maxDelay * 1e6) : undefined;
    this.#move ??= QUIET_MOVE;
    if (!this.live && this.time > 0 && this.pipeline.feed.seekable) this.pipeline.seek(this.time + ROUNDING);
    this.#notify('open');
  }

  #onVideo(packet: VideoPacket): void {
    const now = performance.now();
    if (this.#liveClock) {
      this.#fedAt = now;
      this.#liveClock.keepsBeat = this.inCompany;
      this.#liveClock.arrived(packet.decodeTime, now * 1000);
      this.time = this.#liveClock.time(now * 1000);
    }
    // Packets come on in a hidden tab, where timers all but stop.
    if (packet.key && (this.shedding === 'hidden' || (this.#move && !this.live)))
      this.pipeline.intake.jumpTo(this.time);
  }

  #onPicture(picture: Picture, shown: boolean): void {
    this.annotations.note(picture);
    if (!shown) {
      this.#countDrop();
      return;
    }
    const { meter } = this.pipeline;
    meter.shown(this.#updatedAt);
    meter.latency = this.ageOf(picture, this.#updatedAt);
    this.#linkIsUp();
    this.#interrupts = 0;
    this.version++;
    this.#notify('frame');
  }

  #linkIsUp(): void {
    if (!this.pipeline.feed.media) return;
    this.#link = 'up';
    this.error = undefined;
  }

  #countDrop(): void {
    if (!this.#move || this.live) this.pipeline.meter.framesDropped++;
  }

  #onInterrupt(error: WavewallError): void {
    this.pipeline.reel.cut();
    if (++this.#interrupts > MAX_FRUITLESS_INTERRUPTS) {
      this.#interrupts = 0;
      this.pipeline.fail(error);
    } else {
      this.#recover();
    }
  }

  /** A recording goes back for the exact picture. Anything else resumes at its next key frame. */
  #recover(): void {
    if (this.pipeline.feed.seekable) this.#moveTo(this.time, this.#move ?? QUIET_MOVE);
    else if (this.live) this.#move ??= QUIET_MOVE;
  }

  #onDrop(error: WavewallError | undefined, retrying: boolean): void {
    // A wall would otherwise report the same refusal at every attempt.
    const news = error && (!retrying || (error.code !== 'source-failed' && error.code !== this.error?.code));
    this.error = error;
    this.#link = retrying ? 'retrying' : 'down';
    if (!retrying) {
      this.#move = undefined;
      this.pipeline.decoding.close();
      this.pipeline.clear();
    }
    this.version++;
    this.#settleState(performance.now());
    if (news) this.#notify('error');
  }
}
