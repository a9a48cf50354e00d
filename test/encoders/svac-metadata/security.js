// Encrypts and signs SVAC streams with Node's OpenSSL, which shares no code with the library that reads them.
import { createCipheriv, createECDH, createHash, generateKeyPairSync, sign } from 'node:crypto';
import { addEmulationPrevention, BitWriter, concatBytes } from '../bit-writer.js';
import { isTile, joinPictures, nalUnit, rbspOf, splitPictures, typeOf, writeBytes, writeText } from './units.js';

export const CAMERA_ID = '34020000001320000001';

const isKeyPicture = (units) => units.some((unit) => typeOf(unit) === 2);
const sm3 = (...parts) => createHash('sm3').update(concatBytes(parts)).digest();
const sm4 = (mode, key, iv, data) => createCipheriv(`sm4-${mode}`, key, iv).setAutoPadding(false).update(data);

/** Sixteen bytes that follow from a name. */
export const testKey = (name) => sm3(Buffer.from(name)).subarray(0, 16);

/** Table 14. `encryption` is `{cipher, vek, vkek, version, vekCipher, iv}`, and `groupSize` turns signing on. */
export function securitySet({ encryption, groupSize, hashType = 0 }) {
  const writer = new BitWriter().bit(encryption).bit(groupSize);
  const writeSized = (bytes) => writeBytes(writer.bits(8, bytes.length - 1), bytes);
  if (encryption) {
    const { cipher = 1, vek, vkek, version, vekCipher = 1, iv } = encryption;
    writer.bits(4, cipher).bit(vkek).bit(iv);
    if (vkek) {
      writer.bits(4, vekCipher);
      writeSized(sm4('ecb', vkek, null, vek));
      writeSized(Buffer.from(version));
    }
    if (iv) writeSized(iv);
  }
  if (groupSize)
    writeText(
      writer
        .bits(2, hashType)
        .bits(3, 0)
        .bits(8, groupSize - 1),
      'certificate-1',
      19,
    );
  if (encryption?.vkek || groupSize) writeText(writer, CAMERA_ID, 20);
  return nalUnit(9, writer.trailingBits().toBytes());
}

/** Puts the set where cameras do: just before the tiles. */
function withSet(units, set) {
  const others = units.filter((unit) => typeOf(unit) !== 9);
  return set ? others.toSpliced(others.findIndex(isTile), 0, set) : others;
}

function encryptUnit(unit, { vek, iv }) {
  const rbsp = rbspOf(unit);
  const encrypted = concatBytes([sm4('ofb', vek, iv, rbsp.subarray(0, -1)), rbsp.subarray(-1)]);
  return concatBytes([[unit[0] | 2], addEmulationPrevention(encrypted)]);
}

/**
 * `keysAt(index, isKey)` gives the `encryption` of a new security set for a picture, or nothing to carry on. The
 * default is `keys` with a new IV at each key picture. `types` are the NAL unit types to encrypt. `groupSize` prepares
 * the sets for `signStream`.
 */
export function encryptStream(stream, { keys, keysAt, types = [1, 2, 3, 4], groupSize }) {
  const newKeys = keysAt ?? ((index, isKey) => isKey && { ...keys, iv: testKey(`iv ${index}`) });
  let current;
  const pictures = splitPictures(stream).map((units, index) => {
    const encryption = newKeys(index, isKeyPicture(units));
    if (encryption) current = { ...current, ...encryption };
    const encrypted = units.map((unit) =>
      current && types.includes(typeOf(unit)) ? encryptUnit(unit, current) : unit,
    );
    return withSet(encrypted, encryption && securitySet({ encryption, groupSize }));
  });
  return joinPictures(pictures);
}

/** OpenSSL's whole signature scheme, as Node offers it: DER, with an empty identity. */
export function opensslSigner() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', {
    namedCurve: 'SM2',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  return { publicKey, sign: (digest) => sign('sm3', digest, privateKey) };
}

