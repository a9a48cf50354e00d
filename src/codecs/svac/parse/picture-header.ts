// The picture parameter set (table 10 of the published edition), which heads each picture of each layer.
import { BitReader } from '../../../bits/bit-reader.ts';
import type { AlfFilters } from '../planning/plan-writer.ts';
import { DEFAULT_MODE_DELTAS, DEFAULT_REF_DELTAS, FILTER_BY_INTERP_FILTER } from '../readings.ts';
import { readAlfParameterSet } from './alf-parameters.ts';
import { BoolDecoder } from './bool-decoder.ts';
import { DEFAULT_PROBS } from './probabilities.ts';
import { readProbabilityUpdates } from './probability-updates.ts';
import { NO_SEGMENTATION, readSegmentation, readSigned, type Segmentation } from './segmentation.ts';
import type { Geometry, Sequence } from './sequence.ts';
import { damaged, OPTIONAL_REF, SINGLE_REFERENCE, STOP_BYTE } from './syntax.ts';

/** A rectangle of 8×8 cells; `right` and `bottom` are just outside it. */
export interface Area {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

const NONE: readonly number[] = [];

/** All that a picture's tiles need. Only `probs` is shared with the next picture, which overwrites it. */
export class PictureHeader {
  readonly sequence: Sequence;
  readonly geometry: Geometry;
  probs: Uint8Array;
  key = false;
  frameNum = 0;
  layerId = 0;
  /** With svc_roi_flag, the cells that the enhancement layer refines. */
  region: Area | null = null;
  inter = false;
  /** log2 of the smallest block that starts a quantiser group, or 0 without delta QP. */
  dqpLog2 = 0;
  refreshFrameFlags = 0;
  /** How far each reference lies before this picture in display order; negative if it lies after. */
  deltaPocs = NONE;
  /** The same for other pictures that leave the reference buffer after this one. */
  refreshDeltaPocs = NONE;
  allowHighPrecisionMv = false;
  interpFilterSwitchable = false;
  /** As an interp_filter_mode. */
  interpFilter = 0;
  filterLevel = 0;
  sharpnessLevel = 0;
  lfDeltaEnable = false;
  refDeltas: readonly number[] = DEFAULT_REF_DELTAS;
  modeDeltas: readonly number[] = DEFAULT_MODE_DELTAS;
  /** A bit for each plane, luma's lowest. */
  saoPlanes = 0;
  alfPlanes = 0;
  alf: AlfFilters | null = null;
  baseQIndex = 0;
  yDcDeltaQ = 0;
  uvDcDeltaQ = 0;
  uvAcDeltaQ = 0;
  segmentation: Segmentation = NO_SEGMENTATION;
  tileColsLog2 = 0;
  tileRowsLog2 = 0;
  txMode = 0;
  referenceMode = SINGLE_REFERENCE;

  constructor(sequence: Sequence, geometry: Geometry, probs: Uint8Array) {
    this.sequence = sequence;
    this.geometry = geometry;
    this.probs = probs;
  }

  get tileCount(): number {
    return 1 << (this.tileColsLog2 + this.tileRowsLog2);
  }

  /** A tile's cells. With more tile rows than CTU rows, some tiles are empty. */
  tileArea(tile: number, area: Area): Area {
    const { geometry, tileColsLog2, tileRowsLog2 } = this;
    const cellsLog2 = this.sequence.ctuLog2 - 3;
    const column = tile & ((1 << tileColsLog2) - 1);
    const row = tile >> tileColsLog2;
    area.left = ((column * geometry.ctuColumns) >> tileColsLog2) << cellsLog2;
    area.right = Math.min(geometry.columns, (((column + 1) * geometry.ctuColumns) >> tileColsLog2) << cellsLog2);
    area.top = ((row * geometry.ctuRows) >> tileRowsLog2) << cellsLog2;
    area.bottom = Math.min(geometry.rows, (((row + 1) * geometry.ctuRows) >> tileRowsLog2) << cellsLog2);
    return area;
  }

