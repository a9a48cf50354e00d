// A frame or field being coded: its samples, its references (9.4.5) and what is known of each 8×8 block.

export const TOP = 0;
export const BOTTOM = 1;

export function createFrame(sequence, header) {
  const width = 16 * Math.ceil(sequence.width / 16);
  const height = sequence.progressive ? 16 * Math.ceil(sequence.height / 16) : 32 * Math.ceil(sequence.height / 32);
  const plane = (columns, rows) => ({
    data: new Uint8Array(columns * rows),
    origin: 0,
    stride: columns,
    width: columns,
    height: rows,
  });
  const chromaRows = sequence.chroma422 ? height : height / 2;
  return {
    header,
    planes: [plane(width, height), plane(width / 2, chromaRows), plane(width / 2, chromaRows)],
    pictures: [],
  };
}

export function fieldPlanes(planes, parity) {
  return planes.map(({ data, stride, width, height }) => ({
    data,
    origin: parity * stride,
    stride: 2 * stride,
    width,
    height: height / 2,
  }));
}

/** A frame's first (0) or second (1) field, or with no `field` the frame itself. */
function partOf(frame, field) {
  if (!frame) return undefined;
  const { distance, progressiveFrame, topFieldFirst } = frame.header;
  if (field === undefined) return { planes: frame.planes, distanceIndex: 2 * distance };
  const parity = progressiveFrame || topFieldFirst ? field : 1 - field;
  return { planes: fieldPlanes(frame.planes, parity), distanceIndex: 2 * distance + field, parity };
}

/** The forward and the backward list. A picture that the stream does not have is undefined. */
function referenceLists(frame, field, [latest, previous]) {
  const { type } = frame.header;
  if (type === 'I') return [field === 1 ? [partOf(frame, 0)] : [], []];
  if (field === undefined) {
    return type === 'P' ? [[partOf(latest), partOf(previous)], []] : [[partOf(previous)], [partOf(latest)]];
  }
  const newestFirst = (anchor) => [partOf(anchor, 1), partOf(anchor, 0)];
  if (type === 'B') return [newestFirst(previous), newestFirst(latest).reverse()];
  const own = field === 1 ? [partOf(frame, 0)] : [];
  return [[...own, ...newestFirst(latest), ...newestFirst(previous)].slice(0, 4), []];
}

export class Picture {
  /** In raster order. Each has its `macroblock`, its `index` in that, and `motions` and `coded` by direction. */
  blocks = [];
  mbX = 0;
  mbY = 0;
  sliceRow = 0;

  /** `anchors` are the last I or P frames, latest first. */
  constructor(sequence, frame, field, anchors) {
    Object.assign(this, partOf(frame, field));
    this.sequence = sequence;
    this.header = frame.header;
    this.field = field;
    this.mbWidth = this.planes[0].width / 16;
    this.mbHeight = this.planes[0].height / 16;
    this.references = referenceLists(frame, field, anchors);
    this.predicted = this.references[0].length > 0;
    this.colocatedPictures = this.header.type === 'B' ? anchors[0].pictures : [];
    this.blockCount = sequence.chroma422 ? 8 : 6;
  }

  /** BlockDistance. */
  distanceTo(direction, reference) {
    return Math.abs(this.distanceIndex - this.references[direction][reference].distanceIndex);
  }

  blockAt(x, y) {
    return this.blocks[y * 2 * this.mbWidth + x];
  }

  /** Makes the current macroblock's four blocks, and returns them. */
  place(macroblock, motions) {
    return [0, 1, 2, 3].map((index) => {
      const block = { macroblock, index, motions: motions?.[index] ?? [], coded: [] };
      this.blocks[(2 * this.mbY + (index >> 1)) * 2 * this.mbWidth + 2 * this.mbX + (index & 1)] = block;
      return block;
    });
  }

  /** The block that lies (dx, dy) blocks from one of the current macroblock's, if it is available (9.4.3). */
  neighbour(block, dx, dy) {
    const x = 2 * this.mbX + (block & 1) + dx;
    const y = 2 * this.mbY + (block >> 1) + dy;
    return x < 0 || x >= 2 * this.mbWidth || y < 2 * this.sliceRow ? undefined : this.blockAt(x, y);
  }

  /** The component and first sample of one of the current macroblock's blocks, numbered as in 6.5. */
  locate(block) {
    const lower = block & 2 ? 8 : 0;
    if (block < 4) return { component: 0, x: 16 * this.mbX + 8 * (block & 1), y: 16 * this.mbY + lower };
    return { component: 1 + (block & 1), x: 8 * this.mbX, y: (this.sequence.chroma422 ? 16 : 8) * this.mbY + lower };
  }
}
