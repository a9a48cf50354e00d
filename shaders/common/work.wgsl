// Tells a workgroup which picture of the batch it works on, and where that picture's data lies.

struct Dispatch {
  // Where in `plans` the rows (first workgroup, picture record) of this dispatch start.
  rows: u32,
  rowCount: u32,
  workgroups: u32,
  gridWidth: u32,
  argument: u32,
}

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
// Binding 1 is `plans`, which the engine declares: most kernels only read it.
@group(0) @binding(2) var<storage, read> tables: array<i32>;

// A picture in the frame store: the word address of its luma plane, and its coded size in luma samples.
struct Picture {
  address: u32,
  width: u32,
  height: u32,
}

struct Work {
  // False for the few workgroups that pad a grid too long for one dimension.
  valid: bool,
  // This workgroup's index among those of its picture.
  index: u32,
  argument: u32,
  record: u32,
  // Where the picture's plan starts in `plans`.
  plan: u32,
  // The word address of the picture's working memory in the frame store.
  scratch: u32,
  picture: Picture,
}

var<private> work: Work;

// Sets `work` and returns it too: WGSL counts only the returned value as uniform, which barriers need.
fn locate(workgroup: vec3u) -> Work {
  let flat = workgroup.y * dispatch.gridWidth + workgroup.x;
  var row = 0u;
  var span = dispatch.rowCount;
  while (span > 1u) {
    let lower = span >> 1u;
    row += select(0u, lower, plans[dispatch.rows + 2u * (row + lower)] <= flat);
    span -= lower;
  }
  let record = plans[dispatch.rows + 2u * row + 1u];
  let size = plans[record + RECORD_SIZE];
  let found = Work(
    flat < dispatch.workgroups,
    flat - plans[dispatch.rows + 2u * row],
    dispatch.argument,
    record,
    plans[record + RECORD_PLAN],
    plans[record + RECORD_SCRATCH],
    Picture(plans[record + RECORD_TARGET], size & 0xffffu, size >> 16u),
  );
  work = found;
  return found;
}

fn planWord(offset: u32) -> u32 {
  return plans[work.plan + offset];
}

// One of a run of coefficients at `first`. `narrow` is 1 if they go two to a word.
fn planCoefficient(first: u32, narrow: u32, place: u32) -> u32 {
  return u32(i32(planWord(first + (place >> narrow)) << (16u * (narrow & ~place))) >> (16u * narrow));
}

fn slotEntry(slot: u32) -> u32 {
  return work.record + RECORD_SLOTS + (slot & (SLOT_COUNT - 1u)) * SLOT_WORDS;
}

// A reference of the target's own size. Any other slot gives the target, so no slot leads outside the stream.
fn slotAddress(slot: u32) -> u32 {
  return plans[slotEntry(slot) + SLOT_SAME_SIZE_ADDRESS];
}

// A reference of any size, for prediction between layers.
fn slotPicture(slot: u32) -> Picture {
  let entry = slotEntry(slot);
  let size = plans[entry + SLOT_SIZE];
  return Picture(plans[entry + SLOT_ADDRESS], size & 0xffffu, size >> 16u);
}
