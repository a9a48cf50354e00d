/** Whether a frame's bytes are covered by a signature that was checked. */
export type SignatureState = 'valid' | 'invalid' | 'pending' | 'unsigned' | 'unchecked';

/** Keys for an encrypted or signed SVAC stream. */
export type SecurityOptions = Record<string, unknown>;

/** A chunk's signature state, which starts `pending` when its signature comes later in the stream. */
export interface Verdict {
  readonly state: SignatureState;
  readonly settled: Promise<SignatureState>;
}

export interface ClearChunk {
  data: Uint8Array;
  verdict?: Verdict;
}

/** Decrypts and verifies one stream's chunks, in order, before the parser sees them. */
export interface SecurityGate {
  /** Never called again before an earlier promise settles. Must not change `data`. */
  pass(data: Uint8Array): ClearChunk | Promise<ClearChunk>;
  /** The stream ended or jumped: settles every pending verdict. */
  finish(): void | Promise<void>;
}
