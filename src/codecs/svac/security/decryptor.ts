// Chooses and proves keys, and decrypts pictures with them (GB 35114, C.6).
import { WavewallError } from '../../../errors.ts';
import type { SecurityOptions } from '../../../security.ts';
import { toHex } from '../metadata/fields.ts';
import { ENCRYPTION_IDC, NAL } from '../metadata/nal-header.ts';
import { type AccessUnit, isKeyPicture, isPictureData, joinUnits, typeOf } from './access-units.ts';
import { BLOCK_BYTES, UnitCipher, unwrapKey } from './cipher.ts';
import { secretKeyBytes } from './key-formats.ts';
import { parsesCleanly } from './key-trial.ts';
import { CIPHER, type Encryption, type WrappedKey } from './security-set.ts';

/** A camera changes its VKEK about once a day. */
const MAX_REMEMBERED_VKEKS = 64;

/** A key of the caller's, and whether a picture has shown it right. */
interface GivenKey {
  bytes: Uint8Array;
  /** For messages. */
  name: string;
  proven: boolean;
}

interface Setting {
  encryption: Encryption;
  given: GivenKey;
  cipher: UnitCipher;
}

const evekOf = ({ wrappedKey }: Encryption): string => (wrappedKey ? toHex(wrappedKey.evek) : '');

function requireSm4(cipher: number, what: string): void {
  if (cipher === CIPHER.sm4) return;
  const name =
    cipher === CIPHER.sm1 ? 'SM1, a secret cipher that exists only in hardware' : `reserved cipher ${cipher}`;
  throw new WavewallError('unsupported-cipher', `${what} is encrypted with ${name}`);
}

/** Its fields are `#private` so that logging the object shows no key. */
export class Decryptor {
  readonly #options: SecurityOptions;
  readonly #vkeks = new Map<string, GivenKey | undefined>();
  #vek: (GivenKey & { evek: string }) | undefined;
  #active: Setting | undefined;
  /** Parameters that came in the middle of a group of pictures and wait for the next one. */
  #postponed: Encryption | undefined;

  constructor(options: SecurityOptions) {
    this.#options = options;
  }

  /** `context` is the clear stream from the last key picture up to this one. */
  async decrypt(picture: AccessUnit, encryption: Encryption, context: readonly Uint8Array[]): Promise<AccessUnit> {
    const isKey = isKeyPicture(picture);
    const active = this.#active;
    if (isKey) this.#postponed = undefined;
    if (active && encryption === this.#postponed) return decryptUnits(picture, active.cipher);
    if (active && !isKey && evekOf(encryption) !== evekOf(active.encryption)) {
      // GB 35114 starts a new key with the next group, and GB/T 25724 at once. The picture shows which was meant.
      const clear = decryptUnits(picture, active.cipher);
      if (await parsesCleanly(context, joinUnits(clear))) {
        this.#postponed = encryption;
        return clear;
      }
    }

    const setting = active?.encryption === encryption ? active : await this.#settingFor(encryption);
    this.#active = setting;
    const clear = decryptUnits(picture, setting.cipher);
    if (!setting.given.proven && picture.some((unit) => unit[0] & ENCRYPTION_IDC && isPictureData(unit))) {
      if (!(await parsesCleanly(trialContext(picture, context), joinUnits(clear)))) {
        this.#vkeks.clear();
        this.#active = undefined;
        const message = `the ${setting.given.name} is wrong, or the first picture encrypted under it is damaged`;
        throw new WavewallError('key-wrong', message);
      }
      setting.given.proven = true;
    }
    return clear;
  }

  async #settingFor(encryption: Encryption): Promise<Setting> {
    requireSm4(encryption.encryptionType, 'the stream');
    const { iv, wrappedKey } = encryption;
    if (iv?.length !== BLOCK_BYTES) {
      throw new WavewallError('missing-parameters', 'the stream is encrypted, but carries no 16-byte IV');
    }
    const canUnwrap = wrappedKey?.vekEncryptionType === CIPHER.sm4 && wrappedKey.evek.length >= BLOCK_BYTES;
    const vkek = canUnwrap ? await this.#vkekFor(wrappedKey) : undefined;
    if (wrappedKey && vkek) {
      return { encryption, given: vkek, cipher: new UnitCipher(unwrapKey(wrappedKey.evek, vkek.bytes), iv) };
    }
    const { vek } = this.#options;
    if (vek === undefined) {
      if (wrappedKey) requireSm4(wrappedKey.vekEncryptionType, "the stream's key");
      const needs = canUnwrap ? `the ${vkekName(wrappedKey)}, or its VEK` : 'its VEK';
      throw new WavewallError('key-missing', `the stream is encrypted, and needs ${needs}`);
    }
    // When the camera changes its key, the caller's VEK has to be proved again.
    const evek = evekOf(encryption);
    if (this.#vek?.evek !== evek) this.#vek = { bytes: secretKeyBytes(vek, 'VEK'), name: 'VEK', proven: false, evek };
    return { encryption, given: this.#vek, cipher: new UnitCipher(this.#vek.bytes, iv) };
  }

  async #vkekFor(wrappedKey: WrappedKey): Promise<GivenKey | undefined> {
    const { vkekVersion, cameraId } = wrappedKey;
    const id = `${cameraId}\0${vkekVersion}`;
    if (this.#vkeks.has(id)) return this.#vkeks.get(id);
    const name = vkekName(wrappedKey);
    let key: Uint8Array | string | undefined;
    try {
      key = await this.#options.vkek?.(vkekVersion, cameraId);
    } catch {
      // The caller's error stays out of ours, as it may quote a key.
      throw new WavewallError('key-missing', `the callback failed when asked for the ${name}`);
    }
    const given = key ? { bytes: secretKeyBytes(key, name), name, proven: false } : undefined;
    if (this.#vkeks.size >= MAX_REMEMBERED_VKEKS) this.#vkeks.clear();
    if (given || this.#options.vek !== undefined) this.#vkeks.set(id, given);
    return given;
  }
}

const vkekName = ({ vkekVersion }: WrappedKey): string => `VKEK of version ${JSON.stringify(vkekVersion)}`;

function decryptUnits(picture: AccessUnit, cipher: UnitCipher): AccessUnit {
  return picture.map((unit) =>
    unit[0] & ENCRYPTION_IDC && typeOf(unit) !== NAL.securitySet ? cipher.decrypt(unit) : unit,
  );
}

/** An SPS that came clear goes ahead of the trial, so that the parser's refusal of it is not blamed on the key. */
function trialContext(picture: AccessUnit, context: readonly Uint8Array[]): readonly Uint8Array[] {
  const sps = picture.find((unit) => typeOf(unit) === NAL.sps);
  if (!sps || !isKeyPicture(picture)) return context;
  return sps[0] & ENCRYPTION_IDC ? [] : [joinUnits([sps])];
}
