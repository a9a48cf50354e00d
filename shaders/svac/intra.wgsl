// Intra prediction (5.3.4) for one level of CTUs. A workgroup takes a CTU step by step; an invocation, 4×4 samples.

// A block of n lanes has 16√n + 1 neighbours.
const EDGE_PER_LANE = 17u;
const GREY = (MAX_SAMPLE + 1) / 2;

// Each block's neighbours as one line: the text's r[i] is i after the corner, and its c[j] is j before.
var<workgroup> lines: array<i32, STEP_LANES * EDGE_PER_LANE>;

struct Block {
  // False where the step has no work for this invocation.
  busy: bool,
  plane: Plane,
  position: vec2i,
  txSize: u32,
  size: i32,
  mode: u32,
  // As INTRA_EDGES.
  edges: u32,
  residual: u32,
  // Which of the block's lanes this is.
  lane: u32,
  // Where in `lines` its corner is.
  corner: i32,
}

var<private> block: Block;

// A step's blocks are in the order of their first lanes.
fn findBlock(picture: Picture, first: u32, count: u32, lane: u32) {
  var index = 0u;
  for (var span = min(count, STEP_LANES); span > 1u; span -= span >> 1u) {
    let probe = index + (span >> 1u);
    index = select(index, probe, (planWord(first + probe * INTRA_WORDS + INTRA_EDGES) >> 24u) <= lane);
  }
  let at = first + index * INTRA_WORDS;
  let place = planWord(at);
  block.edges = planWord(at + INTRA_EDGES);
  block.residual = planWord(at + INTRA_RESIDUAL);
  block.plane = planeOf(picture, field(place, PLACE_PLANE_SHIFT, 2u));
  block.position = placeOf(place);
  block.txSize = field(place, INTRA_TX_SHIFT, 2u);
  block.size = 4i << block.txSize;
  block.mode = place >> INTRA_MODE_SHIFT;
  block.lane = lane - (block.edges >> 24u);
  block.busy = block.lane < (1u << (2u * block.txSize));
  block.corner = i32((block.edges >> 24u) * EDGE_PER_LANE) + 2 * block.size;
}

// The block's lanes share the work.
fn gatherEdges() {
  let above = i32(field(block.edges, 0u, 8u));
  let left = i32(field(block.edges, 8u, 8u));
  let hasCorner = field(block.edges, 16u, 8u) != 0u;
  for (var index = i32(block.lane) - 2 * block.size; index <= 2 * block.size; index += 1i << (2u * block.txSize)) {
    let nearest = clamp(index, -left, above);
    var sample = GREY;
    if (nearest != 0 || (index == 0 && hasCorner)) {
      sample = loadSample(block.plane, block.position.x - 1 + max(nearest, 0), block.position.y - 1 - min(nearest, 0));
    }
    lines[block.corner + index] = sample;
  }
}

fn edge(index: i32) -> i32 {
  return lines[block.corner + clamp(index, -2 * block.size, 2 * block.size)];
}

fn meanOfEdges() -> i32 {
  // A missing edge is stood in for by the other; if both are missing, both are mid-grey.
  let first = select(-1, 1, field(block.edges, 0u, 8u) != 0u);
  let second = select(1, -1, field(block.edges, 8u, 8u) != 0u);
  var sum = block.size;
  for (var index = 1; index <= block.size; index++) {
    sum += edge(first * index) + edge(second * index);
  }
  return sum >> (block.txSize + 3u);
}

// DC and plane prediction as a ramp, in 32nds: its value at the block's first sample, and its slopes across and down.
fn ramp() -> vec3i {
  if (block.mode == MODE_DC) {
    return vec3i(meanOfEdges() << 5u, 0, 0);
  }
  let middle = block.size >> 1u;
  var sums = vec2i(0);
  for (var index = 1; index <= middle; index++) {
    sums += index * vec2i(edge(middle + index) - edge(middle - index), edge(-middle - index) - edge(index - middle));
  }
  let shift = u32(planeShifts(block.txSize));
  let slopes = (sums * 32 * planeMultipliers(block.txSize) + (1i << (shift - 1u))) >> vec2u(shift);
  return vec3i((edge(block.size) + edge(-block.size)) * 16 - (middle - 1) * (slopes.x + slopes.y) + 16, slopes);
}

