import { WavewallError } from '../../../errors.ts';

/** Abandons the unit being read. A function of its own, so that the hot code which calls it stays small. */
export function damaged(message: string): never {
  throw new WavewallError('damaged', message);
}
