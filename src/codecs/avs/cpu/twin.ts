import type { Plan, Twin } from '../../codec.ts';
import type { Picture } from '../../picture.ts';
import {
  HEADER_INTER_COUNT,
  HEADER_LOOP_FILTER,
  HEADER_REFERENCES,
  HEADER_STRUCTURE,
  REFERENCE_CODES,
} from '../plan.ts';
import { inter } from './inter.ts';
import { intra } from './intra.ts';
import { loopFilter } from './loop-filter.ts';
import { residual } from './residual.ts';
import { surfaceOf } from './surface.ts';

/** Runs the twins in the order in which gpu.ts dispatches the kernels. */
export class AvsTwin implements Twin {
  reconstruct(plan: Plan, target: Picture, slots: readonly Picture[]): void {
    const words = new Int32Array(plan.words.buffer, plan.words.byteOffset, plan.length);
    const surface = surfaceOf(target, words[HEADER_STRUCTURE]);
    if (words[HEADER_INTER_COUNT] > 0) {
      const references = Array.from(words.subarray(HEADER_REFERENCES, HEADER_REFERENCES + REFERENCE_CODES), (word) =>
        surfaceOf(slots[word & 255], word >> 8),
      );
      inter(words, surface, references);
      residual(words, surface);
    }
    intra(words, surface);
    if (words[HEADER_LOOP_FILTER]) loopFilter(words, surface);
  }
}
