// Copies the still blocks, which are most of a fixed camera's picture, from their references, word by word.

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  locate(workgroup);
  let share = locateBlock(LIST_STILL_BLOCKS, lane);
  let source = referenceOf(share.block, INFO_SLOT_SHIFT);
  let distance = workingPicture().address - source.address;
  for (var index = share.start; index < share.end; index += share.pitch) {
    let unit = unitOf(share.block, index);
    let plane = planeOf(source, unit.component);
    let first = wordAddress(plane, unit.position.x, unit.position.y);
    for (var word = 0u; word < (4u << u32(DEEP)); word++) {
      let address = first + (word >> u32(DEEP)) * plane.stride + (word & u32(DEEP));
      storeWord(address + distance, loadWord(address));
    }
  }
}
