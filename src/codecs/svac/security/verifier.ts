// Gives each picture its outcome, from its own signature and from the pictures that it depends on (GB 35114, C.5).
import { AUTHENTICATION_IDC, ENCRYPTION_IDC, isTile, NAL } from '../metadata/nal-header.ts';
import { type AccessUnit, isKeyPicture, isPictureData, typeOf } from './access-units.ts';
import { HashChain, type Link } from './hash-chain.ts';
import { PictureOrder } from './picture-order.ts';
import type { Authentication } from './security-set.ts';
import { PublicKey, readSignature } from './signatures.ts';
import { type ChunkVerdict, OUTCOMES, type Outcome, worse } from './verdicts.ts';

/** A signature may come one group of pictures late (C.5.2). These bound the wait in very short and very long groups. */
const MIN_WAIT_PICTURES = 8;
const MAX_WAIT_PICTURES = 1024;
const ENHANCEMENT_TYPES: number[] = [NAL.enhancementTile, NAL.enhancementIdrTile, NAL.enhancementPps];

interface Entry {
  isKey: boolean;
  hasSps: boolean;
  frameNum: number | undefined;
  mayReorder: boolean;
  /** What can be told without the signature. */
  coverage: Outcome;
  /** A signature came for a picture that did not. */
  followsLoss: boolean;
  /** One for each spatial layer that has signed units. */
  links: Link[];
  verdict: ChunkVerdict;
}

const isSigned = (unit: Uint8Array) => (unit[0] & AUTHENTICATION_IDC) !== 0 && typeOf(unit) !== NAL.authentication;
const layerOf = (unit: Uint8Array) => (ENHANCEMENT_TYPES.includes(typeOf(unit)) ? 1 : 0);
const findReadable = (picture: AccessUnit, type: number) =>
  picture.find((unit) => typeOf(unit) === type && !(unit[0] & ENCRYPTION_IDC));

/** Everything that is shown has to be signed: samples, extensions, and the set that says how to decrypt them. */
function coverageOf(picture: AccessUnit): Outcome {
  if (!picture.some(isSigned)) return OUTCOMES.notSigned;
  const encrypted = picture.some((unit) => unit[0] & ENCRYPTION_IDC);
  const isShown = (unit: Uint8Array) =>
    isPictureData(unit) || typeOf(unit) === NAL.extension || (encrypted && typeOf(unit) === NAL.securitySet);
  return picture.filter(isShown).every(isSigned) ? OUTCOMES.valid : OUTCOMES.partlySigned;
}

/** After a jump, a container puts the remembered SPS and security set in front of a key picture that has none. */
function withoutBorrowedSets(units: Uint8Array[]): Uint8Array[][] {
  const isSet = (unit: Uint8Array) => typeOf(unit) === NAL.sps || typeOf(unit) === NAL.securitySet;
  return [1, 2].filter((count) => units.slice(0, count).every(isSet)).map((count) => units.slice(count));
}

export class Verifier {
  private readonly chains: HashChain[];
  /** Pictures with no outcome yet, in coding order. */
  private readonly queue: Entry[] = [];
  private order = new PictureOrder();
  /** The index of the next picture. */
  private count = 0;
  /** Indices of the last two key pictures since the start or the last jump. */
  private keyIndices: number[] = [];
  private mayReorder = true;
  private longestDelay = 0;
  private lastSignedFrameNum: number | undefined;
  private lossPending = false;
  /** The worst outcome since the last key picture, and that of the last picture with an SPS. */
  private references: Outcome = OUTCOMES.noKeyPicture;
  private sequence: Outcome = OUTCOMES.valid;

  constructor(publicKey: Uint8Array | string) {
    const key = new PublicKey(publicKey);
    this.chains = [new HashChain(key), new HashChain(key)];
  }

  /** `picture` is as it came, for that is what is hashed; `clear` is the same with what could be decrypted. */
  add(picture: AccessUnit, clear: AccessUnit, authentication: Authentication | undefined, verdict: ChunkVerdict): void {
    let queued = false;
    for (const unit of clear) {
      if (typeOf(unit) === NAL.authentication) this.checkSignature(unit);
      else if (!queued && isTile(typeOf(unit))) {
        this.enqueue(picture, clear, authentication, verdict);
        queued = true;
      }
    }
    if (!queued) verdict.settlePicture(OUTCOMES.notSigned);
    const beforePreviousKey = this.keyIndices.length === 2 ? this.keyIndices[0] - 1 : -1;
    const overdue = Math.max(
      Math.min(beforePreviousKey, this.count - MIN_WAIT_PICTURES),
      this.count - MAX_WAIT_PICTURES,
    );
    for (const chain of this.chains) chain.abandonThrough(overdue, OUTCOMES.noSignature);
    this.settleReady();
  }

