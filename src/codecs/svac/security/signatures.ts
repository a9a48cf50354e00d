// SM3 digests, the authentication data unit (5.2.3.2.6), and SM2 signatures.
import { sm2, sm3 } from 'sm-crypto-v2';
import { WavewallError } from '../../../errors.ts';
import { joinUnits, payloadOf } from './access-units.ts';
import { fromBase64, publicKeyPoint, signatureDigits } from './key-formats.ts';

/** The default signer's identity of GM/T 0009, and the empty one that OpenSSL 3 uses unless told otherwise. */
const USER_IDS = ['1234567812345678', ''];
const PRECOMPUTED_WINDOW_BITS = 4;

export interface Signature {
  frameNum: number;
  /** `spatial_el_flag`. */
  layer: number;
  /** Undefined when the unit holds no well-formed signature. */
  digits: string | undefined;
}

export function readSignature(unit: Uint8Array): Signature {
  const payload = payloadOf(unit);
  // Only spatially scalable streams have spatial_el_flag. No signature is so short that its length could pass for it.
  const hasLayer = payload[1] <= 1;
  const start = hasLayer ? 3 : 2;
  const text = String.fromCharCode(...payload.subarray(start, start + payload[start - 1] + 1));
  const bytes = fromBase64(text.replaceAll('\0', ''));
  return { frameNum: payload[0], layer: hasLayer ? payload[1] : 0, digits: bytes && signatureDigits(bytes) };
}

export const digestOf = (parts: readonly Uint8Array[]): Uint8Array => sm2.hexToArray(sm3(joinUnits(parts, 0)));

export class PublicKey {
  private readonly point: ReturnType<typeof sm2.precomputePublicKey>;
  /** Narrows to the one that the camera uses. */
  private userIds = USER_IDS;

  constructor(key: Uint8Array | string) {
    const digits = publicKeyPoint(key);
    try {
      this.point = sm2.precomputePublicKey(digits, PRECOMPUTED_WINDOW_BITS);
    } catch {
      throw new WavewallError('invalid-argument', 'the public key is not a point on the SM2 curve');
    }
  }

  verifies(digest: Uint8Array, { digits }: Signature): boolean {
    if (digits === undefined) return false;
    try {
      const userId = this.userIds.find((userId) =>
        sm2.doVerifySignature(digest, digits, this.point, { hash: true, userId }),
      );
      if (userId !== undefined) this.userIds = [userId];
      return userId !== undefined;
    } catch {
      // The library throws when a number of the signature is out of range.
      return false;
    }
  }
}
