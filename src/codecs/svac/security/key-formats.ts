// The forms in which callers give keys. No message here may quote one.
import { WavewallError } from '../../../errors.ts';
import type { SecretKey } from '../../../security.ts';
import { toHex } from '../metadata/fields.ts';

const SEQUENCE = 0x30;
const INTEGER = 0x02;
const EXPLICIT_VERSION = 0xa0;
/** The contents of an AlgorithmIdentifier end with the curve: 1.2.156.10197.1.301. */
const SM2_CURVE = '06082a811ccf5501822d';
/** In a TBSCertificate, after any version: serial number, algorithm, issuer, validity and subject come first. */
const PUBLIC_KEY_FIELD = 5;

export function fromHex(text: string): Uint8Array | undefined {
  if (!/^([0-9a-f]{2})+$/i.test(text)) return undefined;
  return Uint8Array.from({ length: text.length / 2 }, (_, i) => Number.parseInt(text.slice(2 * i, 2 * i + 2), 16));
}

export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}

export function secretKeyBytes(key: SecretKey, name: string): Uint8Array {
  const bytes = typeof key === 'string' ? fromHex(key.trim()) : key;
  if (bytes?.length === 16) return Uint8Array.from(bytes);
  throw new WavewallError('invalid-argument', `the ${name} must be 16 bytes, or 32 hexadecimal digits`);
}

/** The curve point in hexadecimal, from any form that `SecurityOptions.publicKey` allows. */
export function publicKeyPoint(key: Uint8Array | string): string {
  const bytes = typeof key === 'string' ? decodeKeyText(key) : key;
  const point = bytes && (asPoint(bytes) ?? pointInDer(bytes) ?? pointInText(bytes));
  if (point) return point;
  throw new WavewallError('invalid-argument', 'the public key is not an SM2 public key or a certificate of one');
}

/** `r` then `s`, 64 hexadecimal digits each, from those 64 bytes or from their DER form. */
export function signatureDigits(signature: Uint8Array): string | undefined {
  if (signature.length === 64) return toHex(signature);
  const integers = sequenceItems(derItems(signature)[0]);
  if (integers.length !== 2 || integers.some(({ tag }) => tag !== INTEGER)) return undefined;
  const digits = integers.map(({ contents }) => toHex(contents).replace(/^0+/, '').padStart(64, '0')).join('');
  return digits.length === 128 ? digits : undefined;
}

function decodeKeyText(text: string): Uint8Array | undefined {
  const pem = /-----BEGIN (?:CERTIFICATE|PUBLIC KEY)-----([^-]*)-----END/.exec(text);
  return pem ? fromBase64(pem[1]) : (fromHex(text.replace(/[\s:]/g, '')) ?? fromBase64(text));
}

/** A PEM file that was read as bytes. */
function pointInText(bytes: Uint8Array): string | undefined {
  const decoded = decodeKeyText(new TextDecoder().decode(bytes));
  return decoded && (asPoint(decoded) ?? pointInDer(decoded));
}

function asPoint(bytes: Uint8Array): string | undefined {
  if (bytes.length === 64) return `04${toHex(bytes)}`;
  const isPoint = bytes.length === 65 ? bytes[0] === 4 : bytes.length === 33 && (bytes[0] === 2 || bytes[0] === 3);
  return isPoint ? toHex(bytes) : undefined;
}

/** From a SubjectPublicKeyInfo (two fields) or a Certificate (three), as RFC 5280 lays them out. */
function pointInDer(der: Uint8Array): string | undefined {
  let fields = sequenceItems(derItems(der)[0]);
  if (fields.length === 3) {
    fields = sequenceItems(sequenceItems(fields[0]).filter(({ tag }) => tag !== EXPLICIT_VERSION)[PUBLIC_KEY_FIELD]);
  }
  if (fields.length !== 2 || !toHex(fields[0].contents).endsWith(SM2_CURVE)) return undefined;
  return asPoint(fields[1].contents.subarray(1));
}

interface DerItem {
  tag: number;
  contents: Uint8Array;
}

const sequenceItems = (item: DerItem | undefined): DerItem[] => (item?.tag === SEQUENCE ? derItems(item.contents) : []);

/** The whole items at the start of `der`. */
function derItems(der: Uint8Array): DerItem[] {
  const items: DerItem[] = [];
  for (let at = 0; at + 2 <= der.length; ) {
    const start = at + 2 + (der[at + 1] > 127 ? der[at + 1] & 127 : 0);
    const length =
      der[at + 1] > 127 ? der.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0) : der[at + 1];
    if (start + length > der.length) break;
    items.push({ tag: der[at], contents: der.subarray(start, start + length) });
    at = start + length;
  }
  return items;
}
