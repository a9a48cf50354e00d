/**
 * Whether a frame's bytes are covered by a signature that was checked.
 *
 * - `valid`: the signature matches, and so do those of the pictures since the last key frame.
 * - `invalid`: the signature does not match, or a picture is missing; or the frame is predicted from such a frame.
 * - `pending`: the signature comes later in the stream.
 * - `unsigned`: no signature covers all of the frame, or of one that it is predicted from.
 * - `unchecked`: it is marked as signed, but no public key was given, or the stream ended before its signature.
 */
export type SignatureState = 'valid' | 'invalid' | 'pending' | 'unsigned' | 'unchecked';

/** An SM4 key: 16 bytes, or 32 hexadecimal digits. */
export type SecretKey = Uint8Array | string;

/** Keys for an encrypted or signed SVAC stream. They are never logged, stored or sent anywhere. */
export interface SecurityOptions {
  /** The video encryption key itself. It serves when `vkek` is absent or gives no key. */
  vek?: SecretKey;
  /** Gives the key that unwraps the stream's own keys. It is asked once for each version that the stream names. */
  vkek?: (version: string, cameraId: string) => SecretKey | undefined | Promise<SecretKey | undefined>;
  /**
   * The camera's SM2 public key, which turns verification on: a certificate or a public key, in PEM or DER, or the
   * curve point, in bytes or hexadecimal. A certificate is trusted as given: its issuer and dates are not checked.
   */
  publicKey?: Uint8Array | string;
}

/** A chunk's signature state, which starts `pending` when its signature comes later in the stream. */
export interface Verdict {
  readonly state: SignatureState;
  readonly settled: Promise<SignatureState>;
  /** Why it is not valid, for people. */
  readonly reason?: string;
}

export interface ClearChunk {
  data: Uint8Array;
  /** Absent when the chunk is unsigned and no public key was given. */
  verdict?: Verdict;
}

/** Decrypts and verifies one stream's chunks, in order, before the parser sees them. */
export interface SecurityGate {
  /** Never called again before an earlier promise settles. Must not change `data`. */
  pass(data: Uint8Array): ClearChunk | Promise<ClearChunk>;
  /** The stream ended or jumped: settles every pending verdict. */
  finish(): void | Promise<void>;
}
