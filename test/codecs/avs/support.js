// Drives the parser and the twins directly, with a sink that holds them to its contract.
import { codec } from '../../../src/codecs/avs/index.ts';
import { SLOT_COUNT } from '../../../src/codecs/codec.ts';
import { createGreyPicture, createPicture } from '../../../src/codecs/picture.ts';
import { AvsEncoder } from '../../encoders/avs/encoder.js';
import { RandomChooser } from '../../encoders/avs/random.js';
import { seededRandom } from '../../support/random.js';

/** Returns the pictures in display order. `onPlan` sees each plan before the twins run it, and may change it. */
export function runParser(bytes, onPlan = () => {}) {
  const bound = new Map();
  const shown = [];
  const twin = codec.createTwin();
  const pictureIn = (slot) => {
    if (!bound.has(slot)) throw new Error(`slot ${slot} is not bound`);
    return bound.get(slot);
  };
  const bind = (slot, picture) => {
    if (bound.has(slot) || bound.size > 3) throw new Error(`slot ${slot} is taken, or one too many`);
    bound.set(slot, picture);
  };
  const parser = codec.createParser({
    planBuffer: (words) => new Uint32Array(words).fill(0xdeadbeef),
    describe() {},
    damage() {},
    open: (slot, format) => bind(slot, createPicture(format)),
    substitute: (slot, format, source) => bind(slot, source < 0 ? createGreyPicture(format) : pictureIn(source)),
    reconstruct(slot, slots, plan) {
      const target = pictureIn(slot);
      const references = new Map(slots.map((each) => [each, pictureIn(each)]));
      onPlan({ format: target.format, plan, references, target });
      twin.reconstruct(
        plan,
        target,
        Array.from({ length: SLOT_COUNT }, (_, each) => references.get(each) ?? target),
      );
    },
    output: (slot) => shown.push(pictureIn(slot)),
    release: (slot) => pictureIn(slot) && bound.delete(slot),
  });
  parser.push(bytes, 0);
  parser.flush();
  return shown;
}

/** Random pictures with a slice for each row. `order` is in coding order, such as `I0 P2 B1`. */
export function encodePictures(order, { encoder = new AvsEncoder(), sequence, header, extensions } = {}) {
  if (sequence || !encoder.sequence) encoder.startSequence({ width: 48, height: 64, ...sequence });
  for (const [type, ...digits] of order.split(' ')) {
    const distance = Number(digits.join(''));
    const chooser = new RandomChooser(seededRandom(distance));
    Object.assign(chooser, { slice: () => ({ rows: 1 }), skipChance: 0.3, intraChance: 0.1, codedChance: 0.5 });
    if (type === 'I' && encoder.anchors.length > 0) encoder.repeatSequenceHeader();
    encoder.encodeFrame({ type, distance, ...header }, chooser, extensions);
  }
  return encoder;
}

export const md5sOf = ({ frames }) => frames.map(({ md5 }) => md5);
