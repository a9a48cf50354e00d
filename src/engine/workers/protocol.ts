// The messages between the engine and a worker. Each `push` and `flush` gets exactly one reply, in order.
import type { FrameInfo, ParserOptions, Plan, StreamInfo } from '../../codecs/codec.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import type { ErrorCode } from '../../errors.ts';

export type Request =
  | { type: 'open'; session: number; options: ParserOptions; twins: boolean }
  | {
      type: 'push';
      session: number;
      chunkId: number;
      input: ArrayBuffer;
      length: number;
      spare: readonly ArrayBuffer[];
    }
  | { type: 'flush'; session: number }
  | { type: 'close'; session: number };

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

export interface Reply {
  session: number;
  /** Steps, as wire.ts lays them out. */
  items: readonly unknown[];
  input?: ArrayBuffer;
  /** A refusal, which comes after the steps and ends the session. */
  error?: { code: ErrorCode; message: string; stack?: string };
}

/** Neither argument is used after it returns. */
export type Send<Message> = (message: Message, transfer: ArrayBuffer[]) => void;
