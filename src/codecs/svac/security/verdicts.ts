import type { SignatureState, Verdict } from '../../../security.ts';

export interface Outcome {
  state: Exclude<SignatureState, 'pending'>;
  reason?: string;
}

export const OUTCOMES = {
  valid: { state: 'valid' },
  noKey: { state: 'unchecked', reason: 'no public key was given' },
  cutShort: { state: 'unchecked', reason: 'the stream ends before the signature' },
  noKeyPicture: { state: 'unchecked', reason: 'the key picture was not seen' },
  borrowedSets: { state: 'unchecked', reason: 'the parameter sets come from an earlier picture' },
  unknownAlgorithm: { state: 'unchecked', reason: 'the signature is not SM2 over SM3' },
  notSigned: { state: 'unsigned', reason: 'not signed' },
  partlySigned: { state: 'unsigned', reason: 'a part of the picture or of its metadata is not signed' },
  noSignature: { state: 'unsigned', reason: 'marked as signed, but the signature is missing' },
  mismatch: { state: 'invalid', reason: 'the signature does not match' },
  gap: { state: 'invalid', reason: 'pictures before this are missing or out of order' },
} as const satisfies Record<string, Outcome>;

const SEVERITY = { valid: 0, unchecked: 1, unsigned: 2, invalid: 3 };

/** The first, when they are equally bad. */
export const worse = (a: Outcome, b: Outcome): Outcome => (SEVERITY[b.state] > SEVERITY[a.state] ? b : a);

/** Settles to the worst outcome among a chunk's pictures, once all of them have one. */
export class ChunkVerdict implements Verdict {
  state: SignatureState = 'pending';
  reason: string | undefined;
  readonly settled: Promise<SignatureState>;
  #resolve!: (state: SignatureState) => void;
  #worst: Outcome = OUTCOMES.valid;
  #picturesLeft: number;

  constructor(pictures: number) {
    this.#picturesLeft = pictures;
    this.settled = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  settlePicture(outcome: Outcome): this {
    this.#worst = worse(this.#worst, outcome);
    if (--this.#picturesLeft > 0) return this;
    this.state = this.#worst.state;
    this.reason = this.#worst.reason;
    this.#resolve(this.state);
    return this;
  }
}