  /** A copy that later pictures leave alone. */
  detach(): PictureHeader {
    const probs = this.probs.slice();
    return Object.assign(new PictureHeader(this.sequence, this.geometry, probs), this, { probs });
  }
}

function readRegion(bits: BitReader, { columns }: Geometry): Area {
  const topLeft = bits.bits(16);
  const bottomRight = bits.bits(16);
  return {
    left: topLeft % columns,
    top: Math.floor(topLeft / columns),
    right: (bottomRight % columns) + 1,
    bottom: Math.floor(bottomRight / columns) + 1,
  };
}

function readMotionTools(bits: BitReader, header: PictureHeader): void {
  header.allowHighPrecisionMv = bits.flag();
  header.interpFilterSwitchable = bits.flag();
  if (header.interpFilterSwitchable) return;
  const interpFilter = bits.bits(3);
  if (interpFilter >= FILTER_BY_INTERP_FILTER.length) throw damaged(`interp_filter is ${interpFilter}`);
  header.interpFilter = FILTER_BY_INTERP_FILTER[interpFilter];
}

function readLoopFilter(bits: BitReader, header: PictureHeader): void {
  header.filterLevel = bits.bits(6);
  header.sharpnessLevel = bits.bits(3);
  header.lfDeltaEnable = bits.flag();
  if (!header.lfDeltaEnable || !bits.flag()) return;
  header.refDeltas = header.refDeltas.map((delta, index) => (index < 4 && bits.flag() ? readSigned(bits, 6) : delta));
  header.modeDeltas = header.modeDeltas.map((delta) => (bits.flag() ? readSigned(bits, 6) : delta));
}

const readPlaneFlags = (bits: BitReader): number => bits.bit() | (bits.bit() << 1) | (bits.bit() << 2);
const readDeltaQ = (bits: BitReader): number => (bits.flag() ? readSigned(bits, 4) : 0);

function readTileLayout(bits: BitReader, header: PictureHeader): void {
  const { ctuColumns } = header.geometry;
  while (ctuColumns >> header.tileColsLog2 > 64) header.tileColsLog2++;
  while (ctuColumns >> header.tileColsLog2 >= 8 && bits.flag()) header.tileColsLog2++;
  header.tileRowsLog2 = bits.flag() ? 1 + bits.bit() : 0;
}

/** Reads one layer's headers, and keeps what each leaves to the next. */
export class HeaderReader {
  private readonly sequence: Sequence;
  private readonly geometry: Geometry;
  private readonly probs = DEFAULT_PROBS.slice();
  private readonly decoder = new BoolDecoder();
  /** The queue of reference picture sets (5.3.3.4.1). */
  private readonly sets: (readonly number[] | undefined)[] = Array.from({ length: 64 });
  private previous: PictureHeader | null = null;

  constructor(sequence: Sequence, geometry: Geometry) {
    this.sequence = sequence;
    this.geometry = geometry;
  }

  /**
   * Null for a picture that comes before any key picture. `baseIsKey` is for the enhancement layer, whose key
   * pictures may be predicted from the base layer.
   */
  read(rbsp: Uint8Array, length: number, baseIsKey: boolean | null): PictureHeader | null {
    const { sequence, geometry } = this;
    const bits = new BitReader(rbsp, 0, length);
    const header = new PictureHeader(sequence, geometry, this.probs);
    header.frameNum = bits.bits(8);
    if (sequence.topTemporalLayer > 0) header.layerId = bits.bits(3);
    if (sequence.interLayer && sequence.roiFlag && bits.flag()) header.region = readRegion(bits, geometry);
    if (baseIsKey === null) header.region = null;
    header.inter = bits.flag();
    header.key = baseIsKey ?? !header.inter;
    if (!header.key && !this.previous) return null;
    if (header.key && header.inter && !sequence.interLayer) throw damaged('a key picture has nothing to predict from');
    this.inherit(header);
    if (!sequence.roiFlag && bits.flag()) {
      header.dqpLog2 = sequence.ctuLog2 - bits.bits(3);
      if (header.dqpLog2 < 3) throw damaged('min_dqp_partition_size is below 8×8');
    }
    if (header.inter) {
      this.readReferences(bits, header);
      readMotionTools(bits, header);
    }
    readLoopFilter(bits, header);
    if (sequence.saoEnable) header.saoPlanes = readPlaneFlags(bits);
    if (sequence.alfEnable) header.alfPlanes = readPlaneFlags(bits);
    if (header.alfPlanes !== 0) header.alf = readAlfParameterSet(bits, header.alfPlanes);
    header.baseQIndex = bits.bits(8);
    header.yDcDeltaQ = readDeltaQ(bits);
    header.uvDcDeltaQ = readDeltaQ(bits);
    header.uvAcDeltaQ = readDeltaQ(bits);
    if (sequence.roiFlag) header.segmentation = readSegmentation(bits, header);
    if (sequence.tileEnable) readTileLayout(bits, header);
    bits.alignToByte();

    const { decoder } = this;
    decoder.start(rbsp, bits.position >> 3, length);
    readProbabilityUpdates(decoder, header);
    if (!decoder.isAtEnd || rbsp[length - 1] !== STOP_BYTE) throw damaged('it does not end where it should');
    this.previous = header;
    return header;
  }

  private inherit(header: PictureHeader): void {
    const { previous } = this;
    if (header.key || !previous) {
      this.probs.set(DEFAULT_PROBS);
      return;
    }
    header.refDeltas = previous.refDeltas;
    header.modeDeltas = previous.modeDeltas;
    header.segmentation = previous.segmentation;
  }

  private readReferences(bits: BitReader, header: PictureHeader): void {
    header.refreshFrameFlags = bits.bits(5);
    const updateRpsFlag = bits.flag();
    const rpsIdx = bits.bits(6);
    if (updateRpsFlag) {
      const deltas: number[] = [];
      for (let ref = 1; ref <= this.sequence.refsPerFrame; ref++) {
        deltas.push(ref === OPTIONAL_REF && bits.flag() ? 0 - bits.bits(6) : bits.bits(6));
      }
      this.sets[rpsIdx] = deltas;
    }
    const set = this.sets[rpsIdx];
    if (!set) throw damaged(`reference picture set ${rpsIdx} was never sent`);
    header.deltaPocs = set;
    const refreshPicturesNum = bits.bits(3);
    if (refreshPicturesNum > 0)
      header.refreshDeltaPocs = Array.from({ length: refreshPicturesNum }, () => bits.bits(6));
  }
}
