// Expands the blocks into a word for each 8×8 cell: its block, its deblocking level and the edges that are filtered.

// Which of a cell's left and top edges start a transform block, in a component of this subsampling.
fn edgeFlags(cell: vec2u, first: vec2u, area: u32, info: u32, txSize: u32, shift: vec2u) -> u32 {
  let inner = ((vec2u(4u << txSize) << shift) - 1u) >> vec2u(3u);
  let startsTransform = ((cell & inner) == vec2u(0u)) & vec2<bool>((info & INFO_SKIP) == 0u);
  let insideTile = (vec2u(area) & vec2u(AREA_AT_TILE_LEFT, AREA_AT_TILE_TOP)) == vec2u(0u);
  let flags = select(vec2u(0u), vec2u(CELL_LEFT_EDGE, CELL_TOP_EDGE), select(startsTransform, insideTile, cell == first));
  return flags.x | flags.y | select(0u, CELL_TX_4X4, txSize == 0u);
}

// Eight invocations share a block.
@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  let block = locate(workgroup).index * 8u + lane.y;
  if (!work.valid || block * BLOCK_WORDS >= listWords(LIST_BLOCKS)) {
    return;
  }
  let at = listStart(LIST_BLOCKS) + block * BLOCK_WORDS;
  let area = planWord(at + BLOCK_AREA);
  let info = planWord(at + BLOCK_INFO);
  let first = vec2u(field(area, 0u, 10u), field(area, AREA_Y_SHIFT, 10u));
  let size = vec2u(field(area, AREA_WIDTH_SHIFT, 4u), field(area, AREA_HEIGHT_SHIFT, 4u)) + 1u;
  let end = min(first + size, vec2u(work.picture.width, work.picture.height) >> vec2u(3u));
  for (var y = first.y; y < end.y; y++) {
    for (var x = first.x + lane.x; x < end.x; x += 8u) {
      let cell = vec2u(x, y);
      let luma = edgeFlags(cell, first, area, info, field(info, INFO_TX_SHIFT, 2u), subsampling(0u));
      let chroma = edgeFlags(cell, first, area, info, field(info, INFO_CHROMA_TX_SHIFT, 2u), subsampling(1u));
      storeWord(cellAddress(cell), (info & 63u) | luma | (chroma << CELL_CHROMA_SHIFT) | (block << CELL_BLOCK_SHIFT));
    }
  }
}
