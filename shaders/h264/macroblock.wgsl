// Reads macroblocks from the plan, and moves 4×4 blocks of their samples.

struct Macroblock {
  x: u32,
  y: u32,
  info: u32,
  data: u32,
}

// Four rows of four samples.
alias Block = array<vec4i, 4>;

const COMPONENTS = 1u + 2u * u32(HAS_CHROMA);
// A macroblock's rows of chroma.
const CHROMA_ROWS = 16u >> CHROMA_SHIFT_Y;
const EXTRA_BITS = BIT_DEPTH - 8u;
const LANES = vec4u(0u, 1u, 2u, 3u);

fn macroblockAt(x: u32, y: u32) -> Macroblock {
  let entry = PLAN_MACROBLOCKS + MB_WORDS * (y * (work.picture.width >> 4u) + x);
  return Macroblock(x, y, planWord(entry + MB_INFO), planWord(entry + MB_DATA));
}

// `position` is an entry of a work list.
fn macroblockOf(position: u32) -> Macroblock {
  return macroblockAt(position & 0xffffu, position >> 16u);
}

fn kindOf(mb: Macroblock) -> u32 {
  return mb.info & INFO_KIND_MASK;
}

fn isIntra(mb: Macroblock) -> bool {
  return kindOf(mb) >= KIND_INTRA_4X4;
}

fn shapeOf(mb: Macroblock) -> u32 {
  return (mb.info >> INFO_SHAPE_SHIFT) & 3u;
}

// QP'Y.
fn qpOf(mb: Macroblock) -> u32 {
  return (mb.info >> INFO_QP_SHIFT) & 63u;
}

// Whether this is a field macroblock of an MBAFF frame.
fn inFieldPair(mb: Macroblock) -> bool {
  return MBAFF && (mb.info & INFO_FIELD) != 0u;
}

fn isField(mb: Macroblock) -> bool {
  return FIELD_PICTURE || inFieldPair(mb);
}

// Of a field macroblock.
fn parityOf(mb: Macroblock) -> u32 {
  if (FIELD_PICTURE) {
    return headerWord(PLAN_STRUCTURE) & 1u;
  }
  return mb.y & 1u;
}

// The macroblock's row in its frame or field.
fn rowOf(mb: Macroblock) -> u32 {
  return mb.y >> u32(inFieldPair(mb));
}

// The offset of the macroblock's slice's record.
fn sliceOf(mb: Macroblock) -> u32 {
  return headerWord(PLAN_SLICES) + (mb.info >> INFO_SLICE_SHIFT) * SLICE_WORDS;
}

fn signedByte(word: u32, index: u32) -> i32 {
  return i32(word << (24u - 8u * index)) >> 24u;
}

// The signed low and high halves of a word.
fn signedHalves(word: u32) -> vec2i {
  return vec2i(i32(word << 16u), i32(word)) >> vec2u(16u);
}

// QP'C (8.5.8). `offsets` is a slice's SLICE_OFFSETS, and `component` 1 or 2.
fn chromaQp(qp: u32, offsets: u32, component: u32) -> u32 {
  let depthOffset = i32(6u * EXTRA_BITS);
  let index = clamp(i32(qp) + signedByte(offsets, 1u + component), 0, 51 + depthOffset) - depthOffset;
  if (index < 30) {
    return u32(index + depthOffset);
  }
  return u32(chromaQpTable(u32(index)) + depthOffset);
}

// The luma4x4BlkIdx at a column and row of blocks (6.4.3).
fn blockAt(column: u32, row: u32) -> u32 {
  return (column & 1u) | ((row & 1u) << 1u) | ((column & 2u) << 1u) | ((row & 2u) << 2u);
}

// A bit for each luma block of an inter macroblock that has coefficients.
fn codedBlocks(mb: Macroblock) -> u32 {
  if (kindOf(mb) != KIND_INTER) {
    return 0u;
  }
  return planWord(mb.data + MB_RESIDUAL) & 0xffffu;
}

// The frame or field of one component in which the macroblock lies.
fn targetPlane(mb: Macroblock, component: u32) -> Plane {
  let plane = planeOf(work.picture, component);
  if (isField(mb)) {
    return fieldOf(plane, parityOf(mb));
  }
  return plane;
}

fn sizeOf(component: u32) -> vec2u {
  return select(vec2u(8u, CHROMA_ROWS), vec2u(16u), component == 0u);
}

// The macroblock's first sample in its `targetPlane()`.
fn originOf(mb: Macroblock, component: u32) -> vec2i {
  return vec2i(vec2u(mb.x, rowOf(mb)) * sizeOf(component));
}

fn transposed(b: Block) -> Block {
  return Block(
    vec4i(b[0].x, b[1].x, b[2].x, b[3].x),
    vec4i(b[0].y, b[1].y, b[2].y, b[3].y),
    vec4i(b[0].z, b[1].z, b[2].z, b[3].z),
    vec4i(b[0].w, b[1].w, b[2].w, b[3].w),
  );
}

fn chooseBlock(no: Block, yes: Block, choice: bool) -> Block {
  return Block(
    select(no[0], yes[0], choice),
    select(no[1], yes[1], choice),
    select(no[2], yes[2], choice),
    select(no[3], yes[3], choice),
  );
}

// Stores the clipped sum of a prediction and a residual.
fn storeSum(plane: Plane, at: vec2i, prediction: Block, residual: Block) {
  storeQuad(plane, at.x, at.y, clipQuad(prediction[0] + residual[0]));
  storeQuad(plane, at.x, at.y + 1, clipQuad(prediction[1] + residual[1]));
  storeQuad(plane, at.x, at.y + 2, clipQuad(prediction[2] + residual[2]));
  storeQuad(plane, at.x, at.y + 3, clipQuad(prediction[3] + residual[3]));
}
