// Plays one camera's sound in step with its clock. Loaded when a camera is first unmuted.
import type { AudioPacket } from '../../containers/media.ts';
import { expandG711 } from './g711.ts';
import { startTime } from './schedule.ts';

/** Microseconds of sound handed to the audio thread ahead of the picture; it outlasts a hidden tab's timer. */
const LOOK_AHEAD = 400_000;
const MAX_AAC_FAILURES = 5;

export class Sound {
  /** The browser could not play this sound. The picture goes on without it. */
  failed = false;
  #context: AudioContext | undefined;
  #gain: GainNode | undefined;
  #aac: AudioDecoder | undefined;
  #aacFormat = '';
  #aacFailures = 0;
  /** Decoders count samples rather than pass times through, which would hide a gap in the stream. */
  #aacTimes: number[] = [];
  readonly #playing = new Set<AudioBufferSourceNode>();
  readonly #unheard: AudioPacket[] = [];
  /** Audio-clock seconds less stream seconds. */
  #offset = 0;
  #end = 0;
  #nextResume = 0;

  /** Takes from `packets` those that are nearly due at stream time `time`. */
  play(packets: AudioPacket[], time: number, volume: number): void {
    try {
      while (!this.failed && packets.length > 0 && packets[0].timestamp < time + LOOK_AHEAD) {
        const packet = packets.shift() as AudioPacket;
        this.#unheard.push(packet);
        this.#take(packet, time);
      }
      while (this.#unheard.length > 0 && this.#unheard[0].timestamp < time) this.#unheard.shift();
      if (this.#gain && this.#gain.gain.value !== Math.fround(volume)) this.#gain.gain.value = volume;
    } catch {
      this.failed = true;
    }
  }

  /** Silences what was handed over, and gives back the packets whose time had not come. */
  stop(): AudioPacket[] {
    for (const node of this.#playing) node.stop();
    this.#playing.clear();
    this.#end = 0;
    this.#closeAac();
    return this.#unheard.splice(0);
  }

  close(): void {
    this.stop();
    this.#context?.close().catch(() => {});
    this.#context = undefined;
  }

  #take(packet: AudioPacket, time: number): void {
    const { codec, data, channels, sampleRate, timestamp } = packet;
    // At the stream's own rate pieces join sample to sample; resampling each one apart would click at every seam.
    const context = codec === 'aac' && this.#context ? this.#context : this.#contextAt(sampleRate);
    if (context.state !== 'running') {
      this.#resume(context);
      return;
    }
    this.#offset = context.currentTime - (context.outputLatency || 0) - time / 1e6;
    if (codec === 'aac') {
      this.#decodeAac(packet);
    } else if ((codec === 'alaw' || codec === 'ulaw') && data.length >= channels) {
      const buffer = context.createBuffer(channels, Math.floor(data.length / channels), sampleRate);
      for (let channel = 0; channel < channels; channel++) {
        expandG711(codec, data, channel, channels, buffer.getChannelData(channel));
      }
      this.#schedule(context, buffer, timestamp);
    }
  }

  #contextAt(sampleRate: number): AudioContext {
    if (this.#context?.sampleRate === sampleRate) return this.#context;
    this.#context?.close().catch(() => {});
    this.#playing.clear();
    this.#end = 0;
    this.#context = new AudioContext({ sampleRate });
    this.#gain = new GainNode(this.#context, { gain: 0 });
    this.#gain.connect(this.#context.destination);
    return this.#context;
  }

  /** A browser keeps sound suspended until the user has touched the page. */
  #resume(context: AudioContext): void {
    if (performance.now() < this.#nextResume) return;
    this.#nextResume = performance.now() + 500;
    context.resume().catch(() => {});
  }

  #decodeAac({ data, description, sampleRate, channels, timestamp }: AudioPacket): void {
    const format = `${sampleRate} ${channels} ${description}`;
    if (!this.#aac || format !== this.#aacFormat) {
      this.#closeAac();
      this.#aacFormat = format;
      this.#aac = new AudioDecoder({
        output: (audio) => this.#onAac(audio),
        error: () => {
          this.#closeAac();
          this.failed = ++this.#aacFailures >= MAX_AAC_FAILURES;
        },
      });
      this.#aac.configure({ codec: 'mp4a.40.2', sampleRate, numberOfChannels: channels, description });
    }
    this.#aacTimes.push(timestamp);
    this.#aac.decode(new EncodedAudioChunk({ type: 'key', timestamp, data }));
  }

  #onAac(audio: AudioData): void {
    try {
      this.#aacFailures = 0;
      const context = this.#contextAt(audio.sampleRate);
      const buffer = context.createBuffer(audio.numberOfChannels, audio.numberOfFrames, audio.sampleRate);
      for (let planeIndex = 0; planeIndex < audio.numberOfChannels; planeIndex++) {
        audio.copyTo(buffer.getChannelData(planeIndex), { planeIndex, format: 'f32-planar' });
      }
      const timestamp = this.#aacTimes.shift() ?? audio.timestamp;
      if (context.state === 'running') this.#schedule(context, buffer, timestamp);
    } catch {
      this.failed = true;
    } finally {
      audio.close();
    }
  }

  #closeAac(): void {
    if (this.#aac && this.#aac.state !== 'closed') this.#aac.close();
    this.#aac = undefined;
    this.#aacTimes = [];
  }

  #schedule(context: AudioContext, buffer: AudioBuffer, timestamp: number): void {
    const start = startTime(timestamp / 1e6 + this.#offset, this.#end, context.currentTime);
    if (start === undefined || !this.#gain) return;
    const onSample = Math.round(start * context.sampleRate) / context.sampleRate;
    const node = new AudioBufferSourceNode(context, { buffer });
    node.connect(this.#gain);
    node.onended = () => this.#playing.delete(node);
    node.start(onSample);
    this.#playing.add(node);
    this.#end = onSample + buffer.duration;
  }
}
