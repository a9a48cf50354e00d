// The security parameter set (5.2.3.2.3).
import { BitReader } from '../../../bits/bit-reader.ts';
import { decodeText, readBytes } from '../metadata/fields.ts';
import { payloadOf } from './access-units.ts';

/** Table 34. */
export const CIPHER = { sm1: 0, sm4: 1 };

export interface WrappedKey {
  vekEncryptionType: number;
  evek: Uint8Array;
  vkekVersion: string;
  cameraId: string;
}

export interface Encryption {
  encryptionType: number;
  wrappedKey?: WrappedKey;
  iv?: Uint8Array;
}

export interface Authentication {
  /** False when the hash or the signature is of a reserved type. */
  isSm3WithSm2: boolean;
  successiveHashPictures: number;
}

export interface SecuritySet {
  encryption?: Encryption;
  authentication?: Authentication;
}

/** A set that leaves out the key or the IV keeps that of the set before it. */
export function readSecuritySet(unit: Uint8Array, previous: SecuritySet | undefined): SecuritySet {
  const bits = new BitReader(payloadOf(unit));
  const readSizedBytes = () => readBytes(bits, bits.bits(8) + 1);
  const [encryptionFlag, authenticationFlag] = [bits.flag(), bits.flag()];
  const set: SecuritySet = {};
  let newKey: Omit<WrappedKey, 'cameraId'> | undefined;
  if (encryptionFlag) {
    const encryptionType = bits.bits(4);
    const [vekFlag, ivFlag] = [bits.flag(), bits.flag()];
    if (vekFlag) {
      newKey = { vekEncryptionType: bits.bits(4), evek: readSizedBytes(), vkekVersion: decodeText(readSizedBytes()) };
    }
    set.encryption = { ...previous?.encryption, encryptionType, ...(ivFlag && { iv: readSizedBytes() }) };
  }
  if (authenticationFlag) {
    const hashType = bits.bits(2);
    bits.skip(1); // hash_discard_p_pictures: each unit says for itself whether it is signed
    const signatureType = bits.bits(2);
    set.authentication = { isSm3WithSm2: hashType + signatureType === 0, successiveHashPictures: bits.bits(8) + 1 };
    bits.skip(152); // camera_idc
  }
  if (set.encryption && newKey) set.encryption.wrappedKey = { ...newKey, cameraId: decodeText(readBytes(bits, 20)) };
  return set;
}
