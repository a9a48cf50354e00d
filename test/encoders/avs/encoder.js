// An AVS+ encoder for tests. It reconstructs what it codes, with none of the decoder's code but its tables.
//
// A chooser makes the decisions: `slice(picture)`, `macroblock(picture, sliceCoder)`,
// `intraMode(picture, block, predictors, cheapest)` and `levels(picture, block, prediction, quantiser)`.
import { createHash } from 'node:crypto';
import { concatBytes } from '../bit-writer.js';
import { BROADCASTING, pictureHeader, sequenceHeader } from './headers.js';
import { loopFilter } from './loop-filter.js';
import { createFrame, Picture } from './picture.js';
import { SliceCoder } from './slice.js';

const DEFAULT_SEQUENCE = {
  profileId: BROADCASTING,
  levelId: 0x40,
  progressive: true,
  aspectRatio: 1,
  frameRateCode: 3,
};
const DEFAULT_HEADER = { progressiveFrame: true, fixedQp: true, qp: 30, skipRuns: true, loopFilter: true };

function checksum({ width, height, chroma422 }, planes) {
  const hash = createHash('md5');
  for (const [component, { data, stride }] of planes.entries()) {
    const columns = component === 0 ? width : Math.ceil(width / 2);
    const rows = component === 0 || chroma422 ? height : Math.ceil(height / 2);
    for (let y = 0; y < rows; y++) hash.update(data.subarray(y * stride, y * stride + columns));
  }
  return hash.digest('hex');
}

export class AvsEncoder {
  /** In coding order: `{ header, units, md5 }`. `units` starts with whatever came before the picture's header. */
  frames = [];
  /** The last two I or P frames, latest first. */
  anchors = [];
  pending = [];

  /** Adds units that the encoder need not understand, before the next picture. */
  add(...units) {
    this.pending.push(...units);
  }

  /** Starts a sequence. Its pictures' `distance` must go on rising, because that also orders `checksums`. */
  startSequence(sequence) {
    this.sequence = { ...DEFAULT_SEQUENCE, ...sequence };
    this.anchors = [];
    this.repeatSequenceHeader();
  }

  repeatSequenceHeader() {
    this.add(sequenceHeader(this.sequence));
  }

  /** `extensions` are units that follow the picture's header. */
  encodeFrame(settings, chooser, extensions = []) {
    const { sequence } = this;
    const header = { ...DEFAULT_HEADER, ...settings };
    const frame = createFrame(sequence, header);
    const units = [...this.pending.splice(0), pictureHeader(sequence, header), ...extensions];
    for (const field of header.fieldCoded ? [0, 1] : [undefined]) {
      const picture = new Picture(sequence, frame, field, this.anchors);
      while (picture.sliceRow < picture.mbHeight) {
        const slice = chooser.slice(picture);
        units.push(new SliceCoder(picture, slice, chooser).encode());
        picture.sliceRow += slice.rows;
      }
      if (header.loopFilter) loopFilter(picture);
      frame.pictures.push(picture);
    }
    if (header.type !== 'B') this.anchors = [frame, ...this.anchors.slice(0, 1)];
    this.frames.push({ header, units, md5: checksum(sequence, frame.planes) });
  }

  get bytes() {
    return concatBytes([...this.frames.flatMap(({ units }) => units), ...this.pending]);
  }

  /** The MD5 of each frame, in display order. */
  get checksums() {
    return this.frames.toSorted((a, b) => a.header.distance - b.header.distance).map(({ md5 }) => md5);
  }
}
