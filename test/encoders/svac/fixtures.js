// Small random streams that pin today's readings and seed the fuzzer. Their checksums are the encoder's own.
import { mkdirSync, writeFileSync } from 'node:fs';
import { randomStream } from './random.js';

const NOTHING = { chroma: '4:2:0', bitDepth: 8, tiles: false, wpp: false, roi: false, spatial: undefined, ctuLog2: 6 };
const FILTERS = { ...NOTHING, sao: true, alf: true };

export const RANDOM_FIXTURES = {
  'random-low-delay.svac': { ...NOTHING, width: 88, height: 72, lowDelay: true, references: 2, sao: false, alf: false },
  'random-tiles.svac': { ...FILTERS, width: 456, height: 16, tiles: true, roi: true, lowDelay: false, references: 5 },
  'random-wpp-422-12.svac': {
    ...FILTERS,
    width: 44,
    height: 140,
    wpp: true,
    ctuLog2: 7,
    chroma: '4:2:2',
    bitDepth: 12,
  },
  'random-layers-10.svac': {
    ...{ ...FILTERS, width: 80, height: 72, bitDepth: 10, roi: true, references: 3, temporalLayers: 3 },
    spatial: { ratio: '2:1', interLayer: true },
  },
};

/** Run from the project's root. */
export function writeRandomFixtures() {
  mkdirSync('fixtures/svac', { recursive: true });
  for (const [name, options] of Object.entries(RANDOM_FIXTURES)) {
    const { bytes, frames } = randomStream(1, options);
    writeFileSync(`fixtures/svac/${name}`, bytes);
    writeFileSync(`fixtures/svac/${name}.md5`, frames.map(({ md5 }) => `${md5}\n`).join(''));
  }
}
