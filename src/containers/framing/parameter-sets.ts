// Remembers parameter sets, so that every key frame can be given those that it lacks.
import { copyOf } from '../bytes.ts';

const MAX_REMEMBERED_BYTES = 2 ** 20;

interface Entry {
  unit: Uint8Array;
  /** Where in the stream it last came. */
  position: number;
  /** The key of the set that it refers to, or -1. */
  parent: number;
  /** Its parent has changed since, and no slice has used it. */
  stale: boolean;
}

/** Sets are filed under keys that sort in the order that a decoder needs them. */
export class ParameterSets {
  /** Where in the stream the unit being classified lies. */
  position = 0;
  /** The sender means the first picture after this position as a place to start; Infinity if there is none. */
  entryPoint = Number.POSITIVE_INFINITY;
  /** The stream is known to mark its places to start, so an intra picture with no mark is not one. */
  marksEntries = false;
  private readonly entries = new Map<number, Entry>();
  private size = 0;
  private sorted: readonly Uint8Array[] | undefined;

  /** Notes a repeat of a known set, which then needs no parsing. */
  repeats(bytes: Uint8Array, start: number, end: number): boolean {
    for (const entry of this.entries.values()) {
      const { unit } = entry;
      if (unit.length !== end - start) continue;
      let same = 0;
      while (same < unit.length && unit[same] === bytes[start + same]) same++;
      if (same < unit.length) continue;
      entry.position = this.position;
      this.revive(entry);
      return true;
    }
    return false;
  }

  store(key: number, bytes: Uint8Array, start: number, end: number, parent = -1): void {
    const replaced = this.entries.has(key);
    this.forget(key);
    if (this.size + end - start > MAX_REMEMBERED_BYTES) return;
    if (replaced) for (const entry of this.entries.values()) entry.stale ||= entry.parent === key;
    this.entries.set(key, { unit: copyOf(bytes, start, end), position: this.position, parent, stale: false });
    this.size += end - start;
  }

  forget(key: number): void {
    this.size -= this.entries.get(key)?.unit.length ?? 0;
    this.entries.delete(key);
    this.sorted = undefined;
  }

  /** Notes that a slice refers to this set, and says whether it is known. */
  use(key: number): boolean {
    const entry = this.entries.get(key);
    if (entry) this.revive(entry);
    return entry !== undefined;
  }

  /** Every set in force. The array never changes, so it can be kept. */
  all(): readonly Uint8Array[] {
    this.sorted ??= this.before(Number.POSITIVE_INFINITY);
    return this.sorted;
  }

  /** The sets in force that last came before `position`. */
  before(position: number): Uint8Array[] {
    return [...this.entries]
      .filter(([, entry]) => !entry.stale && entry.position < position)
      .sort(([a], [b]) => a - b)
      .map(([, entry]) => entry.unit);
  }

  private revive(entry: Entry): void {
    if (entry.stale) this.sorted = undefined;
    entry.stale = false;
  }
}
