// The H.264 parser's front: splits chunks into NAL units, and gathers slices into pictures.
import { BitReader } from '../../../bits/bit-reader.ts';
import { forEachUnit, removeEmulationPrevention } from '../../../bits/start-codes.ts';
import { isDamage, WavewallError } from '../../../errors.ts';
import { MAX_SLICES_PER_PICTURE, MAX_UNIT_BYTES } from '../../../limits.ts';
import type { Parser, ParserOptions, PictureSink } from '../../codec.ts';
import { MissingParameters, ParameterSets } from './headers/parameter-sets.ts';
import { EXTENDED } from './headers/profiles.ts';
import { PictureMessages } from './headers/sei.ts';
import { SliceHeader, SP_SLICE } from './headers/slice-header.ts';
import { damaged, unsupported } from './headers/syntax.ts';
import { type CodedPicture, type Slice, type UnitBuffer, UnitBuffers } from './pictures/coded-picture.ts';
import { Sequence } from './pictures/sequence.ts';
import { PAYLOAD_PADDING } from './slices/payload.ts';

// nal_unit_type (Table 7-1). Those above these, the other views and layers among them, are passed over.
const PARTITION_A = 2;
const IDR_SLICE = 5;
const SEI = 6;
const SPS = 7;
const PPS = 8;
const FORBIDDEN_BIT = 0x80;
const NO_LIST: never[] = [];

export class H264Parser implements Parser {
  private readonly sink: PictureSink;
  private readonly reportsHeaders: boolean;
  private readonly buffers = new UnitBuffers();
  private readonly sets = new ParameterSets();
  private readonly messages = new PictureMessages();
  private readonly sequence: Sequence;
  private picture: CodedPicture | null = null;
  private chunkId = 0;
  /** Why a slice was passed over before decoding began. */
  private missingParameters: MissingParameters | null = null;

  constructor(sink: PictureSink, options: ParserOptions) {
    this.sink = sink;
    this.reportsHeaders = options.lane === 0;
    this.sequence = new Sequence(sink, options, this.buffers, (message) => this.report(message));
  }

  push(data: Uint8Array, chunkId: number): void {
    if (data.length > MAX_UNIT_BYTES) {
      throw new WavewallError(
        'limit-exceeded',
        `a chunk of H.264 is larger than the limit of ${MAX_UNIT_BYTES >> 20} MiB`,
      );
    }
    this.chunkId = chunkId;
    forEachUnit(data, (start, end) => this.readUnit(data, start, end));
    this.endPicture();
  }

  flush(): void {
    this.sequence.flush();
    if (this.sequence.parameters) return;
    if (this.sequence.skipped > 0) this.report('no key frame came, so no picture could be decoded');
    else if (this.missingParameters)
      throw new WavewallError('missing-parameters', `H.264: ${this.missingParameters.message}`);
  }

  private report(message: string): void {
    if (this.reportsHeaders) this.sink.damage(message);
  }

  private readUnit(data: Uint8Array, start: number, end: number): void {
    const type = data[start] & 31;
    // Cameras wrap private data in units with the forbidden bit set.
    if (type === 0 || type > PPS || data[start] & FORBIDDEN_BIT) return;
    const buffer = this.buffers.take(end - start + PAYLOAD_PADDING);
    const length = removeEmulationPrevention(data, start, end, buffer.bytes);
    let kept = false;
    try {
      if (type === SEI) this.messages.read(buffer.bytes, length);
      else if (type === SPS) this.sets.addSequence(buffer.bytes.subarray(0, length));
      else if (type === PPS) this.sets.addPicture(buffer.bytes.subarray(0, length));
      else if (type >= PARTITION_A && type < IDR_SLICE) throw this.outsideProfiles('data partitioning');
      else kept = this.addSlice(buffer, length);
    } catch (error) {
      if (!isDamage(error)) throw error;
      // Joining a stream between key frames is not damage.
      if (error instanceof MissingParameters && !this.sequence.parameters) this.missingParameters = error;
      else if (type !== SEI) this.report(error.message);
    }
    if (!kept) this.buffers.give(buffer);
  }

  /** Only the Extended profile has these tools. In any other, they are a corrupted header. */
  private outsideProfiles(tool: string): WavewallError {
    if (this.sets.latest?.profileIdc === EXTENDED) return unsupported(tool);
    return damaged(`a slice was skipped: it claims ${tool}, which is not supported and not in its profile`);
  }

  private addSlice(buffer: UnitBuffer, length: number): true {
    const header = new SliceHeader(new BitReader(buffer.bytes, 0, length), this.sets);
    if (header.sliceType >= SP_SLICE) throw this.outsideProfiles('switching (SP and SI slices)');
    if (this.picture && startsAnother(header, this.picture.header)) this.endPicture();
    for (let i = 0; i < PAYLOAD_PADDING; i++) buffer.bytes[length + i] = 0;
    const slice: Slice = { header, buffer, length, lists: [NO_LIST, NO_LIST], missing: [0, 0] };
    if (!this.picture) {
      const { recoveryFrameCnt } = this.messages;
      const picStruct = this.messages.picStruct(header.parameters.sps.vui);
      this.picture = { header, slices: [slice], chunkId: this.chunkId, recoveryFrameCnt, picStruct };
      this.messages.clear();
    } else if (this.picture.slices.length < MAX_SLICES_PER_PICTURE) this.picture.slices.push(slice);
    else
      throw new WavewallError(
        'limit-exceeded',
        `a picture has more than the limit of ${MAX_SLICES_PER_PICTURE} slices`,
      );
    return true;
  }

  private endPicture(): void {
    const { picture } = this;
    this.picture = null;
    if (picture) this.sequence.decode(picture);
  }
}

/** Some encoders give successive pictures the same header, so a slice in the first one's place also starts one. */
function startsAnother(header: SliceHeader, first: SliceHeader): boolean {
  if (!header.samePicture(first)) return true;
  return header.firstMbInSlice === first.firstMbInSlice && header.redundantPicCnt <= first.redundantPicCnt;
}
