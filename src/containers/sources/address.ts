// A caller's URL and headers, checked.
import { WavewallError } from '../../errors.ts';

export function isUrl(source: unknown): source is string | URL {
  return typeof source === 'string' || source instanceof URL;
}

export function resolveUrl(address: string | URL): URL {
  try {
    return new URL(address, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {
    throw new WavewallError('invalid-argument', 'the source is not a valid URL');
  }
}

export function headersOf(headers: HeadersInit | undefined): Headers {
  try {
    return new Headers(headers);
  } catch {
    throw new WavewallError('invalid-argument', 'a header has a name or value that HTTP does not allow');
  }
}
