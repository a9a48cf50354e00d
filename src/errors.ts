/** Why something failed. Codes are stable; messages are for people and may change. */
export type ErrorCode =
  | 'empty-input'
  | 'unrecognised-format'
  | 'unsupported-codec'
  | 'unsupported-feature'
  | 'missing-parameters'
  | 'damaged'
  | 'limit-exceeded'
  | 'source-failed'
  | 'key-missing'
  | 'key-wrong'
  | 'unsupported-cipher'
  | 'no-gpu'
  | 'device-lost'
  | 'out-of-memory'
  | 'worker-failed'
  | 'invalid-argument'
  | 'invalid-state'
  | 'internal';

/** The one error class that wavewall throws or reports. */
export class WavewallError extends Error {
  override readonly name = 'WavewallError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Passes our own errors through and wraps any other under `code`. */
export function asWavewallError(error: unknown, code: ErrorCode = 'internal'): WavewallError {
  if (error instanceof WavewallError) return error;
  return new WavewallError(code, error instanceof Error ? error.message : String(error), { cause: error });
}

/** True for the error that a parser recovers from, as opposed to a refusal or a fault of our own. */
export function isDamage(error: unknown): error is WavewallError {
  return error instanceof WavewallError && error.code === 'damaged';
}
