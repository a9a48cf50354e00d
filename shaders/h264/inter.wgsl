// Motion compensation (8.4.2) and residual of the moving macroblocks: an invocation for each 4×4 block.
// It is built twice, with LUMA true and false.

const BLOCKS = select(CHROMA_ROWS, 16u, LUMA);

// One list's prediction of the block at `corner`. `picture` is slot << 1 | parity.
fn interpolate(mb: Macroblock, component: u32, corner: vec2i, picture: u32, packedVector: u32, modes: u32) -> Block {
  var plane = planeOf(Picture(slotAddress(picture >> 1u), work.picture.width, work.picture.height), component);
  var vector = signedHalves(packedVector);
  if (isField(mb)) {
    plane = fieldOf(plane, picture & 1u);
    // Chroma lies at different heights in the two fields of 4:2:0 (Table 8-10).
    if (!LUMA && CHROMA_ROWS == 8u && (modes & MODE_CONCEALED) == 0u) {
      vector.y += 2 * (i32(parityOf(mb)) - i32(picture & 1u));
    }
  }
  if (LUMA) {
    return interpolateLuma(plane, corner, vector);
  }
  return interpolateChroma(plane, corner, vec2i(vector.x, vector.y << (1u - CHROMA_SHIFT_Y)));
}

// A chroma block covers two or four luma blocks. Where these may differ in motion, it is predicted once for
// each, and this says which samples of a row come from that part.
fn inPart(part: u32, parts: u32, row: u32) -> vec4<bool> {
  let owners = (LANES >> vec4u(1u)) | vec4u(row & 2u);
  return (owners & vec4u(parts - 1u)) == vec4u(part);
}

fn predict(mb: Macroblock, component: u32, place: vec2u, corner: vec2i) -> Block {
  let modes = planWord(sliceOf(mb) + SLICE_MODES);
  let lists = referenceLists(mb);
  let lumaPlace = select(place << vec2u(1u, CHROMA_SHIFT_Y), place, LUMA);
  let parts = select(1u, 2u << CHROMA_SHIFT_Y, !LUMA && shapeOf(mb) == SHAPE_4X4);
  let first = blockAt(lumaPlace.x, lumaPlace.y);
  var motion = motionOf(mb, first);
  let refIdx = motion.refIdx;
  let weights = weightsOf(mb, component, modes, lists, refIdx);
  let firstList = u32(refIdx.x == NO_REFERENCE);
  let listShift = u32(all(refIdx != vec2u(NO_REFERENCE)));
  var sums = Block();
  // A turn for each list of each part.
  var turn = 0u;
  loop {
    let part = turn >> listShift;
    let second = (firstList | (turn & listShift)) != 0u;
    if (!LUMA && part != 0u) {
      motion = motionOf(mb, first + part);
    }
    let picture = referencePicture(mb, select(lists.x, lists.y, second), select(refIdx.x, refIdx.y, second));
    let block = interpolate(mb, component, corner, picture, select(motion.vectors.x, motion.vectors.y, second), modes);
    let factor = vec4i(select(weights.factors.x, weights.factors.y, second));
    let upper = select(vec4i(0), factor, inPart(part, parts, 0u));
    let lower = select(vec4i(0), factor, inPart(part, parts, 2u));
    sums = Block(
      sums[0] + upper * block[0],
      sums[1] + upper * block[1],
      sums[2] + lower * block[2],
      sums[3] + lower * block[3],
    );
    turn++;
    if (turn >= parts << listShift) {
      break;
    }
  }
  return Block(
    weighted(sums[0], weights),
    weighted(sums[1], weights),
    weighted(sums[2], weights),
    weighted(sums[3], weights),
  );
}

fn hasResidual(mb: Macroblock, place: vec2u) -> bool {
  if (LUMA) {
    return ((codedBlocks(mb) >> blockAt(place.x, place.y)) & 1u) != 0u;
  }
  return kindOf(mb) == KIND_INTER && (planWord(mb.data + MB_RESIDUAL) & RESIDUAL_HAS_CHROMA) != 0u;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  let index = (here.index * GROUP_SIZE + lane) / BLOCKS;
  if (!here.valid || index >= headerWord(PLAN_MOVING + 1u)) {
    return;
  }
  let mb = macroblockOf(planWord(headerWord(PLAN_MOVING) + index));
  let block = lane % BLOCKS;
  let component = select(1u + block / (BLOCKS / 2u), 0u, LUMA);
  let place = select(vec2u(block & 1u, (block % (BLOCKS / 2u)) >> 1u), vec2u(block & 3u, block >> 2u), LUMA);
  let corner = originOf(mb, component) + 4 * vec2i(place);
  let prediction = predict(mb, component, place, corner);
  var residual = Block();
  if (hasResidual(mb, place)) {
    residual = residualOf(mb, select(max(component, 1u), 0u, LUMA), place, false);
  }
  storeSum(targetPlane(mb, component), corner, prediction, residual);
}
