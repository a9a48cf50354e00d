// Shared by every SVAC kernel: where the plan's lists, the working memory and each invocation's samples lie.

fn listStart(list: u32) -> u32 {
  return headerWord(PLAN_LISTS + list);
}

fn listWords(list: u32) -> u32 {
  return listStart(list + 1u) - listStart(list);
}

fn field(word: u32, shift: u32, bits: u32) -> u32 {
  return (word >> shift) & ((1u << bits) - 1u);
}

// The position, in samples, in the first word of a residual or an intra block.
fn placeOf(place: u32) -> vec2i {
  return vec2i(vec2u(field(place, 0u, 11u), field(place, PLACE_Y_SHIFT, 11u))) * 4;
}

// log2 of a component's subsampling.
fn subsampling(component: u32) -> vec2u {
  return select(vec2u(0u), vec2u(1u, CHROMA_SHIFT_Y), component != 0u);
}

// Working memory holds a spare picture if SAO or ALF is on. After it come the signs of intra residuals, and later,
// in their place, the cells.

// The words of a residual's signs, for each transform size: a bit a sample, in raster order.
const SIGN_WORDS = vec4u(1u, 2u, 8u, 32u);

fn sparePicture() -> Picture {
  return Picture(work.scratch, work.picture.width, work.picture.height);
}

fn afterSpare() -> u32 {
  let last = planeOf(sparePicture(), 2u);
  return select(work.scratch, last.address + last.stride * u32(last.height), lateStages() != 0u);
}

fn cellAddress(cell: vec2u) -> u32 {
  return afterSpare() + cell.y * (work.picture.width >> 3u) + cell.x;
}

fn lateStages() -> u32 {
  return headerWord(PLAN_STAGES) & (STAGE_SAO | STAGE_ALF);
}

// SAO and ALF each move the picture between the target and the spare, so with only one of them it starts in the spare.
fn workingPicture() -> Picture {
  var picture = work.picture;
  picture.address = select(picture.address, sparePicture().address, countOneBits(lateStages()) == 1u);
  return picture;
}

// Where each transform size's signs start.
fn signsAddresses() -> vec4u {
  let lists = vec3u(listWords(LIST_RESIDUALS), listWords(LIST_RESIDUALS + 2u), listWords(LIST_RESIDUALS + 4u));
  let words = lists / RESIDUAL_WORDS * SIGN_WORDS.xyz;
  return afterSpare() + vec4u(0u, words.x, words.x + words.y, words.x + words.y + words.z);
}

// A plane cut to a true size, packed like PLAN_SIZE, so that reads beyond it repeat its true edges.
fn truePlane(picture: Picture, component: u32, size: u32) -> Plane {
  let plane = planeOf(picture, component);
  let last = (vec2u(size & 0xffffu, size >> 16u) - 1u) >> subsampling(component);
  return Plane(plane.address, plane.stride, min(i32(last.x) + 1, plane.width), min(i32(last.y) + 1, plane.height));
}

// The CTU that covers a position in a component, or the nearest one.
fn ctuAt(component: u32, position: vec2i) -> vec2u {
  let last = vec2u(work.picture.width, work.picture.height) - 1u;
  return min(vec2u(position) << subsampling(component), last) >> vec2u(headerWord(PLAN_CTU_LOG2));
}

fn ctuWord(ctu: vec2u, word: u32) -> u32 {
  let columns = ((work.picture.width - 1u) >> headerWord(PLAN_CTU_LOG2)) + 1u;
  return planWord(listStart(LIST_CTUS) + (ctu.y * columns + ctu.x) * CTU_WORDS + word);
}

// 4×4 samples.
struct Rows {
  a: vec4i,
  b: vec4i,
  c: vec4i,
  d: vec4i,
}

fn storeRows(plane: Plane, at: vec2i, rows: Rows) {
  storeQuad(plane, at.x, at.y, rows.a);
  storeQuad(plane, at.x, at.y + 1, rows.b);
  storeQuad(plane, at.x, at.y + 2, rows.c);
  storeQuad(plane, at.x, at.y + 3, rows.d);
}

// The square of samples that an invocation works on.
struct Unit {
  valid: bool,
  component: u32,
  position: vec2i,
}

// For kernels that cover the whole picture.
// Workgroups of 16×4 units cover Y, then U, then V. A unit is `1 << log2Side` samples a side; each row and
// column of them has `extra` more than fit.
fn locateUnit(lane: vec2u, log2Side: u32, extra: u32) -> Unit {
  let size = vec2u(work.picture.width, work.picture.height);
  let lumaUnits = (size >> vec2u(log2Side)) + extra;
  let chromaUnits = (size >> (subsampling(1u) + log2Side)) + extra;
  let luma = (lumaUnits + vec2u(15u, 3u)) >> vec2u(4u, 2u);
  let chroma = (chromaUnits + vec2u(15u, 3u)) >> vec2u(4u, 2u);
  let startOfU = luma.x * luma.y;
  let startOfV = startOfU + chroma.x * chroma.y;
  let isChroma = work.index >= startOfU;
  let isV = work.index >= startOfV;
  let index = work.index - select(select(0u, startOfU, isChroma), startOfV, isV);
  let across = select(luma.x, chroma.x, isChroma);
  let unit = vec2u(index % across, index / across) * vec2u(16u, 4u) + lane;
  let inside = all(unit < select(lumaUnits, chromaUnits, isChroma));
  return Unit(work.valid && inside, u32(isChroma) + u32(isV), vec2i(unit << vec2u(log2Side)));
}
