// Holds a camera's sound until it is due, and loads the code that plays it only when someone listens.
import type { AudioPacket } from '../../containers/media.ts';
import type { Sound } from '../sound/sound.ts';
import type { PlaybackStats } from '../types.ts';

const MAX_PACKETS = 2048;
/** Microseconds after its time at which a packet is of no more use. */
const STALE = 250_000;

export class Speaker {
  muted = true;
  volume = 1;
  #codec: AudioPacket['codec'] | undefined;
  #packets: AudioPacket[] = [];
  #sound: Sound | undefined;
  #loading: 'no' | 'yes' | 'failed' = 'no';
  #sounding = false;
  #closed = false;

  get audio(): PlaybackStats['audio'] {
    const codec = this.#codec;
    if (!codec) return undefined;
    const known = codec === 'alaw' || codec === 'ulaw' || (codec === 'aac' && typeof AudioDecoder !== 'undefined');
    return { codec, playable: known && this.#loading !== 'failed' && !this.#sound?.failed };
  }

  add(packet: AudioPacket): void {
    this.#codec = packet.codec;
    if (packet.codec === 'svac' || packet.codec === 'other') return;
    if (this.#packets.push(packet) > MAX_PACKETS) this.#packets.shift();
  }

  /** `running`: the clock moves at normal speed. */
  update(time: number, running: boolean): void {
    while (this.#packets.length > 0 && this.#packets[0].timestamp < time - STALE) this.#packets.shift();
    if (this.muted || !running) {
      this.silence();
    } else if (this.#sound) {
      this.#sounding = true;
      this.#sound.play(this.#packets, time, this.volume);
    } else if (this.#packets.length > 0 && this.#loading === 'no') {
      void this.#load();
    }
  }

  /** Stops at once, and keeps what was not heard for when the clock moves again. */
  silence(): void {
    if (this.#sounding && this.#sound) this.#packets.unshift(...this.#sound.stop());
    this.#sounding = false;
  }

  clear(): void {
    this.silence();
    this.#packets = [];
  }

  close(): void {
    this.#closed = true;
    this.#sound?.close();
    this.#sound = undefined;
    this.#packets = [];
  }

  async #load(): Promise<void> {
    this.#loading = 'yes';
    try {
      const { Sound } = await import('../sound/sound.ts');
      if (!this.#closed) this.#sound = new Sound();
    } catch {
      this.#loading = 'failed';
    }
  }
}
