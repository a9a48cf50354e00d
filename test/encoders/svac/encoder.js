// An SVAC 2.0 encoder that leaves every choice to its caller. It writes the syntax and reconstructs with the twins.
//
// `encode(settings, decide)` calls `decide({references, format, isEnhancement})` for each spatial layer. The result
// is asked, in coding order:
//   partition(x, y, size, allowed)  0 none, 1 horizontal, 2 vertical or 3 split
//   block({x, y, width, height, maxTxSize, qIndex, candidates(reference)})
//       {modes, chromaMode} or {reference, vector, second, filter}, with txSize, skip, segment and qIndex
//   levels({plane, x, y, txSize, mode, qIndex, block})  quantised levels in raster order, or null
//   sao(x, y), alf(x, y)  optional; for each plane, {band or edge, offsets} or null, and a flag
import { createPicture } from '../../../src/codecs/picture.ts';
import { createTwin } from '../../../src/codecs/svac/cpu/index.ts';
import { DEFAULT_PROBS } from '../../../src/codecs/svac/parse/probabilities.ts';
import { PlanWriter } from '../../../src/codecs/svac/planning/plan-writer.ts';
import * as R from '../../../src/codecs/svac/readings.ts';
import { concatBytes } from '../bit-writer.js';
import { nalUnit, tileColumnRange, writePps, writeSps } from './headers.js';
import { writeTiles } from './tiles.js';

export { reachableChromaModes } from './blocks.js';

const SEQUENCE_DEFAULTS = {
  profile: 0x33,
  chroma: '4:2:0',
  bitDepth: 8,
  references: 1,
  lowDelay: true,
  ctuLog2: 6,
  frameRate: 25,
  /** `tiles`, `wpp`, `sao`, `alf` and `roi` are flags, and `spatial` is `{ratio: '2:1', interLayer}`. */
  temporalLayers: 1,
  edgeSplitBin: R.EDGE_SPLIT_BIN,
};

const PICTURE_DEFAULTS = {
  /** The order number of each reference. `keep` lists the earlier pictures that later ones need. */
  references: [],
  isReference: true,
  temporalLayer: 0,
  qIndex: 100,
  /** Luma DC, chroma DC, chroma AC. */
  qDeltas: [0, 0, 0],
  dqpLog2: null,
  filterLevel: 0,
  sharpness: 0,
  /** Null for none; else empty, or an update or null for each of four references and two modes. */
  levelDeltas: null,
  txMode: 4,
  highPrecision: false,
  filter: 0,
  referenceMode: 'single',
  tileColumnsLog2: 0,
  tileRowsLog2: 0,
  sao: [false, false, false],
  /** `{luma, starts, chroma}`: filters of ten taps, the centre last, and the first region of each luma filter. */
  alf: null,
  /** `{treeProbs, predictionProbs, features, absolute}`; what is left out is not updated. */
  segmentation: null,
  /** In the enhancement layer, `{left, top, right, bottom}` in 8×8 cells. */
  region: null,
};

const BUFFERS = { planBuffer: (words) => new Uint32Array(words) };
/** About what an update costs, in bits. */
const UPDATE_COST = 16;

/** The probability that would have coded these bins best, if changing to it pays. */
function adaptedProb(prob, zeros, ones) {
  const cost = (value) => -zeros * Math.log2(value / 256) - ones * Math.log2(1 - value / 256);
  const best = Math.max(2, Math.min(254, Math.round((256 * (zeros + 0.5)) / (zeros + ones + 1))));
  return cost(prob) - cost(best) > UPDATE_COST ? best : prob;
}

function alfForPlan({ luma = [], starts = luma.map((_, index) => index), chroma = [null, null] }) {
  const filters = [...Array.from({ length: 16 }, (_, index) => luma[index]), ...chroma];
  return {
    regionFilters: Array.from({ length: 16 }, (_, region) =>
      Math.max(
        0,
        starts.findLastIndex((start) => start <= region),
      ),
    ),
    coefficients: filters.flatMap((taps) => (taps ? [...taps] : Array(10).fill(0))),
  };
}

