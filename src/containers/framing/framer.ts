// Cuts a run of start-code units into whole frames. Positions count bytes from the start of that run.
import { WavewallError } from '../../errors.ts';
import { MAX_UNIT_BYTES } from '../../limits.ts';
import { ByteQueue, nextStartCode } from '../bytes.ts';
import { AvsSyntax } from './avs.ts';
import { type EndHint, FrameEnds } from './frame-ends.ts';
import { H264Syntax } from './h264.ts';
import { H265Syntax } from './h265.ts';
import { CodecDetector } from './identify.ts';
import { ParameterSets } from './parameter-sets.ts';
import { SvacSyntax } from './svac.ts';
import { SLICE_HEADER_BYTES, type Syntax, type VideoCodec } from './syntax.ts';

const SYNTAXES = { h264: H264Syntax, h265: H265Syntax, avs: AvsSyntax, svac: SvacSyntax };
/** Units kept from before the first sequence header, which SEI or a security set may precede. */
const MAX_EARLY_UNITS = 8;
const NONE = -1;
const NO_SETS: readonly Uint8Array[] = [];

/** What a framer needs to start in the middle of a stream. */
export interface Sequence {
  codec: VideoCodec;
  sets: readonly Uint8Array[];
}

/** One object serves for every frame: it is good only during `FrameListener.frame`. */
export class Frame implements Sequence {
  codec: VideoCodec = 'h264';
  /** For a key frame, the parameter sets in force. */
  sets = NO_SETS;
  /** Those to put in front of it. */
  front = NO_SETS;
  key = false;
  disposable = false;
  frameRate: number | undefined;
  /** Where its first start code begins, with any zero_byte. */
  position = NONE;
  /** Where its first unit, its first picture and its last picture begin, and where its last unit ends. */
  start = NONE;
  pictureStart = NONE;
  lastPictureStart = NONE;
  end = NONE;
  slices = 0;
  hasSuffix = false;
  awaitsField = false;
}

export interface FrameListener {
  frame(frame: Frame): void;
  damage(message: string): void;
}

export class Framer {
  readonly detector = new CodecDetector();
  /** Units seen so far. */
  units = 0;
  private readonly listener: FrameListener;
  private readonly queue = new ByteQueue();
  private readonly ends = new FrameEnds();
  private readonly frame = new Frame();
  private sets = new ParameterSets();
  private syntax: Syntax | undefined;
  private early: [start: number, end: number][] = [];
  private scanned = 0;
  /** The first byte of the unit whose end has not come. */
  private unitStart = NONE;
  private unitClassified = false;
  /** The first of the units that wait for a slice to say which frame they belong to. */
  private pendingStart = NONE;
  /** The last frame was sent on a hint, and nothing has yet shown the hint right. */
  private sentEarly = false;
  private sentKey = false;
  /** Bounds the bytes that remembered sets add, so that a hostile stream cannot multiply itself. */
  private frontBytes = 0;

  constructor(listener: FrameListener, sequence?: Sequence) {
    this.listener = listener;
    if (!sequence) return;
    const syntax = this.adopt(sequence.codec);
    this.sets.position = NONE;
    for (const unit of sequence.sets) syntax.classify(unit, 0, unit.length);
    this.sets.entryPoint = Number.POSITIVE_INFINITY;
    this.sets.marksEntries = true;
  }

  get position(): number {
    return this.queue.base + this.queue.end;
  }

  get codec(): VideoCodec | undefined {
    return this.syntax?.codec;
  }

  get parameterSets(): readonly Uint8Array[] {
    return this.sets.all();
  }

  push(source: Uint8Array, from = 0, to = source.length): void {
    const { queue } = this;
    queue.append(source, from, to);
    const { bytes, base, end } = queue;
    for (let code = nextStartCode(bytes, this.scanned - base, end); code >= 0; ) {
      this.closeUnit(base + code);
      this.unitStart = this.scanned = base + code + 3;
      code = nextStartCode(bytes, code + 3, end);
    }
    this.scanned = Math.max(this.scanned, base + end - 2);
    // Three more bytes show that the slice header runs into no start code, however the stream is cut.
    if (this.position - this.unitStart >= SLICE_HEADER_BYTES + 3) this.classifyOpenSlice();

    let oldest = this.scanned;
    if (this.frame.start !== NONE) oldest = this.frame.start;
    else if (this.pendingStart !== NONE) oldest = this.pendingStart;
    else if (this.early.length > 0) oldest = this.early[0][0];
    else if (this.unitStart !== NONE) oldest = this.unitStart;
    queue.start = Math.max(queue.start, oldest - 4 - base);
    if (queue.length > MAX_UNIT_BYTES) {
      throw new WavewallError('limit-exceeded', `a frame is larger than the limit of ${MAX_UNIT_BYTES >> 20} MiB`);
    }
  }

