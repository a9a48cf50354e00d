// Adds the coded blocks of inter macroblocks to their prediction (9.10).

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) invocation: u32) {
  if (!locate(workgroup).valid) {
    return;
  }
  let index = work.index * BLOCKS_PER_WORKGROUP + (invocation >> 3u);
  let isCoded = index < headerWord(HEADER_RESIDUAL_COUNT);
  let entry = headerWord(HEADER_RESIDUALS) + select(0u, 2u * index, isCoded);
  let place = planWord(entry);
  let block = place >> PLACE_BLOCK_SHIFT;
  let component = componentOf(block);
  let qp = componentQp(planWord(macroblockEntry(macroblockAt(place))), component);
  let residual = residualRow(invocation, isCoded, planWord(entry + 1u), qp);
  if (isCoded) {
    let origin = blockOrigin(macroblockAt(place), block);
    let address = wordAddress(targetPlane(component), origin.x, origin.y + i32(invocation & 7u));
    storeRow(address, Row(unpackBytes(loadWord(address)), unpackBytes(loadWord(address + 1u))), residual);
  }
}
