// Runs the parser straight into the twins, and holds it to the sink's contract on the way.
import { strict as assert } from 'node:assert';
import { createHash } from 'node:crypto';
import { forEachUnit } from '../../../../src/bits/start-codes.ts';
import { SLOT_COUNT } from '../../../../src/codecs/codec.ts';
import { codec } from '../../../../src/codecs/h264/index.ts';
import { createGreyPicture, createPicture } from '../../../../src/codecs/picture.ts';

export class RecordingSink {
  /** Each has its `picture`, whether it is `damaged`, and its FrameInfo. */
  frames = [];
  messages = [];
  descriptions = [];
  plans = [];
  /** Every call that lanes must agree on. */
  calls = [];
  slots = new Map();

  constructor(twin) {
    this.twin = twin;
  }

  planBuffer(words) {
    return new Uint32Array(words).fill(0xdeadbeef);
  }

  describe(info) {
    this.descriptions.push(info);
  }

  bind(slot, entry) {
    assert(slot >= 0 && slot < SLOT_COUNT && !this.slots.has(slot), `slot ${slot} is not free`);
    this.calls.push(`bind ${slot}`);
    this.slots.set(slot, entry);
  }

  bound(slot) {
    assert(this.slots.has(slot), `slot ${slot} is not bound`);
    return this.slots.get(slot);
  }

  open(slot, format) {
    this.bind(slot, { picture: this.twin && createPicture(format), damaged: false });
  }

  substitute(slot, format, source) {
    this.bind(slot, { picture: source < 0 ? createGreyPicture(format) : this.bound(source).picture, damaged: true });
  }

  reconstruct(slot, references, plan, damaged) {
    const target = this.bound(slot);
    target.damaged ||= references.filter((other) => this.bound(other).damaged).length > 0 || damaged;
    this.calls.push(`reconstruct ${slot}`);
    this.plans.push(plan?.words.slice(0, plan.length));
    const pictureAt = (_, other) => this.bound(references.includes(other) ? other : slot).picture;
    this.twin?.reconstruct(plan, target.picture, Array.from({ length: SLOT_COUNT }, pictureAt));
  }

  output(slot, info) {
    this.calls.push(`output ${slot}`);
    this.frames.push({ ...info, ...this.bound(slot) });
  }

  release(slot) {
    this.bound(slot);
    this.calls.push(`release ${slot}`);
    this.slots.delete(slot);
  }

  damage(message) {
    this.messages.push(message);
  }
}

/** Returns the sink, with `shownAfter`: how many frames were out after each chunk. */
export function parse(chunks, { lane = 0, lanes = 1, pixels = lanes === 1, recorded } = {}) {
  const sink = new RecordingSink(pixels ? codec.createTwin() : undefined);
  const parser = codec.createParser(sink, { lane, lanes, recorded });
  const shownAfter = chunks.map((chunk, index) => {
    const recycled = chunk.slice();
    parser.push(recycled, index);
    recycled.fill(0xff);
    return sink.frames.length;
  });
  parser.flush();
  return Object.assign(sink, { shownAfter });
}

/** A stream's NAL units with their start codes. */
export function unitsOf(stream) {
  const units = [];
  forEachUnit(stream, (start, end) => units.push(stream.slice(start - 3, end)));
  return units;
}

export const isSlice = (unit) => [1, 5].includes(unit[3] & 31);

/** The checksum of a frame that has no cropping. */
export const checksumOf = ({ picture }) => createHash('md5').update(picture.samples).digest('hex');

/** The first luma sample of each macroblock, on the given line of it. */
export function macroblockValues({ picture: { y, format } }, line = 0) {
  const width = format.width / 16;
  const valueAt = (_, mb) => y[(16 * Math.floor(mb / width) + line) * format.width + 16 * (mb % width)];
  return Array.from({ length: (width * format.height) / 16 }, valueAt);
}
