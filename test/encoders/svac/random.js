// Seeded random legal SVAC streams. They look like noise, and reach every tool and every edge of a picture.
import { createHash } from 'node:crypto';
import { seededRandom } from '../../support/random.js';
import { concatBytes } from '../bit-writer.js';
import { cropPicture, SvacEncoder } from './encoder.js';
import { SVC_RATIOS } from './headers.js';
import { MV_MODES } from './motion.js';
import { MAX_LEVEL } from './residual.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function randomSequence(random) {
  const parallel = random.pick(['none', 'tiles', 'wpp']);
  const spatial = random.chance(0.3) ? { ratio: random.pick(SVC_RATIOS), interLayer: random.chance(0.75) } : undefined;
  const isWide = parallel === 'tiles' && random.chance(0.5);
  return {
    width: isWide ? random.int(460, 600) : random.int(8, 200),
    height: random.int(8, isWide ? 90 : 200),
    chroma: random.pick(['4:2:0', '4:2:0', '4:2:2']),
    bitDepth: random.pick([8, 8, 10, 12]),
    references: random.int(1, 5),
    lowDelay: random.chance(0.5),
    ctuLog2: random.int(6, 7),
    frameRate: random.pick([25, 30, 50, 60, 30000 / 1001]),
    hrd: random.chance(0.5),
    tiles: parallel === 'tiles',
    wpp: parallel === 'wpp',
    sao: random.chance(0.5),
    alf: random.chance(0.5),
    roi: random.chance(0.5),
    temporalLayers: random.pick([1, 1, 2, 3]),
    spatial,
  };
}

/** One group's order numbers and temporal layers, in coding order. */
function codingOrder({ lowDelay, temporalLayers }, count) {
  const layerOf = (poc) => Math.min(temporalLayers - 1, [0, 2, 1, 2][poc % 4]);
  const order = times(count, (poc) => ({ poc, temporalLayer: layerOf(poc) }));
  const rank = ({ poc }) => 4 * Math.ceil(poc / 4) + [0, 2, 1, 3][poc % 4];
  return lowDelay ? order : order.sort((a, b) => rank(a) - rank(b));
}

/** Gives each picture references among the latest few that its layer may use, and says which to keep. */
function planGroup(random, sequence, count) {
  const pictures = codingOrder(sequence, count);
  for (const [index, picture] of pictures.entries()) {
    const usable = pictures
      .slice(0, index)
      .filter((other) => other.isReference && other.temporalLayer <= picture.temporalLayer);
    const past = usable.filter((other) => other.poc < picture.poc).slice(-4);
    const future = usable.filter((other) => other.poc > picture.poc);
    const choose = (ref) => random.pick(ref === 2 && future.length > 0 ? future : past).poc;
    picture.key = index === 0;
    picture.isReference = picture.poc % 2 === 0 || random.chance(0.7);
    picture.references = picture.key ? [] : times(sequence.references, choose);
  }
  for (const [index, picture] of pictures.entries()) {
    picture.keep = pictures.slice(index + 1).flatMap((later) => later.references);
  }
  return pictures;
}

function randomAlf(random) {
  const filter = () => {
    const reach = random.pick([4, 4, 63]);
    const outer = times(9, () => random.int(-reach, reach));
    const unit = 64 - 2 * outer.reduce((sum, tap) => sum + tap);
    return [...outer, Math.max(0, Math.min(127, unit + random.int(-2, 2)))];
  };
  const share = random.pick([0, 0.3, 1]);
  const starts = random.chance(0.8)
    ? times(16, (region) => region).filter((region) => !region || random.chance(share))
    : [];
  return { starts, luma: starts.map(filter), chroma: times(2, () => (random.chance(0.6) ? filter() : null)) };
}

function randomSegmentation(random, refs) {
  const maybe = (chance, make) => (random.chance(chance) ? make() : undefined);
  const probs = (count) => times(count, () => (random.chance(0.2) ? 255 : random.int(1, 254)));
  const features = () => ({
    qIndex: maybe(0.5, () => random.int(-255, 255)),
    filterLevel: maybe(0.5, () => random.int(-63, 63)),
    ref: maybe(0.2, () => random.pick([0, ...refs])),
    skip: random.chance(0.15),
  });
  return {
    treeProbs: maybe(0.7, () => probs(7)),
    predictionProbs: maybe(0.6, () => probs(3)),
    features: maybe(0.6, () => times(8, features)),
    absolute: random.chance(0.5),
  };
}

function randomRegion(random, { columns, rows }) {
  const [left, top] = [random.int(0, columns - 1), random.int(0, rows - 1)];
  return { left, top, right: random.int(left + 1, columns), bottom: random.int(top + 1, rows) };
}

