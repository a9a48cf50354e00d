import type { Codec } from '../codec.ts';
import { AvsTwin } from './cpu/twin.ts';
import { AvsParser } from './parse/parser.ts';

export const codec: Codec = {
  createParser: (sink) => new AvsParser(sink),
  createTwin: () => new AvsTwin(),
};
