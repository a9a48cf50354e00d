// Dequantises and transforms the coded blocks of one size (5.3.6). An invocation takes a row, a column and a row.
// gpu.ts supplies TX_SIZE, and inverseDct() and inverseAdst() for a line of `tile`.

const SIZE = 4u << TX_SIZE;
const BLOCKS = 64u / SIZE;
// One more than a row, so that neighbouring invocations use different memory banks in both passes.
const PITCH = SIZE + 1u;

// WebGPU starts it at zero.
var<workgroup> tile: array<i32, 64u * PITCH>;

// The rounded sum of values times 14-bit fractions. Split at the binary point, it needs no more than 32 bits.
fn weigh2(values: vec2i, weights: vec2i) -> i32 {
  return dot(values >> vec2u(14u), weights) + ((dot(values & vec2i(0x3fff), weights) + 0x2000) >> 14u);
}

fn weigh4(values: vec4i, weights: vec4i) -> i32 {
  return dot(values >> vec4u(14u), weights) + ((dot(values & vec4i(0x3fff), weights) + 0x2000) >> 14u);
}

fn stepSize(qIndex: u32, isChroma: bool, isAc: bool) -> i32 {
  let delta = i32(headerWord(PLAN_Q_DELTAS + 2u * u32(isChroma) + u32(isAc)));
  return quantiserSteps((BIT_DEPTH - 8u + u32(isAc)) * 256u + u32(clamp(i32(qIndex) + delta, 0, 255)));
}

fn dequantise(record: u32, place: u32, origin: u32, line: u32) {
  let isChroma = field(place, PLACE_PLANE_SHIFT, 2u) != 0u;
  let count = planWord(record + RESIDUAL_COUNT);
  let first = listStart(LIST_COEFFICIENTS) + planWord(record + RESIDUAL_FIRST);
  let steps = vec2i(stepSize(count >> 16u, isChroma, false), stepSize(count >> 16u, isChroma, true));
  for (var index = line; index < min(count & 0xffffu, SIZE * SIZE); index += SIZE) {
    let coefficient = planCoefficient(first, field(place, RESIDUAL_NARROW_SHIFT, 1u), index);
    let position = coefficient & (SIZE * SIZE - 1u);
    var value = (i32(coefficient) >> COEFFICIENT_LEVEL_SHIFT) * select(steps.y, steps.x, position == 0u);
    if (TX_SIZE == 3u) {
      value = (value + i32(HALVE_TOWARDS_ZERO && value < 0)) >> 1u;
    }
    tile[origin + position + position / SIZE] = value;
  }
}

fn residualQuad(at: u32) -> vec4i {
  let shift = min(TX_SIZE + 4u, 6u);
  return (vec4i(tile[at], tile[at + 1u], tile[at + 2u], tile[at + 3u]) + i32(1u << (shift - 1u))) >> vec4u(shift);
}

// An inter block has its prediction already. An intra block has none yet, so its residual waits in the samples' own
// place: whole where they have 16 bits, and otherwise as magnitudes, with the signs apart.
fn writeRow(plane: Plane, position: vec2i, at: u32, isIntra: bool) {
  for (var x = 0u; x < SIZE && position.x + i32(x) < plane.width; x += 4u) {
    let residual = clamp(residualQuad(at + x), vec4i(-MAX_SAMPLE), vec4i(MAX_SAMPLE));
    var samples = select(abs(residual), residual & vec4i(0xffff), DEEP);
    if (!isIntra) {
      samples = clipQuad(loadQuad(plane, position.x + i32(x), position.y) + residual);
    }
    storeQuad(plane, position.x + i32(x), position.y, samples);
  }
}

fn signsWord(origin: u32, word: u32) -> u32 {
  var signs = 0u;
  for (var bit = 0u; bit < min(32u, SIZE * SIZE); bit += 4u) {
    let sample = 32u * word + bit;
    signs |= dot(vec4u(residualQuad(origin + sample + sample / SIZE) < vec4i(0)), vec4u(1u, 2u, 4u, 8u)) << bit;
  }
  return signs;
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let index = locate(workgroup).index * BLOCKS + lane / SIZE;
  let line = lane % SIZE;
  let origin = (lane - line) * PITCH;
  let list = LIST_RESIDUALS + 2u * TX_SIZE;
  let record = listStart(list) + index * RESIDUAL_WORDS;
  let busy = work.valid && record < listStart(list + 2u);
  var place = 0u;
  if (busy) {
    place = planWord(record);
    dequantise(record, place, origin, line);
  }
  for (var columns = 0u; columns < 2u; columns++) {
    workgroupBarrier();
    let start = origin + line * select(PITCH, 1u, columns == 1u);
    let pitch = select(1u, PITCH, columns == 1u);
    if ((place & select(RESIDUAL_ADST_ROWS, RESIDUAL_ADST_COLUMNS, columns == 1u)) != 0u) {
      inverseAdst(start, pitch);
    } else {
      inverseDct(start, pitch);
    }
  }
  workgroupBarrier();
  let plane = planeOf(workingPicture(), field(place, PLACE_PLANE_SHIFT, 2u));
  let position = placeOf(place) + vec2i(0, i32(line));
  let isIntra = record < listStart(list + 1u);
  if (busy && position.y < plane.height) {
    writeRow(plane, position, lane * PITCH, isIntra);
  }
  if (busy && isIntra && !DEEP && line < SIGN_WORDS[TX_SIZE]) {
    storeWord(signsAddresses()[TX_SIZE] + index * SIGN_WORDS[TX_SIZE] + line, signsWord(origin, line));
  }
}
