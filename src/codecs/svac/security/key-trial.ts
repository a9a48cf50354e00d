// OFB has no check value, so the only test of a key is whether what it decrypts is a picture.
import { WavewallError } from '../../../errors.ts';
import type { PictureSink } from '../../codec.ts';

/** Whether `picture` parses with no damage after the chunks in `context`. No pixels are made. */
export async function parsesCleanly(context: readonly Uint8Array[], picture: Uint8Array): Promise<boolean> {
  const { codec } = await import('../index.ts');
  let planned = false;
  let damaged = false;
  const ignore = () => {};
  const sink: PictureSink = {
    planBuffer: (words) => new Uint32Array(words),
    describe: ignore,
    open: ignore,
    substitute: ignore,
    output: ignore,
    release: ignore,
    reconstruct(_target, _references, _plan, concealed) {
      planned = true;
      damaged ||= concealed;
    },
    damage() {
      damaged = true;
    },
  };
  const parser = codec.createParser(sink, { lane: 0, lanes: 1 });
  for (const chunk of context) parser.push(chunk, 0);
  planned = damaged = false;
  try {
    parser.push(picture, 1);
  } catch (error) {
    // Noise can ask for a feature or a size that the parser refuses.
    if (error instanceof WavewallError) return false;
    throw error;
  }
  return planned && !damaged;
}
