/** What a stream says about a frame besides its pixels. Plain data: it crosses threads and prints as JSON. */
export type FrameMetadata = Record<string, unknown>;
