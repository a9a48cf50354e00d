// The slices and macroblocks of one frame or field (7.1.3.5, 7.1.3.6), read into a plan.
import type { BitReader } from '../../../bits/bit-reader.ts';
import {
  MACROBLOCKS,
  MB_QP_MASK,
  MB_READS_LEFT,
  MB_READS_TOP,
  MB_READS_TOP_LEFT,
  MB_READS_TOP_RIGHT,
  MB_SLICE_TOP,
  MB_WEIGHTED,
  PLACE_BLOCK_SHIFT,
  PLACE_Y_SHIFT,
} from '../plan.ts';
import { AecReader } from './aec.ts';
import { damaged } from './damage.ts';
import {
  B_INTRA_TYPE,
  CHROMA_BLOCK,
  type EntropyReader,
  INTER_LUMA_BLOCK,
  INTRA_LUMA_BLOCK,
  P_INTRA_TYPE,
} from './entropy.ts';
import { InterModes } from './inter-modes.ts';
import { parseIntraModes } from './intra-modes.ts';
import { MotionField, WHOLE } from './motion.ts';
import type { Payload } from './payload.ts';
import { PlanWriter } from './plan-writer.ts';
import type { CodedPicture, Frame } from './references.ts';
import { VlcReader } from './vlc.ts';

const SKIP_TYPE = 0;
/** Encoders flush their coders in several ways. More than this left in a slice means that it was misread. */
const MAX_UNREAD_BITS = 32;

export class SliceParser {
  readonly writer: PlanWriter;
  readonly field: MotionField;
  /** The first macroblock of the frame or field that is not in the plan yet. */
  address = 0;
  private readonly interModes: InterModes;
  private readonly vlc = new VlcReader();
  private readonly aec = new AecReader();
  private readonly mbWidth: number;
  // Of the picture.
  private entropy: EntropyReader = this.vlc;
  private mbCount = 0;
  private firstRow = 0;
  private predicted = false;
  private bidirectional = false;
  private chroma422 = false;
  private skipReference = 0;
  // Of the slice.
  private mbX = 0;
  private mbY = 0;
  /** `MB_SLICE_TOP` in the slice's first row, then 0. */
  private sliceTop = 0;
  private qp = 0;
  private fixedQp = false;
  /** `MB_WEIGHTED` when every inter macroblock is, else 0. */
  private weighted = 0;
  private mbWeightingFlag = false;

  constructor(mbWidth: number, mbHeight: number) {
    this.mbWidth = mbWidth;
    this.writer = new PlanWriter(mbWidth, mbHeight);
    this.field = new MotionField(mbWidth, mbHeight);
    this.interModes = new InterModes(this.field);
  }

  /** `latest` is the last I or P frame before this picture's. */
  startPicture(picture: CodedPicture, latest: Frame | undefined): void {
    const { header } = picture;
    this.address = 0;
    this.entropy = header.aecEnable ? this.aec : this.vlc;
    this.mbCount = picture.mbWidth * picture.mbHeight;
    this.firstRow = picture.firstRow;
    this.predicted = picture.predicted;
    this.bidirectional = header.type === 'B';
    this.chroma422 = picture.chroma422;
    this.skipReference = header.fieldEnhanced ? 1 : 0;
    this.writer.start(picture);
    this.interModes.startPicture(picture, latest);
  }

  /** Forgets the macroblocks from `address` on, a half-read one included. */
  rewindTo(address: number): void {
    this.writer.forgetFrom(address);
    this.address = address;
  }

  /** Conceals the macroblocks from `address` up to `end`, and returns how many they are. */
  concealUpTo(end: number): number {
    const start = this.address;
    if (start >= end) return 0;
    this.writer.conceal(start, end);
    for (let address = start; address < end; address++) {
      this.field.moveTo(address % this.mbWidth, this.firstRow + Math.floor(address / this.mbWidth), false);
      this.field.clear();
    }
    this.address = end;
    return end - start;
  }

  /** Reads the slice that starts at `address`. `bits` stands after its vertical position. */
  parseSlice(picture: CodedPicture, payload: Payload, bits: BitReader): void {
    this.mbX = 0;
    this.mbY = Math.floor(this.address / this.mbWidth);
    this.sliceTop = MB_SLICE_TOP;
    this.parseSliceHeader(picture, bits);
    this.entropy.startSlice(payload, bits.position, picture);
    this.parseMacroblocks(picture.predicted && picture.header.skipModeFlag);
    if (this.entropy.unreadBits() > MAX_UNREAD_BITS) damaged('a slice has data after its last macroblock');
  }

  private parseSliceHeader({ header, predicted, references }: CodedPicture, bits: BitReader): void {
    this.fixedQp = header.fixedPictureQp || bits.flag();
    this.qp = header.fixedPictureQp ? header.pictureQp : bits.bits(6);
    const sliceWeightingFlag = predicted && bits.flag();
    if (sliceWeightingFlag) {
      const scaleAndShift = () => {
        const pair = bits.bits(8) | (bits.bits(8) << 8);
        bits.skip(1);
        return pair;
      };
      const weights = references.map(() => scaleAndShift() | (scaleAndShift() << 16));
      this.writer.setWeights(this.mbY, weights);
    }
    this.mbWeightingFlag = sliceWeightingFlag && bits.flag();
    this.weighted = sliceWeightingFlag && !this.mbWeightingFlag ? MB_WEIGHTED : 0;
  }

