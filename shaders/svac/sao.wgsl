// Sample adaptive offset (5.3.8), from the working picture into the other. An invocation makes 4×4 samples.

// The offsets at `indices`; nothing at an index above 3.
fn offsetsAt(parameters: u32, indices: vec4u) -> vec4i {
  let offsets = vec4i(vec4u(parameters) << (26u - SAO_OFFSETS_SHIFT - 6u * (indices & vec4u(3u)))) >> vec4u(26u);
  return select(vec4i(0), offsets, indices < vec4u(4u));
}

// The first and last positions whose neighbours are in the picture and in the tile, as far as this unit can tell.
fn innerArea(plane: Plane, unit: Unit) -> vec4i {
  let ctu = ctuAt(unit.component, unit.position);
  let flags = vec4u(ctuWord(ctu, CTU_SHARED));
  let sides = vec4u(CTU_AT_TILE_LEFT, CTU_AT_TILE_TOP, CTU_AT_TILE_RIGHT, CTU_AT_TILE_BOTTOM);
  let log2Size = headerWord(PLAN_CTU_LOG2) - subsampling(unit.component);
  let inCtu = vec4i(vec2i(ctu << log2Size) + 1, vec2i((ctu + 1u) << log2Size) - 2);
  let inPicture = vec4i(1, 1, plane.width - 2, plane.height - 2);
  return select(inPicture, vec4i(inCtu.xy, min(inCtu.zw, inPicture.zw)), (flags & sides) != vec4u(0u));
}

fn edgeIndices(plane: Plane, at: vec2i, samples: vec4i, kind: u32, inner: vec4i) -> vec4u {
  let towards = vec2i(select(select(1, -1, kind == 3u), 0, kind == 1u), i32(kind != 0u));
  let before = loadFour(plane, at.x - towards.x, at.y - towards.y);
  let after = loadFour(plane, at.x + towards.x, at.y + towards.y);
  let shape = sign(samples - before) + sign(samples - after);
  let x = at.x + vec4i(0, 1, 2, 3);
  let fitsAcross = ((x >= vec4i(inner.x)) & (x <= vec4i(inner.z))) | vec4<bool>(towards.x == 0);
  let fitsDown = (at.y >= inner.y && at.y <= inner.w) || towards.y == 0;
  let index = vec4u(shape + select(vec4i(2), vec4i(1), shape > vec4i(0)));
  return select(vec4u(4u), index, fitsAcross & vec4<bool>(fitsDown) & (shape != vec4i(0)));
}

@compute @workgroup_size(16, 4)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  locate(workgroup);
  let unit = locateUnit(lane.xy, 2u, 0u);
  if (!unit.valid) {
    return;
  }
  let source = planeOf(workingPicture(), unit.component);
  var output = work.picture;
  output.address = select(output.address, sparePicture().address, (lateStages() & STAGE_ALF) != 0u);
  let destination = planeOf(output, unit.component);
  // A CTU's parameters apply four samples up and left of it.
  let parameters = ctuWord(ctuAt(unit.component, unit.position + 4), unit.component);
  let kind = field(parameters, SAO_CLASS_SHIFT, 5u);
  let inner = innerArea(truePlane(work.picture, unit.component, headerWord(PLAN_SIZE)), unit);
  for (var row = 0; row < 4; row++) {
    let at = unit.position + vec2i(0, row);
    let samples = loadQuad(source, at.x, at.y);
    var indices = vec4u(4u);
    if ((parameters & 3u) == SAO_BAND) {
      indices = ((vec4u(samples) >> vec4u(BIT_DEPTH - 5u)) - kind) & vec4u(31u);
    } else if ((parameters & 3u) != SAO_OFF) {
      indices = edgeIndices(source, at, samples, kind & 3u, inner);
    }
    storeQuad(destination, at.x, at.y, clipQuad(samples + offsetsAt(parameters, indices)));
  }
}