  /** The container says that decoding can start at the next picture. */
  vouch(): void {
    this.sets.entryPoint = this.position;
  }

  /** Bytes are missing here: the open unit ends, and whatever precedes the next start code is skipped. */
  lose(): void {
    this.closeUnit(this.position);
    this.scanned = this.position;
    this.sentEarly = false;
  }

  /** Sends the current frame as it stands. */
  finish(): void {
    this.lose();
    this.send();
  }

  hint(kind: EndHint, size: number): void {
    this.ends.hint(this.position, kind, size);
  }

  /** After how many milliseconds of silence to call `obeyHint`; undefined when there is nothing to obey. */
  get patience(): number | undefined {
    return this.ends.patience(this.position);
  }

  obeyHint(): void {
    const { syntax, frame, queue } = this;
    this.ends.spend();
    if (!syntax || this.unitStart === NONE || this.unitStart === this.position) return;
    this.classifyOpenSlice();
    const suffix = !this.unitClassified && syntax.isSuffix(queue.bytes[this.unitStart - queue.base]);
    if (!(this.unitClassified || suffix) || !this.couldBeWhole(frame.hasSuffix || suffix)) return;
    this.finish();
    this.sentEarly = true;
  }

  /** For a position within the frame being reported. */
  hasStartCodeAt(position: number): boolean {
    const at = position - this.queue.base;
    return nextStartCode(this.queue.bytes, at, at + 4) >= 0;
  }

  /** The bytes of the frame being reported, in a buffer of their own. */
  copyFrame(): Uint8Array {
    const { start, end, front, codec } = this.frame;
    const { bytes, base } = this.queue;
    const codeLength = codec === 'avs' ? 3 : 4;
    let length = codeLength + end - start;
    for (const unit of front) length += codeLength + unit.length;
    const data = new Uint8Array(length);
    let at = codeLength;
    for (const unit of front) {
      data[at - 1] = 1;
      data.set(unit, at);
      at += unit.length + codeLength;
    }
    data[at - 1] = 1;
    data.set(bytes.subarray(start - base, end - base), at);
    return data;
  }

  private adopt(codec: VideoCodec): Syntax {
    this.send();
    this.pendingStart = NONE;
    this.sentKey = this.sentEarly = false;
    this.sets = new ParameterSets();
    this.syntax = new SYNTAXES[codec](this.sets);
    return this.syntax;
  }

  private classifyOpenSlice(): void {
    const { unitStart, queue } = this;
    if (unitStart === NONE || this.unitClassified || !this.syntax?.isSlice(queue.bytes[unitStart - queue.base])) return;
    this.classify(this.syntax, unitStart, this.position);
    this.unitClassified = true;
  }

  private closeUnit(limit: number): void {
    const { unitStart: start, unitClassified } = this;
    const { bytes, base } = this.queue;
    this.unitStart = NONE;
    this.unitClassified = false;
    if (start === NONE) {
      if (this.sentEarly && limit > this.frame.end && this.skippedData(limit)) this.sentTooSoon();
      return;
    }
    let end = limit;
    while (end > start + 1 && bytes[end - 1 - base] === 0) end--;
    if (end === start) return;

    this.units++;
    const codec = this.detector.inspect(bytes, start - base, end - base);
    if (codec && codec !== this.codec) {
      const syntax = this.adopt(codec);
      for (const unit of this.early) this.take(syntax, unit[0], unit[1], false);
      this.early = [];
      this.take(syntax, start, end, false);
    } else if (this.syntax) {
      this.take(this.syntax, start, end, unitClassified);
    } else if (this.early.push([start, end]) > MAX_EARLY_UNITS) {
      this.early.shift();
    }
    this.ends.unitEnded(end, this.couldBeWhole(this.frame.hasSuffix));
  }