  private parseMacroblocks(hasSkipRuns: boolean): void {
    const { entropy, mbCount } = this;
    do {
      if (hasSkipRuns) {
        const run = entropy.mbSkipRun();
        entropy.checkOverrun();
        if (run > mbCount - this.address) damaged('a skip run passes the end of the picture');
        for (let i = 0; i < run; i++) {
          this.enter();
          this.skippedMacroblock();
          this.advance();
        }
        if (entropy.endsAfterRun(run, this.mbX === 0) || this.address === mbCount) return;
      }
      this.enter();
      this.macroblock();
      entropy.checkOverrun();
      this.advance();
    } while (!entropy.endsAfterMacroblock(this.mbX === 0) && this.address < mbCount);
  }

  private enter(): void {
    const hasTop = this.sliceTop === 0;
    this.writer.reserve();
    this.entropy.startMacroblock(this.mbX, hasTop);
    this.field.moveTo(this.mbX, this.firstRow + this.mbY, hasTop);
  }

  private advance(): void {
    this.address++;
    if (++this.mbX < this.mbWidth) return;
    this.mbX = 0;
    this.mbY++;
    this.sliceTop = 0;
  }

  private skippedMacroblock(): void {
    const { field } = this;
    const info = this.qp | this.sliceTop | this.weighted;
    if (this.bidirectional) {
      this.interModes.direct.predict(this.mbX, this.mbY, WHOLE);
      this.writer.inter(this.address, info, field, true);
    } else {
      const motion = field.skipMotion(this.skipReference);
      field.fill(0, motion);
      this.writer.plainInter(this.address, info, motion);
    }
  }

  private macroblock(): void {
    if (!this.predicted) {
      this.intraMacroblock(-1);
      return;
    }
    const mbTypeIndex = this.entropy.mbTypeIndex();
    const intraType = this.bidirectional ? B_INTRA_TYPE : P_INTRA_TYPE;
    if (mbTypeIndex >= intraType) this.intraMacroblock(mbTypeIndex - intraType);
    else if (mbTypeIndex === SKIP_TYPE) this.skippedMacroblock();
    else this.interMacroblock(mbTypeIndex);
  }

  private intraMacroblock(cbpCodeNum: number): void {
    const { entropy, writer, address, mbX, mbWidth } = this;
    const hasLeft = mbX > 0;
    const hasTop = this.sliceTop === 0;
    let available = hasLeft ? MB_READS_LEFT : 0;
    if (hasTop) {
      available |= MB_READS_TOP | (hasLeft ? MB_READS_TOP_LEFT : 0) | (mbX + 1 < mbWidth ? MB_READS_TOP_RIGHT : 0);
    }
    const left = hasLeft ? writer.words[MACROBLOCKS + 2 * (address - 1)] : 0;
    const top = hasTop ? writer.words[MACROBLOCKS + 2 * (address - mbWidth)] : 0;
    const modes = parseIntraModes(entropy, left, top, available, this.chroma422);
    const cbp = this.finishPattern(entropy.intraCbp(cbpCodeNum));
    this.field.clear();
    writer.intra(address, mbX | (this.mbY << PLACE_Y_SHIFT), modes | this.qp | this.sliceTop, cbp);
    for (let rest = cbp; rest !== 0; rest &= rest - 1) {
      writer.length = entropy.block(rest & WHOLE ? INTRA_LUMA_BLOCK : CHROMA_BLOCK, writer.words, writer.length);
    }
  }

  private interMacroblock(mbTypeIndex: number): void {
    const { entropy, writer } = this;
    this.interModes.parse(entropy, mbTypeIndex, this.mbX, this.mbY);
    const weighted = this.mbWeightingFlag && entropy.weightingPrediction() ? MB_WEIGHTED : this.weighted;
    const cbp = this.finishPattern(entropy.interCbp());
    writer.inter(this.address, this.qp | this.sliceTop | weighted, this.field, this.bidirectional);
    const place = this.mbX | (this.mbY << PLACE_Y_SHIFT);
    for (let rest = cbp; rest !== 0; rest &= rest - 1) {
      const block = 31 - Math.clz32(rest & -rest);
      writer.residual(place | (block << PLACE_BLOCK_SHIFT));
      writer.length = entropy.block(block < 4 ? INTER_LUMA_BLOCK : CHROMA_BLOCK, writer.words, writer.length);
    }
  }

  /** Reads what follows `cbp`, and returns a bit for every coded block. */
  private finishPattern(mbCbp: number): number {
    const cbp = this.chroma422 ? mbCbp | (this.entropy.cbp422() << 6) : mbCbp;
    if (cbp !== 0 && !this.fixedQp) {
      const mbQpDelta = this.entropy.mbQpDelta();
      if (Math.abs(mbQpDelta) > MB_QP_MASK) damaged('mb_qp_delta is out of range');
      // 9.4.8 forbids a sum outside 0 to 63. Other decoders wrap it, so an encoder may count on that.
      this.qp = (this.qp + mbQpDelta) & MB_QP_MASK;
    }
    return cbp;
  }
}
