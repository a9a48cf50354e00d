// Every SVAC chunk passes through here. A clear stream costs one scan for start codes, and loads no cryptography.
import { forEachUnit } from '../../../bits/start-codes.ts';
import { isDamage, WavewallError } from '../../../errors.ts';
import { MAX_UNIT_BYTES } from '../../../limits.ts';
import type { ClearChunk, SecurityGate, SecurityOptions } from '../../../security.ts';
import { AUTHENTICATION_IDC, ENCRYPTION_IDC, NAL, nalUnitType } from '../metadata/nal-header.ts';
import { type AccessUnit, isKeyPicture, isPictureData, joinUnits, splitAccessUnits, typeOf } from './access-units.ts';
import type { Decryptor } from './decryptor.ts';
import { readSecuritySet, type SecuritySet } from './security-set.ts';
import { ChunkVerdict, OUTCOMES } from './verdicts.ts';
import type { Verifier } from './verifier.ts';

export interface GateSettings {
  /** For verifying alone: what cannot be decrypted passes as it is, in place of an error. */
  decryptionOptional?: boolean;
}

export function createSecurityGate(options: SecurityOptions = {}, settings: GateSettings = {}): SecurityGate {
  return new Gate(options, settings.decryptionOptional ?? false);
}

const isEncrypted = (unit: Uint8Array) => (unit[0] & ENCRYPTION_IDC) !== 0;
const isEncryptedPictureData = (unit: Uint8Array) => isEncrypted(unit) && isPictureData(unit);

/** Copies of the clear pictures since the last key picture, which the trial of a new key needs before it. */
class RecentPictures {
  chunks: Uint8Array[] = [];
  private sps: Uint8Array | undefined;
  private bytes = 0;

  add(picture: AccessUnit): void {
    const sps = picture.find((unit) => typeOf(unit) === NAL.sps);
    if (sps) this.sps = joinUnits([sps]);
    if (isKeyPicture(picture)) {
      this.chunks = this.sps && !sps ? [this.sps] : [];
      this.bytes = 0;
    }
    if (this.bytes > MAX_UNIT_BYTES) return;
    const chunk = joinUnits(picture.filter(isPictureData));
    this.chunks.push(chunk);
    this.bytes += chunk.length;
  }
}

class Gate implements SecurityGate {
  readonly #options: SecurityOptions;
  readonly #decryptionOptional: boolean;
  /** Kept only when the caller gave a key. */
  readonly #recent: RecentPictures | undefined;
  #set: SecuritySet | undefined;
  #setIsDamaged = false;
  #hasPassedPicture = false;
  #gaveUpDecrypting = false;
  #decryptor: Decryptor | undefined;
  #verifier: Verifier | undefined;

  constructor(options: SecurityOptions, decryptionOptional: boolean) {
    this.#options = options;
    this.#decryptionOptional = decryptionOptional;
    if (options.vek !== undefined || options.vkek) this.#recent = new RecentPictures();
  }

  pass(data: Uint8Array): ClearChunk | Promise<ClearChunk> {
    let flags = 0;
    let hasSet = false;
    forEachUnit(data, (start) => {
      flags |= data[start];
      hasSet ||= nalUnitType(data[start]) === NAL.securitySet;
    });
    const signed = (flags & AUTHENTICATION_IDC) !== 0;
    if (flags & ENCRYPTION_IDC || this.#options.publicKey !== undefined) return this.#passProtected(data, signed);
    if (hasSet || this.#recent) {
      for (const picture of splitAccessUnits(data)) {
        this.#readSets(picture);
        this.#recent?.add(picture);
      }
    }
    this.#hasPassedPicture = true;
    return withoutPublicKey(data, signed);
  }

  finish(): void {
    this.#verifier?.finish();
  }

  async #passProtected(data: Uint8Array, signed: boolean): Promise<ClearChunk> {
    const { publicKey } = this.#options;
    if (publicKey !== undefined) this.#verifier ??= new (await import('./verifier.ts')).Verifier(publicKey);
    const pictures = splitAccessUnits(data);
    const verdict = this.#verifier && pictures.length > 0 ? new ChunkVerdict(pictures.length) : undefined;
    const clearPictures: AccessUnit[] = [];
    for (const picture of pictures) {
      // Cameras put the security set after the PPS, but it applies to its whole picture.
      this.#readSets(picture);
      const clear = picture.some(isEncrypted) ? await this.#decrypt(picture) : picture;
      this.#recent?.add(clear);
      this.#hasPassedPicture = true;
      if (verdict) this.#verifier?.add(picture, clear, this.#set?.authentication, verdict);
      clearPictures.push(clear);
    }
    const clearData = clearPictures.every((clear, i) => clear === pictures[i]) ? data : joinUnits(clearPictures.flat());
    return verdict ? { data: clearData, verdict } : withoutPublicKey(clearData, signed);
  }

  #readSets(picture: AccessUnit): void {
    for (const unit of picture) {
      if (typeOf(unit) !== NAL.securitySet) continue;
      try {
        this.#set = readSecuritySet(unit, this.#set);
        this.#setIsDamaged = false;
      } catch (error) {
        if (!isDamage(error)) throw error;
        this.#setIsDamaged = true;
      }
    }
  }

  async #decrypt(picture: AccessUnit): Promise<AccessUnit> {
    if (this.#gaveUpDecrypting) return picture;
    const encryption = this.#set?.encryption;
    const needsKey = picture.some(isEncryptedPictureData);
    if (!encryption || this.#setIsDamaged) {
      if (this.#decryptionOptional || !needsKey) return picture;
      if (!this.#set && !this.#setIsDamaged && !this.#hasPassedPicture) {
        throw new WavewallError('key-missing', 'the stream is encrypted, but has no security parameter set');
      }
      // A flipped header bit, or a set that is cut short: the parser conceals what is left out.
      return picture.filter((unit) => !isEncryptedPictureData(unit));
    }
    try {
      this.#decryptor ??= new (await import('./decryptor.ts')).Decryptor(this.#options);
      return await this.#decryptor.decrypt(picture, encryption, this.#recent?.chunks ?? []);
    } catch (error) {
      if (!(error instanceof WavewallError) || (needsKey && !this.#decryptionOptional)) throw error;
      this.#gaveUpDecrypting = needsKey;
      return picture;
    }
  }
}

function withoutPublicKey(data: Uint8Array, signed: boolean): ClearChunk {
  return signed ? { data, verdict: new ChunkVerdict(1).settlePicture(OUTCOMES.noKey) } : { data };
}
