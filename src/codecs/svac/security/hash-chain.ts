// One spatial layer's signed pictures, from their arrival to their signature (5.2.4.4.3 and 5.2.4.4.6).
import { digestOf, type PublicKey, type Signature } from './signatures.ts';
import { OUTCOMES, type Outcome } from './verdicts.ts';

/** How many groups to try a signature on when `frame_num` is encrypted. */
const MAX_GUESSES = 4;

/** A picture's signed units in one layer. */
export interface Link {
  /** Counts pictures in coding order. */
  readonly index: number;
  /** Undefined while it is encrypted. */
  frameNum: number | undefined;
  /** The pictures that one signature covers have the same number. */
  readonly group: number;
  /** Of the group up to this picture. Any after the first leave out parameter sets that a container may have added. */
  readonly digests: Uint8Array[];
  outcome?: Outcome;
}

export class HashChain {
  private readonly key: PublicKey;
  /** Oldest first. */
  private waiting: Link[] = [];
  private last: Link | undefined;
  private picturesInGroup = 0;

  constructor(key: PublicKey) {
    this.key = key;
  }

  /** The next picture starts a new group, whatever the size of this one. */
  endGroup(): void {
    this.picturesInGroup = 0;
  }

  /** `readings` are the picture's signed units: as they came, and then as they may have been signed. */
  add(index: number, frameNum: number | undefined, readings: Uint8Array[][], groupSize: number): Link {
    const own = readings.map(digestOf);
    const earlier = this.picturesInGroup > 0 ? this.last : undefined;
    const digests = earlier?.digests.map((digest) => digestOf([digest, own[0]])) ?? own;
    this.last = { index, frameNum, group: earlier?.group ?? index, digests };
    this.waiting.push(this.last);
    if (++this.picturesInGroup >= groupSize) this.endGroup();
    return this.last;
  }

  /** Settles the group that a signature is for, and returns its last picture; undefined if there is no such picture. */
  check(signature: Signature): Link | undefined {
    const candidates = this.candidatesFor(signature.frameNum);
    if (candidates.length === 0) return undefined;
    let signed = candidates[0];
    let outcome: Outcome = OUTCOMES.mismatch;
    for (const link of candidates) {
      const reading = link.digests.findIndex((digest) => this.key.verifies(digest, signature));
      if (reading < 0) continue;
      signed = link;
      signed.frameNum = signature.frameNum;
      outcome = reading === 0 ? OUTCOMES.valid : OUTCOMES.borrowedSets;
      break;
    }
    this.settleThrough(signed.index, (link) => (link.group === signed.group ? outcome : OUTCOMES.noSignature));
    return signed;
  }

  /** Gives up on the signatures of pictures up to `index`, but for a group that runs on beyond it. */
  abandonThrough(index: number, outcome: Outcome): void {
    const kept = this.waiting.find((link) => link.index > index)?.group;
    this.settleThrough(kept === undefined ? index : Math.min(index, kept - 1), () => outcome);
  }

  private settleThrough(index: number, outcomeOf: (link: Link) => Outcome): void {
    if (this.waiting.length === 0 || this.waiting[0].index > index) return;
    for (const link of this.waiting) if (link.index <= index) link.outcome = outcomeOf(link);
    this.waiting = this.waiting.filter((link) => link.index > index);
  }

  private candidatesFor(frameNum: number): Link[] {
    const { waiting } = this;
    const named = waiting.findLast((link) => link.frameNum === frameNum);
    if (named) return [named];
    const endsHiddenGroup = (link: Link, i: number) =>
      link.frameNum === undefined && waiting[i + 1]?.group !== link.group;
    return waiting.filter(endsHiddenGroup).slice(0, MAX_GUESSES);
  }
}
