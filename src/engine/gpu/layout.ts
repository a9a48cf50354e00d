// The record that tells the kernels where one picture's data lies; shaders/common/work.wgsl reads it.
export { SLOT_COUNT } from '../../codecs/codec.ts';

/** The target's width, and its height in the upper 16 bits. */
export const RECORD_SIZE = 0;
export const RECORD_PLAN = 1;
export const RECORD_SCRATCH = 2;
export const RECORD_TARGET = 3;
export const RECORD_SLOTS = 4;

export const SLOT_SAME_SIZE_ADDRESS = 0;
export const SLOT_ADDRESS = 1;
export const SLOT_SIZE = 2;
export const SLOT_WORDS = 3;
