// Sorts a stream's NAL units into parameter sets, metadata and access units.
import { BitReader } from '../../../bits/bit-reader.ts';
import { forEachUnit, removeEmulationPrevention } from '../../../bits/start-codes.ts';
import { isDamage, WavewallError } from '../../../errors.ts';
import { MAX_UNIT_BYTES } from '../../../limits.ts';
import type { Parser, ParserOptions, PictureSink } from '../../codec.ts';
import { ENCRYPTION_IDC, isTile, NAL, nalUnitType } from '../metadata/nal-header.ts';
import { MetadataReader } from '../metadata/reader.ts';
import { PlanWriter } from '../planning/plan-writer.ts';
import type { Stream } from './layer.ts';
import { readSequence, type Sequence } from './sequence.ts';
import { SequenceDecoder } from './sequence-decoder.ts';
import { Slots } from './slots.ts';

/** forbidden_zero_bit, which the 2017 edition sets. */
const EDITION_2017 = 0x80;
const NAL_REF_IDC = 0x40;

const isPps = (type: number): boolean => type === NAL.pps || type === NAL.enhancementPps;

export class SvacParser implements Parser {
  private readonly stream: Stream;
  private readonly metadata = new MetadataReader();
  private sequence: Sequence | null = null;
  /** Made at the sequence's first picture, so that parameter sets alone allocate nothing. */
  private decoder: SequenceDecoder | null = null;
  private sequenceBytes = new Uint8Array(0);
  private rbsp = new Uint8Array(1 << 16);
  /** encryption_flag of the last security parameter set. */
  private mayBeEncrypted = false;
  private unitsOf2010 = 0;
  private unitsOf2017 = 0;
  /** Tiles that came before any sequence could start, and were not reported yet. */
  private earlyTiles = 0;

  constructor(sink: PictureSink, options: ParserOptions) {
    this.stream = { sink, options, slots: new Slots(sink), writer: new PlanWriter() };
  }

  push(data: Uint8Array, chunkId: number): void {
    forEachUnit(data, (start, end) => this.readUnit(data, start, end, chunkId));
    if (this.unitsOf2017 === 0 && this.unitsOf2010 > 0) throw refuse2010();
    this.decoder?.endAccessUnit();
  }

  flush(): void {
    this.decoder?.drain();
    if (this.earlyTiles === 0 || this.decoder?.started) return;
    this.earlyTiles = 0;
    this.stream.sink.damage('the SVAC stream has no key picture with its parameter sets');
  }

  private readUnit(data: Uint8Array, start: number, end: number, chunkId: number): void {
    const header = data[start];
    const type = nalUnitType(header);
    if (!(header & EDITION_2017)) {
      this.unitsOf2010++;
      if (this.sequence) this.stream.sink.damage('an SVAC NAL unit has the header of the 2010 edition');
      else if (type === NAL.sps) throw refuse2010();
      return;
    }
    this.unitsOf2017++;
    if (type === NAL.sps || type === NAL.pps) this.decoder?.endAccessUnit();
    if (!isTile(type) && !isPps(type) && type !== NAL.sps) {
      if (type === NAL.securitySet && end - start > 1) this.mayBeEncrypted = data[start + 1] >= 0x80;
      this.metadata.read(data, start, end);
      return;
    }
    if (header & ENCRYPTION_IDC) {
      // In a stream that plays in the clear and announces no cipher, this is a bit error.
      if (this.mayBeEncrypted || !this.decoder?.started) {
        throw new WavewallError('key-missing', 'the SVAC stream is encrypted, and there is no key for it');
      }
      this.stream.sink.damage('an SVAC NAL unit is marked as encrypted, in a stream that is not');
      return;
    }
    const length = this.unescape(data, start + 1, end);
    if (type === NAL.sps) this.readSps(length);
    else if (type === NAL.pps) this.beginPicture(length, chunkId);
    else if (type === NAL.enhancementPps) this.decoder?.beginEnhancementLayer(this.rbsp, length);
    else if (!this.decoder?.started) this.earlyTiles++;
    else this.decoder.addTile(this.rbsp, length, type > NAL.idrTile, (header & NAL_REF_IDC) !== 0, chunkId);
  }

  private beginPicture(length: number, chunkId: number): void {
    if (!this.sequence) return;
    this.decoder ??= new SequenceDecoder(this.stream, this.sequence, this.metadata);
    this.decoder.beginBaseLayer(this.rbsp, length, chunkId);
  }

  private unescape(data: Uint8Array, start: number, end: number): number {
    if (end - start > MAX_UNIT_BYTES) {
      throw new WavewallError('limit-exceeded', `an SVAC NAL unit is larger than ${MAX_UNIT_BYTES >> 20} MiB`);
    }
    if (end - start > this.rbsp.length) this.rbsp = new Uint8Array(Math.min(MAX_UNIT_BYTES, 2 * (end - start)));
    return removeEmulationPrevention(data, start, end, this.rbsp);
  }

  private readSps(length: number): void {
    const { sequenceBytes, rbsp } = this;
    if (this.sequence && length === sequenceBytes.length && sequenceBytes.every((byte, at) => byte === rbsp[at]))
      return;
    try {
      this.sequence = readSequence(new BitReader(rbsp, 0, length));
      this.decoder?.close();
      this.decoder = null;
      this.sequenceBytes = rbsp.slice(0, length);
      this.metadata.hrd = this.sequence.hrd;
    } catch (error) {
      // A size beyond the limits in the middle of a stream is most likely a bit error, which must not end it.
      if (!isDamage(error) && !(error instanceof WavewallError && this.decoder?.started)) throw error;
      this.stream.sink.damage(`an SVAC sequence parameter set is damaged: ${error.message}`);
    }
  }
}

function refuse2010(): WavewallError {
  const message = 'this is SVAC 1.0 (GB/T 25724-2010); only SVAC 2.0, the 2017 edition, is supported';
  return new WavewallError('unsupported-codec', message);
}