/** `fromBaseOnly` is for an enhancement layer's key picture that predicts from the base layer. */
function randomTools(random, sequence, fromBaseOnly) {
  const refs = fromBaseOnly ? [2] : times(sequence.references, (index) => index + 1);
  const changes = random.pick([0, 0.02, 0.3]);
  return {
    qIndex: random.pick([random.int(1, 255), random.int(1, 90)]),
    qDeltas: times(3, () => (random.chance(0.4) ? random.int(-15, 15) : 0)),
    dqpLog2: !sequence.roi && random.chance(0.6) ? random.int(3, sequence.ctuLog2) : null,
    filterLevel: random.chance(0.85) ? random.int(1, 63) : 0,
    sharpness: random.int(0, 7),
    levelDeltas: random.pick([null, [], times(6, () => (random.chance(0.5) ? random.int(-20, 20) : null))]),
    txMode: random.pick([0, 1, 2, 3, 4, 4, 4, 4]),
    highPrecision: random.chance(0.6),
    filter: random.pick([0, 1, 2, 3, 'switchable', 'switchable', 'switchable']),
    referenceMode: refs.length >= 3 ? random.pick(['single', 'compound', 'select', 'select']) : 'single',
    tileColumnsLog2: sequence.tiles ? random.int(0, 2) : 0,
    tileRowsLog2: sequence.tiles ? random.int(0, 2) : 0,
    sao: times(3, () => sequence.sao && random.chance(0.7)),
    alf: sequence.alf ? randomAlf(random) : null,
    segmentation: sequence.roi && random.chance(0.8) ? randomSegmentation(random, refs) : null,
    changeProb: (prob) => (random.chance(changes) ? random.int(1, 255) : prob),
  };
}

function randomSao(random, bitDepth) {
  const largest = 2 ** (Math.min(bitDepth, 10) - 5) - 1;
  const band = { band: random.int(0, 31), offsets: times(4, () => random.int(-largest, largest)) };
  const offsets = [random.int(0, largest), random.int(0, 1), random.int(-1, 0), random.int(-largest, 0)];
  return random.pick([null, band, { edge: random.int(0, 3), offsets }]);
}

function randomLevels(random, txSize) {
  if (random.chance(0.4)) return null;
  const side = 4 << txSize;
  const levels = new Int32Array(side * side);
  const reach = random.pick([1, 3, 3, side - 1]);
  for (let count = random.chance(0.01) ? levels.length : random.int(1, 6); count > 0; count--) {
    const largest = random.chance(0.002) ? MAX_LEVEL : random.pick([1, 1, 1, 1, 2, 2, 4, 4, 10, 10, 20, 80]);
    levels[random.int(0, reach) * side + random.int(0, reach)] = random.int(-largest, largest);
  }
  return levels;
}

function randomDecisions(random, { bitDepth, references: referenceCount }, references) {
  const usable = times(referenceCount, (index) => index).filter((index) => references[index]);
  const splitChance = random.pick([0.2, 0.5, 0.7]);
  const saoChoices = times(3, () => times(3, () => randomSao(random, bitDepth)));
  const vector = () => {
    const reach = random.pick([4, 20, 20, 70, 400, 400, 4000, 12000]);
    return times(2, () => (random.chance(0.15) ? 0 : random.int(-reach, reach)));
  };
  const motion = () => ({ vector: vector(), second: vector(), mvMode: random.pick(MV_MODES) });
  const mode = () => random.pick([random.int(0, 36), random.int(0, 36), random.int(0, 4)]);
  return {
    partition: (_x, _y, _size, allowed) => (random.chance(splitChance) ? 3 : random.pick(allowed)),
    block: ({ maxTxSize, qIndex }) => ({
      reference: usable.length > 0 && random.chance(0.8) ? random.pick(usable) : undefined,
      second: random.chance(0.5),
      quarters: times(4, motion),
      filter: random.int(0, 3),
      modes: times(4, mode),
      chromaMode: random.pick([0, 1, 2, 13, 27, undefined]),
      txSize: random.int(0, maxTxSize),
      skip: random.chance(0.3),
      segment: random.pick([0, random.int(0, 7)]),
      qIndex: Math.max(0, Math.min(255, qIndex + random.pick([0, random.int(-8, 8), random.int(-60, 60)]))),
    }),
    levels: ({ txSize }) => randomLevels(random, txSize),
    sao: () => random.pick(saoChoices),
    alf: () => times(3, () => random.chance(0.6)),
  };
}

const checksum = (picture, { width, height }) =>
  createHash('md5')
    .update(cropPicture(picture, width, height))
    .digest('hex');

/**
 * `options` fixes parts of the sequence, the number of `groups` and their `length`, and the `settings` of every
 * picture. `pictures` are in coding order, and `frames` are the same in display order.
 */
export function randomStream(seed, { groups = 2, length = 5, settings, ...fixed } = {}) {
  const random = seededRandom(seed);
  const encoder = new SvacEncoder({ ...randomSequence(random), ...fixed });
  const { sequence, base, enhancement } = encoder;
  const interLayer = sequence.spatial?.interLayer;
  const decide = ({ references }) => randomDecisions(random, sequence, references);
  const pictures = [];
  const frames = [];
  for (let group = 0; group < groups; group++) {
    const coded = planGroup(random, sequence, length).map((place) => {
      const fromBaseOnly = place.key && interLayer && sequence.references > 1 && random.chance(0.7);
      const top = enhancement && {
        ...randomTools(random, sequence, fromBaseOnly),
        inter: !place.key || fromBaseOnly,
        region: interLayer && sequence.roi && random.chance(0.6) ? randomRegion(random, enhancement) : null,
        ...settings,
      };
      const all = { ...place, ...randomTools(random, sequence, false), ...settings, enhancement: top };
      const { bytes, units, picture, basePicture } = encoder.encode(all, decide);
      return { ...place, bytes, units, md5: checksum(picture, sequence), baseMd5: checksum(basePicture, base) };
    });
    pictures.push(...coded);
    frames.push(...coded.toSorted((a, b) => a.poc - b.poc));
  }
  return { sequence, pictures, frames, bytes: concatBytes(pictures.map((picture) => picture.bytes)) };
}