class LayerEncoder {
  /** By order number. */
  pictures = new Map();
  sets = [];
  nextSet = 0;
  /** The bins of the last key and the last other picture. */
  counts = {};
  writer = new PlanWriter();
  twin = createTwin();

  constructor(sequence, width, height) {
    const { chroma, bitDepth, ctuLog2 } = sequence;
    Object.assign(this, { sequence, width, height, columns: Math.ceil(width / 8), rows: Math.ceil(height / 8) });
    this.format = { width: 8 * this.columns, height: 8 * this.rows, chroma, bitDepth };
    this.ctuColumns = Math.ceil(width / 2 ** ctuLog2);
    this.ctuRows = Math.ceil(height / 2 ** ctuLog2);
  }

  restart() {
    this.pictures.clear();
    this.sets = [];
    this.nextSet = 0;
    this.blocks = undefined;
    this.probs = DEFAULT_PROBS.slice();
    this.refDeltas = [...R.DEFAULT_REF_DELTAS];
    this.modeDeltas = [...R.DEFAULT_MODE_DELTAS];
    this.segments = new Uint8Array(this.columns * this.rows);
    this.features = Array(8).fill({});
    this.absoluteFeatures = false;
  }

  /** The reference picture set, and the pictures to retire: by flag where they are in the set, else by distance. */
  planReferences({ poc, references, keep = references }) {
    const deltas = Array.from(
      { length: this.sequence.references },
      (_, at) => poc - (references[at] ?? references[0] ?? poc),
    );
    if (deltas.some((delta, at) => delta > 63 || delta < (at === 2 ? -63 : 0)))
      throw new Error(`no set holds ${deltas}`);
    const isNew = !this.sets.includes(`${deltas}`);
    if (isNew) this.sets[this.nextSet++ % 64] = `${deltas}`;
    const unwanted = [...this.pictures.keys()].filter((other) => !keep.includes(other)).map((other) => poc - other);
    const inSet = unwanted.filter((delta) => deltas.includes(delta));
    return {
      rps: { deltas, isNew, index: this.sets.indexOf(`${deltas}`) },
      retired: inSet.reduce((flags, delta) => flags | (1 << deltas.indexOf(delta)), 0),
      alsoRetired: unwanted.filter((delta) => !inSet.includes(delta) && delta > 0 && delta < 64).slice(0, 7),
    };
  }

  completeHeader(settings) {
    const header = { ...PICTURE_DEFAULTS, inter: !settings.key, ...settings };
    const [least, greatest] = tileColumnRange(this.ctuColumns);
    if (this.sequence.tiles) header.tileColumnsLog2 = Math.max(least, Math.min(greatest, header.tileColumnsLog2));
    header.alfPlanes = [
      header.alf?.luma?.length > 0,
      Boolean(header.alf?.chroma?.[0]),
      Boolean(header.alf?.chroma?.[1]),
    ];
    for (const [index, delta] of header.levelDeltas?.entries() ?? []) {
      if (delta !== null) (index < 4 ? this.refDeltas : this.modeDeltas)[index % 4] = delta;
    }
    if (header.segmentation?.features) {
      this.features = header.segmentation.features;
      this.absoluteFeatures = header.segmentation.absolute;
    }
    return header.inter ? { ...header, ...this.planReferences(header) } : header;
  }

  wantedProbs({ adapt, changeProb, inter }) {
    const counts = adapt && this.counts[inter];
    if (counts) return this.probs.map((prob, at) => adaptedProb(prob, counts[2 * at], counts[2 * at + 1]));
    return this.probs.map(changeProb ?? ((prob) => prob));
  }

  reconstruct(plan, references) {
    const picture = createPicture(this.format);
    this.twin.reconstruct(
      plan,
      picture,
      Array.from({ length: 64 }, (_, slot) => references[slot - 1] ?? picture),
    );
    return picture;
  }

  enlarge(base, picture) {
    return this.reconstruct(this.writer.upsample(1, base.width, base.height, this.width, this.height, BUFFERS), [
      picture,
    ]);
  }