const ORDER = 0xfffffffeffffffffffffffffffffffff7203df6b21c6052b53bbf40939d54123n;
const CURVE_A = 0xfffffffeffffffffffffffffffffffffffffffff00000000fffffffffffffffcn;
const CURVE_B = 0x28e9fa9e9d9f5e344d5a9e4bcf6509a7f39789f515ab8f92ddbcbd414d940e93n;
const toNumber = (bytes) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
const toBytes = (number) => Buffer.from(number.toString(16).padStart(64, '0'), 'hex');
const power = (base, exponent) =>
  exponent === 0n ? 1n : (power((base * base) % ORDER, exponent >> 1n) * (exponent & 1n ? base : 1n)) % ORDER;

/** x then y of a multiple of the base point. */
function multiple(scalar) {
  const curve = createECDH('SM2');
  curve.setPrivateKey(toBytes(scalar));
  return curve.getPublicKey().subarray(1);
}

/**
 * A camera's form: r and s, with the default identity, which Node cannot set. OpenSSL hashes and multiplies points, and
 * the last step of GB/T 32918.2 is here. The key follows from `name`, and the signatures from it.
 */
export function cameraSigner(name = 'camera') {
  const secret = toNumber(sm3(Buffer.from(name))) % ORDER;
  const point = multiple(secret);
  const identity = sm3(
    [0, 128],
    Buffer.from('1234567812345678'),
    toBytes(CURVE_A),
    toBytes(CURVE_B),
    multiple(1n),
    point,
  );
  const inverse = power(secret + 1n, ORDER - 2n);
  return {
    publicKey: `04${point.toString('hex')}`,
    sign(digest) {
      const nonce = toNumber(sm3(toBytes(secret), digest)) % ORDER;
      const r = (toNumber(sm3(identity, digest)) + toNumber(multiple(nonce).subarray(0, 32))) % ORDER;
      const s = (inverse * (nonce + ORDER - ((r * secret) % ORDER))) % ORDER;
      return Buffer.concat([toBytes(r), toBytes(s)]);
    },
  };
}

/**
 * Signs each run of `groupSize` pictures, and sends the signature `delay` pictures after the run (or at the end).
 * Sets from `encryptStream` are kept; pass the `clear` stream too if its PPS is encrypted.
 */
export function signStream(
  stream,
  { signer, groupSize = 1, delay = 0, types = [1, 2, 3, 4, 5, 7, 8, 9, 15], clear = stream },
) {
  const frameNums = splitPictures(clear).map((units) => units.find((unit) => typeOf(unit) === 8)[1]);
  const isEncrypted = splitPictures(stream).some((units) => units.some((unit) => unit[0] & 2));
  const pictures = splitPictures(stream)
    .map((units) => (isEncrypted ? units : withSet(units, isKeyPicture(units) && securitySet({ groupSize }))))
    .map((units) => units.map((unit) => (types.includes(typeOf(unit)) ? unit.with(0, unit[0] | 1) : unit)));
  const isEnhancement = (unit) => [3, 4, 15].includes(typeOf(unit));
  const layers = pictures.flat().some(isEnhancement) ? [0, 1] : [0];
  const startsGroup = (units) => !units || isKeyPicture(units) || units.some((unit) => typeOf(unit) === 9);
  const signatures = pictures.map(() => []);
  for (const layer of layers) {
    let digests = [];
    pictures.forEach((units, index) => {
      digests.push(sm3(...units.filter((unit) => unit[0] & 1 && Number(isEnhancement(unit)) === layer)));
      if (digests.length < groupSize && !startsGroup(pictures[index + 1])) return;
      const text = Buffer.from(signer.sign(digests.reduce((top, next) => sm3(top, next))).toString('base64'));
      const head = [frameNums[index], ...(layers.length > 1 ? [layer] : []), text.length - 1];
      signatures[Math.min(index + delay, pictures.length - 1)].push(nalUnit(10, concatBytes([head, text, [0x80]])));
      digests = [];
    });
  }
  return joinPictures(pictures.map((units, index) => [...units, ...signatures[index]]));
}
