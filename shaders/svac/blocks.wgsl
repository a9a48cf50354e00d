// Reads a block's record, and shares the block's 4×4 units among invocations.

struct Block {
  // Where its record is in the plan.
  at: u32,
  area: u32,
  info: u32,
  // In cells, cut to the stored picture.
  first: vec2u,
  size: vec2u,
}

fn readBlock(at: u32) -> Block {
  let area = planWord(at + BLOCK_AREA);
  let first = vec2u(field(area, 0u, 10u), field(area, AREA_Y_SHIFT, 10u));
  let size = vec2u(field(area, AREA_WIDTH_SHIFT, 4u), field(area, AREA_HEIGHT_SHIFT, 4u)) + 1u;
  let cells = vec2u(work.picture.width, work.picture.height) >> vec2u(3u);
  return Block(at, area, planWord(at + BLOCK_INFO), first, min(size, cells - min(first, cells)));
}

// An invocation takes every `pitch`th of a block's units, from `start` to just before `end`.
struct Share {
  block: Block,
  start: u32,
  pitch: u32,
  end: u32,
}

// The first workgroups take eight blocks each from `list`; the others one each from the list after it.
fn locateBlock(list: u32, lane: u32) -> Share {
  let small = listWords(list) / BLOCK_WORDS;
  let smallGroups = (small + 7u) >> 3u;
  let isSmall = work.index < smallGroups;
  let index = select(small + work.index - smallGroups, work.index * 8u + (lane >> 3u), isSmall);
  let block = readBlock(listStart(list) + index * BLOCK_WORDS);
  let units = block.size.x * block.size.y * (4u + (4u >> CHROMA_SHIFT_Y));
  let pitch = select(64u, 8u, isSmall);
  return Share(block, lane & (pitch - 1u), pitch, select(0u, units, work.valid && (index < small || !isSmall)));
}

// A block's units are those of Y, U and V in turn, each in raster order.
fn unitOf(block: Block, index: u32) -> Unit {
  let luma = 4u * block.size.x * block.size.y;
  let chroma = luma >> (1u + CHROMA_SHIFT_Y);
  let component = u32(index >= luma) + u32(index >= luma + chroma);
  let own = index - select(0u, luma + (component >> 1u) * chroma, component != 0u);
  let scale = vec2u(1u) - subsampling(component);
  let across = block.size.x << scale.x;
  return Unit(true, component, vec2i((block.first << scale) + vec2u(own % across, own / across)) * 4);
}

// `shift` says which of the block's two slots.
fn referenceOf(block: Block, shift: u32) -> Picture {
  return Picture(slotAddress(block.info >> shift), work.picture.width, work.picture.height);
}
