import type { Codec } from '../codec.ts';
import { createTwin } from './cpu/index.ts';
import { SvacParser } from './parse/parser.ts';

export const codec: Codec = {
  createParser: (sink, options) => new SvacParser(sink, options),
  createTwin,
};