  /** `below` is the base layer and its picture, when this is the enhancement layer. */
  encode(settings, decide, below) {
    const { sequence, format, width, height, writer } = this;
    if (settings.key) this.restart();
    const header = this.completeHeader(settings);
    const { poc, key, isReference, qDeltas } = header;
    const references = header.inter ? header.rps.deltas.map((delta) => this.pictures.get(poc - delta)) : [];
    const interLayer = below && sequence.spatial.interLayer;
    if (interLayer) references[1] = this.enlarge(below.layer, below.picture);
    const pps = writePps(this, header, this.wantedProbs(header));

    writer.begin({
      ...{ format, width, height, ctuLog2: sequence.ctuLog2 },
      ...{ yDcDeltaQ: qDeltas[0], uvDcDeltaQ: qDeltas[1], uvAcDeltaQ: qDeltas[2] },
      deblock: header.filterLevel > 0,
      sharpness: header.sharpness,
      sao: header.sao.some(Boolean),
      alf: header.alfPlanes.some(Boolean) ? alfForPlan(header.alf) : null,
    });
    const previousBlocks = this.blocks;
    const blocks = Array(this.columns * this.rows);
    const counts = new Uint32Array(2 * DEFAULT_PROBS.length);
    const decisions = decide({ references, format, isEnhancement: Boolean(below) });
    const base = interLayer && sequence.spatial.ratio === '2:1' ? below.layer : undefined;
    const tiles = writeTiles({ layer: this, header, decisions, writer, counts, blocks, previousBlocks, base });
    const picture = this.reconstruct(writer.finish(BUFFERS), references);

    this.blocks = blocks;
    this.counts[header.inter] = counts;
    for (const [index, delta] of header.rps?.deltas.entries() ?? []) {
      if ((header.retired >> index) & 1) this.pictures.delete(poc - delta);
    }
    for (const delta of header.alsoRetired ?? []) this.pictures.delete(poc - delta);
    if (isReference) this.pictures.set(poc, picture);
    const tileType = (below ? 3 : 1) + (key ? 1 : 0);
    return {
      picture,
      units: [nalUnit(below ? 15 : 8, pps), ...tiles.map((tile) => nalUnit(tileType, tile, isReference))],
    };
  }
}

export class SvacEncoder {
  constructor(options) {
    const sequence = { ...SEQUENCE_DEFAULTS, ...options };
    const { width, height, spatial } = sequence;
    const ratio = spatial?.ratio.split(':').map(Number) ?? [1, 1];
    this.sequence = sequence;
    this.base = new LayerEncoder(sequence, R.baseLayerSide(width, ratio), R.baseLayerSide(height, ratio));
    this.enhancement = spatial && new LayerEncoder(sequence, width, height);
  }

  /**
   * One access unit, as `bytes` and as separate `units`, with its reconstruction. `settings.enhancement` overrides
   * the settings for that layer; `inter` there makes a key picture predict from the base layer.
   */
  encode(settings, decide) {
    const base = this.base.encode(settings, decide);
    const below = { layer: this.base, picture: base.picture };
    const top = this.enhancement?.encode({ ...settings, ...settings.enhancement }, decide, below);
    const units = [
      ...(settings.key ? [nalUnit(7, writeSps(this.sequence))] : []),
      ...base.units,
      ...(top?.units ?? []),
    ];
    return { bytes: concatBytes(units), units, picture: (top ?? base).picture, basePicture: base.picture };
  }
}

/** A reconstruction's visible samples, laid out as a decoder's output. */
export function cropPicture({ format, y, u, v }, width, height) {
  const chromaRows = format.chroma === '4:2:0' ? Math.ceil(height / 2) : height;
  const rows = (plane, stride, count, length) =>
    Array.from({ length: count }, (_, row) => new Uint8Array(plane.slice(row * stride, row * stride + length).buffer));
  const chroma = [u, v].flatMap((plane) => rows(plane, format.width / 2, chromaRows, Math.ceil(width / 2)));
  return concatBytes([...rows(y, format.width, height, width), ...chroma]);
}
