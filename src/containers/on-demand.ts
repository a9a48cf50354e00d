import { asWavewallError } from '../errors.ts';
import type { OpenMedia } from './media.ts';

/** `openMedia`, loaded at its first use: a wall of URLs has the containers in its receiver's worker instead. */
export const openOnDemand: OpenMedia = async (source, options) => {
  const { openMedia } = await import('./open.ts').catch((error) =>
    Promise.reject(asWavewallError(error, 'source-failed')),
  );
  return openMedia(source, options);
};
