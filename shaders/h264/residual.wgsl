// Scales and transforms the coefficients of one 4×4 block of samples (8.5), in one invocation's registers.

// Which entries of the 4-point Hadamard matrix are negative: a nibble for each row.
const HADAMARD_SIGNS = 0xa6c0u;

// A macroblock's coefficients.
struct Coefficients {
  offset: u32,
  count: u32,
  // 1 if they go two to a word.
  narrow: u32,
}

fn coefficientsOf(mb: Macroblock) -> Coefficients {
  let residual = planWord(mb.data + MB_RESIDUAL);
  let count = (residual >> RESIDUAL_COUNT_SHIFT) & RESIDUAL_COUNT_MASK;
  let offset = headerWord(PLAN_COEFFICIENTS) + select(planWord(mb.data - 1u), 0u, count == 0u);
  return Coefficients(offset, count, u32((residual & RESIDUAL_NARROW) != 0u));
}

// Past the last coefficient, this has an index beyond every block.
fn coefficientAt(list: Coefficients, place: u32) -> u32 {
  return select(INDEX_MASK, planCoefficient(list.offset, list.narrow, place), place < list.count);
}

// The place of the first coefficient whose index is at least `index`, or the end of them all.
fn findCoefficient(list: Coefficients, index: u32) -> u32 {
  var span = list.count;
  var first = 0u;
  // The span has 10 bits, and halves each time.
  loop {
    let lower = span >> 1u;
    let before = span != 0u && (coefficientAt(list, first + lower) & INDEX_MASK) < index;
    first += select(0u, lower + 1u, before);
    span = select(lower, span - lower - 1u, before);
    if (span == 0u) {
      break;
    }
  }
  return first;
}

fn levelOf(coefficient: u32) -> i32 {
  return i32(coefficient) >> LEVEL_SHIFT;
}

// LevelScale << qP / 6. `matrix` is the offset of the scaling matrix.
fn scaleOf(matrix: u32, qp: u32, position: u32, large: bool) -> i32 {
  let weight = (planWord(matrix + (position >> 2u)) >> (8u * (position & 3u))) & 0xffu;
  let norm = normAdjust(select(16u * (qp % 6u), NORM_ADJUST_8X8 + 64u * (qp % 6u), large) + position);
  return (i32(weight) * norm) << (qp / 6u);
}

// A block's scaled DC, for Intra 16×16 (8.5.10) and for chroma (8.5.11). `place` counts blocks.
fn separateDc(list: Coefficients, component: u32, place: vec2u, matrix: u32, qp: u32) -> i32 {
  let isLuma = component == 0u;
  let isSquareChroma = !isLuma && CHROMA_ROWS == 8u;
  let first = select(INDEX_CHROMA_DC + 8u * (component - 1u), INDEX_LUMA_DC, isLuma);
  // The 2-point matrix is the start of rows 0 and 3 of the 4-point one.
  let columnSigns = HADAMARD_SIGNS >> (place.x * select(12u, 4u, isLuma));
  let rowSigns = HADAMARD_SIGNS >> (place.y * select(4u, 12u, isSquareChroma));
  let start = findCoefficient(list, first);
  var sum = 0;
  for (var i = 0u; i < 16u; i++) {
    let coefficient = coefficientAt(list, start + i);
    let position = (coefficient & INDEX_MASK) - first;
    if (position >= select(8u, 16u, isLuma)) {
      break;
    }
    let row = position >> select(1u, 2u, isLuma);
    let signs = (columnSigns >> (position & select(1u, 3u, isLuma))) ^ (rowSigns >> row);
    sum += select(levelOf(coefficient), -levelOf(coefficient), (signs & 1u) != 0u);
  }
  let scaled = sum * scaleOf(matrix, qp + select(3u, 0u, isLuma || isSquareChroma), 0u, false);
  return select((scaled + 32) >> 6u, scaled >> 5u, isSquareChroma);
}

// Adds `value` to one of four columns, where `chosen`.
fn deposited(columns: Block, column: u32, value: vec4i, chosen: bool) -> Block {
  let at = select(4u, column, chosen);
  return Block(
    columns[0] + select(vec4i(0), value, at == 0u),
    columns[1] + select(vec4i(0), value, at == 1u),
    columns[2] + select(vec4i(0), value, at == 2u),
    columns[3] + select(vec4i(0), value, at == 3u),
  );
}

// The residual of the block at `place`, which counts blocks. For I_PCM it is the samples themselves.
// `intra` is a constant in each kernel. The four blocks of an 8×8 transform each work out their own quarter.
fn residualOf(mb: Macroblock, component: u32, place: vec2u, intra: bool) -> Block {
  let isLuma = component == 0u;
  let large = isLuma && (mb.info & INFO_TRANSFORM_8X8) != 0u;
  let raw = intra && kindOf(mb) == KIND_PCM;
  let slice = sliceOf(mb);
  let list = coefficientsOf(mb);
  let matrix = planWord(slice + SLICE_SCALING)
    + select(4u * component + select(12u, 0u, intra), select(40u, 24u, intra), large);
  var qp = qpOf(mb);
  var first = INDEX_LUMA + 16u * (blockAt(place.x, place.y) & select(15u, 12u, large));
  if (!isLuma) {
    qp = chromaQp(qp, planWord(slice + SLICE_OFFSETS), component);
    first = INDEX_CHROMA + 128u * (component - 1u) + 16u * (2u * place.y + place.x);
  }

  // The quarters of the coefficients, each as four columns. A 4×4 transform has only the first.
  var upperLeft = Block();
  var upperRight = Block();
  var lowerLeft = Block();
  var lowerRight = Block();
  if (!isLuma || (intra && kindOf(mb) == KIND_INTRA_16X16)) {
    upperLeft[0].x = separateDc(list, component, place, matrix, qp);
  }
  let sideShift = select(2u, 3u, large);
  let start = findCoefficient(list, first);
  for (var i = 0u; i < 64u; i++) {
    let coefficient = coefficientAt(list, start + i);
    let position = (coefficient & INDEX_MASK) - first;
    let y = position >> sideShift;
    let x = position - (y << sideShift);
    if ((y >> sideShift) != 0u) {
      break;
    }
    let product = levelOf(coefficient) * scaleOf(matrix, qp, position, large);
    let scaled = (product + select(8, 32, large)) >> (2u * sideShift);
    let value = select(vec4i(0), vec4i(select(scaled, levelOf(coefficient), raw)), LANES == vec4u(y & 3u));
    upperLeft = deposited(upperLeft, x, value, y < 4u);
    if (large) {
      upperRight = deposited(upperRight, x - 4u, value, y < 4u);
      lowerLeft = deposited(lowerLeft, x, value, y >= 4u);
      lowerRight = deposited(lowerRight, x - 4u, value, y >= 4u);
    }
  }

  if (large) {
    let upper = transposed(transform8(upperLeft, upperRight, (place.x & 1u) != 0u));
    let lower = transposed(transform8(lowerLeft, lowerRight, (place.x & 1u) != 0u));
    return rounded(transform8(upper, lower, (place.y & 1u) != 0u));
  }
  return chooseBlock(rounded(transform4(transposed(transform4(upperLeft)))), transposed(upperLeft), raw);
}
