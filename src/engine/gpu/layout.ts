// What tells the kernels where each picture's data lies; shaders/common/work.wgsl reads it.
export { SLOT_COUNT } from '../../codecs/codec.ts';

/** In one submit. Their records are a uniform array, which has a fixed length. */
export const MAX_PICTURES = 256;
/** The words at the start of a plan that its picture's record repeats. */
export const RECORDED_PLAN_WORDS = 32;

export const SLOT_SAME_SIZE_ADDRESS = 0;
export const SLOT_ADDRESS = 1;
export const SLOT_SIZE = 2;
export const SLOT_WORDS = 3;

// The sizes, in words, of the structs PictureRecord, DispatchRow, and Dispatch without its rows.
export const pictureRecordWords = 4 + RECORDED_PLAN_WORDS;
export const rowWords = 4;
export const dispatchWords = 8;

/** The uniform bindings are this long, whatever part of them is in use. */
export const recordsBytes = MAX_PICTURES * pictureRecordWords * 4;
export const dispatchBytes = (dispatchWords + MAX_PICTURES * rowWords) * 4;
