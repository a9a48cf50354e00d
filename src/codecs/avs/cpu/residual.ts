// The twin of residual.wgsl: adds the coded blocks of inter macroblocks to their prediction.
import {
  HEADER_MB_WIDTH,
  HEADER_RESIDUAL_COUNT,
  HEADER_RESIDUALS,
  MACROBLOCKS,
  MB_QP_MASK,
  PLACE_BLOCK_SHIFT,
  PLACE_MASK,
  PLACE_Y_SHIFT,
} from '../plan.ts';
import { blockOrigin, componentOf, componentQp, type Surface } from './surface.ts';
import { addResidual } from './transform.ts';

export function residual(words: Int32Array, surface: Surface): void {
  const start = words[HEADER_RESIDUALS];
  const end = start + 2 * words[HEADER_RESIDUAL_COUNT];
  for (let entry = start; entry < end; entry += 2) {
    const place = words[entry];
    const mbX = place & PLACE_MASK;
    const mbY = (place >> PLACE_Y_SHIFT) & PLACE_MASK;
    const block = place >> PLACE_BLOCK_SHIFT;
    const component = componentOf(block);
    const info = words[MACROBLOCKS + 2 * (mbY * words[HEADER_MB_WIDTH] + mbX)];
    const qp = componentQp(words, info & MB_QP_MASK, component);
    addResidual(words, words[entry + 1], qp, surface[component], blockOrigin(surface, mbX, mbY, block));
  }
}
