// The library only reads containers. The tests' muxers write them; muxers.d.ts has their types.
export { createMuxer } from '../../test/encoders/containers/index.js';
