// The public types that the player and the wall share.
import type { EngineOptions } from '../engine/engine.ts';
import type { SecurityOptions, SignatureState } from '../security.ts';

/** How to fetch and decode one camera or recording. */
export interface PlaybackOptions {
  /** Sent with every HTTP request. */
  headers?: HeadersInit;
  credentials?: RequestCredentials;
  /**
   * Whether to follow the source's newest picture rather than play every one. By default a WebSocket, a live HLS
   * playlist and an HTTP response without a length are live, and everything else is a recording.
   */
  live?: boolean;
  /** The most seconds that a live picture is held back to smooth uneven arrival. Default 0.15, and 10 for HLS. */
  maxDelay?: number;
  /** `false` makes a live source's first failure or end final. */
  reconnect?: boolean;
  /** Start a recording again when it ends. */
  loop?: boolean;
  /** Decode H.264 with the browser's own decoder where there is one. H.265 always is. */
  webCodecs?: boolean;
  /** Keys for an encrypted or signed SVAC stream. */
  security?: SecurityOptions;
  /** SVAC: leave out temporal layers above this one. */
  maxTemporalLayer?: number;
  /** SVAC: decode the base spatial layer alone. */
  baseLayerOnly?: boolean;
}

/**
 * What a camera is doing. `waiting`: for data. `reconnecting`: the link dropped. `recovering`: the GPU or a worker was
 * lost, and the picture resumes at the next key frame.
 */
export type PlaybackState =
  | 'idle'
  | 'connecting'
  | 'playing'
  | 'paused'
  | 'seeking'
  | 'waiting'
  | 'reconnecting'
  | 'recovering'
  | 'ended'
  | 'error';

/** Which pictures are left out: none, those that no other refers to, all but key frames, or all (nobody can see). */
export type Shedding = 'none' | 'non-reference' | 'key-frames-only' | 'hidden';

/** A camera's figures at one moment. Counts run from when its source was set. */
export interface PlaybackStats {
  /** What reconstructs the pictures: the WGSL kernels, their TypeScript twins, or the browser's decoder. */
  engine: 'gpu' | 'cpu' | 'webcodecs' | undefined;
  /** The GPU kept failing, so the engine moved to the twins. */
  fellBack: boolean;
  adapter: string | undefined;
  /** The adapter runs on the processor, and is far slower than a GPU. */
  softwareAdapter: boolean;
  container: string | undefined;
  codec: 'h264' | 'h265' | 'avs' | 'svac' | undefined;
  profile: string | undefined;
  /** In samples; 0 before the first picture. */
  width: number;
  height: number;
  /** Pictures shown in the last second. */
  frameRate: number;
  /** Bits of video for each second of the stream's own time. */
  bitRate: number;
  /** Live only: seconds from the arrival of the picture on screen to its showing. */
  latency: number | undefined;
  /** Seconds read ahead of the picture on screen. */
  buffered: number;
  framesShown: number;
  /** Shed, hidden, or decoded too late to show. */
  framesDropped: number;
  framesDamaged: number;
  reconnects: number;
  shedding: Shedding;
  /** The picture on screen was concealed or predicted from one that was, or data was lost just now. */
  damaged: boolean;
  /** The verdict on the picture on screen; absent if it is unsigned and no key was given. `invalid` stays for 3 s. */
  signature: SignatureState | undefined;
  /** The sound that has arrived, if any. */
  audio: { codec: 'alaw' | 'ulaw' | 'aac' | 'svac' | 'other'; playable: boolean } | undefined;
}

/** What a player and a wall have in common. */
export interface DisplayOptions extends EngineOptions {
  /** Draw the camera's on-screen text. Default true. */
  osd?: boolean;
  /** Draw the boxes, lines and regions of the camera's analytics. Default true. */
  analytics?: boolean;
  /** Draw states, warnings and errors over the picture. Default true. */
  status?: boolean;
}
