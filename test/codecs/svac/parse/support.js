// Drives the parser and the twins directly, with a sink that holds them to its contract.
import { SLOT_COUNT } from '../../../../src/codecs/codec.ts';
import { createGreyPicture, createPicture } from '../../../../src/codecs/picture.ts';
import { codec } from '../../../../src/codecs/svac/index.ts';
import { mergePlans } from '../../../../src/codecs/svac/planning/merge-plans.ts';
import { cropPicture } from '../../../encoders/svac/encoder.js';
import { md5 } from '../../../support/decode.js';

/** A sequence with nothing optional in it, for tests that turn on what they need. */
export const PLAIN = {
  ...{ width: 128, height: 128, chroma: '4:2:0', bitDepth: 8, references: 2, lowDelay: true, ctuLog2: 6 },
  ...{ tiles: false, wpp: false, sao: false, alf: false, roi: false, temporalLayers: 1, spatial: undefined },
};

/** One lane's calls to its sink, each as `[name, ...arguments]`. */
export function recordCalls(chunks, options = {}) {
  const calls = [];
  const sink = { planBuffer: (words) => new Uint32Array(words).fill(0xdeadbeef) };
  for (const name of ['describe', 'open', 'substitute', 'reconstruct', 'output', 'release', 'damage']) {
    sink[name] = (...values) => calls.push([name, ...values]);
  }
  const parser = codec.createParser(sink, { lane: 0, lanes: 1, ...options });
  for (const [index, chunk] of chunks.entries()) parser.push(chunk, index);
  parser.flush();
  return calls;
}

export const callsTo = (calls, name) => calls.filter(([each]) => each === name).map(([, ...values]) => values);

/** Joins the calls of several lanes as the engine does. */
export function joinLanes(lanes) {
  const [first, ...others] = lanes.map((calls) => calls.filter(([name]) => name !== 'damage'));
  const joined = first.map((call, index) => {
    const all = [call, ...others.map((calls) => calls[index])];
    const shared = ([name, ...values]) => JSON.stringify([name, name === 'reconstruct' ? values[0] : values]);
    if (all.some((each) => shared(each) !== shared(call))) throw new Error(`the lanes disagree at ${shared(call)}`);
    if (call[0] !== 'reconstruct') return call;
    const plan = mergePlans(all.map((each) => each[3]).filter(Boolean));
    return [call[0], call[1], all.flatMap((each) => each[2]), plan, all.some((each) => each[4])];
  });
  return [...joined, ...lanes.flat().filter(([name]) => name === 'damage')];
}

/** Runs recorded calls through the twins. */
export function play(calls) {
  const result = { frames: [], damage: [], info: undefined, mostPictures: 0 };
  const bound = new Map();
  const twin = codec.createTwin();
  const at = (slot) => {
    if (!bound.has(slot)) throw new Error(`slot ${slot} is not bound`);
    return bound.get(slot);
  };
  const bind = (slot, picture, damaged) => {
    if (bound.has(slot) || !result.info) throw new Error(`slot ${slot} is taken, or nothing is described`);
    bound.set(slot, { picture, damaged });
    result.mostPictures = Math.max(result.mostPictures, bound.size);
  };
  const sink = {
    describe: (info) => Object.assign(result, { info }),
    damage: (message) => result.damage.push(message),
    open: (slot, format) => bind(slot, createPicture(format), false),
    substitute: (slot, format, source) => bind(slot, source < 0 ? createGreyPicture(format) : at(source).picture, true),
    reconstruct(slot, references, plan, damaged) {
      const target = at(slot);
      const slots = Array.from(
        { length: SLOT_COUNT },
        (_, each) => at(references.includes(each) ? each : slot).picture,
      );
      twin.reconstruct(plan, target.picture, slots);
      target.damaged = damaged || references.some((each) => at(each).damaged);
    },
    output(slot, info) {
      const { picture, damaged } = at(slot);
      const checksum = md5(cropPicture(picture, info.visible.width, info.visible.height));
      result.frames.push({ ...info, picture, damaged, md5: checksum });
    },
    release: (slot) => at(slot) && bound.delete(slot),
  };
  for (const [name, ...values] of calls) sink[name](...values);
  return result;
}

export const runParser = (chunks, options) => play(recordCalls(chunks, options));
export const chunksOf = ({ pictures }) => pictures.map(({ bytes }) => bytes);
export const md5sOf = ({ frames }) => frames.map((frame) => frame.md5);
