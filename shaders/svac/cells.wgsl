// Expands the blocks into a word for each 8×8 cell: its deblocking level and the edges that are filtered.

// Which of a cell's left and top edges start a transform block, in a component of this subsampling.
fn edgeFlags(cell: vec2u, block: Block, txSize: u32, shift: vec2u) -> u32 {
  let inner = ((vec2u(4u << txSize) << shift) - 1u) >> vec2u(3u);
  let startsTransform = ((cell & inner) == vec2u(0u)) & vec2<bool>((block.info & INFO_SKIP) == 0u);
  let insideTile = (vec2u(block.area) & vec2u(AREA_AT_TILE_LEFT, AREA_AT_TILE_TOP)) == vec2u(0u);
  let filtered = select(startsTransform, insideTile, cell == block.first);
  let flags = select(vec2u(0u), vec2u(CELL_LEFT_EDGE, CELL_TOP_EDGE), filtered);
  return flags.x | flags.y | select(0u, CELL_TX_4X4, txSize == 0u);
}

// Eight invocations share a block.
@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  let index = locate(workgroup).index * 8u + lane.y;
  let at = listStart(LIST_BLOCKS) + index * BLOCK_WORDS;
  if (!work.valid || at >= listStart(LIST_SPLIT_VECTORS)) {
    return;
  }
  let block = readBlock(at);
  for (var own = lane.x; own < block.size.x * block.size.y; own += 8u) {
    let cell = block.first + vec2u(own % block.size.x, own / block.size.x);
    let luma = edgeFlags(cell, block, field(block.info, INFO_TX_SHIFT, 2u), subsampling(0u));
    let chroma = edgeFlags(cell, block, field(block.info, INFO_CHROMA_TX_SHIFT, 2u), subsampling(1u));
    storeWord(cellAddress(cell), (block.info & 63u) | luma | (chroma << CELL_CHROMA_SHIFT));
  }
}
