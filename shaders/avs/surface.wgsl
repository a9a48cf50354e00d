// What every AVS+ kernel needs: the planes of a frame or field, and the macroblock entries of the plan.

fn surfacePlane(address: u32, structure: u32, component: u32) -> Plane {
  let plane = planeOf(Picture(address, work.picture.width, work.picture.height), component);
  if (structure == STRUCTURE_FRAME) {
    return plane;
  }
  return fieldOf(plane, u32(structure == STRUCTURE_BOTTOM));
}

fn targetPlane(component: u32) -> Plane {
  return surfacePlane(work.picture.address, headerWord(HEADER_STRUCTURE), component);
}

// log2 of the luma samples that one sample of the component spans, across and down.
fn subsampling(component: u32) -> vec2u {
  return select(vec2u(0u), vec2u(1u, CHROMA_SHIFT_Y), component != 0u);
}

struct Tile {
  valid: bool,
  component: u32,
  position: vec2u,
}

// Deals out a grid of tiles over Y, then U, then V, row by row. A workgroup stays within one component.
// `perMacroblock` is the luma tiles along a macroblock's side, and `extra` the tiles added to each row and column.
fn tileOf(invocation: u32, perMacroblock: u32, extra: u32) -> Tile {
  let size = perMacroblock * vec2u(headerWord(HEADER_MB_WIDTH), headerWord(HEADER_MB_HEIGHT));
  let luma = size + extra;
  let chroma = (size >> subsampling(1u)) + extra;
  let lumaGroups = (luma.x * luma.y + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
  let chromaGroups = (chroma.x * chroma.y + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
  let isChroma = work.index >= lumaGroups;
  let isV = work.index >= lumaGroups + chromaGroups;
  let group = work.index - select(0u, lumaGroups, isChroma) - select(0u, chromaGroups, isV);
  let index = group * WORKGROUP_SIZE + invocation;
  let grid = select(luma, chroma, isChroma);
  let row = index / grid.x;
  return Tile(work.valid && row < grid.y, u32(isChroma) + u32(isV), vec2u(index - row * grid.x, row));
}

fn macroblockEntry(macroblock: vec2u) -> u32 {
  return MACROBLOCKS + 2u * (macroblock.y * headerWord(HEADER_MB_WIDTH) + macroblock.x);
}

fn macroblockAt(place: u32) -> vec2u {
  return vec2u(place, place >> PLACE_Y_SHIFT) & vec2u(PLACE_MASK);
}

// The motion words of the two predictions of an inter macroblock's luma block at `position`, in 8×8 blocks.
fn blockMotions(entry: u32, info: u32, position: vec2u) -> vec2u {
  var motions = vec2u(planWord(entry + 1u), NO_MOTION);
  if ((info & (MB_SPLIT | MB_BI)) != 0u) {
    let isSplit = (info & MB_SPLIT) != 0u;
    let first = motions.x + select(0u, (position.x & 1u) + 2u * (position.y & 1u), isSplit);
    motions.x = planWord(first);
    if ((info & MB_BI) != 0u) {
      motions.y = planWord(first + select(1u, 4u, isSplit));
    }
  }
  return motions;
}

fn motionX(motions: vec4u) -> vec4i {
  return bitcast<vec4i>(motions) >> vec4u(MOTION_X_SHIFT);
}

fn motionY(motions: vec4u) -> vec4i {
  return bitcast<vec4i>(motions << vec4u(32u - MOTION_X_SHIFT)) >> vec4u(32u - MOTION_X_SHIFT + MOTION_Y_SHIFT);
}

// 9.6.1.
fn componentQp(info: u32, component: u32) -> u32 {
  let qp = info & MB_QP_MASK;
  if (component == 0u) {
    return qp;
  }
  let delta = bitcast<i32>(headerWord(HEADER_CHROMA_QP_DELTAS + component - 1u));
  return u32(chromaQp(u32(clamp(i32(qp) + delta, 0, 63))));
}

fn packSamples(samples: vec4i) -> u32 {
  let bytes = vec4u(clipQuad(samples)) << vec4u(0u, 8u, 16u, 24u);
  return bytes.x | bytes.y | bytes.z | bytes.w;
}
