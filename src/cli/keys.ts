// The key file: `name = value` lines, PEM blocks, or a binary certificate. No message here may quote from it.
import { readFile, stat } from 'node:fs/promises';
import { fromBase64, fromHex, publicKeyPoint } from '../codecs/svac/security/key-formats.ts';
import { WavewallError } from '../errors.ts';
import type { SecurityOptions } from '../security.ts';

const MAX_KEY_FILE_BYTES = 2 ** 20;
const ANY_VERSION = '';
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----[^-]*-----END \1-----/g;
/** A version may be a time, with colons in it. */
const ENTRY = /^(vek|vkek|public[-_ ]?key)(?:\s+([^=]*?))?\s*=\s*(.*)$/i;

export async function readKeyFile(path: string): Promise<SecurityOptions> {
  let bytes: Uint8Array | undefined;
  try {
    if ((await stat(path)).size <= MAX_KEY_FILE_BYTES) bytes = await readFile(path);
  } catch (error) {
    // Someone who misreads the option gives the key itself in place of a path.
    const name = /[0-9a-f]{32}/i.test(path) ? '(the option takes a path, not a key)' : path;
    throw new WavewallError(
      'invalid-argument',
      `cannot read the key file ${name}: ${(error as NodeJS.ErrnoException).code}`,
    );
  }
  if (!bytes) throw new WavewallError('invalid-argument', `${path} is too large to be a key file`);
  const isDer = bytes[0] === 0x30 && (bytes[1] > 0x80 || bytes[2] === 0x30) && bytes.includes(0x06);
  return isDer ? { publicKey: publicKeyPoint(bytes) } : parseKeyText(decodeTextFile(bytes), path);
}

/** Windows tools write UTF-16, with or without a mark. Anything but ASCII can only be in comments and versions. */
function decodeTextFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder().decode(bytes);
}

function parseKeyText(text: string, path: string): SecurityOptions {
  const refusal = (message: string) => new WavewallError('invalid-argument', `${path}: ${message}`);
  const publicKeys: string[] = [];
  const veks = new Map<string, Uint8Array>();
  const vkeks = new Map<string, Uint8Array>();
  // NFKC turns the full-width signs of a Chinese keyboard, and no-break spaces, into ASCII.
  const plain = text
    .normalize('NFKC')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u200b\ufeff]/g, '');
  const lines = plain.replace(PEM_BLOCK, (block, label: string) => {
    if (label.includes('PRIVATE')) throw refusal('this is a private key; give the public key or the certificate');
    // Of a chain, the first certificate is the camera's.
    if (publicKeys.length === 0 && !label.includes('PARAMETERS')) publicKeys.push(publicKeyPoint(block));
    return block.replace(/[^\n]/g, '');
  });

  lines.split('\n').forEach((rawLine, index) => {
    const line = rawLine.replace(/(^|\s)#.*/, '').trim();
    if (line === '') return;
    const where = `line ${index + 1}`;
    const [, name, version = ANY_VERSION, value] = ENTRY.exec(line) ?? [];
    if (!name) throw refusal(`${where} is not "vek = KEY", "vkek VERSION = KEY", "public-key = KEY" or PEM`);
    if (/^public/i.test(name)) {
      publicKeys.push(publicKeyPoint(unquote(value)));
      return;
    }
    const isVek = name.toLowerCase() === 'vek';
    const keys = isVek ? veks : vkeks;
    const key = decodeSecret(unquote(value));
    if (!key) throw refusal(`${where}: a key is 32 hexadecimal digits, or 24 characters of Base64`);
    if (isVek && version !== ANY_VERSION) throw refusal(`${where}: only a VKEK has a version`);
    if (keys.get(unquote(version))?.some((byte, i) => byte !== key[i])) {
      throw refusal(`${where}: an earlier line gives another key for the same purpose`);
    }
    keys.set(unquote(version), key);
  });

  if (new Set(publicKeys).size > 1) throw refusal('it holds more than one public key');
  if (publicKeys.length + veks.size + vkeks.size === 0) throw refusal('it holds no key');
  return {
    ...(veks.size > 0 && { vek: veks.get(ANY_VERSION) }),
    ...(vkeks.size > 0 && {
      vkek: (version: string) => vkeks.get(version.normalize('NFKC').trim()) ?? vkeks.get(ANY_VERSION),
    }),
    ...(publicKeys.length > 0 && { publicKey: publicKeys[0] }),
  };
}

const unquote = (text: string): string => text.replace(/^["'“‘](.*)["'”’]$/, '$1');

function decodeSecret(text: string): Uint8Array | undefined {
  const key = text.endsWith('==') ? fromBase64(text) : fromHex(text.replace(/^0x|[\s:]/gi, ''));
  return key?.length === 16 ? key : undefined;
}
