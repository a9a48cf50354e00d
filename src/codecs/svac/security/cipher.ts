import { sm4 } from 'sm-crypto-v2';
import { ENCRYPTION_IDC } from '../metadata/nal-header.ts';
import { payloadOf, unitOf } from './access-units.ts';

export const BLOCK_BYTES = 16;

export function unwrapKey(evek: Uint8Array, vkek: Uint8Array): Uint8Array {
  // A camera that pads its key sends a second block, which holds nothing.
  return sm4.decrypt(evek.subarray(0, BLOCK_BYTES), vkek, { padding: 'none', output: 'array' });
}

/**
 * SM4-OFB under one key and IV. Every NAL unit starts again from the IV, so the key stream is made once, as long as
 * the longest unit, and the other units of the group of pictures cost only an exclusive or.
 */
export class UnitCipher {
  readonly #vek: Uint8Array;
  #feedback: Uint8Array;
  #keyStream = new Uint8Array(0);

  constructor(vek: Uint8Array, iv: Uint8Array) {
    this.#vek = vek;
    this.#feedback = iv;
  }

  /** The clear unit, with `encryption_idc` 0. */
  decrypt(unit: Uint8Array): Uint8Array {
    const payload = payloadOf(unit);
    // The last byte is never encrypted (5.2.4.2).
    const length = Math.max(0, payload.length - 1);
    this.#extendKeyStream(length);
    const keyStream = this.#keyStream;
    const words = new Int32Array(payload.buffer, 0, length >> 2);
    const keyWords = new Int32Array(keyStream.buffer);
    for (let i = 0; i < words.length; i++) words[i] ^= keyWords[i];
    for (let i = length & ~3; i < length; i++) payload[i] ^= keyStream[i];
    return unitOf(unit[0] & ~ENCRYPTION_IDC, payload);
  }

  #extendKeyStream(length: number): void {
    const old = this.#keyStream;
    if (length <= old.length) return;
    const stream = new Uint8Array(Math.ceil(length / BLOCK_BYTES) * BLOCK_BYTES);
    // The library has no OFB mode, but OFB's key stream is the CBC encryption of zeros.
    const options = { mode: 'cbc', iv: this.#feedback, padding: 'none', output: 'array' } as const;
    stream.set(sm4.encrypt(stream.subarray(old.length), this.#vek, options), old.length);
    stream.set(old);
    this.#keyStream = stream;
    this.#feedback = stream.subarray(-BLOCK_BYTES);
  }
}
