// The inverse transforms in one dimension (8.5.12.2, 8.5.13.2), on four rows or columns at once.

fn transform4(d: Block) -> Block {
  let e0 = d[0] + d[2];
  let e1 = d[0] - d[2];
  let e2 = (d[1] >> vec4u(1u)) - d[3];
  let e3 = d[1] + (d[3] >> vec4u(1u));
  return Block(e0 + e3, e1 + e2, e1 - e2, e0 - e3);
}

// The first or the last four results of the 8-point transform of `low` followed by `high`.
fn transform8(low: Block, high: Block, last: bool) -> Block {
  let one = vec4u(1u);
  let two = vec4u(2u);
  let even = transform4(Block(low[0], low[2], high[0], high[2]));
  let e1 = high[1] - low[3] - high[3] - (high[3] >> one);
  let e3 = low[1] + high[3] - low[3] - (low[3] >> one);
  let e5 = high[3] - low[1] + high[1] + (high[1] >> one);
  let e7 = low[3] + high[1] + low[1] + (low[1] >> one);
  let odd = Block(e7 - (e1 >> two), (e3 >> two) - e5, e3 + (e5 >> two), e1 + (e7 >> two));
  return chooseBlock(
    Block(even[0] + odd[0], even[1] + odd[1], even[2] + odd[2], even[3] + odd[3]),
    Block(even[3] - odd[3], even[2] - odd[2], even[1] - odd[1], even[0] - odd[0]),
    last,
  );
}

fn rounded(b: Block) -> Block {
  let six = vec4u(6u);
  return Block((b[0] + 32) >> six, (b[1] + 32) >> six, (b[2] + 32) >> six, (b[3] + 32) >> six);
}
