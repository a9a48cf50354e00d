// The interface behind which each codec sits. A parser knows nothing of WebGPU; a kernel nothing of bitstreams.
import type { FrameMetadata } from '../metadata.ts';
import type { ChromaFormat, Picture, PictureFormat } from './picture.ts';

export type CodecName = 'h264' | 'avs' | 'svac';

/** A parser names its pictures by slot, 0 to `SLOT_COUNT - 1`. The engine decides where each one lives. */
export const SLOT_COUNT = 64;

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Code points of ITU-T H.273; 2 is "unspecified". */
export interface Colour {
  primaries: number;
  transfer: number;
  matrix: number;
  fullRange: boolean;
}

export type FieldOrder = 'progressive' | 'top-first' | 'bottom-first';

/** What a parser knows of a frame that it outputs. It crosses threads, so it is plain data. */
export interface FrameInfo {
  /** The `chunkId` of the `push` in which the frame began. */
  chunkId: number;
  /** The cropped area, in luma samples. */
  visible: Rect;
  /** A sample's width over its height. */
  sampleAspect: number;
  colour: Colour;
  fieldOrder: FieldOrder;
  /** Field periods on screen: 2 normally, 3 with a repeated field, 4 or 6 for a doubled or tripled frame. */
  fieldCount: number;
  key: boolean;
  metadata?: FrameMetadata;
}

/** What a sequence's headers say of it. */
export interface StreamInfo {
  codec: CodecName;
  /** The standard's name for the profile, such as `High`. */
  profile: string;
  level: string;
  /** Cropped size. */
  width: number;
  height: number;
  chroma: ChromaFormat;
  bitDepth: number;
  interlaced: boolean;
  /** Frames a second, where the stream says. */
  frameRate?: number;
  /** The most pictures that the parser expects to hold at once, the one being decoded included. */
  pictures: number;
  /** Coding tools seen so far that follow the standard's text but that no real stream has confirmed. */
  unconfirmedTools?: string[];
}

/** Everything needed to reconstruct one frame or field: `words[0..length]`, laid out as the codec's plan.ts says. */
export interface Plan {
  words: Uint32Array<ArrayBuffer>;
  length: number;
}

/** Where a parser sends its results, in order. Every lane makes the same calls, but for `plan` and damage. */
export interface PictureSink {
  /** A recycled buffer of at least this many words, with stale contents. `reconstruct` gives it back. */
  planBuffer(words: number): Uint32Array<ArrayBuffer>;
  /** Before a sequence's first picture, and whenever the description changes. */
  describe(info: StreamInfo): void;
  /** Binds new storage to a slot. Its samples are undefined: plans must write them all and read none before. */
  open(slot: number, format: PictureFormat): void;
  /**
   * Binds to `slot` a stand-in for a lost picture: the picture in `source` (shared, so never a target), or a
   * mid-grey one when `source` is -1. It counts as damaged.
   */
  substitute(slot: number, format: PictureFormat, source: number): void;
  /**
   * Runs a plan into `target`. `references` are the bound slots that it really reads, concealment included;
   * damage spreads along them. `plan` is null when another lane parses this picture. `damaged` means that the
   * plan conceals something.
   */
  reconstruct(target: number, references: number[], plan: Plan | null, damaged: boolean): void;
  /** Shows the slot's picture; calls come in display order. */
  output(slot: number, info: FrameInfo): void;
  /** The parser has no more use for the slot's picture. */
  release(slot: number): void;
  /** Says, in one line, what was wrong with input that the parser skipped or concealed. */
  damage(message: string): void;
}

export interface ParserOptions {
  /** Several parsers can share a stream: each gets every chunk and plans its own share of the pictures or tiles. */
  lane: number;
  lanes: number;
  /** SVAC: leave out temporal layers above this one. */
  maxTemporalLayer?: number;
  /** SVAC: decode the base spatial layer alone. */
  baseLayerOnly?: boolean;
  /** The whole input is at hand, so holding a frame back delays no one. */
  recorded?: boolean;
}

/** Damage is reported to the sink and survived. A refusal is a thrown `WavewallError`, and ends the parser. */
export interface Parser {
  /** `data` is one or more whole pictures (a field is one) with start codes. All are planned before it returns. */
  push(data: Uint8Array, chunkId: number): void;
  /** Outputs every picture still waiting. Parameter sets and references stay. */
  flush(): void;
}

/** The TypeScript twins of a codec's kernels, for one stream. */
export interface Twin {
  /** `slots` has a picture at each of the plan's references, and `target` at every other index. */
  reconstruct(plan: Plan, target: Picture, slots: readonly Picture[]): void;
}

/** The part of a codec that runs in a worker: `codec` in its index.ts. */
export interface Codec {
  createParser(sink: PictureSink, options: ParserOptions): Parser;
  createTwin(): Twin;
}