  /** Pictures whose signature could still have been on its way are unchecked, and earlier ones unsigned. */
  finish(): void {
    for (const chain of this.chains) {
      chain.abandonThrough(this.count - 2 - this.longestDelay, OUTCOMES.noSignature);
      chain.abandonThrough(this.count, OUTCOMES.cutShort);
      chain.endGroup();
    }
    this.settleReady();
    this.order = new PictureOrder();
    this.keyIndices = [];
    this.lossPending = false;
    this.references = OUTCOMES.noKeyPicture;
  }

  private enqueue(
    picture: AccessUnit,
    clear: AccessUnit,
    signing: Authentication | undefined,
    verdict: ChunkVerdict,
  ): void {
    const index = this.count++;
    const isKey = isKeyPicture(picture);
    const has = (type: number) => picture.some((unit) => typeOf(unit) === type);
    const followsJump = isKey && this.keyIndices.length === 0;
    if (isKey) this.keyIndices = [...this.keyIndices.slice(-1), index];
    if (has(NAL.sps)) {
      // ldp_mode_flag follows the profile and the level.
      this.mayReorder = !((findReadable(clear, NAL.sps)?.[3] ?? 0) & 0x80);
    }
    const frameNum = findReadable(clear, NAL.pps)?.[1];
    const canCheck = signing?.isSm3WithSm2 ?? true;
    const links: Link[] = [];
    this.chains.forEach((chain, layer) => {
      if (isKey || has(NAL.securitySet)) chain.endGroup();
      const units = picture.filter((unit) => isSigned(unit) && layerOf(unit) === layer);
      if (units.length === 0 || !canCheck) return;
      const readings = followsJump ? [units, ...withoutBorrowedSets(units)] : [units];
      links.push(chain.add(index, frameNum, readings, signing?.successiveHashPictures ?? 1));
    });
    const coverage = worse(coverageOf(picture), canCheck ? OUTCOMES.valid : OUTCOMES.unknownAlgorithm);
    const { mayReorder, lossPending: followsLoss } = this;
    this.lossPending = false;
    this.queue.push({ isKey, hasSps: has(NAL.sps), frameNum, mayReorder, coverage, followsLoss, links, verdict });
  }

  private checkSignature(unit: Uint8Array): void {
    const signature = readSignature(unit);
    const signed = this.chains[signature.layer].check(signature);
    if (signed) {
      this.longestDelay = Math.max(this.longestDelay, this.count - 1 - signed.index);
      this.lastSignedFrameNum = signature.frameNum;
      return;
    }
    // A picture lost from the end of a group leaves no gap in the numbers, only its signature. In the first group,
    // such a signature may be for a picture from before the start.
    const newest = this.queue.at(-1);
    const isRepeat = signature.frameNum === this.lastSignedFrameNum;
    if (isRepeat || this.keyIndices.length < 2 || newest?.links.length === 0) return;
    if (newest) newest.followsLoss = true;
    else this.lossPending = true;
  }

  private settleReady(): void {
    while (this.queue[0]?.links.every((link) => link.outcome)) {
      const entry = this.queue[0];
      this.queue.shift();
      entry.verdict.settlePicture(this.judge(entry));
    }
  }

  private judge({ isKey, hasSps, frameNum: statedNum, mayReorder, coverage, followsLoss, links }: Entry): Outcome {
    const own = links.reduce((outcome, link) => worse(outcome, link.outcome ?? outcome), coverage);
    const frameNum = statedNum ?? links[0]?.frameNum;
    const inOrder = isKey ? this.order.acceptKey(frameNum) : this.order.accept(frameNum, mayReorder);
    // Pictures that nobody signed are just that, in whatever order they come.
    const placed = links.length > 0 && (followsLoss || !inOrder) ? worse(own, OUTCOMES.gap) : own;
    if (hasSps) this.sequence = own;
    const outcome = worse(placed, inherited(isKey ? this.sequence : this.references));
    // A gap before a key picture does not touch the pictures that are predicted from it.
    this.references = isKey ? worse(own, this.sequence) : worse(this.references, inOrder ? own : placed);
    return outcome;
  }
}

/** A genuine picture that is predicted from a forged one shows the forgery. */
function inherited(outcome: Outcome): Outcome {
  const { state } = outcome;
  if (state === 'valid' || outcome === OUTCOMES.noKeyPicture) return outcome;
  return { state, reason: `depends on an earlier picture that is ${state}` };
}
