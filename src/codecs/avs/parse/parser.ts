// The sequence layer (7.1.2): sorts units by start code, and decides which pictures can be decoded.
import { BitReader } from '../../../bits/bit-reader.ts';
import { forEachUnit } from '../../../bits/start-codes.ts';
import { isDamage, WavewallError } from '../../../errors.ts';
import { MAX_UNIT_BYTES } from '../../../limits.ts';
import type { Parser, PictureSink, StreamInfo } from '../../codec.ts';
import { sameFormat } from '../../picture.ts';
import { FrameBuffer, HELD_FRAMES } from './frame-buffer.ts';
import { FrameParser } from './frame-parser.ts';
import { Payload } from './payload.ts';
import { type PictureHeader, parsePictureHeader } from './picture-header.ts';
import { Presentation } from './presentation.ts';
import { JIZHUN, parseSequenceHeader, type SequenceHeader } from './sequence-header.ts';
import { SliceParser } from './slices.ts';

// Table 12.
const LAST_SLICE_START = 0xaf;
const SEQUENCE_START = 0xb0;
const SEQUENCE_END = 0xb1;
const USER_DATA_START = 0xb2;
const I_PICTURE_START = 0xb3;
const EXTENSION_START = 0xb5;
const PB_PICTURE_START = 0xb6;
const VIDEO_EDIT = 0xb7;

export class AvsParser implements Parser {
  private readonly sink: PictureSink;
  private readonly buffer: FrameBuffer;
  private readonly payload = new Payload();
  private readonly presentation = new Presentation();
  private sequence: SequenceHeader | undefined;
  /** No end code or edit code has come since `sequence`. */
  private sequenceGoesOn = false;
  /** Made for the first picture of each size. */
  private slices: SliceParser | undefined;
  private current: FrameParser | undefined;
  private currentChunkId = 0;
  /** The units up to the next header belong to a picture that is left out. */
  private skippingPicture = false;
  private sawPictureBeforeSequence = false;
  private sawBPicture = false;
  private sawAecWith422 = false;
  private description = '';

  constructor(sink: PictureSink) {
    this.sink = sink;
    this.buffer = new FrameBuffer(sink);
  }

  push(data: Uint8Array, chunkId: number): void {
    forEachUnit(data, (start, end) => {
      try {
        this.parseUnit(data.subarray(start, end), chunkId);
      } catch (error) {
        if (!isDamage(error)) throw error;
        this.sink.damage(`AVS: ${error.message}`);
      }
    });
    if (this.current?.awaitsSecondField) this.current.planPicture();
    else this.finishFrame();
  }

  flush(): void {
    this.finishFrame();
    this.buffer.showWaiting();
    if (this.sawPictureBeforeSequence && !this.sequence) {
      throw new WavewallError('missing-parameters', 'the AVS stream has pictures but no sequence header');
    }
  }

  private parseUnit(unit: Uint8Array, chunkId: number): void {
    if (unit.length > MAX_UNIT_BYTES) {
      throw new WavewallError('limit-exceeded', `an AVS unit is over the limit of ${MAX_UNIT_BYTES >> 20} MiB`);
    }
    const code = unit[0];
    const { sequence } = this;
    if (code === SEQUENCE_START) this.startSequence(unit.subarray(1));
    else if (!sequence) this.sawPictureBeforeSequence ||= code === I_PICTURE_START || code === PB_PICTURE_START;
    else if (code === SEQUENCE_END || code === VIDEO_EDIT) this.endSequence();
    else if (code === I_PICTURE_START || code === PB_PICTURE_START) this.startFrame(unit, sequence, chunkId);
    else if (this.skippingPicture) return;
    else if (code <= LAST_SLICE_START) this.addSlice(unit, sequence);
    else if (code === USER_DATA_START) this.presentation.addUserData(unit.subarray(1), this.current !== undefined);
    else if (code === EXTENSION_START) this.presentation.addExtension(unit.subarray(1), sequence, this.current?.header);
  }

  private startSequence(header: Uint8Array): void {
    this.finishFrame();
    this.skippingPicture = false;
    const sequence = parseSequenceHeader(header, this.sequenceGoesOn);
    if (this.sequence && !sameFormat(this.sequence.format, sequence.format)) {
      this.buffer.clear();
      this.slices = undefined;
    }
    this.presentation.startSequence(this.sequenceGoesOn);
    this.sequence = sequence;
    this.sequenceGoesOn = true;
    this.describe(sequence);
  }

