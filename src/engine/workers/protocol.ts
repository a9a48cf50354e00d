// The messages between the engine and a worker: flat lists of requests, or of replies. Copying an object to another
// thread costs several times its size in garbage. Each PUSH and FLUSH gets exactly one reply, in order.
import type { FrameInfo, Plan, StreamInfo } from '../../codecs/codec.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import type { ErrorCode } from '../../errors.ts';

export type Message = readonly unknown[];

// A request is one of these, its session, and what the comment names.
/** the parser's options, whether to run the twins */
export const START = 0;
/** chunkId, the input's buffer, its length */
export const PUSH = 1;
export const FLUSH = 2;
export const CLOSE = 3;
/** a buffer that an earlier reply carried away */
export const RECYCLE = 4;

// A reply is its session, the input's buffer or undefined, a `Refusal` or undefined, and where in the message it
// ends. Its steps lie between, as wire.ts lays them out.
export const REPLY_INPUT = 1;
export const REPLY_REFUSAL = 2;
export const REPLY_END = 3;
export const REPLY_STEPS = 4;

/** It comes after the reply's steps, and ends the session. */
export interface Refusal {
  code: ErrorCode;
  message: string;
  stack?: string;
}

export interface ReconstructStep {
  op: 'reconstruct';
  target: number;
  references: number[];
  /** Null when the twins have run it already, or another lane has it. */
  plan: Plan | null;
  damaged: boolean;
}

/** A recorded call to `PictureSink`. From the twins, an output also brings the picture's samples. */
export type Step =
  | { op: 'describe'; info: StreamInfo }
  | { op: 'open'; slot: number; format: PictureFormat }
  | { op: 'substitute'; slot: number; format: PictureFormat; source: number }
  | ReconstructStep
  | { op: 'output'; slot: number; info: FrameInfo; samples?: ArrayBuffer }
  | { op: 'release'; slot: number }
  | { op: 'damage'; message: string };

/** Neither argument is used after it returns. */
export type Send = (message: Message, transfer: ArrayBuffer[]) => void;
