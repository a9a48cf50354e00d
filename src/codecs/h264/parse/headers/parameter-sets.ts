// The parameter sets received so far. Cameras repeat them at every key frame, and a repeat is not read again.
import { BitReader } from '../../../../bits/bit-reader.ts';
import { isDamage, WavewallError } from '../../../../errors.ts';
import type { PictureFormat } from '../../../picture.ts';
import { Pps } from './pps.ts';
import { EXTENDED, pictureFormat } from './profiles.ts';
import { scalingMatrices } from './scaling-lists.ts';
import { Sps } from './sps.ts';
import { stopBitPosition, ueUpTo } from './syntax.ts';

/** A picture parameter set joined to its sequence parameter set. */
export interface Parameters {
  readonly sps: Sps;
  readonly pps: Pps;
  readonly format: PictureFormat;
  /** The scaling matrices as the plan holds them, or null for flat ones. */
  readonly scaling: Uint8Array | null;
}

/** Above the largest legal set, which is an explicit map of slice groups for the largest picture. */
const MAX_SET_BYTES = 65536;

/** The damage of a slice that names a parameter set which has not come. */
export class MissingParameters extends WavewallError {
  constructor(kind: string, id: number) {
    super('damaged', `a slice needs ${kind} parameter set ${id}, which is missing`);
  }
}

export class ParameterSets {
  /** The sequence parameter set that changed last. */
  latest: Sps | null = null;
  private readonly sequences = new Map<number, { bytes: Uint8Array; sps: Sps }>();
  private readonly pictures = new Map<number, { bytes: Uint8Array; pps: Pps; joined: Parameters | null }>();

  /** `unit` is a NAL unit without emulation prevention. */
  addSequence(unit: Uint8Array): void {
    const id = ueUpTo(new BitReader(unit, 4), 31, 'seq_parameter_set_id');
    if (sameBytes(this.sequences.get(id)?.bytes, unit)) return;
    const bytes = unit.slice(0, MAX_SET_BYTES);
    this.latest = new Sps(new BitReader(bytes, 1));
    this.sequences.set(id, { bytes, sps: this.latest });
  }

  addPicture(unit: Uint8Array): void {
    const id = ueUpTo(new BitReader(unit, 1), 255, 'pic_parameter_set_id');
    if (sameBytes(this.pictures.get(id)?.bytes, unit)) return;
    const bytes = unit.slice(0, MAX_SET_BYTES);
    this.pictures.set(id, { bytes, pps: readPpsLeniently(bytes), joined: null });
  }

  /** Throws a refusal when the sequence is not one that we decode. */
  activate(picParameterSetId: number): Parameters {
    const entry = this.pictures.get(picParameterSetId);
    if (!entry) throw new MissingParameters('picture', picParameterSetId);
    const sps = this.sequences.get(entry.pps.seqParameterSetId)?.sps;
    if (!sps) throw new MissingParameters('sequence', entry.pps.seqParameterSetId);
    if (entry.joined?.sps !== sps) {
      // Below the High profiles there is no extension: what looks like one is stray bytes.
      const straysPossible =
        sps.profileIdc <= EXTENDED && (sps.constraintSet(0) || sps.constraintSet(1) || sps.constraintSet(2));
      const pps = straysPossible ? new Pps(new BitReader(entry.bytes, 1), 0) : entry.pps;
      const scaling = scalingMatrices(sps.scalingLists, pps.scalingLists);
      entry.joined = { sps, pps, format: pictureFormat(sps), scaling };
    }
    return entry.joined;
  }
}

/** An extension that cannot be read is taken for stray bytes after the set's end. */
function readPpsLeniently(bytes: Uint8Array): Pps {
  try {
    return new Pps(new BitReader(bytes, 1), stopBitPosition(bytes, bytes.length));
  } catch (error) {
    if (!isDamage(error)) throw error;
    return new Pps(new BitReader(bytes, 1), 0);
  }
}

function sameBytes(known: Uint8Array | undefined, unit: Uint8Array): boolean {
  return known?.length === unit.length && known.every((byte, index) => byte === unit[index]);
}