  private endSequence(): void {
    this.finishFrame();
    this.buffer.markJoint();
    this.sequenceGoesOn = false;
  }

  private describe(sequence: SequenceHeader): void {
    const info: StreamInfo = {
      codec: 'avs',
      profile: sequence.profileId === JIZHUN ? 'Jizhun' : 'Broadcasting',
      level: sequence.level,
      width: sequence.horizontalSize,
      height: sequence.verticalSize,
      chroma: sequence.format.chroma,
      bitDepth: 8,
      interlaced: !sequence.progressiveSequence,
      frameRate: sequence.frameRate,
      pictures: HELD_FRAMES,
      ...(this.sawAecWith422 && { unconfirmedTools: ['AEC with 4:2:2'] }),
    };
    const description = JSON.stringify(info);
    if (description !== this.description) this.sink.describe(info);
    this.description = description;
  }

  private startFrame(unit: Uint8Array, sequence: SequenceHeader, chunkId: number): void {
    this.finishFrame();
    this.skippingPicture = true;
    const intra = unit[0] === I_PICTURE_START;
    this.payload.load(unit);
    let header: PictureHeader;
    try {
      header = parsePictureHeader(new BitReader(this.payload.bytes, 1, this.payload.length), intra, sequence);
    } catch (error) {
      this.loseFrame(sequence, intra);
      throw error;
    }
    if (header.type !== 'B') this.buffer.showWaiting();
    else if (!this.prepareForB(header, sequence)) return;

    if (header.aecEnable && sequence.format.chroma === '4:2:2' && !this.sawAecWith422) {
      this.sawAecWith422 = true;
      this.describe(sequence);
    }
    this.skippingPicture = false;
    this.slices ??= new SliceParser(sequence.mbWidth, sequence.mbHeight);
    this.presentation.startPicture();
    this.current = new FrameParser(this.sink, this.buffer, sequence, this.slices, header);
    this.currentChunkId = chunkId;
  }

  /** Returns false for a B picture whose reference came before the stream was joined or edited. */
  private prepareForB(header: PictureHeader, sequence: SequenceHeader): boolean {
    const { buffer } = this;
    const nextDistance = (header.pictureDistance + 1) & 255;
    this.sawBPicture = true;
    buffer.checkJoint(header.pictureDistance);
    if (buffer.latest?.pictures.length === 0) {
      // A stand-in's place in time is a guess, which each B picture before it improves.
      buffer.latest.pictureDistance = nextDistance;
    } else if (buffer.isBeyondAnchors(header.pictureDistance)) {
      this.sink.damage('AVS: an I or P picture is missing');
      buffer.addLostAnchor(sequence.format, nextDistance);
    }
    buffer.expectB(header.pictureDistance);
    return buffer.latest !== undefined && (buffer.previous !== undefined || header.noForwardReferenceFlag);
  }

  /** A picture's header is lost. If it must have been an anchor's, what predicts from it is marked as damaged. */
  private loseFrame(sequence: SequenceHeader, intra: boolean): void {
    const { latest } = this.buffer;
    if (intra || !this.sawBPicture)
      this.buffer.addLostAnchor(sequence.format, ((latest?.pictureDistance ?? 0) + 1) & 255);
  }

  private addSlice(unit: Uint8Array, sequence: SequenceHeader): void {
    this.payload.load(unit);
    if (this.current?.addSlice(this.payload)) return;
    this.finishFrame();
    this.skippingPicture = true;
    this.sink.damage('AVS: slices came without their picture header');
    this.loseFrame(sequence, false);
  }

  private finishFrame(): void {
    const { current, sequence, buffer } = this;
    if (!current || !sequence) return;
    this.current = undefined;
    current.finish();
    const { frame, header } = current;
    const info = this.presentation.frameInfo(sequence, header, this.currentChunkId);
    if (header.type === 'B') {
      this.sink.output(frame.slot, info);
      buffer.release(frame.slot);
      return;
    }
    this.slices?.field.keepAsColocated();
    buffer.addAnchor(frame, info);
    if (sequence.lowDelay && !this.sawBPicture) buffer.showWaiting();
  }
}
