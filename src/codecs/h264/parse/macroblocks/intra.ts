// Intra macroblocks (7.3.5), and the prediction of their modes (8.3.1.1, 8.3.2.1).
import { blockColumn, blockRow } from '../../blocks.ts';
import * as P from '../../plan.ts';
import * as cabac from '../cabac/elements.ts';
import { enginePosition, startEngine } from '../cabac/engine.ts';
import { payload, readBits } from '../slices/payload.ts';
import { readCodedBlockPattern, readTransformSize8x8Flag, readUeBelow } from './elements.ts';
import { edgeModes } from './neighbours.ts';
import { readResidual } from './residual.ts';
import * as S from './state.ts';
import { mb, records, slice } from './state.ts';
import { I_NXN, I_PCM } from './types.ts';

const DC_MODE = 2;

/** The two words of MB_INTRA_MODES. */
const blockModes = new Int32Array(2);
const pcmSamples = new Uint16Array(512);

/** `type` is mb_type as an I slice would number it, and `common` the flags that every type has. */
export function readIntraMacroblock(type: number, common: number): void {
  const motion = mb.here + S.MOTION;
  records[motion] = records[motion + 2] = 0;
  records[motion + S.SIDE] = records[motion + 2 + S.SIDE] = S.LIST_UNUSED;
  blockModes[0] = blockModes[1] = 0;
  if (type === I_PCM) {
    readPcm(common);
    return;
  }
  let flags = common;
  let kind = P.KIND_INTRA_16X16;
  let modes = 0;
  if (type === I_NXN) {
    const large = slice.transform8x8Mode && readTransformSize8x8Flag() === 1;
    flags |= large ? S.IS_NXN | S.HAS_8X8_TRANSFORM : S.IS_NXN;
    kind = large ? P.KIND_INTRA_8X8 : P.KIND_INTRA_4X4;
    readBlockModes(large);
  } else {
    const chromaPattern = ((type - 1) >> 2) % 3;
    flags |=
      S.IS_WHOLE_INTRA | (((type > 12 ? 15 : 0) | (slice.chromaRows ? chromaPattern << 4 : 0)) << S.PATTERN_SHIFT);
    modes = ((type - 1) & 3) << 2;
  }
  if (slice.chromaRows) modes |= slice.cabac ? cabac.intraChromaPredMode() : readUeBelow(4, 'intra_chroma_pred_mode');
  if (modes & 3) flags |= S.HAS_CHROMA_MODE;
  if (type === I_NXN) flags |= readCodedBlockPattern(true) << S.PATTERN_SHIFT;
  readResidual(flags);
  slice.writer.intra(mb.index, mb.qp, mb.pairedField * P.INFO_FIELD, kind, modes, blockModes[0], blockModes[1]);
}

function readBlockModes(large: boolean): void {
  // A mode is written over one place along each edge, or two for an 8×8 block.
  const places = large ? 0x11 : 0x1;
  let left = edgeModes(mb.left) & 0xffff;
  let above = edgeModes(mb.above) >>> 16;
  for (let block = 0; block < 16; block += large ? 4 : 1) {
    const row = 4 * blockRow(block);
    const column = 4 * blockColumn(block);
    const lowest = Math.min((left >> row) & 15, (above >> column) & 15);
    let mode = lowest === 0 ? DC_MODE : lowest - 1;
    const remaining = slice.cabac ? cabac.remIntraPredMode() : readBits(1) ? -1 : readBits(3);
    if (remaining >= 0) mode = remaining < mode ? remaining : remaining + 1;
    left = (left & ~((15 * places) << row)) | (((mode + 1) * places) << row);
    above = (above & ~((15 * places) << column)) | (((mode + 1) * places) << column);
    blockModes[block >> 3] |= mode << (4 * (block & 7));
  }
  records[mb.here + S.EDGE_MODES] = left | (above << 16);
}

function readPcm(common: number): void {
  payload.position = ((slice.cabac ? enginePosition() : payload.position) + 7) & ~7;
  for (let i = 0; i < 256 + 64 * slice.chromaRows; i++) pcmSamples[i] = readBits(slice.bitDepth);
  if (slice.cabac) startEngine();
  records[mb.here + S.FLAGS] = common | S.IS_WHOLE_INTRA | (47 << S.PATTERN_SHIFT) | (7 << S.DC_CODED_SHIFT);
  S.fillCounts(16 * S.EACH_BYTE);
  mb.qpDelta = 0;
  slice.writer.pcm(mb.index, mb.pairedField * P.INFO_FIELD, pcmSamples);
}
