// Dequantises and transforms a workgroup's eight blocks (9.5.3 to 9.7): an invocation for each row of a block.

struct Row {
  left: vec4i,
  right: vec4i,
}

// H'' of 9.7.
var<workgroup> transformedRows: array<Row, WORKGROUP_SIZE>;

// The component of a block numbered as in 6.5.
fn componentOf(block: u32) -> u32 {
  return select(1u + (block & 1u), 0u, block < 4u);
}

fn blockOrigin(macroblock: vec2u, block: u32) -> vec2i {
  let within = vec2u(select(0u, 8u * (block & 1u), block < 4u), 4u * (block & 2u));
  return vec2i(((16u * macroblock) >> subsampling(componentOf(block))) + within);
}

fn signedBytes(word: i32) -> vec4i {
  return (vec4i(word) << vec4u(24u, 16u, 8u, 0u)) >> vec4u(24u);
}

fn roundRow(sums: Row, shift: u32) -> Row {
  let low = vec4i(-32768);
  let high = vec4i(32767);
  let half = 1 << (shift - 1u);
  return Row(clamp(sums.left + half, low, high) >> vec4u(shift), clamp(sums.right + half, low, high) >> vec4u(shift));
}

// Blocks are sparse, so each of the row's coefficients adds its own basis vector and no matrix is built.
fn transformRow(start: u32, qp: u32, row: u32) -> Row {
  let opening = planWord(start);
  let count = min(opening & BLOCK_COUNT_MASK, 64u);
  let last = (opening >> BLOCK_LAST_SHIFT) + select(64u, 0u, headerWord(HEADER_STRUCTURE) == STRUCTURE_FRAME);
  let scale = dequantScale(qp);
  let shift = u32(dequantShift(qp));
  var sums: Row;
  for (var index = 1u; index <= count; index++) {
    let word = planWord(start + index);
    let position = u32(inverseScan(last - (word & 63u)));
    if (position >> 3u == row) {
      let weight = (planWord(HEADER_QUANT_WEIGHTS + (position >> 2u)) >> (8u * (position & 3u))) & 0xffu;
      let weighted = ((bitcast<i32>(word) >> COEFFICIENT_LEVEL_SHIFT) * i32(weight)) >> 3u;
      let coefficient = (((weighted * scale) >> 4u) + (1 << (shift - 1u))) >> shift;
      sums.left += coefficient * signedBytes(transformColumns(2u * (position & 7u)));
      sums.right += coefficient * signedBytes(transformColumns(2u * (position & 7u) + 1u));
    }
  }
  return roundRow(sums, 3u);
}

// This invocation's row of the residual whose coefficients are at `start`. The whole workgroup must call it.
fn residualRow(invocation: u32, isCoded: bool, start: u32, qp: u32) -> Row {
  let row = invocation & 7u;
  if (isCoded) {
    transformedRows[invocation] = transformRow(start, qp, row);
  }
  workgroupBarrier();
  var sums: Row;
  if (!isCoded) {
    return sums;
  }
  for (var frequency = 0u; frequency < 8u; frequency++) {
    let factor = (transformRows(2u * row + (frequency >> 2u)) << (24u - 8u * (frequency & 3u))) >> 24u;
    let source = transformedRows[invocation - row + frequency];
    sums.left += factor * source.left;
    sums.right += factor * source.right;
  }
  return roundRow(sums, 7u);
}

fn storeRow(address: u32, prediction: Row, residual: Row) {
  storeWord(address, packSamples(prediction.left + residual.left));
  storeWord(address + 1u, packSamples(prediction.right + residual.right));
}
