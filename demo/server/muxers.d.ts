import type { VideoPacket } from '../../src/containers/media.ts';

export type Format = 'ps' | 'ts' | 'flv' | 'fmp4' | 'rtp' | 'rtp-messages';

/** Gives a function from a frame to the messages that carry it. The first frame must be a key frame. */
export function createMuxer(format: Format): (packet: VideoPacket) => Uint8Array[];
