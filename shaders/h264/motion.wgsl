// Reads an inter macroblock's vectors and references.

// A block's motion in each list. An unused list has NO_REFERENCE and a zero vector.
struct Motion {
  refIdx: vec2u,
  vectors: vec2u,
}

// The refIdx and the vector of a block, from the list whose words start at `start`.
fn listMotion(start: u32, shape: u32, block: u32) -> vec2u {
  let refIdx = (planWord(start) >> (8u * (block >> 2u))) & 0xffu;
  return vec2u(refIdx, select(planWord(start + 1u + (block >> (4u - 2u * shape))), 0u, refIdx == NO_REFERENCE));
}

fn motionOf(mb: Macroblock, block: u32) -> Motion {
  var first = vec2u(0u, mb.data);
  var second = vec2u(NO_REFERENCE, 0u);
  if (kindOf(mb) == KIND_INTER) {
    let shape = shapeOf(mb);
    first = listMotion(mb.data + MB_MOTION, shape, block);
    if ((mb.info & INFO_TWO_LISTS) != 0u) {
      second = listMotion(mb.data + MB_MOTION + 1u + (1u << (2u * shape)), shape, block);
    }
  }
  return Motion(vec2u(first.x, second.x), vec2u(first.y, second.y));
}

// The offsets of the slice's two reference lists.
fn referenceLists(mb: Macroblock) -> vec2u {
  let slice = sliceOf(mb);
  let length0 = (planWord(slice + SLICE_MODES) >> MODE_LENGTHS_SHIFT) & 0xffu;
  return planWord(slice + SLICE_REFERENCES) + vec2u(0u, length0 * REFERENCE_WORDS);
}

// A field macroblock of MBAFF has two refIdx for each entry.
fn referenceEntry(mb: Macroblock, list: u32, refIdx: u32) -> u32 {
  return list + (refIdx >> u32(inFieldPair(mb))) * REFERENCE_WORDS;
}

// slot << 1 | parity. In MBAFF, an even refIdx names the field of the macroblock's own parity (8.4.2.1).
fn referencePicture(mb: Macroblock, list: u32, refIdx: u32) -> u32 {
  let picture = planWord(referenceEntry(mb, list, refIdx) + REFERENCE_PICTURE) & REFERENCE_PICTURE_MASK;
  return select(picture, (picture & ~1u) | ((mb.y ^ refIdx) & 1u), inFieldPair(mb));
}
