// Tells a workgroup which picture of the batch it works on, and where that picture's data lies.

// One picture's share of a dispatch.
struct DispatchRow {
  firstWorkgroup: u32,
  @size(12) record: u32,
}

struct Dispatch {
  rowCount: u32,
  workgroups: u32,
  gridWidth: u32,
  argument: u32,
  // Where in `plans` the pictures' slot tables start.
  slots: u32,
  @align(16) rows: array<DispatchRow, MAX_PICTURES>,
}

struct PictureRecord {
  // The target's width, and its height in the upper 16 bits.
  size: u32,
  plan: u32,
  scratch: u32,
  address: u32,
  header: array<vec4u, RECORDED_PLAN_WORDS / 4u>,
}

// What a whole workgroup reads alike is in uniform buffers, which spares each invocation a chain of storage loads.
@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<uniform> records: array<PictureRecord, MAX_PICTURES>;
// Binding 2 is `plans`, which the engine declares: most kernels only read it.
@group(0) @binding(3) var<storage, read> tables: array<i32>;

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
    row += select(0u, lower, dispatch.rows[row + lower].firstWorkgroup <= flat);
    span -= lower;
  }
  let record = dispatch.rows[row].record;
  let size = records[record].size;
  let found = Work(
    flat < dispatch.workgroups,
    flat - dispatch.rows[row].firstWorkgroup,
    dispatch.argument,
    record,
    records[record].plan,
    records[record].scratch,
    Picture(records[record].address, size & 0xffffu, size >> 16u),
  );
  work = found;
  return found;
}

fn planWord(offset: u32) -> u32 {
  return plans[work.plan + offset];
}

fn headerWordOf(record: u32, offset: u32) -> u32 {
  return records[record].header[offset >> 2u][offset & 3u];
}

// planWord(), but faster, for an offset below RECORDED_PLAN_WORDS.
fn headerWord(offset: u32) -> u32 {
  return headerWordOf(work.record, offset);
}

// One of a run of coefficients at `first`. `narrow` is 1 if they go two to a word.
fn planCoefficient(first: u32, narrow: u32, place: u32) -> u32 {
  return u32(i32(planWord(first + (place >> narrow)) << (16u * (narrow & ~place))) >> (16u * narrow));
}

fn slotEntry(slot: u32) -> u32 {
  return dispatch.slots + (work.record * SLOT_COUNT + (slot & (SLOT_COUNT - 1u))) * SLOT_WORDS;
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