  /** Whether anything but padding lies between the frame sent early and `limit`, going by its last bytes. */
  private skippedData(limit: number): boolean {
    const { bytes, base } = this.queue;
    return bytes[limit - 1 - base] !== 0 || (limit - 2 >= this.frame.end && bytes[limit - 2 - base] !== 0);
  }

  private sentTooSoon(): void {
    this.ends.refute();
    this.listener.damage('the rest of a frame came after the container had marked its end');
  }

  private couldBeWhole(hasSuffix: boolean): boolean {
    const { frame } = this;
    const complete = frame.start !== NONE && frame.slices > 0 && !frame.awaitsField && this.pendingStart === NONE;
    return complete && this.ends.looksWhole(frame.slices, hasSuffix);
  }

  private take(syntax: Syntax, start: number, end: number, classified: boolean): void {
    if (!classified) this.classify(syntax, start, end);
    if (this.frame.start !== NONE && this.pendingStart === NONE) this.frame.end = end;
  }

  private classify(syntax: Syntax, start: number, end: number): void {
    const { frame } = this;
    const { bytes, base } = this.queue;
    const isSlice = syntax.isSlice(bytes[start - base]);
    this.sets.position = start;
    const role = syntax.classify(
      bytes,
      start - base,
      (isSlice ? Math.min(end, start + SLICE_HEADER_BYTES) : end) - base,
    );
    const open = frame.start !== NONE;

    if (role === 'prefix' || role === 'delimiter' || (role === 'suffix' && (!open || this.pendingStart !== NONE))) {
      if (role === 'suffix' && this.sentEarly && this.pendingStart === NONE) this.ends.refute();
      if (role === 'delimiter' && !frame.awaitsField) this.send();
      if (this.pendingStart === NONE) this.pendingStart = start;
      return;
    }
    if (role === 'picture' || !open) {
      if (role !== 'picture' && this.sentEarly) {
        this.sentTooSoon();
        return;
      }
      this.send();
      this.begin(syntax, start, role === 'picture');
    } else {
      this.ends.frameGrew();
      frame.key &&= syntax.key;
      if (role === 'second-field') frame.lastPictureStart = start;
    }
    this.pendingStart = NONE;
    frame.hasSuffix = role === 'suffix';
    frame.awaitsField = syntax.awaitsField;
    if (isSlice) frame.slices++;
  }

  private begin(syntax: Syntax, start: number, hasHeader: boolean): void {
    const { frame, queue } = this;
    this.sentEarly = false;
    frame.start = this.pendingStart === NONE ? start : this.pendingStart;
    frame.position = frame.start - (queue.bytes[frame.start - 4 - queue.base] === 0 ? 4 : 3);
    frame.pictureStart = frame.lastPictureStart = frame.end = start;
    frame.codec = syntax.codec;
    frame.frameRate = syntax.frameRate;
    frame.disposable = hasHeader && syntax.disposable;
    frame.key = hasHeader && syntax.key;
    frame.slices = 0;
    frame.sets = frame.key ? this.sets.all() : NO_SETS;
    frame.front = frame.key ? this.setsInFront(frame) : NO_SETS;
    for (const unit of frame.front) this.frontBytes += unit.length;
    if (this.frontBytes > 8 * start + 2 ** 21) {
      for (const unit of frame.front) this.frontBytes -= unit.length;
      frame.key = false;
    }
  }

  private setsInFront(frame: Frame): readonly Uint8Array[] {
    const missing = this.sets.before(frame.start);
    if (frame.codec === 'svac') {
      // A signed unit counts in its picture's hash, so it is repeated only for a decoder that cannot have had it.
      return this.sentKey ? missing.filter((unit) => (unit[0] & 1) === 0) : missing;
    }
    // A remembered PPS may refer to an SPS in the frame itself, so all of them go in front, in order.
    return missing.length > 0 ? frame.sets : NO_SETS;
  }

  private send(): void {
    const { frame } = this;
    if (frame.start === NONE) return;
    if (!frame.key) frame.front = NO_SETS;
    this.sentKey ||= frame.key;
    this.ends.frameEnded(frame.slices, frame.hasSuffix);
    this.listener.frame(frame);
    frame.start = NONE;
    frame.awaitsField = false;
  }
}
