import type { Codec } from '../codec.ts';
import { createTwin } from './cpu/index.ts';
import { H264Parser } from './parse/parser.ts';

export const codec: Codec = {
  createParser: (sink, options) => new H264Parser(sink, options),
  createTwin,
};