// `slopes` are the mode's along the row above and along the left column.
fn angular(x: i32, y: i32, slopes: vec2i) -> i32 {
  let distances = vec2i(y + 1, x + 1) * slopes;
  let towardsCorner = block.mode > MODE_VERTICAL && block.mode < MODE_HORIZONTAL;
  let fromLeft = block.mode > MODE_HORIZONTAL || (towardsCorner && (distances.y >> 8u) <= y);
  let direction = select(1, -1, towardsCorner != fromLeft);
  let moved = select(distances.x, distances.y, fromLeft);
  let at = select(x + 1, -y - 1, fromLeft) + direction * (moved >> 8u);
  let offset = (moved >> 3u) & 31;
  let samples = vec4i(edge(at - direction), edge(at), edge(at + direction), edge(at + 2 * direction));
  return (dot(samples, vec4i(32 - offset, 64 - offset, 32 + offset, offset)) + 64) >> 7u;
}

// `setup` is the ramp, or an angular mode's slopes.
fn predictQuad(x: i32, y: i32, setup: vec3i) -> vec4i {
  let mode = block.mode;
  if (mode == MODE_DC || mode == MODE_PLANE) {
    return clipQuad((setup.x + (x + vec4i(0, 1, 2, 3)) * setup.y + y * setup.z) >> vec4u(5u));
  }
  if (mode == MODE_TM || mode == MODE_VERTICAL || mode == MODE_HORIZONTAL) {
    let above = select(vec4i(edge(x + 1), edge(x + 2), edge(x + 3), edge(x + 4)), vec4i(0), mode == MODE_HORIZONTAL);
    return clipQuad(above + select(edge(-y - 1), 0, mode == MODE_VERTICAL) - select(0, edge(0), mode == MODE_TM));
  }
  var samples: vec4i;
  for (var index = 0; index < 4; index++) {
    samples = vec4i(samples.yzw, angular(x + index, y, setup.xy));
  }
  return samples;
}

// What residual.wgsl left in these samples' place. `signs` is the address of the block's signs, and `bit` the first's.
fn waitingResidual(position: vec2i, signs: u32, bit: u32) -> vec4i {
  let stored = loadQuad(block.plane, position.x, position.y);
  if (DEEP) {
    return (stored << vec4u(16u)) >> vec4u(16u);
  }
  let bits = loadWord(signs + (bit >> 5u)) >> (bit & 31u);
  return select(stored, -stored, (vec4u(bits) & vec4u(1u, 2u, 4u, 8u)) != vec4u(0u));
}

// `signs` has the address of each transform size's first word of signs.
fn reconstruct(signs: vec4u) {
  let offset = vec2i(vec2u(block.lane & ((1u << block.txSize) - 1u), block.lane >> block.txSize)) * 4;
  let position = block.position + offset;
  if (position.x >= block.plane.width || position.y >= block.plane.height) {
    return;
  }
  var setup = vec3i(slopeAlongAbove(block.mode), slopeAlongLeft(block.mode), 0);
  if (block.mode == MODE_DC || block.mode == MODE_PLANE) {
    setup = ramp();
  }
  let blockSigns = signs[block.txSize] + (block.residual - 1u) * SIGN_WORDS[block.txSize];
  for (var row = 0; row < 4; row++) {
    var samples = predictQuad(offset.x, offset.y + row, setup);
    if (block.residual != 0u) {
      let bit = u32((offset.y + row) * block.size + offset.x);
      samples = clipQuad(samples + waitingResidual(position + vec2i(0, row), blockSigns, bit));
    }
    storeQuad(block.plane, position.x, position.y + row, samples);
  }
}

@compute @workgroup_size(STEP_LANES)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  // The number of steps decides how many barriers there are, so it is read without going through `work`.
  let here = locate(workgroup);
  if (!here.valid) {
    return;
  }
  let levels = here.plan + headerWordOf(here.record, PLAN_LISTS + LIST_INTRA_LEVELS);
  let index = plans[levels + here.argument] + here.index;
  let group = here.plan + headerWordOf(here.record, PLAN_LISTS + LIST_INTRA_GROUPS) + index * GROUP_WORDS;
  let stepCount = min(plans[group + GROUP_STEPS], MAX_GROUP_STEPS);
  let steps = listStart(LIST_INTRA_STEPS) + plans[group + GROUP_FIRST_STEP];
  let picture = workingPicture();
  let signs = signsAddresses();
  var first = listStart(LIST_INTRA_BLOCKS) + plans[group + GROUP_FIRST_BLOCK] * INTRA_WORDS;
  for (var turn = 0u; turn < stepCount; turn++) {
    let count = planWord(steps + turn);
    findBlock(picture, first, count, lane);
    first += count * INTRA_WORDS;
    if (block.busy) {
      gatherEdges();
    }
    workgroupBarrier();
    if (block.busy) {
      reconstruct(signs);
    }
    workgroupBarrier();
    storageBarrier();
  }
}
