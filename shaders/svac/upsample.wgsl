// Enlarges the base layer to the enhancement layer's size (5.3.10.2). An invocation makes 4×4 samples.

// Twelve columns from x, filtered downwards at `position`, which is in sixteenths of a row.
fn filterDownwards(plane: Plane, x: i32, position: i32) -> Span {
  var taps = tapsOf(FILTER_UPSAMPLE, position & 15);
  var sums: Span;
  for (var row = -3; row < 5; row++) {
    let span = loadSpan(plane, x, (position >> 4u) + row);
    sums = Span(sums.a + span.a * taps.a.x, sums.b + span.b * taps.a.x, sums.c + span.c * taps.a.x);
    taps = dropTap(taps);
  }
  return sums;
}

@compute @workgroup_size(16, 4)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) lane: vec3u) {
  locate(workgroup);
  let unit = locateUnit(lane.xy, 2u, 0u);
  if (!unit.valid) {
    return;
  }
  let size = vec2i(vec2u(headerWord(PLAN_SIZE) & 0xffffu, headerWord(PLAN_SIZE) >> 16u));
  let packedBaseSize = headerWord(PLAN_BASE_SIZE);
  // The base is never the larger, so four neighbours' taps fit in one span.
  let baseSize = min(vec2i(vec2u(packedBaseSize & 0xffffu, packedBaseSize >> 16u)), size);
  let base = truePlane(slotPicture(headerWord(PLAN_BASE_SLOT)), unit.component, packedBaseSize);
  let destination = planeOf(work.picture, unit.component);
  let columns = (unit.position.x + vec4i(0, 1, 2, 3)) * 16 * baseSize.x / size.x;
  for (var y = unit.position.y; y < unit.position.y + 4; y++) {
    var start = columns.x >> 4u;
    var span = filterDownwards(base, start - 3, y * 16 * baseSize.y / size.y);
    var sums: vec4i;
    for (var index = 0; index < 4; index++) {
      if ((columns[index] >> 4u) > start) {
        span = advance(span, 0);
        start++;
      }
      sums = vec4i(sums.yzw, convolve(span, tapsOf(FILTER_UPSAMPLE, columns[index] & 15)));
    }
    storeQuad(destination, unit.position.x, y, clipQuad((sums + 8192) >> vec4u(14u)));
  }
}
