// Names the coding tools in use that follow the texts but that no real stream has confirmed.
import type { PictureHeader } from './picture-header.ts';
import { SINGLE_REFERENCE } from './syntax.ts';

// Tools that only show in a tile.
export const TOOL_SMALL_OR_OBLONG_BLOCKS = 1;
export const TOOL_DIRECTIONAL_INTRA = 2;
export const TOOL_EDGE_PARTITIONS = 4;

const BLOCK_TOOLS = ['oblong blocks or blocks below 16×16', 'luma intra modes other than DC', 'partial CTUs'];

const HEADER_TOOLS: [string, (header: PictureHeader) => boolean][] = [
  ['more than 8 bits a sample', ({ geometry }) => geometry.format.bitDepth > 8],
  ['4:2:2', ({ geometry }) => geometry.format.chroma === '4:2:2'],
  ['128×128 CTUs', ({ sequence }) => sequence.ctuLog2 === 7],
  ['transform sizes other than 8×8', ({ txMode }) => txMode !== 1],
  ['reference counts other than two', ({ sequence, inter }) => inter && sequence.refsPerFrame !== 2],
  ['random access mode', ({ sequence }) => !sequence.lowDelay],
  ['compound prediction', ({ referenceMode }) => referenceMode !== SINGLE_REFERENCE],
  ['eighth-sample motion', ({ allowHighPrecisionMv }) => allowHighPrecisionMv],
  ['interpolation filters other than Regular', (header) => header.interpFilterSwitchable || header.interpFilter !== 0],
  ['deblocking level deltas', ({ lfDeltaEnable }) => lfDeltaEnable],
  ['segments (ROI)', ({ sequence }) => sequence.roiFlag],
  ['delta QP', ({ dqpLog2 }) => dqpLog2 !== 0],
  ['SAO', ({ sequence }) => sequence.saoEnable],
  ['ALF', ({ sequence }) => sequence.alfEnable],
  ['tiles', ({ sequence }) => sequence.tileEnable],
  ['WPP', ({ sequence }) => sequence.wppEnable],
  ['temporal layers', ({ sequence }) => sequence.topTemporalLayer > 0],
  ['spatial layers', ({ sequence }) => sequence.enhancement !== null],
];

const NAMES = [...BLOCK_TOOLS, ...HEADER_TOOLS.map(([name]) => name)];

/** A bit for each tool that a picture's headers show, above the `TOOL_*` bits. */
export function headerTools(header: PictureHeader): number {
  let tools = 0;
  for (let index = 0; index < HEADER_TOOLS.length; index++) {
    if (HEADER_TOOLS[index][1](header)) tools |= 1 << (BLOCK_TOOLS.length + index);
  }
  return tools;
}

export function toolNames(tools: number): string[] {
  return NAMES.filter((_, index) => (tools >> index) & 1);
}
