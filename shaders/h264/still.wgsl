// Copies the still macroblocks. Four invocations share one, each taking a column of luma and one of chroma.

// `distance` leads from an address in the target to the same sample of the reference.
fn copyColumn(mb: Macroblock, component: u32, column: u32, distance: u32) {
  let plane = targetPlane(mb, component);
  let origin = originOf(mb, component);
  var address = wordAddress(plane, origin.x + 4 * i32(column), origin.y);
  for (var row = 0u; row < sizeOf(component).y; row++) {
    storeWord(address, loadWord(address + distance));
    if (DEEP) {
      storeWord(address + 1u, loadWord(address + distance + 1u));
    }
    address += plane.stride;
  }
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
  let here = locate(workgroup);
  let index = (here.index * GROUP_SIZE + lane) >> 2u;
  let width = here.picture.width >> 4u;
  if (!here.valid || index >= width * headerWord(PLAN_HEIGHT_IN_MBS)) {
    return;
  }
  let mb = macroblockAt(index % width, index / width);
  if ((mb.info & INFO_STILL) == 0u) {
    return;
  }
  let distance = slotAddress(referencePicture(mb, referenceLists(mb).x, 0u) >> 1u) - here.picture.address;
  copyColumn(mb, 0u, lane & 3u, distance);
  if (HAS_CHROMA) {
    copyColumn(mb, 1u + ((lane >> 1u) & 1u), lane & 1u, distance);
  }
}
